//! Two-level FSK from IQ, when the shift is several times the baud.
//!
//! A discriminator must pass the whole shift, and so meets its threshold long before the signal is
//! too weak to read. Here a bank of filters, each matched to one symbol, covers the channel. The two
//! that hold the most power over time are mark and space, whatever the deviation and the tuning.

use core::ops::Range;

use num_complex::Complex32;

use super::Symbols;
use super::symbols::Origin;
use crate::ConfigError;
use crate::filter::Blocks;
use crate::internal::Blank;
use crate::kernel::sum;
use crate::lanes::{Iq4, LANES, load};
use crate::math::{TINY, TINY_AMPLITUDE, max, min, phasor, sqrt};
use crate::resample::{AntiAlias, Downconverter};
use crate::stage::SPAN;
use crate::stage::clock::LOOKAHEAD;
use crate::stage::runs::RunDetector;
use crate::stage::slicer::Slicer;

const OVERSAMPLING: usize = 4;
const LEN: usize = SPAN * OVERSAMPLING;
/// The filters reach this far to each side, in Hz: 4.5 kHz of deviation and 6 of mistuning.
const REACH: f32 = 10_600.0;
/// The long filter is flat to two fifths of the bank's rate, so that is this many times the reach.
const RATE_PER_REACH: f32 = 2.5;
/// The next channel's signal can have a tone beyond this, in Hz. So a pair that lies out there is
/// taken only if its weaker tone is so many times as strong as that of the best pair within.
const CHANNEL_EDGE: f32 = 7600.0;
const OUTER_LEAD: f32 = 1.25;
/// The least distance between the tones, in Hz.
const LEAST_SHIFT: f32 = 3500.0;
/// The filters are a quarter of the baud apart, which loses 0.2 dB at worst.
const FILTERS_PER_BAUD: usize = 4;
const MOST_FILTERS: usize = 168;
/// The most samples in a symbol, at the bank's rate.
const LONGEST_SYMBOL: usize = 52;
/// Each sample fades the sliding sums by this, so that rounding errors cannot pile up.
const LEAK: f32 = 0.999;
/// The smoothing factor per span of each filter's share of the power: 128 symbols.
const SHARE_GAIN: f32 = 1.0 / 16.0;
const BAUD_TOLERANCE: f32 = 0.015;
/// The smoothing factors per sample of the AGC's two means, which remember 1.5 and 32 symbols.
const FAST_GAIN: f32 = 1.0 / (1.5 * OVERSAMPLING as f32);
const SLOW_GAIN: f32 = 1.0 / (32.0 * OVERSAMPLING as f32);
/// Noise on a readable signal keeps the fast mean within this factor of the slow one.
const AGC_RANGE: f32 = 1.6;

/// Holds the level as an FM receiver's limiter would. It is slow, so that it adds no noise, unless
/// the level jumps.
#[derive(Clone, Debug, Default, Blank)]
struct Agc {
    fast: f32,
    slow: f32,
}

impl Agc {
    #[inline]
    fn level(&mut self, size: f32) -> f32 {
        self.fast += FAST_GAIN * (size + TINY - self.fast);
        self.slow += SLOW_GAIN * (size - self.slow);
        self.slow = min(max(self.slow, self.fast / AGC_RANGE), self.fast * AGC_RANGE);
        self.slow
    }
}

/// Sliding sums over one symbol, each at its own frequency.
#[derive(Clone, Debug, Blank)]
struct Bank {
    /// For four filters at a time: the turn in one sample, minus that in one symbol, and the sums.
    filters: heapless::Vec<[Iq4; 3], { MOST_FILTERS / LANES }>,
    symbol: heapless::Deque<Complex32, LONGEST_SYMBOL>,
}

