//! Changes of sample rate by any ratio, with or without a shift of frequency.
//!
//! Output sample `k` stands for the instant `k / output_rate`: the filter's delay is taken out,
//! so it shows as latency and not as a shift in time.

use num_complex::Complex32;
use wide::f32x4;

use crate::ConfigError;
use crate::block::IqBlock;
use crate::filter::{Blocks, hann, normalise};
use crate::internal::Blank;
use crate::kernel::{LANES, dot_pair, partial_dot, partial_dot_pair, total, totals, widened};
use crate::lanes::Iq4;
use crate::math::{Phase, phasor, sanitise, sinc};

/// Taps of all phases together. This many keep the timing within 1/50 of an output sample.
const TABLE: usize = 448;
/// The longest filter. For greater ratios, groups of samples are averaged first.
const MAX_TAPS: usize = 192;
const BUFFER: usize = MAX_TAPS + 128;
/// Positions are counted in 2⁻³² input samples.
const FRACTION_BITS: u32 = 32;
const TURN: f64 = (1u64 << 32) as f64;
/// Samples that the mixer shifts at once.
pub(crate) const MIX_BLOCK: usize = 32;

/// The low-pass filter of a [`Resampler`] or [`Downconverter`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AntiAlias {
    /// Length in samples of the lower of the two rates.
    span: f32,
    /// The -6 dB point as a share of that rate.
    cutoff: f32,
}

impl AntiAlias {
    /// For signals within 1/8 of the lower rate, when a matched filter follows.
    pub const SHORT: Self = Self { span: 3.0, cutoff: 0.5 };
    /// Flat to 1/5 of the lower rate, and 40 dB down on all that would fold into that band.
    pub const MEDIUM: Self = Self { span: 6.0, cutoff: 0.5 };
    /// Flat to 2/5 of the lower rate, and 40 dB down on all that would fold into that band.
    pub const LONG: Self = Self { span: 16.0, cutoff: 0.5 };

    /// The shortest filter that is flat to this share of the lower rate, and 40 dB down on all
    /// that would fold into that band.
    pub(crate) fn passing(share: f32) -> Self {
        Self { span: 1.7 / (0.5 - share), cutoff: 0.5 }
    }

    /// A channel filter that is 6 dB down at `cutoff`, a share of the lower rate from 0.01 to 0.5.
    /// Its edges are a third as wide as that.
    pub fn channel(cutoff: f32) -> Self {
        let cutoff = crate::math::min(crate::math::max(cutoff, 0.01), 0.5);
        Self { span: (8.0 / cutoff).min(64.0), cutoff }
    }
}

/// What makes one output sample.
struct Output<'a, const CHANNELS: usize> {
    /// Where in the table the taps are.
    row: usize,
    taps: &'a [f32],
    windows: [&'a [f32]; CHANNELS],
    /// The count of samples before the windows, which wraps.
    start: u32,
}

/// A row of `taps` for each phase that fits.
fn fill_low_pass(table: &mut [f32; TABLE], taps: usize, cutoff: f32) {
    let phases = TABLE / taps;
    for (phase, row) in table.chunks_exact_mut(taps).enumerate() {
        let middle = (taps / 2 - 1) as f32 + (phase as f32 + 0.5) / phases as f32;
        for (n, tap) in row.iter_mut().enumerate() {
            let t = n as f32 - middle;
            *tap = sinc(2.0 * cutoff * t) * hann(2.0 * t / taps as f32);
        }
        normalise(row);
    }
}

/// A polyphase filter on `CHANNELS` signals in step.
#[derive(Clone, Debug, Blank)]
struct Polyphase<const CHANNELS: usize> {
    table: [f32; TABLE],
    taps: usize,
    phases: u64,
    /// The -6 dB point, in cycles a sample.
    cutoff: f32,
    buffers: [[f32; BUFFER]; CHANNELS],
    filled: usize,
    /// Samples that have left them.
    spent: u32,
    /// Where in the buffers the next output's window starts.
    position: u64,
    step: u64,
    /// Input samples averaged into one, how many of them are in, and their sum.
    group: usize,
    grouped: usize,
    sums: [f32; CHANNELS],
}

