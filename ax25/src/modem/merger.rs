//! Picks one copy of each frame from several detectors.

use fsk_dsp::Reception;
use fsk_dsp::internal::Blank;

use super::deframer::Deframer;
use crate::Frame;
use crate::Received;
use crate::hdlc::FCS_LEN;

/// Frames that end within this many bits of each other are one frame. The shortest has 144.
const SAME_FRAME_BITS: f32 = 24.0;
/// Enough of a frame to judge its addresses and type.
const HEADER_LEN: usize = crate::MAX_FRAME_LEN - crate::MAX_INFO_LEN;

#[derive(Clone, Debug, Blank)]
pub(super) struct Merger<const N: usize> {
    /// The bytes that the tries to repair one detector's frame may go through, in all.
    repair_bytes: usize,
    /// `SAME_FRAME_BITS` in samples.
    window: u32,
    bytes: heapless::Vec<u8, N>,
    /// The latest frame found.
    latest: Option<Reception>,
    /// Whether that is a repaired frame that still waits for a detector to get it whole.
    held: bool,
}

/// Returns whether the header is valid AX.25, if the FCS is good.
fn inspect<const N: usize>(deframer: &Deframer<N>) -> Option<bool> {
    let mut header = heapless::Vec::<u8, HEADER_LEN>::new();
    deframer
        .unstuff(&mut |byte| header.push(byte).unwrap_or(()))
        .then(|| Frame::parse(&header).is_ok())
}

impl<const N: usize> Merger<N> {
    pub(super) fn set_up(&mut self, repair_bytes: usize, samples_per_bit: f32) {
        (self.repair_bytes, self.window) =
            (repair_bytes, (SAME_FRAME_BITS * samples_per_bit) as u32);
    }

    /// Judges the bits that a detector found between two flags.
    pub(super) fn offer(
        &mut self,
        deframer: &mut Deframer<N>,
        reception: Reception,
        sink: &mut dyn FnMut(Received<'_>),
    ) {
        let seen = self.latest.is_some_and(|latest| {
            latest.position.abs_diff(reception.position) < self.window.into()
        });
        if seen && !self.held {
            return;
        }
        match inspect(deframer) {
            // Noise passes the FCS once in 65 536 tries, but has neither addresses nor clear bits.
            Some(valid) if valid || deframer.least_reliable().are_plausible() => {
                if !seen {
                    self.release(sink);
                }
                self.keep(deframer, reception);
                self.release(sink);
            }
            None if !seen => self.try_repairs(deframer, reception, sink),
            _ => {}
        }
    }

    fn try_repairs(
        &mut self,
        deframer: &mut Deframer<N>,
        mut reception: Reception,
        sink: &mut dyn FnMut(Received<'_>),
    ) {
        let mut last = None;
        for _ in 0..self.repair_bytes / deframer.len() {
            let Some(flips) = deframer.least_reliable().repair_after(last) else { return };
            last = Some(flips);
            reception.corrected_bits = deframer.flip(flips);
            if inspect(deframer) == Some(true) {
                self.release(sink);
                return self.keep(deframer, reception);
            }
            deframer.flip(flips);
        }
    }

    fn keep(&mut self, deframer: &Deframer<N>, reception: Reception) {
        self.bytes.clear();
        // Unstuffed bytes always fit where the stuffed ones did.
        deframer.unstuff(&mut |byte| self.bytes.push(byte).unwrap_or(()));
        self.bytes.truncate(self.bytes.len() - FCS_LEN);
        (self.latest, self.held) = (Some(reception), true);
    }

    pub(super) fn is_holding(&self) -> bool {
        self.held
    }

    /// Delivers a held frame once every detector has passed its end.
    pub(super) fn advance(&mut self, position: u64, sink: &mut dyn FnMut(Received<'_>)) {
        if self.latest.is_some_and(|latest| position > latest.position + u64::from(self.window)) {
            self.release(sink);
        }
    }

    pub(super) fn release(&mut self, sink: &mut dyn FnMut(Received<'_>)) {
        if let (true, Some(reception)) = (core::mem::take(&mut self.held), self.latest) {
            let is_repaired = reception.corrected_bits > 0;
            sink(Received {
                bytes: &self.bytes,
                reception,
                framing: crate::Framing::Hdlc,
                is_repaired,
            });
        }
    }
}
