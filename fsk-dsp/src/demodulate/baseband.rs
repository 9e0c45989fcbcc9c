//! Two-level direct FSK, from an FM receiver's discriminator.

use super::Symbols;
use super::relief::{Duty, Relief, Signs};
use super::symbols::Origin;
use crate::ConfigError;
use crate::filter::{History, low_pass};
use crate::internal::Blank;
use crate::kernel::widened;
use crate::resample::{AntiAlias, Resampler, Unsummed};
use crate::stage::SPAN;
use crate::stage::clock::{DELAY_SPANS, DelayLine, LOOKAHEAD};
use crate::stage::level::LevelTracker;
use crate::stage::phase::PhaseDetector;
use crate::stage::pulse::{self, PulseDetector};
use crate::stage::sequence;
use crate::stage::slicer::Slicer;

/// Samples a symbol: enough for the clock's line, and for a cubic to interpolate.
const OVERSAMPLING: usize = 4;
const LEN: usize = SPAN * OVERSAMPLING;
/// The receive filter of shaped pulses: its length, and its cutoff as a share of the baud. The
/// transmitter did all the shaping, so this only trades noise against closing the eye.
const SHAPED_TAPS: usize = 4 * OVERSAMPLING + 1;
const SHAPED_CUTOFF: f32 = 0.7;
/// The slicer's SNR, as a ratio, from which the pulse is learnt, and from which the helpers are called.
/// Noise alone gives 2.6, and the weakest signal that can be read 4.5.
const LEARNING_SNR: f32 = 3.4;
const SIGNAL_SNR: f32 = 4.2;
/// Up to this scatter, an FM receiver hardly ever clicks.
const CLEAN_SCATTER: f32 = 0.045;
/// One symbol's mean, which is the matched filter of a rectangle.
const BOXCAR: [f32; OVERSAMPLING] = [1.0 / OVERSAMPLING as f32; OVERSAMPLING];

/// What a [`BasebandDemodulator`] listens for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BasebandSignal {
    baud: f32,
    baud_tolerance: f32,
    shaped: bool,
    deviation_hz: Option<f32>,
    learns_pulse: bool,
}

impl BasebandSignal {
    /// Rectangular pulses from a transmitter that keeps time to 1.5 %, as in POCSAG.
    pub const fn rectangular(baud: f32) -> Self {
        Self { baud, baud_tolerance: 0.015, shaped: false, deviation_hz: None, learns_pulse: false }
    }

    /// Raised-cosine or Gaussian pulses from a transmitter that keeps time to 3.5 %, as in G3RUH.
    pub const fn shaped(baud: f32) -> Self {
        Self { baud, baud_tolerance: 0.04, shaped: true, deviation_hz: None, learns_pulse: false }
    }

    /// Adds a sequence detector for a transmitter of about this deviation, up to half the baud.
    #[must_use]
    pub const fn with_sequence_detection(mut self, deviation_hz: f32) -> Self {
        self.deviation_hz = Some(deviation_hz);
        self
    }

    /// Adds, beside the sequence detector, detector 2, which learns the transmitter's pulse.
    #[doc(hidden)]
    #[must_use]
    pub const fn with_pulse_learning(mut self) -> Self {
        self.learns_pulse = true;
        self
    }
}

/// Everything after the resampler.
#[derive(Clone, Debug, Blank)]
struct Detectors {
    samples_per_symbol: f64,
    /// `None` for rectangular pulses.
    shaped_taps: Option<[f32; SHAPED_TAPS]>,
    audio: History<LEN>,
    slicer: Slicer<LEN>,
    helpers: Option<Helpers>,
}

/// The detectors that work at the slicer's timing.
#[derive(Clone, Debug, Blank)]
struct Helpers {
    /// The mean of the audio over half a symbol.
    halves: DelayLine<LEN, { DELAY_SPANS + 1 }>,
    phase: PhaseDetector,
    pulse: Option<PulseDetector>,
    relief: Relief,
    /// The slicer's span before, which they go over when they are called back.
    previous: Option<Symbols>,
}

impl Helpers {
    /// `age` is the symbols by which the audio has gone on since `plain` was strobed.
    #[inline(never)]
    fn help(
        &mut self,
        plain: &Symbols,
        age: f32,
        levels: &LevelTracker,
        sink: &mut dyn FnMut(&Symbols),
    ) {
        // The strobed signal lags the halves by the difference between their filters.
        let lag = plain.delay + 0.5 - delay_of(2) + age;
        let (centre, scale) = (levels.centre(), 1.0 / levels.level());
        let halves = [-lag - 0.5, -lag].map(|offset| {
            self.halves.strobed(&plain.strobes, offset).map(|half| (half - centre) * scale)
        });
        let halves = halves.each_ref().map(|half| &half[..plain.strobes.count]);
        let (soft, delay) = (self.phase.detect(halves), plain.delay + sequence::DELAY as f32);
        self.relief.pass(&Symbols { soft, delay, detector: 1, ..*plain }, sink);
        if let Some(pulse) = &mut self.pulse {
            let soft = pulse.detect(halves, plain.soft(), plain.snr > LEARNING_SNR);
            let delay = plain.delay + pulse::DELAY as f32;
            self.relief.pass(&Symbols { soft, delay, detector: 2, ..*plain }, sink);
        }
    }
}

