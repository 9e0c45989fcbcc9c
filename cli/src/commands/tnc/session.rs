//! What comes from a client.

use std::io::{ErrorKind, Read};
use std::net::{Shutdown, TcpListener, TcpStream};

use markspace::ax25::SendError;
use markspace::ax25::kiss::{self, Command, Decoder, Message, Port};

use super::clients::{Clients, tell};
use crate::console::failure::remark;
use crate::console::interrupt;
use crate::station::Outbox;
use crate::station::packet::{Receipt, Station};

/// Complaints about one connection, after which it gets no more.
const MOST_COMPLAINTS: usize = 10;

struct Session<'a> {
    station: &'a Station,
    client: &'a Outbox,
    complaints: usize,
    is_held_back: bool,
}

impl Session<'_> {
    fn complain(&mut self, complaint: impl std::fmt::Display) {
        self.complaints += 1;
        if self.complaints <= MOST_COMPLAINTS {
            remark(format_args!("{}: {complaint}", self.client.name()));
        }
    }

    fn send(&mut self, bytes: &[u8], id: Option<[u8; 2]>) {
        let client = self.client;
        let receipt = || {
            let client = client.clone();
            id.map(|id| {
                Box::new(move || tell(&client, Command::AckMode { id, frame: &[] })) as Receipt
            })
        };
        let mut outcome = self.station.try_send(bytes, receipt());
        let is_full = outcome == Err(SendError::Full);
        if !std::mem::replace(&mut self.is_held_back, is_full) && is_full {
            remark(format_args!("the transmit queue is full, so {} is held back", client.name()));
        }
        if is_full {
            outcome = self.station.send(bytes, receipt());
        }
        outcome.unwrap_or_else(|error| self.complain(error));
    }

    fn obey(&mut self, message: Result<Message<'_>, kiss::ParseError>) {
        let command = match message {
            Ok(Message { port: Port::FIRST, command, .. }) => command,
            // Linux probes for checksums on port 8.
            Ok(Message { port, command: Command::Data(_) | Command::AckMode { .. }, .. }) => {
                return self.complain(format_args!(
                    "a frame for port {} is ignored; ours is 0",
                    port.get()
                ));
            }
            Ok(_) | Err(kiss::ParseError::Unknown(_)) => return,
            Err(error) => return self.complain(error),
        };
        match command {
            Command::Data(frame) => self.send(frame, None),
            Command::AckMode { id, frame } => self.send(frame, Some(id)),
            Command::TxDelay(time) => self.station.adjust(|timing| timing.tx_delay = time.into()),
            Command::TxTail(time) => self.station.adjust(|timing| timing.tx_tail = time.into()),
            Command::SlotTime(time) => {
                self.station.adjust(|timing| timing.access.slot_time = time.into())
            }
            Command::Persistence(chance) => {
                self.station.adjust(|timing| timing.access.persistence = chance)
            }
            Command::FullDuplex(on) => self.station.adjust(|timing| timing.access.full_duplex = on),
            // The query that fldigi and Dire Wolf answer.
            Command::SetHardware(b"TNC:") => {
                tell(
                    self.client,
                    Command::SetHardware(
                        concat!("TNC:markspace ", env!("CARGO_PKG_VERSION")).as_bytes(),
                    ),
                );
            }
            // Frames come unasked, and there is no other mode to return to.
            _ => {}
        }
    }
}

/// Returns when the client has gone.
pub(super) fn serve(mut reader: impl Read, client: &Outbox, station: &Station) {
    let (mut decoder, mut bytes) = (Decoder::new(), [0; 4096]);
    let mut session = Session { station, client, complaints: 0, is_held_back: false };
    loop {
        match reader.read(&mut bytes) {
            Ok(count @ 1..) => decoder.process(&bytes[..count], |message| session.obey(message)),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            _ => return,
        }
    }
}

fn connect(
    stream: TcpStream,
    station: &'static Station,
    clients: &'static Clients,
) -> std::io::Result<()> {
    crate::station::tcp::prepare(&stream)?;
    let client = Outbox::to_writer(stream.peer_addr()?.to_string(), stream.try_clone()?);
    if !clients.add(&client) {
        remark(format_args!(
            "{} is turned away, because there are too many clients",
            client.name()
        ));
        return Ok(());
    }
    remark(format_args!("{} has connected", client.name()));
    std::thread::spawn(move || {
        serve(&stream, &client, station);
        clients.remove(&client);
        let _ = stream.shutdown(Shutdown::Both);
        remark(format_args!("{} has gone", client.name()));
    });
    Ok(())
}

pub(super) fn accept(listener: &TcpListener, station: &'static Station, clients: &'static Clients) {
    for stream in listener.incoming() {
        if let Err(error) = stream.and_then(|stream| connect(stream, station, clients)) {
            remark(format_args!("a client could not connect: {error}"));
            std::thread::sleep(interrupt::POLL);
        }
    }
}
