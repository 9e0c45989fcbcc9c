//! What goes to one AGWPE client.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use anyhow::Result;
use markspace::ax25::connection::{Ending, Event, LONGEST_INFO, Route};
use markspace::ax25::{Address, Pid};

use super::message::{Call, Message};
use crate::station::Outbox;
use crate::station::links::User;
use crate::sync::lock;

/// With so many messages waiting, a client misses monitored frames. With twice as many, its links are
/// told to wait and its requests are not read. So the data of a link always finds room.
const BEHIND: usize = 48;
const MOST_SPELLINGS: usize = 64;

#[derive(Debug)]
pub(in super::super) struct Client {
    pub(super) outbox: Outbox,
    pub(super) wants_text: AtomicBool,
    pub(super) wants_raw: AtomicBool,
    /// A client knows a link by the text of its callsigns, such as `n0call-0`. The latest is last.
    spellings: Mutex<Vec<(Address, Call)>>,
}

/// The message for a link that has ended, or that there is not. `calls` are the remote one and our own.
pub(super) fn ended(calls: [Call; 2], remote: impl std::fmt::Display, ending: Ending) -> Message {
    let how = if ending == Ending::NoAnswer { "RETRYOUT With" } else { "From Station" };
    Message::new(b'd', calls, format!("*** DISCONNECTED {how} {remote}\r\0"))
}

impl Client {
    pub(super) fn new(outbox: &Outbox) -> Arc<Self> {
        Arc::new(Self {
            outbox: outbox.clone(),
            wants_text: false.into(),
            wants_raw: false.into(),
            spellings: Mutex::default(),
        })
    }

    pub(super) fn post(&self, message: &Message) {
        self.outbox.post(message.bytes());
    }

    pub(super) fn monitor(&self, message: &Message) {
        self.outbox.post_below(BEHIND, message.bytes());
    }

    /// Reads a callsign, and remembers how this client spells it.
    pub(super) fn learn(&self, call: Call) -> Result<Address> {
        let (address, mut spellings) = (call.address()?, lock(&self.spellings));
        spellings.retain(|(known, _)| *known != address);
        spellings.extend((call != address.into()).then_some((address, call)));
        if spellings.len() > MOST_SPELLINGS {
            spellings.remove(0);
        }
        Ok(address)
    }

    fn spell(&self, address: Address) -> Call {
        lock(&self.spellings)
            .iter()
            .find(|(known, _)| *known == address)
            .map_or(address.into(), |&(_, call)| call)
    }
}

impl User for Client {
    fn tell(&self, route: &Route, event: Event<'_>) {
        let (remote, calls) =
            (route.remote(), [route.remote(), route.own()].map(|address| self.spell(address)));
        let connected = |how: &str| {
            Message::new(b'C', calls, format!("*** CONNECTED {how} Station {remote}\r\0"))
        };
        match event {
            Event::Connected => self.post(&connected("With")),
            Event::Called => self.post(&connected("To")),
            Event::Ended(ending, _) => self.post(&ended(calls, remote, ending)),
            // Pat fails on more text at once than a frame usually holds. A packet stays whole.
            Event::Data(pid, data) => {
                for piece in
                    data.chunks(if pid == Pid::NO_LAYER_3 { LONGEST_INFO } else { usize::MAX })
                {
                    self.post(&Message { pid: pid.0, ..Message::new(b'D', calls, piece) });
                }
            }
            _ => {}
        }
    }

    fn is_behind(&self) -> bool {
        self.outbox.waiting() >= 2 * BEHIND
    }
}
