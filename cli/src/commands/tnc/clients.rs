//! What goes to the clients.

use std::sync::Mutex;
use std::time::Instant;

use markspace::ax25::kiss::{Command, Message, Port};

use crate::station::Outbox;
use crate::sync::lock;

const MOST_CLIENTS: usize = 64;

pub(super) fn tell(client: &Outbox, command: Command<'_>) {
    client.post(Message::new(Port::FIRST, command).encode().collect());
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
        lock(&self.0).retain(|other| !other.is(client));
    }

    pub(super) fn broadcast(&self, frame: &[u8]) {
        lock(&self.0).iter().for_each(|client| tell(client, Command::Data(frame)));
    }

    pub(super) fn count(&self) -> usize {
        lock(&self.0).len()
    }

    pub(super) fn finish(&self, ending_since: Instant) {
        let clients = lock(&self.0).clone();
        clients.iter().for_each(|client| client.finish(ending_since));
    }
}
