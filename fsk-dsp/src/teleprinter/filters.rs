//! From audio to the power in each tone.
//!
//! ```text
//! audio ── band ── ImpulseLimiter ─┬─ delay, while the tuning searches ───── MatchedFilters
//!           └───────────────── Tuning ───────────────────────────────────────────┘
//! ```

use num_complex::Complex32;

use super::matched::{self, MatchedFilters, TonePowers};
use super::tuning::{self, Tuning};
use super::{STEPS_PER_BIT, Trace};
use crate::blank::some_blank;
use crate::internal::Blank;
use crate::kernel::widened;
use crate::resample::{AntiAlias, AudioDownconverter, Unmixed};
use crate::stage::impulse::ImpulseLimiter;
use crate::{ConfigError, Reception, Tones};

/// The widest shift, as a multiple of the baud: 850 Hz at 45 baud is 19.
const WIDEST_SHIFT: f32 = 25.0;
/// The band has so many samples a step, or twice as many if it would fill more than this share of
/// its rate on each side.
const SAMPLES_PER_STEP: usize = 4;
const FULLEST_BAND: f32 = 0.2;
/// The tuning has this many bits to find a new station, before the filters get its first.
const LOOK_AHEAD_BITS: usize = 16;
const LONGEST_DELAY: usize = LOOK_AHEAD_BITS * STEPS_PER_BIT * 2 * SAMPLES_PER_STEP;
/// In Hz. Averaging pairs of samples halves the band filter's work. That is done for tones in an
/// SSB passband, if only what lies above a radio's audio would fold onto them.
const TOP_OF_SSB: f32 = 3000.0;
const TOP_OF_AUDIO: f32 = 19_000.0;
/// Input samples between two chances to move the band.
const INPUT_BLOCK: u64 = 1024;

/// How a receiver follows the frequency.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Afc {
    /// It does not.
    Off,
    /// At once, so the start of a transmission may be heard off tune.
    Prompt,
    /// The signal is held back while the frequency is not yet known.
    LookAhead,
}

/// What lies between the band filter and the powers.
#[derive(Clone, Debug, Blank)]
struct Baseband {
    limiter: ImpulseLimiter,
    recent: Trace<Complex32, LONGEST_DELAY>,
    /// How many of those the filters have not had, and how many may wait.
    waiting: usize,
    most_waiting: usize,
    tuning: Option<Tuning>,
    filters: MatchedFilters,
}

impl Baseband {
    #[inline(always)]
    fn take(
        &mut self,
        samples: [Complex32; SAMPLES_PER_STEP],
        sink: &mut dyn FnMut(TonePowers, f32),
    ) {
        for sample in samples {
            self.recent.push(self.limiter.limit(sample));
        }
        self.waiting += SAMPLES_PER_STEP;
        if let Some(tuning) = &mut self.tuning
            && let Some(offset_hz) = tuning.listen(SAMPLES_PER_STEP, &self.recent)
        {
            self.filters.retune(offset_hz);
        }
        let is_searching = self.tuning.as_ref().is_some_and(Tuning::is_searching);
        while self.waiting > if is_searching { self.most_waiting } else { 0 } {
            self.waiting -= 1;
            if let Some(powers) = self.filters.push(self.recent.at(self.waiting)) {
                sink(powers, self.filters.offset_hz());
            }
        }
    }
}

/// Measures both tones at every step, and keeps them in tune.
#[derive(Clone, Debug, Blank)]
pub struct ToneFilters {
    band: AudioDownconverter,
    step: Unmixed<4>,
    baseband: Baseband,
    /// The nominal centre, and how far from it the band is.
    centre_hz: f32,
    band_offset_hz: f32,
    samples: u64,
    samples_per_step: f64,
    latency: usize,
}

impl ToneFilters {
    /// Checks that a signal can be received, which a transmitter also wants to know.
    ///
    /// # Errors
    /// Unless the baud is 20 to 600, the shift 0.5 to 25 times that, and the sample rate high
    /// enough for the tones.
    pub fn check(sample_rate: u32, baud: f32, tones: Tones) -> Result<(), ConfigError> {
        ConfigError::check("the baud", baud, 20.0..=600.0)?;
        tones.check_audio(sample_rate, baud, 0.5..=WIDEST_SHIFT)
    }

