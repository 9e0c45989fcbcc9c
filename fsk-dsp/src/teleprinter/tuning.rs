//! Finds how far a pair of tones is off tune, from their spectra.

use num_complex::Complex32;

use crate::lanes::{Iq4, LANES};
use crate::math::{TINY, phasor, sin};

/// Bits in one spectrum. Longer would resolve the keying sidebands and not the tones.
const WINDOW_BITS: usize = 3;
/// Bins are this share of the baud apart, unless more than `MOST_BINS` would be needed.
const BIN_WIDTH: f32 = 0.25;
const MOST_BINS: usize = 36;
/// Samples that get their Hann weights at once.
const RUN: usize = 32;
/// Gain a spectrum of the running means: about 150 bits.
const GAIN: f32 = 0.02;
/// The tuning moves only to a peak that stands this far above the lowest bin.
const SIGNIFICANT: f32 = 1.35;

/// The spectrum around one tone.
#[derive(Clone, Debug)]
struct ToneSpectrum {
    /// Each bin's turn a sample, and its sum so far.
    turns: [Iq4; MOST_BINS / LANES],
    sums: [Iq4; MOST_BINS / LANES],
}

#[derive(Clone, Debug)]
pub(super) struct Tuning {
    spectra: [ToneSpectrum; 2],
    /// The mean share of the power in each bin, for the lower and the upper tone.
    shares: [[f32; MOST_BINS]; 2],
    bins: usize,
    bin_hz: f32,
    window: usize,
    filled: usize,
    offset_hz: f32,
}

impl Tuning {
    pub(super) fn new(baud: f32, shift_hz: f32, samples_per_bit: usize) -> Self {
        // One bin beyond the range on each side lets a peak at its edge be seen as one.
        let needed = libm::ceilf(0.5 * shift_hz / (BIN_WIDTH * baud)) as usize + 3;
        let bins = needed.next_multiple_of(LANES).min(MOST_BINS);
        let bin_hz = 0.5 * shift_hz / (bins - 3) as f32;
        let spectrum = |tone_hz: f32| ToneSpectrum {
            turns: core::array::from_fn(|group| {
                let hz = |lane| {
                    tone_hz + ((group * LANES + lane) as f32 - (bins - 1) as f32 / 2.0) * bin_hz
                };
                Iq4::from_fn(|lane| phasor(hz(lane) / (baud * samples_per_bit as f32)))
            }),
            sums: Default::default(),
        };
        Self {
            spectra: [spectrum(-shift_hz / 2.0), spectrum(shift_hz / 2.0)],
            shares: [[0.5 / bins as f32; MOST_BINS]; 2],
            bins,
            bin_hz,
            window: WINDOW_BITS * samples_per_bit,
            filled: 0,
            offset_hz: 0.0,
        }
    }

    pub(super) fn offset_hz(&self) -> f32 {
        self.offset_hz
    }

    /// Takes samples centred between the tones, and returns whether the offset has changed.
    pub(super) fn listen(&mut self, mut samples: &[Complex32]) -> bool {
        let before = self.offset_hz;
        while !samples.is_empty() {
            let run;
            (run, samples) =
                samples.split_at(samples.len().min(self.window - self.filled).min(RUN));
            let mut weighted = [Complex32::ZERO; RUN];
            let step = 2.0 / self.window as f32;
            let first = (self.filled as f32 + 0.5) * step - 1.0;
            let weights: [f32; RUN] = core::array::from_fn(|n| {
                0.5 + 0.5 * sin((first + step * n as i32 as f32) / 2.0 + 0.25)
            });
            weighted
                .iter_mut()
                .zip(run.iter().zip(weights))
                .for_each(|(slot, (sample, weight))| *slot = sample * weight);
            let [lower, upper] = &mut self.spectra;
            for group in 0..self.bins / LANES {
                let mut sums = [lower.sums[group], upper.sums[group]];
                for sample in weighted[..run.len()].iter().copied().map(Iq4::splat) {
                    sums = [
                        sums[0] * lower.turns[group] + sample,
                        sums[1] * upper.turns[group] + sample,
                    ];
                }
                [lower.sums[group], upper.sums[group]] = sums;
            }
            self.filled += run.len();
            if self.filled == self.window {
                self.filled = 0;
                self.average();
                self.pick_peak();
            }
        }
        self.offset_hz != before
    }

    /// Every spectrum counts the same, so a loud crash or station leaves no more mark than a weak one.
    fn average(&mut self) {
        let powers = self.spectra.each_mut().map(|spectrum| {
            core::mem::take(&mut spectrum.sums).map(|sum| sum.norm_sqr().to_array())
        });
        let total: f32 = powers.as_flattened().as_flattened().iter().sum::<f32>() + TINY;
        for (shares, powers) in self.shares.iter_mut().zip(&powers) {
            for (share, power) in shares.iter_mut().zip(powers.as_flattened()) {
                *share += GAIN * (power / total - *share) + 1e-15;
            }
        }
    }

    fn pick_peak(&mut self) {
        // The product wants both tones, which a neighbour's skirt on one side does not supply.
        let score = |bin: usize| self.shares[0][bin] * self.shares[1][bin];
        let is_peak = |&bin: &usize| score(bin) > score(bin - 1) && score(bin) >= score(bin + 1);
        let Some(best) =
            (1..self.bins - 1).filter(is_peak).max_by(|&a, &b| score(a).total_cmp(&score(b)))
        else {
            return;
        };
        let (left, peak, right) = (score(best - 1), score(best), score(best + 1));
        let floor = (0..self.bins).map(score).fold(peak, f32::min);
        if peak > SIGNIFICANT * floor {
            let between = 0.5 * (right - left) / (2.0 * peak - left - right + TINY);
            self.offset_hz = (best as f32 + between - (self.bins - 1) as f32 / 2.0) * self.bin_hz;
        }
    }
}
