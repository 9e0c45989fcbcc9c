//! A filter for each tone.

use num_complex::Complex32;

use super::STEPS_PER_BIT;
use super::tuning::Tuning;
use crate::filter::{Blocks, Window, low_pass};
use crate::math::{TINY, ln};
use crate::resample::{AntiAlias, AudioDownconverter, Downconverter, MIX_BLOCK};
use crate::{ConfigError, Reception, Tones};

/// The matched filter, one bit's mean, falls off too slowly to stop a neighbour. So a low-pass of
/// this length and of this cutoff, as a share of the baud, goes with it.
const SKIRT_TAPS: usize = 2 * STEPS_PER_BIT + 1;
const SKIRT_CUTOFF: f32 = 1.2;
const TAPS: usize = SKIRT_TAPS + STEPS_PER_BIT - 1;
/// The widest shift, as a multiple of the baud: 850 Hz at 45 baud is 19.
const WIDEST_SHIFT: f32 = 25.0;
/// The first stage's rate is at least this many steps, which keeps its latency within a bit.
const LEAST_FIRST_STAGE: f32 = 5.0;
/// The Eb/N0 as a ratio (8 dB) that [`TonePowers::evidence`] expects: a signal that is just readable.
const TYPICAL_SNR: f32 = 6.0;

/// The power in each tone over one bit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TonePowers {
    /// In the mark filter.
    pub mark: f32,
    /// In the space filter.
    pub space: f32,
}

impl TonePowers {
    /// From -1 for pure space to 1 for pure mark. Noise of any level spreads it evenly over that.
    #[inline]
    pub fn contrast(self) -> f32 {
        (self.mark - self.space) / (self.mark + self.space + TINY)
    }

    /// The log odds that a bit of this contrast is a mark and not noise. For a space, negate the
    /// contrast. It needs no knowledge of levels, so it suits bursts and squelches.
    #[inline]
    pub fn evidence(contrast: f32) -> f32 {
        let share = 0.5 + 0.5 * contrast;
        ln(1.0 + TYPICAL_SNR * share) - TYPICAL_SNR * (1.0 - share)
    }
}

#[derive(Clone, Debug)]
struct ToneFilter {
    /// Nominally, from the centre.
    offset_hz: f32,
    downconverter: Downconverter,
    parts: [Window<TAPS>; 2],
}

impl ToneFilter {
    /// Returns how many powers it wrote.
    fn filter(
        &mut self,
        block: &[Complex32],
        taps: &[f32; TAPS],
        powers: &mut [f32; MIX_BLOCK],
    ) -> usize {
        let (mut count, [re, im]) = (0, &mut self.parts);
        self.downconverter.process(block, |sample| {
            powers[count] =
                Complex32::new(re.filter(taps, sample.re), im.filter(taps, sample.im)).norm_sqr();
            count += 1;
        });
        count
    }
}

/// Measures both tones at every step, and follows mistuning of up to a quarter of the shift.
#[derive(Clone, Debug)]
pub struct ToneFilters {
    band: AudioDownconverter,
    blocks: Blocks<Complex32, MIX_BLOCK>,
    tuning: Tuning,
    /// Space and mark.
    tones: [ToneFilter; 2],
    taps: [f32; TAPS],
    samples_per_step: f64,
    latency: usize,
}

impl ToneFilters {
    /// Steps by which the powers lag the end of their bit.
    const DELAY: u64 = (SKIRT_TAPS / 2) as u64;

    /// Checks that a signal can be received, which a transmitter also wants to know.
    ///
    /// # Errors
    /// Unless the baud is 20 to 600, the shift 0.5 to 25 times that, and the sample rate high
    /// enough for the tones.
    pub fn check(sample_rate: u32, baud: f32, tones: Tones) -> Result<(), ConfigError> {
        ConfigError::check("the baud", baud, 20.0..=600.0)?;
        tones.check_audio(sample_rate, baud, 0.5..=WIDEST_SHIFT)
    }

