//! One detector's soft symbols, cut at the flags.
//!
//! The bits are kept with their stuffing, because a wrong symbol can make or hide a stuffed bit,
//! and a repair must be unstuffed afresh.

use fsk_dsp::internal::Blank;

use super::repair::{Flips, LeastReliable};
use crate::MIN_FRAME_LEN;
use crate::hdlc::{self, FCS_LEN, FLAG};
use crate::line::LineCode;

const SHORTEST_BITS: usize = 8 * (MIN_FRAME_LEN + FCS_LEN + 1);

#[derive(Clone, Debug, Blank)]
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
    pub(super) fn set_up(&mut self, is_scrambled: bool) {
        self.line = LineCode::new(is_scrambled);
    }

    /// Takes a span of symbols. At each flag after enough bits for a frame, calls `examine` with its index.
    #[inline]
    pub(super) fn take(&mut self, soft: &[i16], mut examine: impl FnMut(&mut Self, usize)) {
        let [_, newest_first] = self.line.decode(soft);
        let bits = newest_first.reverse_bits().checked_shr(32 - soft.len() as u32).unwrap_or(0);
        let window = bits << 8 | u32::from(self.recent);
        let pairs = window & window >> 1;
        let has_six_ones = pairs & pairs >> 2 & pairs >> 4 != 0;
        if has_six_ones || self.len / 8 + 3 > N {
            for (index, &soft) in soft.iter().enumerate() {
                self.push(soft, bits >> index & 1 != 0, |this| examine(this, index));
            }
            return;
        }
        // There is no flag, so they all go in at once.
        let whole = (window >> (8 - self.len % 8)).to_le_bytes();
        self.bits[self.len / 8..][..3].copy_from_slice(&whole[..3]);
        for (index, soft) in (self.len as u32..).zip(soft) {
            if self.least_reliable.wants(soft.unsigned_abs()) {
                self.least_reliable.note(index, soft.unsigned_abs());
            }
        }
        (self.recent, self.len) = ((window >> soft.len()) as u8, self.len + soft.len());
    }

    #[inline(always)]
    fn push(&mut self, soft: i16, bit: bool, examine: impl FnOnce(&mut Self)) {
        self.recent = self.recent >> 1 | u8::from(bit) << 7;
        if let Some(byte) = self.bits.get_mut(self.len / 8) {
            *byte = self.recent >> (7 - self.len % 8);
            if self.least_reliable.wants(soft.unsigned_abs()) {
                self.least_reliable.note(self.len as u32, soft.unsigned_abs());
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

    /// Whether both have just passed a flag, so that neither has any of a frame.
    pub(super) fn is_level_with(&self, other: &Self) -> bool {
        self.len == other.len && self.len < 8 && self.line == other.line
    }

    /// Takes over what another has.
    pub(super) fn follow(&mut self, other: &Self) {
        let used = other.len.div_ceil(8).min(N);
        self.bits[..used].copy_from_slice(&other.bits[..used]);
        (self.line, self.recent, self.len, self.start) =
            (other.line, other.recent, other.len, other.start);
        self.least_reliable.clone_from(&other.least_reliable);
    }

    pub(super) fn least_reliable(&self) -> &LeastReliable {
        &self.least_reliable
    }

    /// The bytes that it holds, with their stuffing.
    pub(super) fn len(&self) -> usize {
        self.len / 8
    }

    /// Gives the bytes between the flags to `sink`, and returns whether their FCS is good.
    pub(super) fn unstuff(&self, sink: &mut dyn FnMut(u8)) -> bool {
        hdlc::check(&self.bits, self.start..self.len, sink)
    }

    /// Flips symbols, or flips them back, and returns how many.
    pub(super) fn flip(&mut self, flips: Flips) -> u32 {
        let (spread, mut flipped) = (self.line.error_spread(), 0);
        let spoilt = || {
            let symbols = self.least_reliable.symbols(flips).flatten();
            symbols
                .flat_map(|symbol| spread.iter().map(move |offset| symbol + offset))
                .filter(|&n| n < self.len)
        };
        spoilt().for_each(|n| self.bits[n / 8] ^= 1 << (n % 8));
        self.start = 0;
        // Only a flipped bit can have made a flag before the closing one.
        for n in spoilt() {
            let is_flag = |end: &usize| hdlc::byte_at(&self.bits, end - 8) == FLAG;
            self.start = ((n + 1).max(8)..(n + 9).min(self.len))
                .filter(is_flag)
                .fold(self.start, usize::max);
        }
        self.least_reliable.symbols(flips).for_each(|symbols| flipped += symbols.len() as u32);
        flipped
    }
}