/// In symbols, for a filter of so many taps.
fn delay_of(taps: usize) -> f32 {
    (taps - 1) as f32 / (2 * OVERSAMPLING) as f32
}

impl Detectors {
    #[inline(never)]
    fn detect(&mut self, span: &[f32; LEN], sink: &mut dyn FnMut(&Symbols)) {
        widened(
            #[inline(always)]
            || {
                self.audio.push(span);
                let (filtered, taps) = match &self.shaped_taps {
                    Some(taps) => (self.audio.filtered(taps), SHAPED_TAPS),
                    None => (self.audio.filtered(&BOXCAR), OVERSAMPLING),
                };
                let (strobes, soft) = self.slicer.slice(&filtered);
                let levels = &self.slicer.levels;
                let mut symbols = Symbols {
                    soft,
                    strobes,
                    detector: 0,
                    samples_per_symbol: self.samples_per_symbol,
                    delay: delay_of(taps) - 0.5,
                    snr: levels.snr(),
                    offset_hz: None,
                    origin: Origin::Own,
                };
                let Some(helpers) = &mut self.helpers else { return sink(&symbols) };
                helpers.halves.push(&self.audio.filtered(&[0.5; 2]));
                let duty = helpers.relief.duty(
                    &symbols,
                    Signs {
                        has_signal: symbols.snr > SIGNAL_SNR || symbols.is_locked(),
                        is_followed: false,
                    },
                );
                if duty == Duty::CatchUp
                    && let Some(previous) = helpers.previous
                {
                    helpers.help(&previous, SPAN as f32, levels, sink);
                }
                if duty != Duty::Rest {
                    helpers.help(&symbols, 0.0, levels, sink);
                }
                helpers.relief.finish(&mut symbols, sink);
                helpers.previous = Some(Symbols { origin: Origin::Own, ..symbols });
            },
        );
    }
}

/// Demodulates two-level FSK from discriminator audio of any level and DC offset.
///
/// Detector 0 decides symbol by symbol. Detector 1, if asked for, detects sequences. It
/// works only while there is a signal that is not clean, and otherwise repeats detector 0.
#[derive(Clone, Blank)]
pub struct BasebandDemodulator {
    resampler: Resampler,
    spans: Unsummed<LEN>,
    detectors: Detectors,
}

crate::short_debug!(BasebandDemodulator);

impl BasebandDemodulator {
    /// Makes a demodulator.
    ///
    /// # Errors
    /// If the baud or the deviation is out of range, or there are fewer than 2 samples a symbol.
    pub fn new(sample_rate: u32, signal: BasebandSignal) -> Result<Self, ConfigError> {
        Self::made(|this| this.set_up(sample_rate, signal))
    }

    #[doc(hidden)]
    pub fn set_up(&mut self, sample_rate: u32, signal: BasebandSignal) -> Result<(), ConfigError> {
        let baud = ConfigError::check("the baud", signal.baud, 50.0..=100_000.0)?;
        ConfigError::check_sample_rate(sample_rate, 2.0 * baud)?;
        let rate = f64::from(baud) * OVERSAMPLING as f64;
        let filter = if signal.shaped { AntiAlias::MEDIUM } else { AntiAlias::SHORT };
        self.resampler.set_up(sample_rate.into(), rate, filter)?;
        let detectors = &mut self.detectors;
        if let Some(deviation_hz) = signal.deviation_hz {
            ConfigError::check("the deviation in Hz", deviation_hz, 0.1 * baud..=0.5 * baud)?;
            let helpers = crate::blank::some_blank(&mut detectors.helpers);
            helpers.phase = PhaseDetector::new(deviation_hz / baud);
            helpers.pulse = signal.learns_pulse.then_some(PulseDetector::BLANK);
            helpers.relief.set_up(1 + usize::from(signal.learns_pulse), CLEAN_SCATTER);
        }
        detectors.samples_per_symbol = f64::from(sample_rate) / f64::from(baud);
        detectors.shaped_taps =
            signal.shaped.then(|| low_pass(SHAPED_CUTOFF / OVERSAMPLING as f32));
        detectors.slicer.set_up(signal.baud_tolerance);
        Ok(())
    }

    /// Takes any number of samples, and gives the symbols of each detector in turn to `sink`.
    pub fn process(&mut self, samples: &[f32], mut sink: impl FnMut(&Symbols)) {
        self.demodulate(samples, &mut sink);
    }

    fn demodulate(&mut self, samples: &[f32], sink: &mut dyn FnMut(&Symbols)) {
        widened(
            #[inline(always)]
            || {
                self.resampler.process_blocks(samples, &mut self.spans, |span| {
                    self.detectors.detect(span, sink)
                })
            },
        );
    }

    /// How many samples after its end a symbol comes out, at most.
    pub fn latency(&self) -> usize {
        let symbols = LOOKAHEAD + SPAN + sequence::DELAY + SHAPED_TAPS / OVERSAMPLING;
        self.resampler.latency() + (symbols as f64 * self.detectors.samples_per_symbol) as usize
    }

    /// Whether the input keeps time with a symbol clock. Noise does not, however loud.
    pub fn carrier_detected(&self) -> bool {
        self.detectors.slicer.clock.is_locked()
    }
}
