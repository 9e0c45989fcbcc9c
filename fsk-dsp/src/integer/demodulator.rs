//! Joins the stages.

use super::clock::{EYE_POINTS, LOOKAHEAD, SYMBOL, Strobes};
use super::input::Input;
use super::math::{Iq, decibels};
use super::sequence::{self, SequenceDetector};
use super::shift::{self, ShiftChooser};
use super::slicer::{Scale, Slicer};
use super::tone::{CORRELATORS, MARGIN, TAPS};
use super::{ONE, OVERSAMPLING, RATE, check_sample_rate};
use crate::internal::Blank;
use crate::stage::{MOST_SYMBOLS, SPAN};
use crate::{ConfigError, Reception};

/// Samples in a span, and those that are kept: the lookahead, the span being strobed, a clock's jump,
/// and a correlator's reach.
const SPAN_LEN: usize = SPAN * OVERSAMPLING;
const KEPT: usize = (LOOKAHEAD as usize + SPAN + 2) * OVERSAMPLING + TAPS;
/// Spans over which the symbols' scatter is averaged.
const SCATTER_SPANS: i32 = 8;

/// A few consecutive soft symbols from one detector.
#[derive(Debug)]
pub struct Span<'a> {
    /// Oldest first. Positive is mark, and a clean symbol has the size [`ONE`].
    pub soft: &'a [i16],
    /// Which detector they come from, counted from 0.
    pub detector: usize,
    /// Whether they keep time with the detector's clock.
    pub is_locked: bool,
    strobes: Strobes,
    /// Symbols by which the detector lags its strobes.
    delay: usize,
    source: &'a Progress,
}

impl Span<'_> {
    /// The end of the symbol at `index`, and the signal's quality around it.
    pub fn reception(&self, index: usize) -> Reception {
        let Progress { sample_rate, taken, scatter } = *self.source;
        let lag = samples_back(self.strobes.time(index))
            + self.delay * OVERSAMPLING
            + MARGIN
            + Input::DELAY;
        Reception {
            snr_db: Some(decibels((1 << 24) / (scatter as u32 + 1), 4)),
            ..Reception::at(taken.saturating_sub((lag as u32 * sample_rate / RATE).into()))
        }
    }
}

#[derive(Clone, Copy, Debug, Blank)]
struct Progress {
    sample_rate: u32,
    /// Input samples so far.
    taken: u64,
    /// The mean square error of the first detector's symbols.
    scatter: i32,
}

fn samples_back(time: i32) -> usize {
    ((SYMBOL / 2 - time * OVERSAMPLING as i32) / SYMBOL) as usize
}

/// The samples of the symbol that ends so many before the newest one.
fn symbol_at(samples: &[i16; KEPT], back: usize) -> &[i16; TAPS] {
    samples[(KEPT - TAPS).saturating_sub(back)..].first_chunk().unwrap_or(&[0; TAPS])
}

/// Demodulates Bell 202.
///
/// Detectors 0 and 1 decide symbol by symbol, so they take tones that jump in phase; the second hears
/// only 1200 Hz, for signals whose 2200 Hz is buried under its harmonic. The others detect sequences,
/// each for another twist.
#[derive(Clone, Blank)]
pub struct Demodulator {
    progress: Progress,
    input: Input,
    /// Oldest first. The last span is being filled.
    samples: [i16; KEPT],
    filled: usize,
    slicers: [Slicer; 2],
    sequences: [(SequenceDetector, Scale); CORRELATORS.len()],
    shift: ShiftChooser,
    /// How far back the sequence detectors' last symbol ended.
    last_back: usize,
}

crate::short_debug!(Demodulator);

impl Demodulator {
    /// How many detectors it has.
    pub const DETECTORS: usize = 2 + CORRELATORS.len();

    /// Sets a blank one up.
    ///
    /// # Errors
    /// Unless the sample rate is 8 to 384 kHz.
    pub fn set_up(&mut self, sample_rate: u32) -> Result<(), ConfigError> {
        check_sample_rate(sample_rate, *crate::SAMPLE_RATES.end())?;
        (self.progress.sample_rate, self.input) = (sample_rate, Input::new(sample_rate));
        Ok(())
    }

