//! Filter design, and FIR filters for whole blocks and for single samples.

use crate::block::IqBlock;
use crate::internal::Blank;
use crate::kernel::{correlate_onto, dot};
use crate::math::{sin, sinc};

/// A Hann window at `x`, which runs from -1 to 1.
pub(crate) fn hann(x: f32) -> f32 {
    if x.abs() < 1.0 { 0.5 + 0.5 * sin(x / 2.0 + 0.25) } else { 0.0 }
}

/// Scales taps to a gain of 1 at DC.
pub(crate) fn normalise(taps: &mut [f32]) {
    let sum: f32 = taps.iter().sum();
    taps.iter_mut().for_each(|tap| *tap /= sum);
}

/// A Hann-windowed low-pass that is 6 dB down at `cutoff`, in cycles a sample.
pub(crate) fn low_pass<const TAPS: usize>(cutoff: f32) -> [f32; TAPS] {
    let middle = (TAPS - 1) as f32 / 2.0;
    let mut taps = core::array::from_fn(|n| {
        let t = n as f32 - middle;
        sinc(2.0 * cutoff * t) * hann(t / (middle + 1.0))
    });
    normalise(&mut taps);
    taps
}

/// The latest two blocks of a signal, so that a filter can reach back over the join.
#[derive(Clone, Debug, Blank)]
pub struct History<const LEN: usize>([[f32; LEN]; 2]);

impl<const LEN: usize> Default for History<LEN> {
    fn default() -> Self {
        Self([[0.0; LEN]; 2])
    }
}

impl<const LEN: usize> History<LEN> {
    /// Adds the next block.
    #[inline]
    pub fn push(&mut self, block: &[f32; LEN]) {
        self.0 = [self.0[1], *block];
    }

    /// The latest block with the `extra` samples before it, at most `LEN`.
    #[inline]
    pub fn reach(&self, extra: usize) -> &[f32] {
        &self.0.as_flattened()[LEN - extra..]
    }

    /// The latest block through a FIR filter of up to `LEN + 1` taps, oldest first.
    #[inline(always)]
    pub fn filtered(&self, taps: &[f32]) -> [f32; LEN] {
        let mut output = [0.0; LEN];
        correlate_onto(&mut output, taps, self.reach(taps.len() - 1));
        output
    }
}

/// [`History`] for IQ.
#[derive(Clone, Debug, Default, Blank)]
pub(crate) struct IqHistory<const LEN: usize> {
    pub(crate) re: History<LEN>,
    pub(crate) im: History<LEN>,
}

impl<const LEN: usize> IqHistory<LEN> {
    #[inline(always)]
    pub(crate) fn push(&mut self, block: &IqBlock<LEN>) {
        self.re.push(&block.re);
        self.im.push(&block.im);
    }

    #[inline(always)]
    pub(crate) fn filtered(&self, taps: &[f32]) -> IqBlock<LEN> {
        IqBlock { re: self.re.filtered(taps), im: self.im.filtered(taps) }
    }
}

/// The latest `LEN` samples in one slice, for filters that run a sample at a time.
#[derive(Clone, Debug)]
pub(crate) struct Window<const LEN: usize> {
    /// Every sample is written twice, so the window never wraps.
    twice: [[f32; LEN]; 2],
    oldest: usize,
}

impl<const LEN: usize> Default for Window<LEN> {
    fn default() -> Self {
        Self { twice: [[0.0; LEN]; 2], oldest: 0 }
    }
}

impl<const LEN: usize> Window<LEN> {
    pub(crate) fn push(&mut self, sample: f32) {
        self.twice[0][self.oldest] = sample;
        self.twice[1][self.oldest] = sample;
        self.oldest = (self.oldest + 1) % LEN;
    }

    /// Oldest first.
    pub(crate) fn samples(&self) -> &[f32] {
        &self.twice.as_flattened()[self.oldest..][..LEN]
    }

    pub(crate) fn filter(&mut self, taps: &[f32; LEN], sample: f32) -> f32 {
        self.push(sample);
        dot(taps, self.samples())
    }
}

/// Cuts a stream into blocks of one size, which makes all later stages blind to how it arrived.
#[derive(Clone, Debug, Blank)]
pub struct Blocks<T, const LEN: usize> {
    block: [T; LEN],
    filled: usize,
}

impl<T: Copy + Default, const LEN: usize> Default for Blocks<T, LEN> {
    fn default() -> Self {
        Self { block: [T::default(); LEN], filled: 0 }
    }
}

impl<T, const LEN: usize> Blocks<T, LEN> {
    /// Adds a sample, and returns the block that it completes.
    #[inline(always)]
    pub fn push(&mut self, sample: T) -> Option<&[T; LEN]> {
        self.block[self.filled % LEN] = sample;
        self.filled = (self.filled + 1) % LEN;
        (self.filled == 0).then_some(&self.block)
    }
}

/// Feeds `count` samples of silence to `process`, to push out what a receiver still holds.
pub fn pad<T: Copy + Default>(count: usize, mut process: impl FnMut(&[T])) {
    let silence = [T::default(); 64];
    for _ in 0..count.div_ceil(silence.len()) {
        process(&silence);
    }
}

/// The signal at a fractional index, on a cubic through the four samples around it.
///
/// # Panics
/// If there are not two samples on each side of `place`.
#[inline(always)]
pub fn interpolate(samples: &[f32], place: f32) -> f32 {
    let index = place as i32;
    let t = place - index as f32;
    let near = &samples[index as usize - 1..][..4];
    let (a, b, c, d) = (near[0], near[1], near[2], near[3]);
    let cubic = (d - a) * (1.0 / 6.0) + (b - c) * 0.5;
    let square = (a + c) * 0.5 - b;
    b + t * (c - b - square - cubic + t * (square + t * cubic))
}