impl<const CHANNELS: usize> Polyphase<CHANNELS> {
    fn set_up(
        &mut self,
        input_rate: f64,
        output_rate: f64,
        filter: AntiAlias,
        least_group: usize,
    ) -> Result<(), ConfigError> {
        let ratio = input_rate / output_rate;
        ConfigError::check("the ratio of the sample rates", ratio as f32, 0.01..=10_000.0)?;
        let group = libm::ceil(ratio * f64::from(filter.span) / MAX_TAPS as f64) as usize;
        let group = group.max(least_group);
        let ratio = ratio / group as f64;
        let stretch = ratio.max(1.0) as f32;
        let taps = ((filter.span * stretch) as usize).next_multiple_of(LANES).min(MAX_TAPS);
        let cutoff = filter.cutoff / stretch;
        fill_low_pass(&mut self.table, taps, cutoff);
        (self.taps, self.phases, self.cutoff) = (taps, (TABLE / taps) as u64, cutoff);
        (self.filled, self.group) = (taps / 2 - 1, group);
        self.step = libm::round(ratio * (1u64 << FRACTION_BITS) as f64) as u64;
        Ok(())
    }

    fn latency(&self) -> usize {
        (self.taps / 2 + 1) * self.group
    }

    /// Gives `sink` the filter's place for each output sample.
    #[inline(always)]
    fn process(
        &mut self,
        mut input: [&[f32]; CHANNELS],
        mut sink: impl FnMut(Output<'_, CHANNELS>),
    ) {
        while !input[0].is_empty() {
            let taken = match self.group {
                1 => self.take(input),
                2 if self.grouped == 0 && input[0].len() > 1 => self.take_pairs(input),
                2 => self.take_groups(input.map(|samples| &samples[..1])),
                _ => self.take_groups(input),
            };
            input = input.map(|samples| &samples[taken..]);
            // The short filters of fast signals are worth a loop of known length.
            match self.taps / LANES {
                1 => self.run(LANES, &mut sink),
                2 => self.run(2 * LANES, &mut sink),
                4 => self.run(4 * LANES, &mut sink),
                vectors => self.run(vectors * LANES, &mut sink),
            }
            if self.filled == BUFFER {
                let spent = (self.position >> FRACTION_BITS) as usize;
                self.buffers.iter_mut().for_each(|buffer| buffer.copy_within(spent.., 0));
                self.filled -= spent;
                self.position -= (spent as u64) << FRACTION_BITS;
                self.spent = self.spent.wrapping_add(spent as u32);
            }
        }
    }

    #[inline(always)]
    fn run(&mut self, taps: usize, sink: &mut impl FnMut(Output<'_, CHANNELS>)) {
        let (mut position, filled) = (self.position, self.filled.min(BUFFER));
        let (step, phases, spent) = (self.step, self.phases, self.spent);
        while let start = (position >> FRACTION_BITS) as usize
            && start + taps <= filled
        {
            let row = ((u64::from(position as u32) * phases) >> FRACTION_BITS) as usize * taps;
            sink(Output {
                row,
                taps: &self.table[row..row + taps],
                windows: self.buffers.each_ref().map(|buffer| &buffer[start..start + taps]),
                start: spent.wrapping_add(start as u32),
            });
            position += step;
        }
        self.position = position;
    }

    #[inline(always)]
    fn take(&mut self, input: [&[f32]; CHANNELS]) -> usize {
        let count = input[0].len().min(BUFFER - self.filled);
        for (buffer, input) in self.buffers.iter_mut().zip(input) {
            for (slot, &sample) in buffer[self.filled..].iter_mut().zip(&input[..count]) {
                *slot = sanitise(sample);
            }
        }
        self.filled += count;
        count
    }

    /// What [`take_groups`](Self::take_groups) does to whole pairs, in a loop that vectorises.
    #[inline(always)]
    fn take_pairs(&mut self, input: [&[f32]; CHANNELS]) -> usize {
        let count = (input[0].len() / 2).min(BUFFER - self.filled);
        for (buffer, input) in self.buffers.iter_mut().zip(input) {
            let pairs = &input.as_chunks().0[..count];
            for (slot, &[first, second]) in buffer[self.filled..].iter_mut().zip(pairs) {
                *slot = (sanitise(first) + sanitise(second)) / 2.0;
            }
        }
        self.filled += count;
        2 * count
    }

    fn take_groups(&mut self, input: [&[f32]; CHANNELS]) -> usize {
        let mut taken = 0;
        while taken < input[0].len() && self.filled < BUFFER {
            for (sum, input) in self.sums.iter_mut().zip(input) {
                *sum += sanitise(input[taken]);
            }
            taken += 1;
            self.grouped += 1;
            if self.grouped == self.group {
                for (buffer, sum) in self.buffers.iter_mut().zip(&mut self.sums) {
                    buffer[self.filled] = core::mem::take(sum) / self.group as f32;
                }
                self.filled += 1;
                self.grouped = 0;
            }
        }
        taken
    }
}

/// Decimates or interpolates a real signal by any ratio from 1/100 to 10 000.
///
/// Samples that are NaN, infinite or beyond ±100 000 count as 0.
#[derive(Clone, Blank)]
pub struct Resampler(Polyphase<1>);

crate::short_debug!(Resampler);

impl Resampler {
    /// Makes a resampler between two rates in Hz.
    ///
    /// # Errors
    /// If their ratio is out of range.
    pub fn new(input_rate: f64, output_rate: f64, filter: AntiAlias) -> Result<Self, ConfigError> {
        Self::made(|this| this.set_up(input_rate, output_rate, filter))
    }

    #[doc(hidden)]
    pub fn set_up(
        &mut self,
        input_rate: f64,
        output_rate: f64,
        filter: AntiAlias,
    ) -> Result<(), ConfigError> {
        self.0.set_up(input_rate, output_rate, filter, 1)
    }

    /// How many input samples an output sample waits for, at most.
    pub fn latency(&self) -> usize {
        self.0.latency()
    }

    /// Takes any number of samples, and gives each output sample to `sink`.
    #[inline]
    pub fn process(&mut self, samples: &[f32], mut sink: impl FnMut(f32)) {
        widened(
            #[inline(always)]
            || {
                self.0.process(
                    [samples],
                    #[inline(always)]
                    |output| sink(total(partial_dot(output.taps, output.windows[0]))),
                )
            },
        );
    }

    /// Gives the same output in blocks, which is faster. `LEN` is a multiple of 4.
    #[doc(hidden)]
    #[inline(always)]
    pub fn process_blocks<const LEN: usize>(
        &mut self,
        samples: &[f32],
        waiting: &mut Unsummed<LEN>,
        mut sink: impl FnMut(&[f32; LEN]),
    ) {
        let mut filled = waiting.filled % LEN;
        self.0.process(
            [samples],
            #[inline(always)]
            |output| {
                waiting.sums[filled % LEN] = partial_dot(output.taps, output.windows[0]);
                filled += 1;
                if filled == LEN {
                    let mut block = [0.0; LEN];
                    for (four, &sums) in
                        block.as_chunks_mut().0.iter_mut().zip(waiting.sums.as_chunks().0)
                    {
                        *four = totals(sums).to_array();
                    }
                    sink(&block);
                    filled = 0;
                }
            },
        );
        waiting.filled = filled;
    }
}

/// An unfinished block of a [`Resampler`]'s output, not yet added up.
#[doc(hidden)]
#[derive(Clone, Debug, Blank)]
pub struct Unsummed<const LEN: usize> {
    sums: [f32x4; LEN],
    filled: usize,
}

/// Moves a frequency of an audio signal to 0 Hz, and resamples the result.
///
/// The filter is a band-pass, so only its output has to be shifted. A tone comes out with half its
/// amplitude. Samples that are NaN, infinite or beyond ±100 000 count as 0.
#[derive(Clone, Blank)]
pub struct AudioDownconverter {
    /// Its table holds the real parts of the taps.
    polyphase: Polyphase<1>,
    imaginary: [f32; TABLE],
    /// The oscillator's turn a sample, in 2⁻³² turns.
    step: u32,
    /// In Hz, after any averaging.
    rate: f32,
}

crate::short_debug!(AudioDownconverter);

impl AudioDownconverter {
    /// Makes a downconverter from `centre_hz` to 0 Hz, between two rates in Hz.
    ///
    /// # Errors
    /// If the ratio of the rates is out of range, or the centre is beyond half the input rate
    /// after the averaging that very large ratios need.
    pub fn new(
        input_rate: f64,
        centre_hz: f32,
        output_rate: f64,
        filter: AntiAlias,
    ) -> Result<Self, ConfigError> {
        Self::made(|this| this.set_up(input_rate, centre_hz, output_rate, filter))
    }

    #[doc(hidden)]
    pub fn set_up(
        &mut self,
        input_rate: f64,
        centre_hz: f32,
        output_rate: f64,
        filter: AntiAlias,
    ) -> Result<(), ConfigError> {
        self.set_up_averaging(1, input_rate, centre_hz, output_rate, filter)
    }

    /// The same, but at least `group` samples are averaged first, which shortens the filter.
    pub(crate) fn set_up_averaging(
        &mut self,
        group: usize,
        input_rate: f64,
        centre_hz: f32,
        output_rate: f64,
        filter: AntiAlias,
    ) -> Result<(), ConfigError> {
        self.polyphase.set_up(input_rate, output_rate, filter, group)?;
        let rate = (input_rate / self.polyphase.group as f64) as f32;
        let turns =
            -ConfigError::check("the centre frequency in Hz", centre_hz, 0.0..=rate / 2.0)? / rate;
        let step = (f64::from(turns) * TURN) as i64 as u32;
        (self.step, self.rate) = (step, rate);
        self.set_passband(centre_hz);
        Ok(())
    }

    /// Moves the filter, but not the oscillator: a signal keeps its frequency and its phase in the
    /// output, where it may wrap around.
    pub(crate) fn set_passband(&mut self, centre_hz: f32) {
        let Polyphase { table, taps, cutoff, .. } = &mut self.polyphase;
        let turns = -centre_hz / self.rate;
        fill_low_pass(table, *taps, *cutoff);
        for (n, (re, im)) in table.iter_mut().zip(&mut self.imaginary).enumerate() {
            let tap = phasor(turns * ((n % *taps) as f32 - (*taps / 2 - 1) as f32)) * *re;
            (*re, *im) = (tap.re, tap.im);
        }
    }

    /// How many input samples an output sample waits for, at most.
    pub fn latency(&self) -> usize {
        self.polyphase.latency()
    }

    /// Takes any number of samples, and gives each output sample to `sink`.
    #[inline]
    pub fn process(&mut self, samples: &[f32], mut sink: impl FnMut(Complex32)) {
        widened(
            #[inline(always)]
            || {
                self.polyphase.process(
                    [samples],
                    #[inline(always)]
                    |Output { row, taps, windows, start }| {
                        let turns = start.wrapping_mul(self.step) as i32 as f32 / TURN as f32;
                        sink(dot_pair([taps, &self.imaginary[row..]], windows[0]) * phasor(turns));
                    },
                )
            },
        );
    }

    /// Gives the same output in blocks, which is faster. `LEN` is a multiple of 4.
    #[inline(always)]
    pub(crate) fn process_blocks<const LEN: usize>(
        &mut self,
        samples: &[f32],
        waiting: &mut Unmixed<LEN>,
        mut sink: impl FnMut(&IqBlock<LEN>),
    ) {
        let (mut filled, step, imaginary) = (waiting.filled % LEN, self.step, &self.imaginary);
        self.polyphase.process(
            [samples],
            #[inline(always)]
            |Output { row, taps, windows, start }| {
                let n = filled % LEN;
                [waiting.re[n], waiting.im[n]] =
                    partial_dot_pair([taps, &imaginary[row..]], windows[0]);
                (waiting.starts[n], filled) = (start, filled + 1);
                if filled == LEN {
                    sink(&waiting.mixed(step));
                    filled = 0;
                }
            },
        );
        waiting.filled = filled;
    }
}

/// An unfinished block of an [`AudioDownconverter`]'s output, not yet added up and shifted.
#[derive(Clone, Debug, Blank)]
pub(crate) struct Unmixed<const LEN: usize> {
    re: [f32x4; LEN],
    im: [f32x4; LEN],
    starts: [u32; LEN],
    filled: usize,
}

impl<const LEN: usize> Unmixed<LEN> {
    #[inline(never)]
    fn mixed(&self, step: u32) -> IqBlock<LEN> {
        widened(
            #[inline(always)]
            || {
                let (mut sums, mut mixed) = (IqBlock::<LEN>::ZERO, IqBlock::ZERO);
                for (n, (&re, &im)) in
                    self.re.as_chunks().0.iter().zip(self.im.as_chunks().0).enumerate()
                {
                    Iq4 { re: totals(re), im: totals(im) }.store(&mut sums, 4 * n);
                }
                for (n, start) in self.starts.iter().enumerate() {
                    mixed.set(
                        n,
                        sums.at(n) * phasor(start.wrapping_mul(step) as i32 as f32 / TURN as f32),
                    );
                }
                mixed
            },
        )
    }
}

/// Moves a frequency of an IQ signal to 0 Hz, and resamples the result.
///
/// Samples that are NaN, infinite or beyond ±100 000 count as 0.
#[derive(Clone, Blank)]
pub struct Downconverter {
    /// The oscillator over one block, from phase 0.
    oscillator: IqBlock<MIX_BLOCK>,
    phase: Phase,
    turns_per_block: f32,
    input_rate: f32,
    waiting: Blocks<Complex32, MIX_BLOCK>,
    waiting_count: usize,
    polyphase: Polyphase<2>,
}

crate::short_debug!(Downconverter);

impl Downconverter {
    /// Makes a downconverter from `centre_hz` to 0 Hz, between two rates in Hz.
    ///
    /// # Errors
    /// If the ratio of the rates is out of range, or the centre is beyond half the input rate.
    pub fn new(
        input_rate: f64,
        centre_hz: f32,
        output_rate: f64,
        filter: AntiAlias,
    ) -> Result<Self, ConfigError> {
        Self::made(|this| this.set_up(input_rate, centre_hz, output_rate, filter))
    }

    pub(crate) fn set_up(
        &mut self,
        input_rate: f64,
        centre_hz: f32,
        output_rate: f64,
        filter: AntiAlias,
    ) -> Result<(), ConfigError> {
        self.polyphase.set_up(input_rate, output_rate, filter, 1)?;
        let nyquist = input_rate as f32 / 2.0;
        ConfigError::check("the centre frequency in Hz", centre_hz, -nyquist..=nyquist)?;
        self.input_rate = input_rate as f32;
        self.retune(centre_hz);
        Ok(())
    }

    /// Moves the centre without a jump in phase.
    pub(crate) fn retune(&mut self, centre_hz: f32) {
        let turns = -centre_hz / self.input_rate;
        self.oscillator = IqBlock::from_fn(|n| phasor(turns * n as i32 as f32));
        self.turns_per_block = turns * MIX_BLOCK as f32;
    }

    /// How many input samples an output sample waits for, at most.
    pub fn latency(&self) -> usize {
        self.polyphase.latency() + MIX_BLOCK
    }

    /// Takes any number of samples, and gives each output sample to `sink`.
    #[inline]
    pub fn process(&mut self, mut samples: &[Complex32], mut sink: impl FnMut(Complex32)) {
        widened(
            #[inline(always)]
            || {
                while !samples.is_empty() {
                    let block;
                    if let (0, Some((whole, rest))) =
                        (self.waiting_count, samples.split_first_chunk())
                    {
                        let whole: &[Complex32; MIX_BLOCK] = whole;
                        (block, samples) = (IqBlock::<MIX_BLOCK>::from_fn(|n| whole[n]), rest);
                    } else {
                        let full = self.waiting.push(samples[0]);
                        self.waiting_count = (self.waiting_count + 1) % MIX_BLOCK;
                        samples = &samples[1..];
                        let Some(full) = full else { continue };
                        block = IqBlock::from_fn(|n| full[n]);
                    }
                    let start = Iq4::splat(phasor(self.phase.turns()));
                    self.phase.advance(self.turns_per_block);
                    let mut mixed = IqBlock::<MIX_BLOCK>::ZERO;
                    for n in (0..MIX_BLOCK).step_by(crate::lanes::LANES) {
                        (Iq4::load(&block, n) * (Iq4::load(&self.oscillator, n) * start))
                            .store(&mut mixed, n);
                    }
                    self.polyphase.process(
                        [&mixed.re, &mixed.im],
                        #[inline(always)]
                        |output| sink(dot_pair(output.windows, output.taps)),
                    );
                }
            },
        );
    }
}

#[test]
fn pairs_and_blocks_give_what_single_samples_give() {
    let mut rng = fastrand::Rng::with_seed(1);
    let audio = [(); 3000].map(|()| rng.f32() - 0.5);
    let mut single = AudioDownconverter::made(|it| {
        it.set_up_averaging(2, 48e3, 2210.0, 1454.0, AntiAlias::MEDIUM)
    })
    .unwrap();
    let (mut quick, mut waiting) = (single.clone(), Unmixed::<4>::BLANK);
    let (mut expected, mut got) = (std::vec::Vec::new(), std::vec::Vec::new());
    audio.chunks(1).for_each(|sample| single.process(sample, |z| expected.push(z)));
    audio.chunks(333).for_each(|block| {
        quick.process_blocks(block, &mut waiting, |z| got.extend((0..4).map(|n| z.at(n))))
    });
    assert!(got.len() > 80);
    assert_eq!(got, expected[..expected.len() / 4 * 4]);
}
