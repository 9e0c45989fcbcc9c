//! Binary phase-shift keying, from audio or IQ.
//!
//! The signal is taken in blocks. While nothing is locked, each block is first searched for a
//! carrier, so the loops start on the right frequency with the block that showed it.

use num_complex::Complex32;

use super::Symbols;
use super::symbols::Origin;
use crate::ConfigError;
use crate::blank::some_blank;
use crate::block::IqBlock;
use crate::filter::Blocks;
use crate::internal::Blank;
use crate::kernel::{partial_dot_pair, totals, widened};
use crate::lanes::{Iq4, LANES};
use crate::math::{sanitise, wrap};
use crate::modulate::{BPSK_PULSE, check_bpsk_audio, check_bpsk_iq};
use crate::resample::{AntiAlias, AudioDownconverter, Downconverter, MIX_BLOCK, Unmixed};
use crate::stage::MOST_SYMBOLS;
use crate::stage::SPAN;
use crate::stage::carrier::{BLOCK, CarrierSearch};
use crate::stage::clock::Strobes;
use crate::stage::finder::{self, SignalFinder};
use crate::stage::loops::{GROUP, Loops};
use crate::stage::spike::SpikeRemover;

/// Samples a symbol. The carrier search reaches a quarter of this rate to each side.
const AUDIO_OVERSAMPLING: usize = 4;
/// The filter ends at this share of the way to the signal's mirror image, whose product with the
/// signal would be a false carrier line.
const IMAGE_GUARD: f32 = 0.95;
const MOST_OVERSAMPLING: usize = 16;
/// In Hz: what the search in IQ should reach. It is a low satellite's Doppler shift on 2 metres.
const IQ_REACH: f32 = 4000.0;
/// A signal is this many bauds wide. One that is beyond this share of the carrier search's reach is
/// first moved to the centre by its spectrum.
const SIGNAL_WIDTH: f32 = 1.5;
const COMFORTABLE_REACH: f32 = 0.75;
/// The matched filter's length in symbols, and its taps for all the places between two samples.
const FILTER_SYMBOLS: usize = 8;
const TABLE: usize = 512;
/// Samples kept from the block before: the filter, and a group of strobes that did not fit.
const TAIL: usize = (FILTER_SYMBOLS + GROUP + 1) * MOST_OVERSAMPLING;

/// Everything after the downconverter.
#[derive(Clone, Debug, Blank)]
struct Detector {
    oversampling: usize,
    table: [f32; TABLE],
    samples: [Complex32; TAIL + BLOCK],
    filled: usize,
    /// Our samples before the block.
    spent: u64,
    /// Where in `samples` the filter's window starts, half a symbol before the next strobe.
    next: f32,
    search: CarrierSearch,
    /// In turns a sample.
    carrier: f32,
    /// Where in the input our 0 Hz is.
    centre_hz: f32,
    loops: Loops,
    baud: f32,
    samples_per_symbol: f64,
    /// Whether blocks that show no carrier are passed over.
    is_lazy: bool,
}

impl Detector {
    fn set_up(&mut self, sample_rate: u32, baud: f32, oversampling: usize) {
        let taps = FILTER_SYMBOLS * oversampling;
        let tap = |n: usize| {
            let place = ((n / taps) as f32 + 0.5) / (TABLE / taps) as f32;
            BPSK_PULSE.at(((n % taps) as f32 - (taps / 2 - 1) as f32 - place) / oversampling as f32)
        };
        self.table.iter_mut().enumerate().for_each(|(n, slot)| *slot = tap(n));
        (self.oversampling, self.filled, self.next) = (oversampling, TAIL, (TAIL - taps) as f32);
        (self.loops, self.baud) = (Loops::new(baud), baud);
        self.samples_per_symbol = f64::from(sample_rate) / f64::from(baud);
    }

