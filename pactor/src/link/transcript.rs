//! From packets to text, with each repeat printed once.

use fsk_dsp::Reception;
use fsk_dsp::internal::Blank;

use super::heard::Heard;
use crate::codec::burst::Burst;
use crate::{Callsign, Event, Packet, Received};

/// It opens a sequence for the other station's controller, which a space ends.
const SUPERVISOR: char = '\x1C';
/// More than a code letter and a callsign. It bounds what a lost space, or binary data, can hide.
const LONGEST_SEQUENCE: u8 = 12;

pub(crate) type Sink<'s> = &'s mut dyn FnMut(Received);

#[derive(Clone, Debug, Default, Blank)]
pub(super) struct Transcript {
    called: Option<Callsign>,
    latest: Option<Packet>,
    /// Characters that were printed from a packet which the other station refused, and come again.
    to_skip: usize,
    /// What a supervisor sequence may still take.
    sequence_left: u8,
}

impl Transcript {
    pub(super) fn is_open(&self) -> bool {
        self.latest.as_ref().map_or(self.called.is_some(), |packet| !packet.is_end())
    }

    /// `has_moved` says that the burst has another place in the cycle than the last.
    pub(super) fn take(&mut self, heard: &Heard, has_moved: bool, sink: Sink<'_>) {
        let reception = heard.reception;
        match &heard.burst {
            Burst::Call(callsign) if self.latest.is_none() && self.called == Some(*callsign) => {}
            &Burst::Call(callsign) => {
                self.close(reception, sink);
                self.called = Some(callsign);
                sink(Received { event: Event::Call(callsign), reception });
            }
            Burst::Packet(packet) => {
                self.print(packet, has_moved, &mut |event| sink(Received { event, reception }))
            }
        }
    }

    fn print(&mut self, packet: &Packet, has_moved: bool, tell: &mut dyn FnMut(Event)) {
        let last = self.latest.replace(packet.clone());
        if last.as_ref() == Some(packet) && !(packet.is_break_in() && has_moved) {
            return;
        }
        if let Some(last) = last.filter(|last| !last.is_end()) {
            let changes_over = packet.is_break_in() || has_moved && last.hands_over();
            let is_cut_anew =
                packet.counter() == last.counter() && packet.data().len() != last.data().len();
            let expected = if changes_over { 0 } else { (last.counter() + 1) % 4 };
            if changes_over {
                (self.to_skip, self.sequence_left) = (0, 0);
                tell(Event::ChangeOver);
            }
            if is_cut_anew && !changes_over {
                self.to_skip += last.text().count();
            } else if packet.counter() != expected && !packet.is_end() {
                (self.to_skip, self.sequence_left) = (0, 0);
                tell(Event::Character(char::REPLACEMENT_CHARACTER));
            }
        }
        for character in packet.text() {
            if self.to_skip > 0 {
                self.to_skip -= 1;
            } else if character == SUPERVISOR {
                self.sequence_left = LONGEST_SEQUENCE;
            } else if self.sequence_left > 0 {
                self.sequence_left = if character == ' ' { 0 } else { self.sequence_left - 1 };
            } else {
                tell(Event::Character(character));
            }
        }
        if packet.is_end() {
            (self.to_skip, self.sequence_left) = (0, 0);
            tell(Event::End);
        }
    }

    pub(super) fn close(&mut self, reception: Reception, sink: Sink<'_>) {
        if core::mem::take(self).latest.is_some_and(|packet| !packet.is_end()) {
            sink(Received { event: Event::End, reception });
        }
    }

    pub(super) fn leave(&mut self, reception: Reception, sink: Sink<'_>) {
        *self = Self::default();
        sink(Received { event: Event::LaterLevel, reception });
    }
}
