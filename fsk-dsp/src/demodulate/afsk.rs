//! Synchronous FSK on audio tones.

use core::array::from_fn;

use super::Symbols;
use super::relief::{Duty, Relief, Signs};
use super::symbols::Origin;
use crate::block::IqBlock;
use crate::filter::{IqHistory, low_pass};
use crate::internal::Blank;
use crate::kernel::{sum, widened};
use crate::math::{TINY, max, min};
use crate::resample::{AntiAlias, AudioDownconverter, Unmixed};
use crate::stage::MOST_SYMBOLS;
use crate::stage::SPAN;
use crate::stage::clock::{LOOKAHEAD, Strobes, SymbolClock};
use crate::stage::presence::Presence;
use crate::stage::sequence;
use crate::stage::sequence_path::SequencePath;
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
const TWISTS: [f32; 2] = [-0.5, 5.0];
/// The signal's amplitude is steady, so what exceeds this multiple of the mean is a click.
/// Limiting gains 1 dB on FM, and costs 0.05 dB in white noise.
const CLICK_LIMIT: f32 = 1.3;
/// A static crash would raise that mean, so it counts only up to this multiple of the plain one.
const CRASH_LIMIT: f32 = 2.0;
/// Symbols by which the channel filter and the correlators lag.
const FILTER_DELAY: f32 = (CHANNEL_TAPS / 2) as f32 / OVERSAMPLING as f32;

/// Up to this scatter, an FM receiver's clicks hardly ever fool the plain detector.
const CLEAN_SCATTER: f32 = 0.012;
/// Spans that the helpers go over when they are called back: a clock's lookahead, and time to settle.
const RECENT_SPANS: usize = 8;
/// Spans for which the tones may be hidden, by a dip and in a very weak signal.
const DIP_SPANS: u32 = 2;
const LISTENING_SPANS: u32 = 3;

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
    presence: Presence,
    relief: Relief,
    /// The latest spans as they were tuned, in a ring, and how many there have been.
    recent: [IqBlock<LEN>; RECENT_SPANS],
    spans: u64,
}

impl Detectors {
    /// Takes the clicks out of a span, filters it, and gives the plain detector's correlations.
    fn condition(&mut self, span: u64) -> [IqBlock<LEN>; 2] {
        widened(
            #[inline(always)]
            || {
                let mut tuned = self.recent[span as usize % RECENT_SPANS];
                self.raw.push(&tuned);
                let sizes = tuned.sizes();
                let crash = CRASH_LIMIT / LEN as f32 * sum(&sizes);
                let mut calm = sizes;
                calm.iter_mut().for_each(|size| *size = min(*size, crash));
                let limit = CLICK_LIMIT / LEN as f32 * sum(&calm);
                for (n, size) in sizes.into_iter().enumerate() {
                    tuned.set(n, tuned.at(n) * min(limit / (size + TINY), 1.0));
                }
                self.limited.push(&tuned);
                self.signal.push(&self.limited.filtered(&self.channel_taps));
            },
        );
        self.sequences[0].correlator.correlate(&self.signal)
    }

    #[inline(never)]
    fn detect(&mut self, span: &IqBlock<LEN>, sink: &mut dyn FnMut(&Symbols)) {
        self.recent[self.spans as usize % RECENT_SPANS] = match &mut self.tuner {
            Some(tuner) => tuner.retune(span),
            None => *span,
        };
        let tones = self.condition(self.spans);
        self.spans += 1;
        let (strobes, soft) = widened(
            #[inline(always)]
            || {
                let [space, mark]: [[f32; LEN]; 2] = [tones[0].sizes(), tones[1].sizes()];
                self.slicer.slice(&from_fn(|n| mark[n] - space[n]))
            },
        );
        if let Some(tuner) = &mut self.tuner {
            tuner.learn(&tones, self.shift.mark_turn(), &strobes);
        }
        let mut symbols = Symbols {
            soft,
            strobes,
            detector: 0,
            samples_per_symbol: self.samples_per_symbol,
            delay: FILTER_DELAY,
            snr: self.slicer.levels.snr(),
            offset_hz: self.tuner.as_ref().map(|tuner| tuner.offset() * self.baud),
            origin: Origin::Own,
        };
        if self.effort == Effort::Light {
            return sink(&symbols);
        }
        let signs = self.signs(&tones, symbols.is_locked());
        match self.relief.duty(&symbols, signs) {
            Duty::Rest => {}
            Duty::CatchUp => self.catch_up(symbols, sink),
            Duty::Work => self.help(&tones, symbols, sink),
        }
        self.relief.finish(&mut symbols, sink);
    }

