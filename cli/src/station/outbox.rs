//! A queue and a thread for one reader of a station's output, so that a slow one holds up nobody.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, SyncSender};
use std::time::{Duration, Instant};

use crate::console::failure::remark;

/// Messages that may wait for one reader, beyond what its socket holds.
const BACKLOG: usize = 256;
/// At the end of the program a reader has so long to take what is left, and is looked at this often.
const LAST_CALL: Duration = Duration::from_millis(500);
const LOOK: Duration = Duration::from_millis(10);

#[derive(Debug)]
struct Status {
    name: String,
    waiting: AtomicUsize,
    is_losing: AtomicBool,
}

#[derive(Clone, Debug)]
pub(crate) struct Outbox<Message = Vec<u8>> {
    sender: SyncSender<Message>,
    status: Arc<Status>,
}

impl Outbox {
    pub(crate) fn to_writer(name: String, mut writer: impl Write + Send + 'static) -> Self {
        // A client that has gone is removed by the thread that reads from it.
        Self::new(name, move |bytes| _ = writer.write_all(&bytes).and_then(|()| writer.flush()))
    }
}

impl<Message: Send + 'static> Outbox<Message> {
    pub(crate) fn new(name: String, mut deliver: impl FnMut(Message) + Send + 'static) -> Self {
        let (sender, messages) = mpsc::sync_channel(BACKLOG);
        let status = Arc::new(Status {
            name,
            waiting: AtomicUsize::new(0),
            is_losing: AtomicBool::new(false),
        });
        let shared = Arc::clone(&status);
        std::thread::spawn(move || {
            for message in messages {
                deliver(message);
                if shared.waiting.fetch_sub(1, Ordering::Relaxed) == 1 {
                    shared.is_losing.store(false, Ordering::Relaxed);
                }
            }
        });
        Self { sender, status }
    }

    pub(crate) fn name(&self) -> &str {
        &self.status.name
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.status, &other.status)
    }

    pub(crate) fn waiting(&self) -> usize {
        self.status.waiting.load(Ordering::Relaxed)
    }

    /// Never waits.
    pub(crate) fn post(&self, message: Message) {
        self.post_below(usize::MAX, message);
    }

    /// For a message that is lost, to leave room for others, if so many wait.
    pub(crate) fn post_below(&self, most: usize, message: Message) {
        let has_room = self.status.waiting.fetch_add(1, Ordering::Relaxed) < most;
        if !has_room || self.sender.try_send(message).is_err() {
            self.status.waiting.fetch_sub(1, Ordering::Relaxed);
            if !self.status.is_losing.swap(true, Ordering::Relaxed) {
                // Standard error may be what is stuck.
                let name = self.name().to_owned();
                std::thread::spawn(move || {
                    remark(format_args!("{name} does not keep up, and misses frames"))
                });
            }
        }
    }

    /// Waits until all has been taken, if that is soon after the program began to end.
    pub(crate) fn finish(&self, ending_since: Instant) {
        while self.waiting() > 0 && ending_since.elapsed() < LAST_CALL {
            std::thread::sleep(LOOK);
        }
    }
}

#[test]
fn a_reader_that_takes_nothing_holds_up_nobody() {
    use std::io::Read;
    let [(_never_read, stuck), (mut reader, healthy)] = [(); 2].map(|()| std::io::pipe().unwrap());
    let outboxes = [stuck, healthy].map(|writer| Outbox::to_writer("a client".into(), writer));
    for _ in 0..4 * BACKLOG {
        outboxes.iter().for_each(|outbox| outbox.post(vec![7; 1000]));
        reader.read_exact(&mut [0; 1000]).unwrap();
    }
    assert!(outboxes[0].status.is_losing.load(Ordering::Relaxed));
}
