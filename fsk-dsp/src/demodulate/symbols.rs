//! The output of a demodulator.

use wide::f32x4;

use crate::Reception;
use crate::kernel::total;
use crate::lanes::{LANES, limit, load};
use crate::math::{TINY, to_db};
use crate::stage::clock::Strobes;
use crate::stage::{MOST_SYMBOLS, fours};

/// What a span is, besides its detector's own work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Own,
    Noise,
    Copy,
}

/// A few consecutive soft symbols from one detector.
#[derive(Clone, Copy, Debug)]
pub struct Symbols {
    pub(super) soft: [f32; MOST_SYMBOLS],
    pub(super) strobes: Strobes,
    pub(super) detector: usize,
    /// Input samples a symbol, and the symbols by which filters and detector lag the input.
    pub(super) samples_per_symbol: f64,
    pub(super) delay: f32,
    pub(super) snr: f32,
    pub(super) offset_hz: Option<f32>,
    pub(super) origin: Origin,
}

impl Symbols {
    /// The symbols, oldest first. Positive is mark, or the higher level; the size is the
    /// confidence, and is about 1 for a clean symbol.
    #[inline]
    pub fn soft(&self) -> &[f32] {
        &self.soft[..self.strobes.count]
    }

    /// The symbols as whole numbers, with `one` for a clean one. The weakest keeps its sign. Places
    /// beyond the last symbol hold nothing of use.
    #[doc(hidden)]
    #[inline(always)]
    pub fn whole(&self, one: i16) -> [i16; MOST_SYMBOLS] {
        let mut whole = [0; MOST_SYMBOLS];
        for (whole, soft) in
            whole.as_chunks_mut::<LANES>().0.iter_mut().zip(self.soft.as_chunks().0)
        {
            let soft = f32x4::from_array(*soft);
            let sizes = limit(soft * f32::from(one), i16::MAX.into()).fast_trunc_int().to_array();
            let signs = soft.simd_gt(f32x4::ZERO).to_bits().to_array();
            *whole = core::array::from_fn(|n| (sizes[n] | (signs[n] & 1) as i32) as i16);
        }
        whole
    }

    /// Which of the demodulator's detectors these come from, counted from 0.
    pub fn detector(&self) -> usize {
        self.detector
    }

    /// Whether they keep time with the detector's clock. Noise does not, but hum and tones can.
    pub fn is_locked(&self) -> bool {
        self.strobes.is_locked
    }

    /// Whether they are detector 0's, given for a detector that rests. That detector's next symbols of
    /// its own come before detector 0 goes on.
    #[doc(hidden)]
    pub fn is_copy(&self) -> bool {
        self.origin == Origin::Copy
    }

    /// Whether the demodulator has seen nothing but noise for a while.
    #[doc(hidden)]
    pub fn is_noise(&self) -> bool {
        self.origin == Origin::Noise
    }

    /// The variance of their sizes, as a share of their power. Noise gives 0.3. It needs no level, so it
    /// is right from the first span of a signal.
    #[inline(always)]
    pub(super) fn scatter(&self) -> f32 {
        let (mut sizes, mut powers) = (f32x4::ZERO, f32x4::ZERO);
        for (first, is_symbol) in fours(self.strobes.count) {
            let size = load(&self.soft[first..]).abs() & is_symbol;
            (sizes, powers) = (sizes + size, powers + size * size);
        }
        let (size, power) = (total(sizes), total(powers));
        1.0 - size * size / (power * self.strobes.count as f32 + TINY)
    }

    /// Whether every one is surer than this.
    #[inline(always)]
    pub(super) fn are_above(&self, least: f32) -> bool {
        fours(self.strobes.count).all(|(first, is_symbol)| {
            (load(&self.soft[first..]).abs().simd_le(f32x4::splat(least)) & is_symbol).none()
        })
    }

    /// When the symbol at `index` ended, in symbols since the start.
    pub(super) fn end(&self, index: usize) -> f64 {
        self.strobes.now as i64 as f64 + f64::from(self.strobes.time(index) - self.delay)
    }

    /// The weighted mean of these and the `others` that ended at the same times, which have this `share`.
    pub(super) fn joined<'a>(mut self, others: impl Iterator<Item = &'a Self>, share: f32) -> Self {
        let own = self.soft;
        for other in others {
            let first = libm::round(self.end(0) - other.end(0)) as isize;
            for (index, soft) in self.soft[..self.strobes.count].iter_mut().enumerate() {
                if let Some(theirs) =
                    index.checked_add_signed(first).and_then(|index| other.soft().get(index))
                {
                    *soft = own[index] + share * (theirs - own[index]);
                }
            }
        }
        self
    }

    /// Those that follow the symbol which ended at `end`.
    pub(super) fn after(mut self, end: f64) -> Self {
        let seen = (0..self.strobes.count).take_while(|&index| self.end(index) < end + 0.5).count();
        self.soft.copy_within(seen.., 0);
        (self.strobes.first, self.strobes.count) =
            (self.strobes.time(seen), self.strobes.count - seen);
        self
    }

    /// The end of the symbol at `index`, and the signal's quality around it.
    pub fn reception(&self, index: usize) -> Reception {
        Reception {
            position: (self.end(index) * self.samples_per_symbol) as u64,
            snr_db: Some(to_db(self.snr)),
            offset_hz: self.offset_hz,
            corrected_bits: 0,
        }
    }
}
