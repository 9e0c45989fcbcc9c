//! Where in a band something is on the air.
//!
//! The power in a channel's width is compared with the noise around it, which is energy detection. What
//! has been there for long with nothing to read becomes part of the background, so only a change shows.

use std::ops::Range;

use fsk_dsp::search::Spectrum;
use fsk_dsp::{Complex32, ConfigError};

/// In Hz: the widest bin, and half the width that holds most of an FM signal's power.
const WIDEST_BIN: f32 = 1200.0;
const HALF_WIDTH: f32 = 6000.0;
const FEWEST_BINS: usize = 16;
/// The smoothing factor per turn of each bin's power. It stays below this multiple of the latest,
/// so that a strong signal is gone as soon as it ends.
const GAIN: f32 = 0.25;
const STALE: f32 = 3.0;
/// The noise is measured in stretches of this many Hz, as the level that this share of their bins stay
/// under. That is this far below its mean. So a band may be two thirds full.
const STRETCH: f32 = 200_000.0;
const QUIET_SHARE: f32 = 0.25;
const QUIET_LEVEL: f32 = 0.95;
/// A channel is active with this much more power than its background. Noise varies by a fifth of that, and
/// the weakest signal that can be read, POCSAG at 512 baud, has half as much again.
const ACTIVE: f32 = 0.16;
/// What is taken for background is given this margin.
const BACKGROUND_MARGIN: f32 = 1.25;
/// The background sinks by this share of the way a turn, once what made it has gone.
const SINKING: f32 = 0.05;
const CLIMBING_STEPS: usize = 3;

#[derive(Clone)]
pub(super) struct Activity {
    spectrum: Spectrum,
    bin_hz: f32,
    half_width: usize,
    /// From the lowest frequency up: each bin's mean power, and that over the noise.
    powers: Vec<f32>,
    levels: Vec<f32>,
    /// The level that is no news, which is 1 where there is only noise.
    background: Vec<f32>,
    turns: u32,
}

impl Activity {
    pub(super) fn new(sample_rate: u32) -> Result<Self, ConfigError> {
        let bins =
            ((sample_rate as f32 / WIDEST_BIN) as usize).next_power_of_two().max(FEWEST_BINS);
        let spectrum = Spectrum::new(sample_rate, sample_rate as f32 / bins as f32)?;
        let bin_hz = sample_rate as f32 / bins as f32;
        Ok(Self {
            spectrum,
            bin_hz,
            half_width: (HALF_WIDTH / bin_hz).round() as usize,
            powers: vec![0.0; bins],
            levels: vec![1.0; bins],
            background: vec![1.0; bins],
            turns: 0,
        })
    }

    /// The samples of one transform.
    pub(super) fn window(&self) -> usize {
        self.powers.len()
    }

    /// Takes a turn's samples.
    pub(super) fn update(&mut self, samples: &[Complex32]) {
        self.spectrum.clear();
        // Windows that overlapped would cost twice as much, for a gain that is not needed.
        for window in samples.chunks(self.window()) {
            self.spectrum.break_off();
            self.spectrum.process_iq(window);
        }
        self.turns = self.turns.saturating_add(1);
        let gain = GAIN.max(1.0 / self.turns as f32);
        for (mean, power) in self.powers.iter_mut().zip(self.spectrum.powers()) {
            *mean = (*mean + gain * (power - *mean)).min(STALE * power) + f32::MIN_POSITIVE;
        }
        self.measure_noise();
        for (background, level) in self.background.iter_mut().zip(&self.levels) {
            *background -= SINKING * (*background - BACKGROUND_MARGIN * level).max(0.0);
            *background = if *background < BACKGROUND_MARGIN { 1.0 } else { *background };
        }
    }

    fn measure_noise(&mut self) {
        let count = (self.powers.len() as f32 * self.bin_hz / STRETCH).ceil() as usize;
        let stretch = self.powers.len().div_ceil(count);
        let quiet = |powers: &[f32]| {
            let rank = (QUIET_SHARE * powers.len() as f32) as usize;
            *powers.to_vec().select_nth_unstable_by(rank, f32::total_cmp).1 / QUIET_LEVEL
        };
        let noise: Vec<f32> = self.powers.chunks(stretch).map(quiet).collect();
        for (bin, (level, power)) in self.levels.iter_mut().zip(&self.powers).enumerate() {
            // On a line between the middles of the two nearest stretches.
            let place = (bin as f32 / stretch as f32 - 0.5).max(0.0);
            let [below, above] =
                [0, 1].map(|step| noise[(place as usize + step).min(noise.len() - 1)]);
            *level = (power / (below + place.fract() * (above - below))).min(1e12);
        }
    }

    fn hz(&self, bin: f32) -> f64 {
        f64::from((bin - (self.levels.len() / 2) as f32) * self.bin_hz)
    }

    fn channel(&self, hz: f64) -> Range<usize> {
        let bin = ((hz / f64::from(self.bin_hz)).round() + (self.levels.len() / 2) as f64) as usize;
        bin.saturating_sub(self.half_width)..self.levels.len().min(bin + self.half_width + 1)
    }

    /// By how much a bin exceeds its background, over the noise. A carrier's own wobble does not count.
    fn excess(&self, bin: usize) -> f32 {
        (self.levels[bin] - self.background[bin]).max(-1.0)
    }

    fn news(&self, hz: f64) -> f32 {
        self.channel(hz).map(|bin| self.excess(bin)).sum::<f32>() / (2 * self.half_width + 1) as f32
    }

    /// Until then the mean is so short that noise looks like signals.
    pub(super) fn is_settled(&self) -> bool {
        self.turns as f32 * GAIN >= 1.0
    }

    pub(super) fn is_active(&self, hz: f64) -> bool {
        self.news(hz) > ACTIVE
    }

    /// The channel's power over the noise's, with its background.
    pub(super) fn level(&self, hz: f64) -> f32 {
        self.levels[self.channel(hz)].iter().sum::<f32>() / (2 * self.half_width + 1) as f32
    }

    /// The middle of what is new near a place, by mean shift.
    pub(super) fn centre(&self, mut hz: f64) -> f64 {
        for _ in 0..CLIMBING_STEPS {
            let weights = self.channel(hz).map(|bin| (bin as f32, self.excess(bin).max(0.0)));
            let (moment, total) = weights
                .fold((0.0, 0.0), |sums, (bin, weight)| (sums.0 + bin * weight, sums.1 + weight));
            hz = if total > 0.0 { self.hz(moment / total) } else { hz };
        }
        hz
    }

    /// The middles of the signals, strongest first. The skirts of one are no signal of their own.
    pub(super) fn signals(&self) -> Vec<f64> {
        let news: Vec<f32> =
            (0..self.levels.len()).map(|bin| self.news(self.hz(bin as f32))).collect();
        let is_peak = |&bin: &usize| {
            let near = &news
                [bin.saturating_sub(self.half_width)..news.len().min(bin + self.half_width + 1)];
            news[bin] > ACTIVE && near.iter().all(|&other| other <= news[bin])
        };
        let mut peaks: Vec<usize> = (0..news.len()).filter(is_peak).collect();
        peaks.sort_by(|&a, &b| news[b].total_cmp(&news[a]));
        peaks.into_iter().map(|bin| self.centre(self.hz(bin as f32))).collect()
    }

    /// Takes what is in a channel now for its background.
    pub(super) fn ignore(&mut self, hz: f64) {
        for bin in self.channel(hz) {
            self.background[bin] = (BACKGROUND_MARGIN * self.levels[bin]).max(1.0);
        }
    }
}
