//! Wide FSK from a discriminator's audio: a slicer, and for a weak signal the carrier's phase beside it.
//!
//! The two make different errors, so while both run their symbols are added. One of them gives the timing,
//! and when that changes the stream goes on at the very next symbol.

use super::rephased::RephasedDemodulator;
use super::{BasebandDemodulator, BasebandSignal, Symbols};
use crate::ConfigError;
use crate::internal::Blank;
use crate::math::TINY;

/// Beyond this baud a symbol has too few clicks to learn from, and they do less harm.
const FASTEST_REPHASED: f32 = 1600.0;

/// The carrier's phase is read once so many more spans are weak than clean, and no longer once so many
/// more are clean. The end of a strong signal has too few weak spans to make up the difference.
const WEAK_SPANS: i8 = 2;
const CLEAN_SPANS: i8 = 4;
/// The scatter from which a span is weak, that of noise, and the smoothing factor per span of the means.
const WEAK_SCATTER: f32 = 0.06;
const NOISE_SCATTER: f32 = 0.3;
const SCATTER_GAIN: f32 = 0.1;
/// Spans for which the phase is read without a sign of a signal.
const PATIENCE: u8 = 12;
/// The slicer gets the timing back when its scatter is less than this share of the other's.
const SLICER_LEAD: f32 = 0.75;
/// The slicer's share of the sum while both have the same scatter, and its slope with their contrast.
const EVEN_SHARE: f32 = 0.45;
const SHARE_SLOPE: f32 = 2.5;

/// Makes one stream of the two detectors' spans.
#[derive(Clone, Debug, Blank)]
struct Combiner {
    /// Since the slicer has kept time: its weak spans less its clean ones, within the limits.
    weak_spans: i8,
    /// The slicer's spans for which the other goes on without a sign of a signal.
    patience: u8,
    /// The mean scatter lately of the slicer and of the other.
    scatters: [f32; 2],
    is_rephased: bool,
    /// The slicer's latest spans, and the other's that waits until the slicer has passed it.
    sliced: heapless::Deque<Symbols, 4>,
    waiting: Option<Symbols>,
    /// When the last symbol that was given ended.
    end: f64,
}

impl Combiner {
    fn give(&mut self, symbols: Symbols, sink: &mut dyn FnMut(&Symbols)) {
        let fresh = symbols.after(self.end);
        if let Some(last) = fresh.strobes.count.checked_sub(1) {
            self.end = fresh.end(last);
            sink(&fresh);
        }
    }

    #[inline]
    fn take_sliced(&mut self, symbols: &Symbols, sink: &mut dyn FnMut(&Symbols)) {
        self.weak_spans = match symbols.is_locked().then(|| symbols.scatter() > WEAK_SCATTER) {
            Some(true) => (self.weak_spans + 1).min(WEAK_SPANS),
            Some(false) => (self.weak_spans - 1).max(-CLEAN_SPANS),
            None => 0,
        };
        if self.weak_spans == -CLEAN_SPANS && !self.is_rephased {
            self.patience = 0;
        } else if self.weak_spans == WEAK_SPANS {
            if self.patience == 0 {
                (self.scatters, self.waiting, self.end) =
                    ([symbols.scatter(), NOISE_SCATTER], None, 0.0);
                self.sliced.clear();
            }
            self.patience = PATIENCE;
        }
        if self.patience == 0 {
            return sink(symbols);
        }
        self.patience -= 1;
        self.scatters[0] += SCATTER_GAIN * (symbols.scatter() - self.scatters[0]);
        if self.sliced.is_full() {
            self.sliced.pop_front();
        }
        // Room was made above.
        let _ = self.sliced.push_back(*symbols);
        self.is_rephased &= self.patience > 0;
        if !self.is_rephased {
            // After a change, some of the earlier spans are still to be given.
            self.sliced.clone().into_iter().for_each(|symbols| self.give(symbols, sink));
        }
    }

    fn take_rephased(&mut self, symbols: &Symbols, sink: &mut dyn FnMut(&Symbols)) {
        self.scatters[1] += SCATTER_GAIN * (symbols.scatter() - self.scatters[1]);
        let [sliced, rephased] = self.scatters;
        if self.patience > 0 && symbols.is_locked() && rephased < sliced {
            (self.is_rephased, self.patience) = (true, PATIENCE);
        } else if SLICER_LEAD * rephased > sliced {
            self.is_rephased = false;
        }
        if let Some(waiting) = self.waiting.replace(*symbols).filter(|_| self.is_rephased) {
            let share = EVEN_SHARE + SHARE_SLOPE * (rephased - sliced) / (rephased + sliced + TINY);
            self.give(waiting.joined(self.sliced.iter(), share.clamp(0.0, 1.0)), sink);
        }
    }
}

/// Demodulates rectangular FSK whose shift is several times its baud, from audio.
#[derive(Clone, Debug, Blank)]
pub struct WideAudioDemodulator {
    slicer: BasebandDemodulator,
    rephased: Option<RephasedDemodulator>,
    combiner: Combiner,
}

impl WideAudioDemodulator {
    /// Sets a blank one up.
    ///
    /// # Errors
    /// Those of [`BasebandDemodulator::new`].
    pub fn set_up(&mut self, sample_rate: u32, baud: f32) -> Result<(), ConfigError> {
        self.slicer.set_up(sample_rate, BasebandSignal::rectangular(baud))?;
        if baud < FASTEST_REPHASED {
            crate::blank::some_blank(&mut self.rephased).set_up(sample_rate, baud);
        }
        Ok(())
    }

    /// Takes audio as it came, and the same with its noise limited. The result depends on how it is
    /// cut, so give it short blocks of one length.
    #[inline]
    pub fn process(&mut self, raw: &[f32], limited: &[f32], mut sink: impl FnMut(&Symbols)) {
        let Some(rephased) = &mut self.rephased else { return self.slicer.process(limited, sink) };
        self.slicer.process(limited, |symbols| self.combiner.take_sliced(symbols, &mut sink));
        match self.combiner.patience {
            0 => rephased.skip(raw.len()),
            _ => rephased
                .process(raw, &mut |symbols| self.combiner.take_rephased(symbols, &mut sink)),
        }
    }

    /// See [`BasebandDemodulator::latency`].
    pub fn latency(&self) -> usize {
        self.slicer.latency() + self.rephased.as_ref().map_or(0, RephasedDemodulator::span_len)
    }

    /// See [`BasebandDemodulator::carrier_detected`].
    pub fn carrier_detected(&self) -> bool {
        self.slicer.carrier_detected() || self.combiner.is_rephased
    }
}
