//! The programs that use the TNC.

use std::fmt::Display;
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Mutex;
use std::time::Instant;

use crate::console::failure::remark;
use crate::console::interrupt;
use crate::station::Outbox;
use crate::sync::lock;

const MOST_CLIENTS: usize = 64;
/// Complaints about one connection, after which it gets no more.
const MOST_COMPLAINTS: usize = 10;

#[derive(Debug, Default)]
pub(super) struct Complaints(usize);

impl Complaints {
    pub(super) fn make(&mut self, client: &Outbox, complaint: impl Display) {
        self.0 += 1;
        if self.0 <= MOST_COMPLAINTS {
            remark(format_args!("{}: {complaint}", client.name()));
        }
    }
}

/// The clients of one protocol, each with what that protocol keeps of it.
#[derive(Debug)]
pub(super) struct Clients<Client = Outbox>(Mutex<Vec<(Outbox, Client)>>);

impl<Client: Clone + Send> Clients<Client> {
    pub(super) fn new() -> &'static Self {
        Box::leak(Box::new(Self(Mutex::default())))
    }

    /// Returns whether there was room.
    pub(super) fn add(&self, outbox: &Outbox, client: &Client) -> bool {
        let mut clients = lock(&self.0);
        let has_room = clients.len() < MOST_CLIENTS;
        clients.extend(has_room.then(|| (outbox.clone(), client.clone())));
        has_room
    }

    pub(super) fn each(&self, mut action: impl FnMut(&Client)) {
        lock(&self.0).iter().for_each(|(_, client)| action(client));
    }

    pub(super) fn count(&self) -> usize {
        lock(&self.0).len()
    }

    pub(super) fn finish(&self, ending_since: Instant) {
        let clients = lock(&self.0).clone();
        clients.iter().for_each(|(outbox, _)| outbox.finish(ending_since));
    }

    /// Takes connections from now on, each in a thread. `serve` returns when its client has gone.
    pub(super) fn accept(
        &'static self,
        listener: TcpListener,
        make: fn(&Outbox) -> Client,
        serve: impl Fn(&TcpStream, &Client) + Copy + Send + 'static,
    ) {
        let connect = move |stream: TcpStream| {
            crate::station::tcp::prepare(&stream)?;
            let outbox = Outbox::to_writer(stream.peer_addr()?.to_string(), stream.try_clone()?);
            let client = make(&outbox);
            if !self.add(&outbox, &client) {
                remark(format_args!(
                    "{} is turned away, because there are too many clients",
                    outbox.name()
                ));
                return Ok(());
            }
            remark(format_args!("{} has connected", outbox.name()));
            std::thread::spawn(move || {
                serve(&stream, &client);
                lock(&self.0).retain(|(other, _)| !other.is(&outbox));
                let _ = stream.shutdown(Shutdown::Both);
                remark(format_args!("{} has gone", outbox.name()));
            });
            Ok(())
        };
        std::thread::spawn(move || {
            for stream in listener.incoming() {
                if let Err(error) = stream.and_then(connect) {
                    remark(format_args!("a client could not connect: {error}"));
                    std::thread::sleep(interrupt::POLL);
                }
            }
        });
    }
}
