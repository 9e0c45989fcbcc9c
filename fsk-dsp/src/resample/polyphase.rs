//! The polyphase filter that every change of rate is made of.

use super::AntiAlias;
use crate::ConfigError;
use crate::filter::{hann, normalise};
use crate::internal::Blank;
use crate::kernel::LANES;
use crate::math::{sanitise, sinc};

/// Taps of all phases together. This many keep the timing within 1/50 of an output sample.
pub(super) const TABLE: usize = 448;
/// The longest filter. For greater ratios, groups of samples are averaged first.
const MAX_TAPS: usize = 192;
const BUFFER: usize = MAX_TAPS + 128;
/// Positions are counted in 2⁻³² input samples.
const FRACTION_BITS: u32 = 32;

/// What makes one output sample.
pub(super) struct Output<'a, const CHANNELS: usize> {
    /// Where in the table the taps are.
    pub(super) row: usize,
    pub(super) taps: &'a [f32],
    pub(super) windows: [&'a [f32]; CHANNELS],
    /// The count of samples before the windows, which wraps.
    pub(super) start: u32,
}

/// A row of `taps` for each phase that fits.
pub(super) fn fill_low_pass(table: &mut [f32; TABLE], taps: usize, cutoff: f32) {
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
pub(super) struct Polyphase<const CHANNELS: usize> {
    pub(super) table: [f32; TABLE],
    pub(super) taps: usize,
    pub(super) phases: u64,
    /// The -6 dB point, in cycles a sample.
    pub(super) cutoff: f32,
    buffers: [[f32; BUFFER]; CHANNELS],
    filled: usize,
    /// Samples that have left them.
    spent: u32,
    /// Where in the buffers the next output's window starts.
    position: u64,
    step: u64,
    /// Input samples averaged into one, how many of them are in, and their sum.
    pub(super) group: usize,
    grouped: usize,
    sums: [f32; CHANNELS],
}

impl<const CHANNELS: usize> Polyphase<CHANNELS> {
    pub(super) fn set_up(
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

    pub(super) fn latency(&self) -> usize {
        (self.taps / 2 + 1) * self.group
    }

    /// Gives `sink` the filter's place for each output sample.
    #[inline(always)]
    pub(super) fn process(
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
