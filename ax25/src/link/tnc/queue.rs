//! Frames that wait, oldest first, with their bytes end to end.

use core::time::Duration;

use crate::codec::fec::il2p::LONGEST_PAYLOAD;
use crate::{MAX_FRAME_LEN, MIN_FRAME_LEN, SendError};

/// This share of the room is kept for digipeated frames, so that no client can shut them out.
const RESERVE: usize = 9;

/// Names a frame from when it is queued until it is sent or dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ticket(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Client,
    Digipeater,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) ticket: Ticket,
    pub(super) origin: Origin,
    pub(super) since: Duration,
    /// Its length on the air, with one flag.
    pub(super) bits: u16,
    /// Where it ends in the transmission that is under way.
    pub(super) end: Option<Duration>,
    /// How often a transmission has broken off within it.
    pub(super) cuts: u8,
    start: usize,
    len: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Queue<const FRAMES: usize, const BYTES: usize> {
    pub(super) entries: heapless::Vec<Entry, FRAMES>,
    bytes: heapless::Vec<u8, BYTES>,
    tickets: u32,
}

impl<const FRAMES: usize, const BYTES: usize> Queue<FRAMES, BYTES> {
    pub(super) fn push(
        &mut self,
        frame: &[u8],
        origin: Origin,
        since: Duration,
        bits: impl FnOnce(&[u8]) -> Option<usize>,
    ) -> Result<Ticket, SendError> {
        let (start, len) = (self.bytes.len(), frame.len());
        let room = |all: usize| if origin == Origin::Client { all - all / RESERVE } else { all };
        if !(MIN_FRAME_LEN..=MAX_FRAME_LEN).contains(&len) {
            return Err(SendError::Length(len));
        } else if len > room(BYTES) {
            return Err(SendError::TooLarge { needed: len, most: room(BYTES) });
        } else if start + len > room(BYTES) || self.entries.len() >= room(FRAMES) {
            return Err(SendError::Full);
        }
        let bits =
            bits(frame).ok_or(SendError::TooLarge { needed: len, most: LONGEST_PAYLOAD })? as u16;
        self.tickets = self.tickets.wrapping_add(1);
        let ticket = Ticket(self.tickets);
        // Both have room.
        let _ = self.bytes.extend_from_slice(frame);
        let _ = self.entries.push(Entry {
            ticket,
            origin,
            since,
            bits,
            end: None,
            cuts: 0,
            start,
            len,
        });
        Ok(ticket)
    }

    pub(super) fn bytes(&self, entry: &Entry) -> &[u8] {
        &self.bytes[entry.start..][..entry.len]
    }

    /// The frame whose turn it is: the oldest that is not on the air, with digipeated ones first.
    pub(super) fn next(&self) -> Option<usize> {
        let waiting = self.entries.iter().enumerate().filter(|(_, entry)| entry.end.is_none());
        waiting.min_by_key(|(_, entry)| entry.origin == Origin::Client).map(|(index, _)| index)
    }

    pub(super) fn remove(&mut self, index: usize) {
        let Entry { start, len, .. } = self.entries.remove(index);
        self.bytes.drain(start..start + len);
        self.entries[index..].iter_mut().for_each(|entry| entry.start -= len);
    }
}
