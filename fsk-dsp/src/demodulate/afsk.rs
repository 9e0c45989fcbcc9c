//! Synchronous FSK on audio tones.

use core::array::from_fn;

use num_complex::Complex32;

use super::Symbols;
use crate::block::IqBlock;
use crate::filter::{Blocks, IqHistory, low_pass};
use crate::internal::Blank;
use crate::kernel::sum;
use crate::lanes::{Iq4, LANES};
use crate::math::{TINY, max, min};
use crate::resample::{AntiAlias, AudioDownconverter};
use crate::stage::MOST_SYMBOLS;
use crate::stage::SPAN;
use crate::stage::clock::{DelayLine, LOOKAHEAD, Strobes, SymbolClock};
use crate::stage::sequence::{self, MarginScale, SequenceDetector};
use crate::stage::shift::ShiftChooser;
use crate::stage::slicer::Slicer;
use crate::stage::tone::{LEN, OVERSAMPLING, ToneCorrelator, Tuner};
use crate::{ConfigError, Effort, Tones};

/// The greatest baud error that is followed. One satellite in use is 3.3 % fast.
const BAUD_TOLERANCE: f32 = 0.04;
/// The greatest mistuning that is followed, in Hz, unless that is more than this share of the baud.
const TUNING_RANGE: f32 = 80.0;
const WIDEST_TUNING: f32 = 0.3;
/// From this baud on, such mistuning does less harm than a tuner that twist and FM noise mislead.
const FASTEST_TUNED: f32 = 800.0;
/// The shift as a share of the centre, from which a harmonic of the lower tone falls near the upper.
const NEAR_OCTAVE: f32 = 0.5;
/// The channel filter is four symbols long, and ends this many bauds beyond the tones.
const CHANNEL_TAPS: usize = 4 * OVERSAMPLING + 1;
const CHANNEL_MARGIN: f32 = 0.55;
/// What the sequence detectors expect: dB by which the lower tone is the stronger. The first suits
/// flat and pre-emphasised audio, and the second de-emphasised audio.
const TWISTS: [f32; 2] = [-1.0, 6.0];
/// The signal's amplitude is steady, so what exceeds this multiple of the mean is a click.
/// Limiting gains 1 dB on FM, and costs 0.05 dB in white noise.
const CLICK_LIMIT: f32 = 1.3;
/// A static crash would raise that mean, so it counts only up to this multiple of the plain one.
const CRASH_LIMIT: f32 = 2.0;
/// Symbols by which the channel filter and the correlators lag.
const FILTER_DELAY: f32 = (CHANNEL_TAPS / 2) as f32 / OVERSAMPLING as f32;

/// A sequence detector at every timing, and a clock that picks the one whose score grows fastest.
#[derive(Clone, Debug, Blank)]
struct SequencePath {
    correlator: ToneCorrelator,
    detectors: [SequenceDetector; OVERSAMPLING / LANES],
    clock: SymbolClock,
    decisions: DelayLine<LEN>,
    scale: MarginScale,
}

