//! Automatic frequency control, from a histogram of the shades.
//!
//! Two peaks a whole shift apart can only be black and white. One peak alone is white paper, or
//! else grey, so it moves the tuning far only while no such pair has been seen.

use crate::{RATE, seconds};
use fsk_dsp::internal::Blank;

/// Samples whose mean is counted as one: 3.3 ms, which is shorter than any phasing pulse.
const GROUP: u16 = 16;
/// Groups between two looks at the histogram, which is half a second, and what each look leaves.
const GROUPS: u16 = RATE as u16 / 2 / GROUP;
const RETENTION: f32 = 0.7;
/// Shades run from -1 for black to 1 for white, and the histogram from -2 to 2.
const BINS_PER_SHADE: usize = 16;
const BINS: usize = 4 * BINS_PER_SHADE + 1;
/// In bins: how far off a signal is found, which is 300 Hz at the usual shift, and how far to each
/// side a peak reaches.
const REACH: usize = 12;
const PEAK: usize = 2;
/// The share of the time that the rarer of black and white must have, and how many times more that
/// is than the grey beside it.
const LEAST_OF_PAIR: f32 = 0.015;
const ABOVE_GREY: f32 = 1.5;
/// In shades. Nearer peaks are a dark grey and white, or black and a light grey.
const LEAST_SHIFT: f32 = 1.95;
/// The share that a lone peak must have, and the most that may lie beyond black and white.
const LEAST_ALONE: f32 = 0.55;
const MOST_BEYOND: f32 = 0.05;
/// In shades: how near a lone peak must be to white after a pair, and for how many seconds.
const DRIFT: f32 = 0.08;
const PAIR_HOLDS: f64 = 120.0;
/// In shades. Greys near black and white move the estimate by this much, so less is not corrected.
const IN_TUNE: f32 = 0.025;
/// The loop gain per measurement, once the tuning is that near.
const GAIN: f32 = 0.25;

#[derive(Clone, Debug, Blank)]
pub(crate) struct Tuning {
    sum: f32,
    samples: u16,
    counts: [f32; BINS],
    /// In shades.
    offset: f32,
    /// Looks for which the last pair still holds.
    held: u16,
}

impl Tuning {
    pub(crate) fn new() -> Self {
        Self { sum: 0.0, samples: 0, counts: [0.0; BINS], offset: 0.0, held: 0 }
    }

    /// In shades.
    pub(crate) fn offset(&self) -> f32 {
        if self.offset.abs() < IN_TUNE { 0.0 } else { self.offset }
    }

    /// Takes a shade as it was heard. The start and the stop signal average to grey, so they are
    /// left out.
    #[inline]
    pub(crate) fn push(&mut self, shade: f32, is_tone: impl Fn() -> bool) {
        (self.sum, self.samples) = (self.sum + shade, self.samples + 1);
        if self.samples.is_multiple_of(GROUP) {
            let mean = core::mem::take(&mut self.sum) / f32::from(GROUP);
            let bin = ((mean + 2.0) * BINS_PER_SHADE as f32 + 0.5) as usize;
            self.counts[bin.min(BINS - 1)] += 1.0;
        }
        if self.samples == GROUP * GROUPS {
            let retention = if is_tone() { 0.0 } else { RETENTION };
            self.counts.iter_mut().for_each(|count| *count = *count * retention + 1e-6);
            if !is_tone() {
                self.look();
            }
            self.samples = 0;
        }
    }

    fn share(&self, bins: core::ops::Range<usize>) -> f32 {
        self.counts[bins].iter().sum::<f32>() / self.counts.iter().sum::<f32>()
    }

    fn peak(&self, bin: usize) -> f32 {
        self.share(bin - PEAK..bin + PEAK + 1)
    }

    /// The mean shade in a peak.
    fn centroid(&self, bin: usize) -> f32 {
        let bins = bin - PEAK..=bin + PEAK;
        let moment: f32 = bins.clone().map(|bin| self.counts[bin] * bin as f32).sum();
        moment / self.counts[bins].iter().sum::<f32>() / BINS_PER_SHADE as f32 - 2.0
    }

    fn look(&mut self) {
        self.held = self.held.saturating_sub(1);
        let pairs = (BINS_PER_SHADE - REACH..=BINS_PER_SHADE + REACH)
            .map(|black| [black, black + 2 * BINS_PER_SHADE])
            .filter(|&[black, white]| {
                self.share(0..black - 2 * PEAK) + self.share(white + 2 * PEAK + 1..BINS)
                    < MOST_BEYOND
            });
        let height = |&[black, white]: &[usize; 2]| {
            let near =
                |bin: usize| self.counts[bin - 1] + 2.0 * self.counts[bin] + self.counts[bin + 1];
            near(black) + near(white)
        };
        let Some([black, white]) = pairs.max_by(|a, b| height(a).total_cmp(&height(b))) else {
            return;
        };
        let inwards = 2 * PEAK + 1;
        let (rare, grey) = match self.peak(white) > self.peak(black) {
            true => (black, black + inwards),
            false => (white, white - inwards),
        };
        let error = self.centroid(white) - 1.0 - self.offset;
        let is_pair = self.peak(rare) > LEAST_OF_PAIR.max(ABOVE_GREY * self.peak(grey))
            && self.centroid(white) - self.centroid(black) > LEAST_SHIFT;
        let is_alone = self.peak(white) > LEAST_ALONE;
        if is_pair {
            self.held = (seconds(PAIR_HOLDS) / f64::from(GROUP * GROUPS)) as u16;
            // The middle of the two is right for a shift that is a little wide, too.
            let error = (self.centroid(black) + self.centroid(white)) / 2.0 - self.offset;
            self.offset += error * if error.abs() < DRIFT { GAIN } else { 1.0 };
        } else if is_alone && error.abs() < DRIFT {
            self.offset += GAIN * error;
        } else if is_alone && self.held == 0 {
            self.offset += error;
        }
    }
}