impl Bank {
    fn set_up(&mut self, filters: usize, symbol_len: usize) {
        let group = |first: usize| {
            let step = 1.0 / (FILTERS_PER_BAUD * symbol_len) as f32;
            let turns = |lane: usize| ((first + lane) as f32 - (filters - 1) as f32 / 2.0) * step;
            let over = |samples: usize, sign: f32| {
                let gain = sign * libm::powf(LEAK, samples as f32);
                Iq4::from_fn(|lane| phasor(turns(lane) * samples as f32) * gain)
            };
            [over(1, 1.0), over(symbol_len, -1.0), Iq4::default()]
        };
        self.symbol.extend(core::iter::repeat_n(Complex32::ZERO, symbol_len));
        self.filters.extend((0..filters).step_by(LANES).map(group));
    }

    #[inline(always)]
    fn push(&mut self, sample: Complex32) {
        let oldest = Iq4::splat(self.symbol.pop_front().unwrap_or_default());
        let _ = self.symbol.push_back(sample);
        // The constant keeps the sums out of the denormals during silence.
        let newest = Iq4::splat(sample + TINY_AMPLITUDE);
        for [turn, leaving, sums] in &mut self.filters {
            *sums = *sums * *turn + newest + oldest * *leaving;
        }
    }
}

/// Everything after the downconverter.
#[derive(Clone, Debug, Blank)]
struct Detector {
    bank: Bank,
    /// Samples at the bank's rate from one output to the next, and since the last.
    stride: usize,
    since: usize,
    /// Each filter's power in this span, and its mean share.
    powers: [f32; MOST_FILTERS],
    shares: [f32; MOST_FILTERS],
    /// The filters of the lower and the upper tone.
    tones: [usize; 2],
    filter_hz: f32,
    agc: Agc,
    spans: Blocks<f32, LEN>,
    runs: RunDetector<OVERSAMPLING>,
    slicer: Slicer<LEN>,
    samples_per_symbol: f64,
}

impl Detector {
    #[inline(always)]
    fn take(&mut self, sample: Complex32, sink: &mut dyn FnMut(&Symbols)) {
        self.bank.push(sample);
        self.since += 1;
        if self.since == self.stride {
            self.since = 0;
            self.detect(sink);
        }
    }

    #[inline(never)]
    fn detect(&mut self, sink: &mut dyn FnMut(&Symbols)) {
        for (powers, [.., sums]) in self.powers.as_chunks_mut().0.iter_mut().zip(&self.bank.filters)
        {
            *powers = (sums.norm_sqr() + load(powers)).to_array();
        }
        let tones =
            self.tones.map(|filter| self.bank.filters[filter / LANES][2].lane(filter % LANES));
        let level = self.agc.level(tones.iter().map(|tone| sqrt(tone.norm_sqr())).sum());
        let Some(span) = self.spans.push(self.runs.push(tones.map(|tone| tone / level))) else {
            return;
        };
        let (strobes, soft) = self.slicer.slice(span);
        let filters = self.bank.filters.len() * LANES;
        let middle = (self.tones[0] + self.tones[1]) as f32 / 2.0 - (filters - 1) as f32 / 2.0;
        sink(&Symbols {
            soft,
            strobes,
            detector: 0,
            samples_per_symbol: self.samples_per_symbol,
            delay: 1.0 - 1.0 / OVERSAMPLING as f32,
            snr: self.slicer.levels.snr(),
            offset_hz: Some(middle * self.filter_hz),
            origin: Origin::Own,
        });
        self.find_tones(filters);
    }

    fn find_tones(&mut self, filters: usize) {
        let scale = 1.0 / (sum(&self.powers) + TINY);
        for (share, power) in self.shares.iter_mut().zip(&mut self.powers) {
            *share += SHARE_GAIN * (core::mem::take(power) * scale - *share) + TINY_AMPLITUDE;
        }
        let outer = filters.saturating_sub((2.0 * CHANNEL_EDGE / self.filter_hz) as usize) / 2;
        let (within, anywhere) =
            (self.best_pair(outer..filters - outer), self.best_pair(0..filters));
        self.tones = if anywhere.1 > OUTER_LEAD * within.1 { anywhere.0 } else { within.0 };
    }