    /// `is_locked` is the plain detector's clock.
    fn signs(&mut self, tones: &[IqBlock<LEN>; 2], is_locked: bool) -> Signs {
        widened(
            #[inline(always)]
            || self.presence.measure(tones),
        );
        let goes_on = self.presence.was_within(DIP_SPANS)
            && (self.relief.is_working() || self.relief.is_clean());
        let is_heard = self.presence.was_within(u8::BITS);
        // A crude transmitter may never show its tones. On HF, static hides them often, and help is cheap.
        let is_crude = !is_heard && is_locked;
        let is_on_hf = self.tuner.is_some() && (is_heard || is_locked);
        Signs {
            has_signal: self.presence.has_begun() || goes_on || is_crude || is_on_hf,
            is_followed: self.clocks().any(|clock| clock.is_locked()),
        }
    }

    /// Those of the helpers.
    fn clocks(&mut self) -> impl Iterator<Item = &mut SymbolClock> {
        self.sequences.iter_mut().map(|path| &mut path.clock).chain([&mut self.raw_slicer.clock])
    }

    fn catch_up(&mut self, plain: Symbols, sink: &mut dyn FnMut(&Symbols)) {
        let first = self.spans.saturating_sub(RECENT_SPANS as u64);
        self.clocks().for_each(|clock| clock.set_time(first * SPAN as u64));
        for span in first..self.spans {
            let tones = self.condition(span);
            self.help(&tones, plain, sink);
        }
    }

    /// Runs all detectors but the plain one, whose correlations and measures of the signal these are.
    #[inline(never)]
    fn help(&mut self, tones: &[IqBlock<LEN>; 2], plain: Symbols, sink: &mut dyn FnMut(&Symbols)) {
        let (strobes, soft) = self.slice_unfiltered();
        self.relief.pass(&Symbols { soft, strobes, detector: 1, delay: 0.0, ..plain }, sink);
        self.detect_sequences(*tones, plain, sink);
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
            self.relief.pass(&symbols, sink);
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
    waiting: Unmixed<LEN>,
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
            path.memory =
                if baud < FASTEST_TUNED { sequence::SHORT_MEMORY } else { sequence::LONG_MEMORY };
            path.clock = SymbolClock::new(BAUD_TOLERANCE);
        }
        (detectors.baud, detectors.effort) = (baud, effort);
        detectors.samples_per_symbol = f64::from(sample_rate) / f64::from(baud);
        detectors.shift = ShiftChooser::new(mark * OVERSAMPLING as f32);
        detectors.tuner =
            (baud < FASTEST_TUNED).then(|| Tuner::new((TUNING_RANGE / baud).min(WIDEST_TUNING)));
        detectors.channel_taps = low_pass(mark.abs() + CHANNEL_MARGIN / OVERSAMPLING as f32);
        // No signal is clean enough for a static crash.
        let clean_scatter = if detectors.tuner.is_some() { 0.0 } else { CLEAN_SCATTER };
        detectors.relief.set_up(Self::DETECTORS - 1, clean_scatter);
        detectors.slicer.set_up(BAUD_TOLERANCE);
        detectors.raw_slicer.set_up(BAUD_TOLERANCE);
        detectors.lone_tone =
            (tones.shift_hz() > NEAR_OCTAVE * tones.centre_hz()).then_some(usize::from(mark < 0.0));
        Ok(())
    }

    /// Takes any number of samples, and gives the symbols of each detector in turn to `sink`.
    pub fn process(&mut self, samples: &[f32], mut sink: impl FnMut(&Symbols)) {
        self.demodulate(samples, &mut sink);
    }

    pub(super) fn demodulate(&mut self, samples: &[f32], sink: &mut dyn FnMut(&Symbols)) {
        widened(
            #[inline(always)]
            || {
                self.downconverter.process_blocks(samples, &mut self.waiting, |span| {
                    self.detectors.detect(span, sink)
                })
            },
        );
    }

    /// How many samples after its end a symbol comes out, at most.
    pub fn latency(&self) -> usize {
        let symbols = LOOKAHEAD + SPAN + sequence::DELAY + FILTER_DELAY as usize + 2;
        self.downconverter.latency() + (symbols as f64 * self.detectors.samples_per_symbol) as usize
    }

    /// Whether there seems to be a signal that the plain detector may not read.
    pub(super) fn needs_help(&self) -> bool {
        self.detectors.presence.was_within(LISTENING_SPANS) && !self.is_clean()
    }

    /// Whether the tones have been there for a while.
    pub(super) fn has_tones(&self) -> bool {
        self.detectors.presence.has_lasted()
    }

    /// The plain detector's, as a ratio.
    pub(super) fn snr(&self) -> f32 {
        self.detectors.slicer.levels.snr()
    }

    /// Whether the plain detector makes little of them.
    pub(super) fn is_struggling(&self) -> bool {
        self.detectors.relief.is_struggling()
    }

    /// Whether the plain detector has had no doubt for a while.
    pub(super) fn is_clean(&self) -> bool {
        self.detectors.relief.is_clean()
    }

    /// Whether the input keeps time with a symbol clock. Noise does not, however loud.
    pub fn carrier_detected(&self) -> bool {
        self.detectors.slicer.clock.is_locked()
    }
}