    #[inline(never)]
    fn take(&mut self, mut samples: &[Complex32], sink: &mut dyn FnMut(&Symbols)) {
        while !samples.is_empty() {
            let taken;
            (taken, samples) = samples.split_at(samples.len().min(TAIL + BLOCK - self.filled));
            for (slot, sample) in self.samples[self.filled..].iter_mut().zip(taken) {
                *slot = Complex32::new(sanitise(sample.re), sanitise(sample.im));
            }
            self.filled += taken.len();
            if self.filled == TAIL + BLOCK {
                if self.tune() || !self.is_lazy {
                    self.detect(sink);
                } else {
                    self.next += BLOCK as f32;
                }
                self.samples.copy_within(BLOCK.., 0);
                (self.filled, self.next) = (TAIL, self.next - BLOCK as f32);
                self.spent += BLOCK as u64;
            }
        }
    }

    /// Moves what the Costas loop has learnt to the mixer, which keeps the signal in the filter.
    /// Returns whether there seems to be a carrier.
    fn tune(&mut self) -> bool {
        let learnt = core::mem::take(&mut self.loops.carrier.frequency) / self.oversampling as f32;
        self.carrier = (self.carrier + learnt).clamp(-0.25, 0.25);
        if self.loops.lock.is_locked() {
            self.search.forget();
            return true;
        }
        let (found, is_clear) = self.search.search(&self.samples[TAIL..]);
        let is_near = (found - self.carrier).abs() < CarrierSearch::RESOLUTION;
        self.carrier = if is_near { (found + self.carrier) / 2.0 } else { found };
        is_clear
    }

    /// The samples with the carrier at 0 Hz, and its phase at 0 at `origin`.
    fn mixed(&self, origin: f32) -> IqBlock<{ TAIL + BLOCK }> {
        let (mut mixed, first) = (IqBlock::ZERO, (self.next as usize) / LANES * LANES);
        let places = wide::f32x4::from_array([0.0, 1.0, 2.0, 3.0]) + (first as f32 - origin);
        let mut oscillator = Iq4::phasor(places * -self.carrier);
        let step = Iq4::phasor((LANES as f32 * -self.carrier).into());
        for (index, four) in self.samples[first..].as_chunks::<LANES>().0.iter().enumerate() {
            (Iq4::from_fn(|lane| four[lane]) * oscillator).store(&mut mixed, first + index * LANES);
            oscillator = oscillator * step;
        }
        mixed
    }

    fn detect(&mut self, sink: &mut dyn FnMut(&Symbols)) {
        match self.oversampling {
            2 => self.detect_with::<{ 2 * FILTER_SYMBOLS }>(sink),
            4 => self.detect_with::<{ 4 * FILTER_SYMBOLS }>(sink),
            8 => self.detect_with::<{ 8 * FILTER_SYMBOLS }>(sink),
            _ => self.detect_with::<{ MOST_OVERSAMPLING * FILTER_SYMBOLS }>(sink),
        }
    }

    fn detect_with<const TAPS: usize>(&mut self, sink: &mut dyn FnMut(&Symbols)) {
        let per_symbol = (TAPS / FILTER_SYMBOLS) as f32;
        // From the start of a window to the strobe that is half a symbol after its middle.
        let lead = (TAPS / 2 - 1) as f32 + per_symbol / 2.0;
        let (start, mixed) = (self.next, self.mixed(self.next + lead));
        let rows = self.table.as_chunks::<TAPS>().0;
        let filtered = |places: wide::f32x4| {
            let places = (places * rows.len() as f32).fast_trunc_int().to_array();
            let (mut re, mut im) = ([wide::f32x4::ZERO; GROUP], [wide::f32x4::ZERO; GROUP]);
            for (n, place) in places.into_iter().enumerate() {
                let (first, row) =
                    (place as usize / rows.len(), &rows[place as usize % rows.len()]);
                [re[n], im[n]] = partial_dot_pair([&mixed.re[first..], &mixed.im[first..]], row);
            }
            Iq4 { re: totals(re), im: totals(im) }
        };
        let mut symbols = Symbols {
            soft: [0.0; MOST_SYMBOLS],
            strobes: Strobes {
                now: self.spent / per_symbol as u64,
                first: 0.0,
                period: 1.0,
                count: 0,
                is_locked: self.loops.lock.is_locked(),
            },
            detector: 0,
            samples_per_symbol: self.samples_per_symbol,
            delay: -0.5,
            snr: 0.0,
            offset_hz: Some(self.centre_hz + self.carrier * per_symbol * self.baud),
            origin: Origin::Own,
        };
        let last = (TAIL + BLOCK - TAPS) as f32 - GROUP as f32 * per_symbol;
        while self.next < last {
            let period = per_symbol * (1.0 + self.loops.timing.drift);
            let places = self.next + period * wide::f32x4::from_array([0.0, 1.0, 2.0, 3.0]);
            let (soft, nudge) = self.loops.track(filtered(places), filtered(places + period / 2.0));
            if symbols.strobes.count == 0 {
                symbols.strobes.first = (self.next + lead - TAIL as f32) / per_symbol;
            }
            symbols.soft[symbols.strobes.count..][..GROUP].copy_from_slice(&soft);
            symbols.strobes.count += GROUP;
            self.next += GROUP as f32 * period + nudge * per_symbol;
            if symbols.strobes.count == SPAN || self.next >= last {
                symbols.snr = self.loops.lock.snr();
                sink(&symbols);
                symbols.strobes.count = 0;
            }
        }
        self.loops.carrier.phase =
            wrap(self.loops.carrier.phase + self.carrier * (self.next - start));
    }

