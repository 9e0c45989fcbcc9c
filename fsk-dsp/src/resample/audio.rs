//! A band of audio to IQ at another rate.

use num_complex::Complex32;
use wide::f32x4;

use super::AntiAlias;
use super::polyphase::{Output, Polyphase, TABLE, fill_low_pass};
use crate::ConfigError;
use crate::block::IqBlock;
use crate::internal::Blank;
use crate::kernel::{dot_pair, partial_dot_pair, totals, widened};
use crate::lanes::Iq4;
use crate::math::phasor;

const TURN: f64 = (1u64 << 32) as f64;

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
