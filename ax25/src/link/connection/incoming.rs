//! The other station's data: put in order, and joined where it came in segments.

use heapless::Vec;

use super::xid::Agreed;
use super::{Event, FIRST_SEGMENT, LONGEST_PACKET, WIDEST_WINDOW, distance};
use crate::{Modulus, Pid};

/// A frame that came before its turn.
#[derive(Clone, Copy, Debug)]
struct Early {
    ns: u8,
    pid: Pid,
    len: usize,
}

#[derive(Clone, Debug, Default)]
struct Joiner {
    bytes: Vec<u8, LONGEST_PACKET>,
    /// The packet's PID, and the segments that are still to come.
    packet: Option<(Pid, u8)>,
}

impl Joiner {
    fn take(&mut self, pid: Pid, info: &[u8], sink: &mut dyn FnMut(Event<'_>)) {
        if pid != Pid::SEGMENT {
            return sink(Event::Data(pid, info));
        }
        let (packet, data) = match (self.packet.take(), info) {
            (unfinished, [header @ FIRST_SEGMENT..=u8::MAX, pid, data @ ..]) => {
                unfinished.inspect(|_| sink(Event::PacketLost));
                self.bytes.clear();
                ((Pid(*pid), header - FIRST_SEGMENT), data)
            }
            (Some((pid, to_come)), [header, data @ ..]) if *header == to_come - 1 => {
                ((pid, *header), data)
            }
            (Some(_), _) => return sink(Event::PacketLost),
            // It belongs to a packet whose loss has been told.
            (None, _) => return,
        };
        match (self.bytes.extend_from_slice(data), packet) {
            (Err(_), _) => sink(Event::PacketLost),
            (Ok(()), (pid, 0)) => sink(Event::Data(pid, &self.bytes)),
            (Ok(()), _) => self.packet = Some(packet),
        }
    }
}

/// Where an I frame lies in the sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Arrival {
    InOrder,
    /// It is a copy, or it is kept until the gap before it is filled.
    Settled,
    /// It is dropped, and only REJ can bring it again.
    OutOfSequence,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Incoming<const BYTES: usize> {
    /// V(R), the number of the next frame.
    pub(super) expected: u8,
    early: Vec<Early, { WIDEST_WINDOW as usize }>,
    /// Theirs, end to end.
    bytes: Vec<u8, BYTES>,
    /// A bit for each number that SREJ has asked for.
    requested: u128,
    joiner: Joiner,
}

impl<const BYTES: usize> Incoming<BYTES> {
    pub(super) fn clear(&mut self) {
        self.early.clear();
        self.bytes.clear();
        (self.expected, self.requested, self.joiner.packet) = (0, 0, None);
    }

    pub(super) fn take(
        &mut self,
        ns: u8,
        pid: Pid,
        info: &[u8],
        agreed: &Agreed,
        sink: &mut dyn FnMut(Event<'_>),
    ) -> Arrival {
        let ahead = distance(self.expected, ns, agreed.modulus);
        if ahead == 0 {
            self.joiner.take(pid, info, sink);
            self.advance(agreed.modulus, sink);
            return Arrival::InOrder;
        }
        // In modulo 8, a copy cannot be told from a frame after a gap.
        let is_copy =
            agreed.modulus == Modulus::OneTwentyEight && ahead >= agreed.modulus.count() / 2;
        if is_copy || self.early.iter().any(|early| early.ns == ns) {
            return Arrival::Settled;
        }
        if agreed.has_srej && !self.early.is_full() && self.bytes.extend_from_slice(info).is_ok() {
            self.early.extend([Early { ns, pid, len: info.len() }]);
        }
        if self.has_gap() { Arrival::Settled } else { Arrival::OutOfSequence }
    }

    /// Counts a frame as delivered, and delivers those that were waiting for it.
    fn advance(&mut self, modulus: Modulus, sink: &mut dyn FnMut(Event<'_>)) {
        loop {
            self.requested &= !(1 << self.expected);
            self.expected = (self.expected + 1) % modulus.count();
            let Some(index) = self.early.iter().position(|early| early.ns == self.expected) else {
                return;
            };
            let start = self.early[..index].iter().map(|early| early.len).sum();
            let Early { pid, len, .. } = self.early.remove(index);
            self.joiner.take(pid, &self.bytes[start..start + len], sink);
            self.bytes.drain(start..start + len);
        }
    }

    pub(super) fn has_gap(&self) -> bool {
        !self.early.is_empty()
    }

    /// Forgets what has been asked for, since the requests or their answers were lost.
    pub(super) fn ask_again(&mut self) {
        self.requested = 0;
    }

    /// The first frame that is missing and has not been asked for. It then counts as asked for.
    pub(super) fn request(&mut self, modulus: Modulus) -> Option<u8> {
        let furthest =
            self.early.iter().map(|early| distance(self.expected, early.ns, modulus)).max()?;
        let is_wanted = |&ns: &u8| {
            self.requested >> ns & 1 == 0 && self.early.iter().all(|early| early.ns != ns)
        };
        let ns =
            (0..furthest).map(|ahead| (self.expected + ahead) % modulus.count()).find(is_wanted)?;
        self.requested |= 1 << ns;
        Some(ns)
    }
}
