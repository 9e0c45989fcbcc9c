//! One detector's soft symbols, cut at the flags.
//!
//! The bits are kept with their stuffing, because a wrong symbol can make or hide a stuffed bit,
//! and a repair must be unstuffed afresh.

use super::repair::{Flips, LeastReliable};
use crate::MIN_FRAME_LEN;
use crate::hdlc::{self, FCS_LEN, FLAG};
use crate::line::LineCode;

const SHORTEST_BITS: usize = 8 * (MIN_FRAME_LEN + FCS_LEN + 1);

#[derive(Clone, Debug)]
pub(super) struct Deframer<const N: usize> {
    line: LineCode,
    /// The latest eight data bits, newest in bit 7.
    recent: u8,
    /// The data bits since the last flag, earliest in bit 0 of byte 0.
    bits: [u8; N],
    len: usize,
    /// Where the frame starts in them: not at 0 if a repair has mended its opening flag.
    start: usize,
    least_reliable: LeastReliable,
}

impl<const N: usize> Deframer<N> {
    pub(super) fn new(scrambled: bool) -> Self {
        Self {
            line: LineCode::new(scrambled),
            recent: 0,
            bits: [0; N],
            len: 0,
            start: 0,
            least_reliable: LeastReliable::default(),
        }
    }

    /// Takes a symbol. At a flag after enough bits for a frame, calls `examine`.
    #[inline]
    pub(super) fn push(&mut self, soft: f32, examine: impl FnOnce(&mut Self)) {
        self.recent = self.recent >> 1 | u8::from(self.line.decode(soft > 0.0)) << 7;
        if let Some(byte) = self.bits.get_mut(self.len / 8) {
            *byte = self.recent >> (7 - self.len % 8);
            if self.least_reliable.wants(soft.abs()) {
                self.least_reliable.note(self.len as u32, soft.abs());
            }
        }
        self.len = self.len.saturating_add(1);
        if self.recent == FLAG {
            if (SHORTEST_BITS..=8 * N).contains(&self.len) {
                examine(self);
            }
            (self.start, self.len) = (0, 0);
            self.least_reliable.clear();
        }
    }

    pub(super) fn least_reliable(&self) -> &LeastReliable {
        &self.least_reliable
    }

    /// Gives the bytes between the flags to `sink`, and returns the FCS if it is good.
    pub(super) fn unstuff(&self, sink: impl FnMut(u8)) -> Option<u16> {
        hdlc::check((self.start..self.len).map(|n| self.bit(n)), sink)
    }

    fn bit(&self, n: usize) -> bool {
        self.bits[n / 8] >> (n % 8) & 1 != 0
    }

    /// Flips symbols, or flips them back, and returns how many.
    pub(super) fn flip(&mut self, flips: Flips) -> u32 {
        let mut flipped = 0;
        for symbol in self.least_reliable.symbols(flips).into_iter().flatten() {
            let spoilt = self.line.error_spread().iter().map(|offset| symbol as usize + offset);
            for n in spoilt.take_while(|&n| n < self.len) {
                self.bits[n / 8] ^= 1 << (n % 8);
            }
            flipped += 1;
        }
        let mut recent = 0;
        self.start = (0..self.len - 1).fold(0, |start, n| {
            recent = recent >> 1 | u8::from(self.bit(n)) << 7;
            if recent == FLAG && n >= 7 { n + 1 } else { start }
        });
        flipped
    }
}