impl SequencePath {
    fn detect(
        &mut self,
        tones: &[IqBlock<LEN>; 2],
        mark_turn: Complex32,
        mut watch_growth: impl FnMut(&[f32; LEN]),
    ) -> (Strobes, [f32; MOST_SYMBOLS]) {
        let (mut decisions, mut growth) = ([0.0; LEN], [0.0; LEN]);
        for start in (0..LEN).step_by(LANES) {
            let symbol = [Iq4::load(&tones[0], start), Iq4::load(&tones[1], start)];
            let step = self.detectors[start % OVERSAMPLING / LANES].step(symbol, mark_turn);
            decisions[start..][..LANES].copy_from_slice(step.soft.as_array());
            growth[start..][..LANES].copy_from_slice(step.growth.as_array());
        }
        watch_growth(&growth);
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
#[derive(Clone, Debug, Blank)]
struct Detectors {
    baud: f32,
    samples_per_symbol: f64,
    effort: Effort,
    shift: ShiftChooser,
    tuner: Option<Tuner>,
    channel_taps: [f32; CHANNEL_TAPS],
    raw: IqHistory<LEN>,
    limited: IqHistory<LEN>,
    signal: IqHistory<LEN>,
    slicer: Slicer<LEN>,
    /// The slicer without limiter and filter, which smear jumps in phase and harmonics. If the upper
    /// tone is near the lower one's octave it hears only the lower: 0 for space, 1 for mark.
    raw_slicer: Slicer<LEN>,
    lone_tone: Option<usize>,
    sequences: [SequencePath; TWISTS.len()],
}

impl Detectors {
    /// Tunes the span, takes the clicks out, and filters it.
    fn condition(&mut self, span: &[Complex32; LEN]) {
        let mut tuned = match &mut self.tuner {
            Some(tuner) => tuner.retune(span),
            None => IqBlock::from_fn(|n| span[n]),
        };
        self.raw.push(&tuned);
        let sizes = tuned.sizes();
        let crash = CRASH_LIMIT / LEN as f32 * sum(&sizes);
        let limit = CLICK_LIMIT / LEN as f32 * sum(&sizes.map(|size| min(size, crash)));
        for (n, size) in sizes.into_iter().enumerate() {
            tuned.set(n, tuned.at(n) * min(limit / (size + TINY), 1.0));
        }
        self.limited.push(&tuned);
        self.signal.push(&self.limited.filtered(&self.channel_taps));
    }

    fn detect(&mut self, span: &[Complex32; LEN], sink: &mut dyn FnMut(&Symbols)) {
        self.condition(span);
        let tones = self.sequences[0].correlator.correlate(&self.signal);
        let [space, mark]: [[f32; LEN]; 2] = [tones[0].sizes(), tones[1].sizes()];
        let (strobes, soft) = self.slicer.slice(&from_fn(|n| mark[n] - space[n]));
        if let Some(tuner) = &mut self.tuner {
            tuner.learn(&tones, self.shift.mark_turn(), &strobes);
        }
        let symbols = Symbols {
            soft,
            strobes,
            detector: 0,
            samples_per_symbol: self.samples_per_symbol,
            delay: FILTER_DELAY,
            snr: self.slicer.levels.snr(),
            offset_hz: self.tuner.as_ref().map(|tuner| tuner.offset() * self.baud),
        };
        sink(&symbols);
        if self.effort == Effort::Light {
            return;
        }
        let (strobes, soft) = self.slice_unfiltered();
        sink(&Symbols { soft, strobes, detector: 1, delay: 0.0, ..symbols });
        self.detect_sequences(tones, symbols, sink);
    }

    fn slice_unfiltered(&mut self) -> (Strobes, [f32; MOST_SYMBOLS]) {
        let raw = |tone| self.sequences[0].correlator.correlate_one(&self.raw, tone).sizes();
        match self.lone_tone {
            Some(0) => self.raw_slicer.slice(&raw(0).map(|space| -space)),
            Some(_) => self.raw_slicer.slice(&raw(1)),
            None => {
                // Across a jump in phase the tones' difference can be anything, but neither is whole.
                let (space, mark) = (raw(0), raw(1));
                self.raw_slicer.slice_by(
                    &from_fn(|n| mark[n] - space[n]),
                    &from_fn(|n| max(mark[n], space[n])),
                )
            }
        }
    }

    /// `tones` are the first path's correlations, and `symbols` has the measures of the signal.
    fn detect_sequences(
        &mut self,
        mut tones: [IqBlock<LEN>; 2],
        mut symbols: Symbols,
        sink: &mut dyn FnMut(&Symbols),
    ) {
        let mark_turn = self.shift.mark_turn();
        symbols.delay = FILTER_DELAY + sequence::DELAY as f32;
        for (index, path) in self.sequences.iter_mut().enumerate() {
            if index > 0 {
                tones = path.correlator.correlate(&self.signal);
            }
            (symbols.strobes, symbols.soft) = path.detect(&tones, mark_turn, |growth| {
                // While a tuner pulls in, any shift fits badly.
                if index == 0 && self.tuner.is_none() {
                    self.shift.compare(&tones, growth);
                }
            });
            symbols.detector = index + 2;
            sink(&symbols);
        }
    }
}

/// Demodulates synchronous audio FSK whose shift is near its baud, such as Bell 202.
///
/// Detectors 0 and 1 decide symbol by symbol, so they take tones that jump in phase; the second
/// hears the signal unfiltered, for distorted ones. The others detect sequences, each for another
/// twist, and hear about 4 dB more.
#[derive(Clone, Blank)]
pub struct AfskDemodulator {
    downconverter: AudioDownconverter,
    spans: Blocks<Complex32, LEN>,
    detectors: Detectors,
}

crate::short_debug!(AfskDemodulator);

impl AfskDemodulator {
    /// How many detectors run at [`Effort::Full`].
    pub const DETECTORS: usize = 2 + TWISTS.len();

    /// Checks that a signal can be received, which a transmitter also wants to know.
    ///
    /// # Errors
    /// Those of [`new`](Self::new).
    #[doc(hidden)]
    pub fn check(sample_rate: u32, baud: f32, tones: Tones) -> Result<(), ConfigError> {
        ConfigError::check("the baud", baud, 50.0..=4800.0)?;
        tones.check_audio(sample_rate, baud, 0.4..=2.5)
    }

    /// Makes a demodulator.
    ///
    /// # Errors
    /// Unless the baud is 50 to 4800, the shift 0.4 to 2.5 times that, and the sample rate high
    /// enough for the tones.
    pub fn new(
        sample_rate: u32,
        baud: f32,
        tones: Tones,
        effort: Effort,
    ) -> Result<Self, ConfigError> {
        Self::made(|this| this.set_up(sample_rate, baud, tones, effort))
    }

    #[doc(hidden)]
    pub fn set_up(
        &mut self,
        sample_rate: u32,
        baud: f32,
        tones: Tones,
        effort: Effort,
    ) -> Result<(), ConfigError> {
        Self::check(sample_rate, baud, tones)?;
        let rate = baud * OVERSAMPLING as f32;
        let mark = tones.deviation_hz() / rate;
        self.downconverter.set_up(
            sample_rate.into(),
            tones.centre_hz(),
            rate.into(),
            AntiAlias::MEDIUM,
        )?;
        let detectors = &mut self.detectors;
        for (path, twist_db) in detectors.sequences.iter_mut().zip(TWISTS) {
            path.correlator = ToneCorrelator::new(mark, -twist_db * mark.signum());
            path.clock = SymbolClock::new(BAUD_TOLERANCE);
        }
        (detectors.baud, detectors.effort) = (baud, effort);
        detectors.samples_per_symbol = f64::from(sample_rate) / f64::from(baud);
        detectors.shift = ShiftChooser::new(mark * OVERSAMPLING as f32);
        detectors.tuner =
            (baud < FASTEST_TUNED).then(|| Tuner::new((TUNING_RANGE / baud).min(WIDEST_TUNING)));
        detectors.channel_taps = low_pass(mark.abs() + CHANNEL_MARGIN / OVERSAMPLING as f32);
        detectors.slicer.set_up(BAUD_TOLERANCE);
        detectors.raw_slicer.set_up(BAUD_TOLERANCE);
        detectors.lone_tone =
            (tones.shift_hz() > NEAR_OCTAVE * tones.centre_hz()).then_some(usize::from(mark < 0.0));
        Ok(())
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