    /// The two filters among these that hold the most power, and the weaker one's share.
    fn best_pair(&self, filters: Range<usize>) -> ([usize; 2], f32) {
        // A tone's peak is several filters wide, and its flanks place it better than its top.
        let smooth = |filter: usize| {
            sum(&self.shares[filter.saturating_sub(1)..filters.end.min(filter + 2)])
        };
        let apart = (LEAST_SHIFT / self.filter_hz) as usize + 1;
        let (mut lower, mut best, mut pair) = ((0.0, 0), 0.0, (self.tones, 0.0));
        for high in filters.start + apart..filters.end {
            if smooth(high - apart) > lower.0 {
                lower = (smooth(high - apart), high - apart);
            }
            if lower.0 * smooth(high) > best {
                (best, pair) =
                    (lower.0 * smooth(high), ([lower.1, high], lower.0.min(smooth(high))));
            }
        }
        pair
    }
}

/// Demodulates rectangular FSK with a deviation from 2 to 7 kHz, from IQ.
#[derive(Clone, Blank)]
pub struct WideFskDemodulator {
    downconverter: Downconverter,
    detector: Detector,
}

crate::short_debug!(WideFskDemodulator);

impl WideFskDemodulator {
    /// Makes a demodulator.
    ///
    /// # Errors
    /// Unless the baud is 512 to 2400, and the sample rate at least 12 kHz.
    pub fn new(sample_rate: u32, baud: f32) -> Result<Self, ConfigError> {
        Self::made(|this| this.set_up(sample_rate, baud))
    }

    #[doc(hidden)]
    pub fn set_up(&mut self, sample_rate: u32, baud: f32) -> Result<(), ConfigError> {
        ConfigError::check("the baud", baud, 512.0..=2400.0)?;
        ConfigError::check_sample_rate(sample_rate, 12_000.0)?;
        let stride = libm::ceilf(RATE_PER_REACH * REACH / (baud * OVERSAMPLING as f32)) as usize;
        let (symbol_len, filter_hz) = (stride * OVERSAMPLING, baud / FILTERS_PER_BAUD as f32);
        let filters = ((2.0 * REACH / filter_hz) as usize).next_multiple_of(LANES);
        let bank_rate = f64::from(baud) * symbol_len as f64;
        let detector = &mut self.detector;
        detector.bank.set_up(filters, symbol_len);
        (detector.stride, detector.filter_hz) = (stride, filter_hz);
        detector.tones = [filters * 2 / 7, filters - 1 - filters * 2 / 7];
        detector.slicer.set_up(BAUD_TOLERANCE);
        detector.samples_per_symbol = f64::from(sample_rate) / f64::from(baud);
        self.downconverter.set_up(sample_rate.into(), 0.0, bank_rate, AntiAlias::LONG)
    }

    /// Takes any number of samples, and gives the symbols to `sink`.
    pub fn process(&mut self, samples: &[Complex32], mut sink: impl FnMut(&Symbols)) {
        self.demodulate(samples, &mut sink);
    }

    fn demodulate(&mut self, samples: &[Complex32], sink: &mut dyn FnMut(&Symbols)) {
        self.downconverter.process(
            samples,
            #[inline(always)]
            |sample| self.detector.take(sample, sink),
        );
    }

    /// How many samples after its end a symbol comes out, at most.
    pub fn latency(&self) -> usize {
        self.downconverter.latency()
            + ((LOOKAHEAD + SPAN + 3) as f64 * self.detector.samples_per_symbol) as usize
    }

    /// Whether the input keeps time with a symbol clock. Noise does not, however loud.
    pub fn carrier_detected(&self) -> bool {
        self.detector.slicer.clock.is_locked()
    }
}