    /// In input samples.
    fn latency(&self) -> usize {
        let symbols = BLOCK / self.oversampling + FILTER_SYMBOLS + GROUP;
        (symbols as f64 * self.samples_per_symbol) as usize
    }
}

/// Demodulates BPSK from an SSB receiver's audio, at any level.
///
/// It finds the carrier by itself, follows it as it drifts, and takes a baud error of 2 %. The sign
/// of the symbols is arbitrary, as it always is in BPSK.
#[derive(Clone, Blank)]
pub struct BpskDemodulator {
    downconverter: AudioDownconverter,
    waiting: Unmixed<MIX_BLOCK>,
    detector: Detector,
}

crate::short_debug!(BpskDemodulator);

impl BpskDemodulator {
    /// Makes a demodulator for a carrier that is no further than the baud from `carrier_hz`.
    ///
    /// # Errors
    /// If the baud is out of range, or such a signal would not fit between 0 Hz and half the
    /// sample rate.
    pub fn new(sample_rate: u32, baud: f32, carrier_hz: f32) -> Result<Self, ConfigError> {
        Self::made(|this| this.set_up(sample_rate, baud, carrier_hz))
    }

    #[doc(hidden)]
    pub fn set_up(
        &mut self,
        sample_rate: u32,
        baud: f32,
        carrier_hz: f32,
    ) -> Result<(), ConfigError> {
        let nyquist = check_bpsk_audio(sample_rate, baud, carrier_hz)? / 2.0;
        let rate = baud * AUDIO_OVERSAMPLING as f32;
        let cutoff = IMAGE_GUARD * carrier_hz.min(nyquist - carrier_hz).min(rate / 2.0);
        let filter = AntiAlias::channel(cutoff / rate.min(2.0 * nyquist));
        self.detector.set_up(sample_rate, baud, AUDIO_OVERSAMPLING);
        self.downconverter.set_up(sample_rate.into(), carrier_hz, rate.into(), filter)
    }

    /// Takes any number of samples, and gives the symbols to `sink`.
    pub fn process(&mut self, samples: &[f32], mut sink: impl FnMut(&Symbols)) {
        self.demodulate(samples, &mut sink);
    }

    fn demodulate(&mut self, samples: &[f32], sink: &mut dyn FnMut(&Symbols)) {
        widened(
            #[inline(always)]
            || {
                self.downconverter.process_blocks(samples, &mut self.waiting, |block| {
                    self.detector
                        .take(&core::array::from_fn::<_, MIX_BLOCK, _>(|n| block.at(n)), sink)
                })
            },
        );
    }

    /// How many samples after its end a symbol comes out, at most.
    pub fn latency(&self) -> usize {
        self.downconverter.latency() + self.detector.latency()
    }

    /// Makes it give no symbols while it sees no carrier, which takes much less time.
    #[doc(hidden)]
    #[must_use]
    pub fn lazy(mut self) -> Self {
        self.detector.is_lazy = true;
        self
    }

