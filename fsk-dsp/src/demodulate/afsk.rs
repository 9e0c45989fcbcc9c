//! Synchronous FSK on audio tones.

use core::array::from_fn;

use num_complex::Complex32;

use super::clock::{DelayLine, LOOKAHEAD, Strobes, SymbolClock};
use super::sequence::{self, MarginScale, SequenceDetector};
use super::slicer::Slicer;
use super::symbols::MOST_SYMBOLS;
use super::tone::{LEN, OVERSAMPLING, ToneCorrelator, Tuner};
use super::{SPAN, Symbols};
use crate::filter::{Blocks, IqBlock, IqHistory, low_pass};
use crate::math::{phasor, rough_sqrt};
use crate::resample::{AntiAlias, Downconverter};
use crate::{ConfigError, Effort, Tones};

/// The greatest baud error that is followed. One satellite in use is 3.3 % fast.
const BAUD_TOLERANCE: f32 = 0.04;
/// The greatest mistuning that is followed, in Hz, unless that is more than 0.3 of the baud.
const TUNING_RANGE: f32 = 80.0;
/// The channel filter is four symbols long, and ends this many bauds beyond the tones.
const CHANNEL_TAPS: usize = 4 * OVERSAMPLING + 1;
const CHANNEL_MARGIN: f32 = 0.65;
/// What the sequence detectors expect: dB by which the lower tone is the stronger. Pre-emphasis
/// and de-emphasis each make about 5 dB, and a receiver may meet either, both or neither.
const TWISTS: [f32; 3] = [0.0, -4.0, 5.0];
/// Symbols by which the channel filter and the correlators lag.
const FILTER_DELAY: f32 = (CHANNEL_TAPS / 2) as f32 / OVERSAMPLING as f32;

/// A sequence detector at every timing, and a clock that picks the one whose score grows fastest.
#[derive(Clone, Debug)]
struct SequencePath {
    correlator: ToneCorrelator,
    detector: SequenceDetector<OVERSAMPLING>,
    clock: SymbolClock,
    decisions: DelayLine<LEN>,
    scale: MarginScale,
}

impl SequencePath {
    fn detect(
        &mut self,
        tones: &[IqBlock<LEN>; 2],
        mark_turn: Complex32,
    ) -> (Strobes, [f32; MOST_SYMBOLS]) {
        let (mut decisions, mut growth) = ([0.0; LEN], [0.0; LEN]);
        for start in (0..LEN).step_by(OVERSAMPLING) {
            let symbol = from_fn(|tone| IqBlock::from_fn(|lane| tones[tone].at(start + lane)));
            let step = self.detector.step(&symbol, mark_turn);
            decisions[start..][..OVERSAMPLING].copy_from_slice(&step.soft);
            growth[start..][..OVERSAMPLING].copy_from_slice(&step.growth);
        }
        self.decisions.push(&decisions);
        let strobes = self.clock.advance(&growth);
        let mut soft = [0.0; MOST_SYMBOLS];
        for (index, symbol) in soft[..strobes.count].iter_mut().enumerate() {
            *symbol = self.decisions.nearest(strobes.time(index));
        }
        self.scale.normalise(&mut soft[..strobes.count]);
        (strobes, soft)
    }
}

/// Everything after the downconverter.
#[derive(Clone, Debug)]
struct Detectors {
    baud: f32,
    samples_per_symbol: f64,
    effort: Effort,
    mark_turn: Complex32,
    tuner: Tuner,
    channel_taps: [f32; CHANNEL_TAPS],
    unfiltered: IqHistory<LEN>,
    signal: IqHistory<LEN>,
    slicer: Slicer<LEN>,
    sequences: [SequencePath; TWISTS.len()],
}