    /// Sets blank filters up.
    ///
    /// # Errors
    /// Those of [`check`](Self::check).
    pub fn set_up(
        &mut self,
        sample_rate: u32,
        baud: f32,
        tones: Tones,
        afc: Afc,
    ) -> Result<(), ConfigError> {
        Self::check(sample_rate, baud, tones)?;
        let step_rate = f64::from(baud) * STEPS_PER_BIT as f64;
        let half_band = tones.shift_hz() / 2.0 + tuning::reach_hz(tones) + baud;
        let fill = |factor: usize| half_band / (step_rate as f32 * factor as f32);
        let factor = SAMPLES_PER_STEP * if fill(SAMPLES_PER_STEP) > FULLEST_BAND { 2 } else { 1 };
        let band_rate = step_rate * factor as f64;
        let is_roomy = sample_rate as f32 / 2.0 - tones.centre_hz() > TOP_OF_AUDIO
            && tones.centre_hz() < TOP_OF_SSB;
        self.band.set_up_averaging(
            if is_roomy { 2 } else { 1 },
            sample_rate.into(),
            tones.centre_hz(),
            band_rate,
            AntiAlias::passing(fill(factor)),
        )?;
        let samples_per_bit = factor * STEPS_PER_BIT;
        let most_waiting = match afc {
            Afc::LookAhead => LOOK_AHEAD_BITS * samples_per_bit - SAMPLES_PER_STEP,
            Afc::Off | Afc::Prompt => 0,
        };
        let baseband = &mut self.baseband;
        (baseband.limiter, baseband.most_waiting) =
            (ImpulseLimiter::new(band_rate as f32), most_waiting);
        if afc != Afc::Off {
            some_blank(&mut baseband.tuning).set_up(sample_rate, baud, tones, samples_per_bit);
        }
        baseband.filters = MatchedFilters::new(band_rate as f32, tones.deviation_hz(), factor);
        let band_latency =
            baseband.limiter.delay() + most_waiting + (matched::DELAY + 1.0) as usize * factor;
        self.latency = self.band.latency()
            + (band_latency as f64 * f64::from(sample_rate) / band_rate) as usize
            + 1;
        (self.centre_hz, self.samples_per_step) =
            (tones.centre_hz(), f64::from(sample_rate) / step_rate);
        Ok(())
    }

    /// Takes any number of samples. For every step, gives `sink` the powers over the bit that ended
    /// then, and the mistuning in Hz.
    pub fn process(&mut self, mut samples: &[f32], sink: &mut dyn FnMut(TonePowers, f32)) {
        while !samples.is_empty() {
            let room = (INPUT_BLOCK - self.samples % INPUT_BLOCK) as usize;
            let block;
            (block, samples) = samples.split_at(room.min(samples.len()));
            self.samples += block.len() as u64;
            let baseband = &mut self.baseband;
            widened(
                #[inline(always)]
                || {
                    self.band.process_blocks(block, &mut self.step, |step| {
                        baseband.take(core::array::from_fn(|n| step.at(n)), sink)
                    })
                },
            );
            if let Some(tuning) = self.baseband.tuning.as_ref().filter(|_| block.len() == room)
                && tuning.band_offset_hz() != self.band_offset_hz
            {
                self.band_offset_hz = tuning.band_offset_hz();
                self.band.set_passband(self.centre_hz + self.band_offset_hz);
            }
        }
    }

    /// At the end of the input, gives the steps that the filters hold, and so many more of silence.
    pub fn flush(&mut self, steps: usize, sink: &mut dyn FnMut(TonePowers, f32)) {
        let samples = self.latency + self.timebase().samples(steps as f64) as usize;
        crate::filter::pad(samples, |silence| self.process(silence, sink));
    }

    /// How many samples it has taken.
    pub fn samples(&self) -> u64 {
        self.samples
    }

    /// How many samples after its end a bit comes out, at most.
    pub fn latency(&self) -> usize {
        self.latency
    }

    /// The relation of steps to samples.
    pub fn timebase(&self) -> Timebase {
        let limiter =
            self.baseband.limiter.delay() as f64 / self.baseband.filters.samples_per_step() as f64;
        Timebase { samples_per_step: self.samples_per_step, delay: matched::DELAY + limiter }
    }
}

/// Converts between the steps of [`ToneFilters`], counted from 0, and its input samples.
#[derive(Clone, Copy, Debug, Blank)]
pub struct Timebase {
    samples_per_step: f64,
    /// Steps by which the powers lag the end of their bit.
    delay: f64,
}

impl Timebase {
    /// How many samples last as long as `steps`.
    pub fn samples(self, steps: f64) -> f64 {
        steps * self.samples_per_step
    }

    /// The sample at which the bit that was measured at `step` ended.
    pub fn position(self, step: f64) -> f64 {
        self.samples(step + 1.0 - self.delay)
    }

    /// The report of something whose last bit was measured at `step`.
    pub fn reception(self, step: u64, snr_db: Option<f32>, offset_hz: f32) -> Reception {
        let position = self.position(step as f64) as u64;
        Reception { position, snr_db, offset_hz: Some(offset_hz), corrected_bits: 0 }
    }
}