    /// Whether it is locked to a carrier with data on it.
    pub fn carrier_detected(&self) -> bool {
        self.detector.loops.lock.is_locked()
    }
}

/// Like [`BpskDemodulator`], for IQ.
///
/// The carrier may be 6 kHz from the centre, or a quarter of the baud if that is more, where the
/// sample rate has room. An SDR's DC offset is removed.
#[derive(Clone, Blank)]
pub struct BpskIqDemodulator {
    spike: SpikeRemover,
    blocks: Blocks<Complex32, MIX_BLOCK>,
    /// `None` if the carrier search reaches far enough.
    finder: Option<SignalFinder>,
    /// `None` if the input already has our rate.
    resampler: Option<Downconverter>,
    detector: Detector,
}

crate::short_debug!(BpskIqDemodulator);

impl BpskIqDemodulator {
    /// Makes a demodulator.
    ///
    /// # Errors
    /// If the baud is out of range, or there are fewer than 2 samples a symbol.
    pub fn new(sample_rate: u32, baud: f32) -> Result<Self, ConfigError> {
        Self::made(|this| this.set_up(sample_rate, baud))
    }

    #[doc(hidden)]
    pub fn set_up(&mut self, sample_rate: u32, baud: f32) -> Result<(), ConfigError> {
        let input_rate = check_bpsk_iq(sample_rate, baud)?;
        let needed = (4.0 * IQ_REACH).max(2.0 * (IQ_REACH + baud)).min(input_rate) / baud;
        let oversampling =
            (libm::roundf(needed) as usize).next_power_of_two().min(MOST_OVERSAMPLING);
        let rate = f64::from(baud) * oversampling as f64;
        if rate != f64::from(sample_rate) {
            some_blank(&mut self.resampler).set_up(
                sample_rate.into(),
                0.0,
                rate,
                AntiAlias::LONG,
            )?;
            if rate as f32 / 4.0 < finder::REACH
                && SignalFinder::has_room(input_rate, SIGNAL_WIDTH * baud)
            {
                some_blank(&mut self.finder).set_up(input_rate, SIGNAL_WIDTH * baud);
            }
        }
        self.spike = SpikeRemover::new(input_rate);
        self.detector.set_up(sample_rate, baud, oversampling);
        Ok(())
    }

    /// Takes any number of samples, and gives the symbols to `sink`.
    pub fn process(&mut self, samples: &[Complex32], mut sink: impl FnMut(&Symbols)) {
        for &sample in samples {
            let Some(block) = self.blocks.push(self.spike.remove(sample)) else { continue };
            let (detector, Some(resampler)) = (&mut self.detector, &mut self.resampler) else {
                self.detector.take(block, &mut sink);
                continue;
            };
            let mut resampled = heapless::Vec::<Complex32, { 2 * MIX_BLOCK }>::new();
            // The rate is rounded to a power of two, so it rises by less than that factor.
            resampler.process(block, |sample| resampled.push(sample).unwrap_or(()));
            detector.take(&resampled, &mut sink);
            let reach_hz = COMFORTABLE_REACH * detector.baud * detector.oversampling as f32 / 4.0;
            if let Some(hz) = self.finder.as_mut().and_then(|finder| finder.push(block))
                && (hz - detector.centre_hz).abs() > reach_hz
                && !detector.loops.lock.is_locked()
            {
                resampler.retune(hz);
                detector.centre_hz = hz;
                detector.search.forget();
            }
        }
    }

    /// How many samples after its end a symbol comes out, at most.
    pub fn latency(&self) -> usize {
        self.resampler.as_ref().map_or(MIX_BLOCK, Downconverter::latency) + self.detector.latency()
    }

    /// Makes it give no symbols while it sees no carrier, which takes much less time.
    #[doc(hidden)]
    #[must_use]
    pub fn lazy(mut self) -> Self {
        self.detector.is_lazy = true;
        self
    }

    /// Whether it is locked to a carrier with data on it.
    pub fn carrier_detected(&self) -> bool {
        self.detector.loops.lock.is_locked()
    }
}