    /// Makes the filters.
    ///
    /// # Errors
    /// Those of [`check`](Self::check).
    pub fn new(sample_rate: u32, baud: f32, tones: Tones) -> Result<Self, ConfigError> {
        Self::check(sample_rate, baud, tones)?;
        let step_rate = f64::from(baud) * STEPS_PER_BIT as f64;
        // The band is flat to a fifth of its rate, and must hold both tones however mistuned.
        let needed = 5.0 * (0.75 * tones.shift_hz() + baud) / step_rate as f32;
        let factor = libm::ceilf(needed.max(LEAST_FIRST_STAGE)) as usize;
        let band_rate = step_rate * factor as f64;
        let tone = |offset_hz| {
            let downconverter =
                Downconverter::new(band_rate, offset_hz, step_rate, AntiAlias::MEDIUM)?;
            Ok(ToneFilter { offset_hz, downconverter, parts: Default::default() })
        };
        let skirt: [f32; SKIRT_TAPS] = low_pass(SKIRT_CUTOFF / STEPS_PER_BIT as f32);
        let band = AudioDownconverter::new(
            sample_rate.into(),
            tones.centre_hz(),
            band_rate,
            AntiAlias::passing(0.2 * needed / factor as f32),
        )?;
        let filters = [tone(-tones.deviation_hz())?, tone(tones.deviation_hz())?];
        let band_latency = filters[0].downconverter.latency() + Self::DELAY as usize * factor;
        Ok(Self {
            latency: band.latency()
                + (band_latency as f64 * f64::from(sample_rate) / band_rate) as usize
                + 1,
            band,
            blocks: Blocks::default(),
            tuning: Tuning::new(baud, tones.shift_hz(), factor * STEPS_PER_BIT),
            tones: filters,
            taps: core::array::from_fn(|n| {
                skirt[n.saturating_sub(STEPS_PER_BIT - 1)..=n.min(SKIRT_TAPS - 1)].iter().sum()
            }),
            samples_per_step: f64::from(sample_rate) / step_rate,
        })
    }

    /// Takes any number of samples. At every step, gives `sink` the powers over the bit that ended
    /// then, and the mistuning in Hz.
    pub fn process(&mut self, samples: &[f32], sink: &mut dyn FnMut(TonePowers, f32)) {
        self.band.process(samples, |sample| {
            let Some(block) = self.blocks.push(sample) else { return };
            if self.tuning.listen(block) {
                for tone in &mut self.tones {
                    tone.downconverter.retune(tone.offset_hz + self.tuning.offset_hz());
                }
            }
            let (mut space, mut mark) = ([0.0; MIX_BLOCK], [0.0; MIX_BLOCK]);
            let count = self.tones[0].filter(block, &self.taps, &mut space);
            self.tones[1].filter(block, &self.taps, &mut mark);
            for (&mark, &space) in mark[..count].iter().zip(&space) {
                sink(TonePowers { mark, space }, self.tuning.offset_hz());
            }
        });
    }

    /// At the end of the input, gives the steps that the filters hold, and so many more of silence.
    pub fn flush(&mut self, steps: usize, sink: &mut dyn FnMut(TonePowers, f32)) {
        let samples = self.latency + self.timebase().samples(steps as f64) as usize;
        crate::filter::pad(samples, |silence| self.process(silence, sink));
    }

    /// How many samples after its end a bit comes out, at most.
    pub fn latency(&self) -> usize {
        self.latency
    }

    /// The relation of steps to samples.
    pub fn timebase(&self) -> Timebase {
        Timebase { samples_per_step: self.samples_per_step }
    }
}

/// Converts between the steps of [`ToneFilters`], counted from 0, and its input samples.
#[derive(Clone, Copy, Debug)]
pub struct Timebase {
    samples_per_step: f64,
}

impl Timebase {
    /// How many samples last as long as `steps`.
    pub fn samples(self, steps: f64) -> f64 {
        steps * self.samples_per_step
    }

    /// The sample at which the bit that was measured at `step` ended.
    pub fn position(self, step: f64) -> f64 {
        self.samples(step + 0.5 - ToneFilters::DELAY as f64)
    }

    /// The report of something whose last bit was measured at `step`.
    pub fn reception(self, step: u64, snr_db: Option<f32>, offset_hz: f32) -> Reception {
        let position = self.position(step as f64) as u64;
        Reception { position, snr_db, offset_hz: Some(offset_hz), corrected_bits: 0 }
    }
}
