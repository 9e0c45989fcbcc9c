//! Two-level direct FSK, from an FM receiver's discriminator.

use super::Symbols;
use crate::ConfigError;
use crate::filter::{Blocks, History, low_pass};
use crate::internal::Blank;
use crate::resample::{AntiAlias, Resampler};
use crate::stage::SPAN;
use crate::stage::clock::LOOKAHEAD;
use crate::stage::phase::PhaseDetector;
use crate::stage::sequence;
use crate::stage::slicer::Slicer;

/// Samples a symbol: enough for the clock's line, and for a cubic to interpolate.
const OVERSAMPLING: usize = 4;
const LEN: usize = SPAN * OVERSAMPLING;
/// The receive filter of shaped pulses: its length, and its cutoff as a share of the baud. The
/// transmitter did all the shaping, so this only trades noise against closing the eye.
const SHAPED_TAPS: usize = 4 * OVERSAMPLING + 1;
const SHAPED_CUTOFF: f32 = 0.7;
/// The slicer's SNR, as a ratio, at which the sequence detector runs. Noise alone gives 2.6, and
/// the weakest signal that can be read 4.5. Above 15 dB the slicer needs no help.
const WORTH_SEQUENCES: core::ops::Range<f32> = 3.4..32.0;
/// One symbol's mean, which is the matched filter of a rectangle.
const BOXCAR: [f32; OVERSAMPLING] = [1.0 / OVERSAMPLING as f32; OVERSAMPLING];

/// What a [`BasebandDemodulator`] listens for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BasebandSignal {
    baud: f32,
    baud_tolerance: f32,
    shaped: bool,
    deviation_hz: Option<f32>,
}

impl BasebandSignal {
    /// Rectangular pulses from a transmitter that keeps time to 1.5 %, as in POCSAG.
    pub const fn rectangular(baud: f32) -> Self {
        Self { baud, baud_tolerance: 0.015, shaped: false, deviation_hz: None }
    }

    /// Raised-cosine or Gaussian pulses from a transmitter that keeps time to 3.5 %, as in G3RUH.
    pub const fn shaped(baud: f32) -> Self {
        Self { baud, baud_tolerance: 0.04, shaped: true, deviation_hz: None }
    }

    /// Adds a sequence detector for a transmitter of about this deviation, up to half the baud.
    #[must_use]
    pub const fn with_sequence_detection(mut self, deviation_hz: f32) -> Self {
        self.deviation_hz = Some(deviation_hz);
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
    phase_path: Option<PhaseDetector<LEN>>,
}

impl Detectors {
    fn detect(&mut self, span: &[f32; LEN], sink: &mut dyn FnMut(&Symbols)) {
        self.audio.push(span);
        let (filtered, taps) = match &self.shaped_taps {
            Some(taps) => (self.audio.filtered(taps), SHAPED_TAPS),
            None => (self.audio.filtered(&BOXCAR), OVERSAMPLING),
        };
        let delay_of = |taps: usize| (taps - 1) as f32 / (2 * OVERSAMPLING) as f32;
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
        };
        sink(&symbols);
        if let Some(path) = &mut self.phase_path {
            path.push(&self.audio.filtered(&[0.5; 2]));
            let lag = delay_of(taps) - delay_of(2);
            if !WORTH_SEQUENCES.contains(&levels.snr()) {
                return;
            }
            symbols.soft = path.detect(&strobes, lag, levels.centre(), levels.level());
            symbols.detector = 1;
            symbols.delay += sequence::DELAY as f32;
            sink(&symbols);
        }
    }
}

/// Demodulates two-level FSK from discriminator audio of any level and DC offset.
///
/// Detector 0 decides symbol by symbol. Detector 1, if asked for, detects sequences; it
/// runs only while detector 0 sees a signal that is not clean.
#[derive(Clone, Blank)]
pub struct BasebandDemodulator {
    resampler: Resampler,
    spans: Blocks<f32, LEN>,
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
            detectors.phase_path = Some(PhaseDetector::new(deviation_hz / baud));
        }
        detectors.samples_per_symbol = f64::from(sample_rate) / f64::from(baud);
        detectors.shaped_taps =
            signal.shaped.then(|| low_pass(SHAPED_CUTOFF / OVERSAMPLING as f32));
        detectors.slicer.set_up(signal.baud_tolerance);
        Ok(())
    }

    /// Takes any number of samples, and gives the symbols of each detector in turn to `sink`.
    pub fn process(&mut self, samples: &[f32], mut sink: impl FnMut(&Symbols)) {
        self.resampler.process(samples, |sample| {
            if let Some(span) = self.spans.push(sample) {
                self.detectors.detect(span, &mut sink);
            }
        });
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