    /// Takes any number of samples, and gives the symbols of each detector in turn to `sink`.
    pub fn process(&mut self, samples: &[i16], mut sink: impl FnMut(&Span<'_>)) {
        for &sample in samples {
            self.input.push(sample);
            self.progress.taken += 1;
            while let Some(sample) = self.input.pop() {
                self.samples[KEPT - SPAN_LEN + self.filled % SPAN_LEN] = sample;
                self.filled += 1;
                if self.filled == SPAN_LEN {
                    self.detect(&mut sink);
                    self.samples.copy_within(SPAN_LEN.., 0);
                    self.filled = 0;
                }
            }
        }
    }

    /// How many samples after its end a symbol comes out, at most.
    pub fn latency(&self) -> usize {
        let samples = KEPT + SPAN_LEN + sequence::DELAY * OVERSAMPLING;
        samples * self.progress.sample_rate as usize / RATE as usize
    }

    #[inline(never)]
    fn time(&mut self) -> [Strobes; 2] {
        let [mut both, mut lone] = [[0; SPAN * EYE_POINTS]; 2];
        for (point, (both, lone)) in both.iter_mut().zip(&mut lone).rev().enumerate() {
            let samples = symbol_at(&self.samples, point * OVERSAMPLING / EYE_POINTS);
            *lone = CORRELATORS[0][1].correlate(samples).size();
            *both = *lone - CORRELATORS[0][0].correlate(samples).size();
        }
        [self.slicers[0].time(&mut both), self.slicers[1].time(&mut lone)]
    }

    /// Each detector's symbols, before they are scaled.
    #[inline(never)]
    fn read(
        &mut self,
        [common, lone]: &[Strobes; 2],
        symbols: &mut [[i32; MOST_SYMBOLS]; Self::DETECTORS],
    ) {
        self.last_back += SPAN_LEN;
        #[expect(clippy::needless_range_loop, reason = "it indexes each detector's row")]
        for index in 0..common.count.min(MOST_SYMBOLS) {
            let back = samples_back(common.time(index));
            let len = core::mem::replace(&mut self.last_back, back).wrapping_sub(back);
            let turns = shift::turns(self.shift.is_narrow(), len);
            let samples = symbol_at(&self.samples, back);
            for (twist, ([space, mark], (detector, _))) in
                CORRELATORS.iter().zip(&mut self.sequences).enumerate()
            {
                let tones: [Iq; 2] = [space.correlate(samples), mark.correlate(samples)];
                let step = detector.step(&tones, &turns);
                symbols[2 + twist][index] = step.soft;
                if twist == 0 {
                    symbols[0][index] = tones[1].size() - tones[0].size();
                    self.shift.compare(&tones, len, step.growth);
                }
            }
        }
        self.shift.choose();
        for (index, symbol) in symbols[1].iter_mut().enumerate().take(lone.count) {
            *symbol = CORRELATORS[0][1]
                .correlate(symbol_at(&self.samples, samples_back(lone.time(index))))
                .size();
        }
    }

    #[inline(never)]
    fn detect(&mut self, sink: &mut dyn FnMut(&Span<'_>)) {
        let (strobes, mut symbols) = (self.time(), [[0; MOST_SYMBOLS]; Self::DETECTORS]);
        self.read(&strobes, &mut symbols);
        for (detector, symbols) in symbols.iter_mut().enumerate() {
            let (clock, mut soft) = (usize::from(detector == 1), [0; MOST_SYMBOLS]);
            let (strobes, is_locked) = (strobes[clock], self.slicers[clock].clock.is_locked());
            let (symbols, soft) = (&mut symbols[..strobes.count], &mut soft[..strobes.count]);
            let delay = if let Some(slicer) = self.slicers.get_mut(detector) {
                slicer.decide(symbols, soft);
                0
            } else {
                self.sequences[detector - self.slicers.len()].1.normalise(symbols, soft);
                sequence::DELAY
            };
            if detector == 0 {
                let error = |soft: &i16| i32::from((soft.abs() - ONE).min(ONE)).pow(2);
                let scatter = soft.iter().map(error).sum::<i32>() / SPAN as i32;
                self.progress.scatter += (scatter - self.progress.scatter) / SCATTER_SPANS;
            }
            sink(&Span { soft, detector, is_locked, strobes, delay, source: &self.progress });
        }
    }
}