impl Detectors {
    fn detect(&mut self, span: &[Complex32; LEN], sink: &mut dyn FnMut(&Symbols)) {
        self.unfiltered.push(&self.tuner.retune(span));
        self.signal.push(&self.unfiltered.filtered(&self.channel_taps));
        let mut tones = self.sequences[0].correlator.correlate(&self.signal);
        self.tuner.learn(&tones, self.mark_turn);

        let size = |tone: usize, n| rough_sqrt(tones[tone].at(n).norm_sqr());
        let (strobes, soft) = self.slicer.slice(&from_fn(|n| size(1, n) - size(0, n)));
        let mut symbols = Symbols {
            soft,
            strobes,
            detector: 0,
            samples_per_symbol: self.samples_per_symbol,
            delay: FILTER_DELAY,
            snr: self.slicer.levels.snr(),
            offset_hz: Some(self.tuner.offset() * self.baud),
        };
        sink(&symbols);
        if self.effort == Effort::Light {
            return;
        }
        symbols.delay += sequence::DELAY as f32;
        for (index, path) in self.sequences.iter_mut().enumerate() {
            if index > 0 {
                tones = path.correlator.correlate(&self.signal);
            }
            (symbols.strobes, symbols.soft) = path.detect(&tones, self.mark_turn);
            symbols.detector = index + 1;
            sink(&symbols);
        }
    }
}

/// Demodulates synchronous audio FSK whose shift is near its baud, such as Bell 202.
///
/// Detector 0 decides symbol by symbol, and takes any twist and tones that jump in phase. The
/// others detect sequences, each for another twist, and hear about 4 dB more.
#[derive(Clone, Debug)]
pub struct AfskDemodulator {
    downconverter: Downconverter,
    spans: Blocks<Complex32, LEN>,
    detectors: Detectors,
}

impl AfskDemodulator {
    /// How many detectors run at [`Effort::Full`].
    pub const DETECTORS: usize = 1 + TWISTS.len();

    /// Checks that a signal can be received, which a transmitter also wants to know.
    ///
    /// # Errors
    /// Unless the baud is 50 to 4800, the shift 0.4 to 2.5 times that, and the sample rate high
    /// enough for the tones.
    pub fn check(sample_rate: u32, baud: f32, tones: Tones) -> Result<(), ConfigError> {
        ConfigError::check("the baud", baud, 50.0..=4800.0)?;
        tones.check_audio(sample_rate, baud, 0.4..=2.5)
    }

    /// Makes a demodulator.
    ///
    /// # Errors
    /// Those of [`check`](Self::check).
    pub fn new(
        sample_rate: u32,
        baud: f32,
        tones: Tones,
        effort: Effort,
    ) -> Result<Self, ConfigError> {
        Self::check(sample_rate, baud, tones)?;
        let rate = baud * OVERSAMPLING as f32;
        let mark = tones.deviation_hz() / rate;
        let sequences = TWISTS.map(|twist_db| SequencePath {
            correlator: ToneCorrelator::new(mark, -twist_db * mark.signum()),
            detector: SequenceDetector::default(),
            clock: SymbolClock::new(BAUD_TOLERANCE),
            decisions: DelayLine::default(),
            scale: MarginScale::default(),
        });
        Ok(Self {
            downconverter: Downconverter::new(
                sample_rate.into(),
                tones.centre_hz(),
                rate.into(),
                AntiAlias::MEDIUM,
            )?,
            spans: Blocks::default(),
            detectors: Detectors {
                baud,
                samples_per_symbol: f64::from(sample_rate) / f64::from(baud),
                effort,
                mark_turn: phasor(mark * OVERSAMPLING as f32),
                tuner: Tuner::new((TUNING_RANGE / baud).min(0.3)),
                channel_taps: low_pass(mark.abs() + CHANNEL_MARGIN / OVERSAMPLING as f32),
                unfiltered: IqHistory::default(),
                signal: IqHistory::default(),
                slicer: Slicer::new(BAUD_TOLERANCE),
                sequences,
            },
        })
    }

    /// Takes any number of samples, and gives the symbols of each detector in turn to `sink`.
    pub fn process(&mut self, samples: &[f32], mut sink: impl FnMut(&Symbols)) {
        self.downconverter.process(samples, |sample| {
            if let Some(span) = self.spans.push(sample) {
                self.detectors.detect(span, &mut sink);
            }
        });
    }

    /// How many samples after its end a symbol comes out, at most.
    pub fn latency(&self) -> usize {
        let symbols = LOOKAHEAD + SPAN + sequence::DELAY + FILTER_DELAY as usize + 2;
        self.downconverter.latency() + (symbols as f64 * self.detectors.samples_per_symbol) as usize
    }

    /// Whether the input keeps time with a symbol clock. Noise does not, however loud.
    pub fn carrier_detected(&self) -> bool {
        self.detectors.slicer.clock.is_locked()
    }
}
