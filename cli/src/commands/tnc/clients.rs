//! What goes to the clients. Each has its own queue and thread, so a slow one holds up nobody.

use std::io::Write;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, SyncSender, TrySendError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use markspace::ax25::kiss::{Command, Message, Port};

use crate::failure::remark;
use crate::sync::lock;

const MOST_CLIENTS: usize = 64;
/// Messages that may wait for one client, beyond what its socket holds.
const BACKLOG: usize = 256;
/// At the end, clients get so many looks, each this long, to take what is left.
const LAST_LOOKS: usize = 50;
const LOOK: Duration = Duration::from_millis(10);

#[derive(Debug)]
struct Status {
    name: String,
    waiting: AtomicUsize,
    is_losing: AtomicBool,
}

#[derive(Clone, Debug)]
pub(super) struct Outbox {
    sender: SyncSender<Vec<u8>>,
    status: Arc<Status>,
}

impl Outbox {
    pub(super) fn new(name: String, mut writer: impl Write + Send + 'static) -> Self {
        let (sender, messages) = mpsc::sync_channel::<Vec<u8>>(BACKLOG);
        let status = Arc::new(Status {
            name,
            waiting: AtomicUsize::new(0),
            is_losing: AtomicBool::new(false),
        });
        let shared = Arc::clone(&status);
        std::thread::spawn(move || {
            for message in messages {
                // A client that has gone is removed by the thread that reads from it.
                let _ = writer.write_all(&message).and_then(|()| writer.flush());
                if shared.waiting.fetch_sub(1, Ordering::Relaxed) == 1 {
                    shared.is_losing.store(false, Ordering::Relaxed);
                }
            }
        });
        Self { sender, status }
    }

    pub(super) fn name(&self) -> &str {
        &self.status.name
    }

    /// Never waits.
    pub(super) fn post(&self, message: Vec<u8>) {
        self.status.waiting.fetch_add(1, Ordering::Relaxed);
        if let Err(error) = self.sender.try_send(message) {
            self.status.waiting.fetch_sub(1, Ordering::Relaxed);
            if matches!(error, TrySendError::Full(_))
                && !self.status.is_losing.swap(true, Ordering::Relaxed)
            {
                // Standard error may be what is stuck.
                let name = self.name().to_owned();
                std::thread::spawn(move || {
                    remark(format_args!("{name} does not keep up, and misses frames"))
                });
            }
        }
    }

    pub(super) fn tell(&self, command: Command<'_>) {
        self.post(Message::new(Port::FIRST, command).encode().collect());
    }
}

#[derive(Debug, Default)]
pub(super) struct Clients(Mutex<Vec<Outbox>>);

impl Clients {
    pub(super) fn new() -> &'static Self {
        Box::leak(Box::default())
    }

    /// Returns whether there was room.
    pub(super) fn add(&self, client: &Outbox) -> bool {
        let mut clients = lock(&self.0);
        let has_room = clients.len() < MOST_CLIENTS;
        clients.extend(has_room.then(|| client.clone()));
        has_room
    }

    pub(super) fn remove(&self, client: &Outbox) {
        lock(&self.0).retain(|other| !Arc::ptr_eq(&other.status, &client.status));
    }

    pub(super) fn broadcast(&self, frame: &[u8]) {
        lock(&self.0).iter().for_each(|client| client.tell(Command::Data(frame)));
    }

    pub(super) fn finish(&self, monitor: &Outbox) {
        let is_waiting = |client: &Outbox| client.status.waiting.load(Ordering::Relaxed) > 0;
        let looks =
            (0..LAST_LOOKS).take_while(|_| lock(&self.0).iter().chain([monitor]).any(is_waiting));
        looks.for_each(|_| std::thread::sleep(LOOK));
    }
}

#[test]
fn a_client_that_takes_nothing_holds_up_nobody() {
    use std::io::Read;
    let clients = Clients::new();
    let [(_never_read, stuck), (mut reader, healthy)] = [(); 2].map(|()| std::io::pipe().unwrap());
    for writer in [stuck, healthy] {
        assert!(clients.add(&Outbox::new("a client".into(), writer)));
    }
    for _ in 0..4 * BACKLOG {
        clients.broadcast(&[7; 997]);
        reader.read_exact(&mut [0; 1000]).unwrap();
    }
    assert!(lock(&clients.0)[0].status.is_losing.load(Ordering::Relaxed));
}
