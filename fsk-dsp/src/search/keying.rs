//! Whether two tones are keyed, and how fast.
//!
//! The shortest pulse of any code is one bit, so an edge is often followed one bit later by the
//! opposite edge. That holds with any stop length and for hand typing, where there is no clock line.

use core::cell::OnceCell;
use core::f32::consts::TAU;
use core::ops::RangeInclusive;
use std::vec::Vec;

use num_complex::Complex32;

use crate::filter::interpolate;
use crate::kernel::{dot, sum};
use crate::math::{TINY, phasor, sanitise, sqrt};
use crate::teleprinter::STEPS_PER_BIT;

/// The sums are kept at about this rate in Hz: ten for a bit at 600 baud.
const SUM_RATE: u32 = 6000;
/// Audio that is longer than this gets half that rate, to save memory.
const LONG_SECONDS: usize = 20;
/// Sums for which the oscillator is worked out beforehand.
const OSCILLATOR_GROUPS: usize = 256;
/// The speeds that are tried: from the slowest, in steps of this ratio.
const SLOWEST_BAUD: f32 = 34.0;
const FASTEST_BAUD: f32 = 730.0;
const COARSE_STEP: f32 = 1.12;
/// Slower guesses have less noise and win too easily, so the true bit is sought over these shares
/// of the best one's.
const PULSE_SHARES: RangeInclusive<f32> = 0.6..=1.12;
/// Then the edges that follow settle it, within these shares and over this many bits. Further on,
/// a stop of one and a half bits would pass for a slower speed.
const GRID_SHARES: RangeInclusive<f32> = 0.92..=1.08;
const GRID_BITS: usize = 3;
/// Steps a bit for both.
const FINE_STEPS: usize = 16;
/// Below this shift, as a share of the baud, half a bit cannot tell the tones apart.
const LEAST_SHIFT: f32 = 0.7;
/// Random bits correlate by ½, and noise by 0. This, and so many standard deviations, is keying.
const LEAST_CORRELATION: f32 = 0.1;
const LEAST_SIGNIFICANCE: f32 = 4.0;
/// The tones' edges must be opposite by this correlation, which two unrelated signals' are not.
const LEAST_OPPOSITION: f32 = 0.15;

/// The running sum of a signal that was moved from one frequency to 0 Hz. It gives that tone over
/// any stretch of time at the cost of a subtraction. The sums are whole numbers, and may wrap.
pub(super) struct ToneSums {
    hz: f32,
    rate: f32,
    sums: Vec<[i32; 2]>,
}

impl ToneSums {
    /// No sample is larger than `peak`.
    pub(super) fn new(samples: &[f32], peak: f32, sample_rate: u32, hz: f32) -> Self {
        let is_long = samples.len() > LONG_SECONDS * sample_rate as usize;
        let group = (sample_rate / if is_long { SUM_RATE / 2 } else { SUM_RATE }).max(1) as usize;
        // The longest window is one bit at the slowest speed that can come of a search.
        let scale = i32::MAX as f32 * (SLOWEST_BAUD / 2.0) / (peak * sample_rate as f32 + TINY);
        let step = -f64::from(hz) / f64::from(sample_rate);
        let turned = |samples: usize| phasor((step * samples as f64).fract() as f32);
        let oscillator: Vec<_> =
            (0..OSCILLATOR_GROUPS * group).map(|n| turned(n) * scale).collect();
        let (mut sums, mut sum) = (Vec::with_capacity(samples.len() / group), [0i32; 2]);
        for (index, block) in samples.chunks(oscillator.len()).enumerate() {
            let start = turned(index * oscillator.len());
            sums.extend(block.chunks_exact(group).zip(oscillator.chunks_exact(group)).map(
                |(samples, turns)| {
                    let part = start
                        * samples
                            .iter()
                            .zip(turns)
                            .map(|(&sample, turn)| turn * sanitise(sample))
                            .sum::<Complex32>();
                    sum =
                        [sum[0].wrapping_add(part.re as i32), sum[1].wrapping_add(part.im as i32)];
                    sum
                },
            ));
        }
        Self { hz, rate: sample_rate as f32 / group as f32, sums }
    }

    pub(super) fn hz(&self) -> f32 {
        self.hz
    }

    /// The tone over windows of `bits`, one at each of `steps` a bit.
    fn windows(&self, baud: f32, bits: f32, steps: usize) -> impl Iterator<Item = Complex32> {
        // Places are in 2⁻³² sums.
        let place = |bits: f64| (bits * f64::from(self.rate / baud) * f64::from(u32::MAX)) as u64;
        let (stride, width, half) = (place(1.0 / steps as f64), place(bits.into()), 1 << 31);
        let count = ((self.sums.len() as u64) << 32).saturating_sub(width + half).div_ceil(stride);
        (0..count).map(move |step| {
            let [start, end] =
                [0, width].map(|later| self.sums[((step * stride + half + later) >> 32) as usize]);
            let part = |n: usize| end[n].wrapping_sub(start[n]) as f32 / i32::MAX as f32;
            Complex32::new(part(0), part(1))
        })
    }

    /// The sizes of those windows, scaled so that the tone is about 1 while it is on.
    fn levels(&self, baud: f32, bits: f32, steps: usize) -> Vec<f32> {
        let powers: Vec<f32> = self.windows(baud, bits, steps).map(|z| z.norm_sqr()).collect();
        let mut sizes: Vec<f32> = powers.iter().map(|&power| sqrt(power)).collect();
        let scale = sum(&powers) / (dot(&powers, &sizes) + TINY);
        sizes.iter_mut().for_each(|size| *size *= scale);
        sizes
    }

    /// How much the tone rises from one window to the next, where a window is `width` steps.
    fn edges(&self, baud: f32, width: usize, steps: usize) -> Vec<f32> {
        let levels = self.levels(baud, width as f32 / steps as f32, steps);
        difference(levels.get(width..).unwrap_or_default(), &levels)
    }
}

pub(super) fn fastest([low, high]: [&ToneSums; 2]) -> f32 {
    FASTEST_BAUD.min((high.hz - low.hz) / LEAST_SHIFT)
}

fn difference(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// The edges from the lower tone to the upper, as sharp as noise allows.
fn fine_edges(pair: [&ToneSums; 2], baud: f32) -> Vec<f32> {
    let [low, high] = pair.map(|tone| tone.edges(baud, FINE_STEPS / 3, FINE_STEPS));
    difference(&high, &low)
}

/// The share of a bit, within `shares`, for which `score` of the autocorrelation is greatest.
fn best_lag(
    series: &[f32],
    shares: RangeInclusive<f32>,
    score: impl Fn(&dyn Fn(f32) -> f32, f32) -> f32,
) -> f32 {
    const TRIES: u16 = 100;
    let lagged = |lag| series.get(lag..).map_or(0.0, |later| dot(later, series));
    let correlation: Vec<f32> = (0..(GRID_BITS + 1) * FINE_STEPS).map(lagged).collect();
    let at = |bits: f32| interpolate(&correlation, bits * FINE_STEPS as f32);
    let (first, last) = shares.into_inner();
    let tries = (0..=TRIES).map(|n| first + (last - first) * f32::from(n) / f32::from(TRIES));
    tries.max_by(|&a, &b| score(&at, a).total_cmp(&score(&at, b))).unwrap_or(1.0)
}

/// Minus the correlation of two series, and how many standard deviations that is from chance.
pub(super) fn opposition(a: &[f32], b: &[f32]) -> (f32, f32) {
    let power = |values: &[f32]| dot(values, values);
    let products: Vec<f32> = a.iter().zip(b).map(|(a, b)| a * b).collect();
    let (sum, scatter) = (sum(&products), power(&products));
    // Neighbouring steps overlap, which doubles the variance.
    (-sum / (sqrt(power(a) * power(b)) + TINY), -sum / (sqrt(2.0 * scatter) + TINY))
}

/// How well two tones' edges, at four steps a bit, show keying at that speed; `None` if they do not.
fn score(low: &[f32], high: &[f32]) -> Option<f32> {
    let opposed = -dot(low, high) / (sqrt(dot(low, low) * dot(high, high)) + TINY);
    let edges = (opposed > LEAST_OPPOSITION).then(|| difference(high, low))?;
    let (correlation, significance) = opposition(&edges, edges.get(4..)?);
    (correlation > LEAST_CORRELATION && significance > LEAST_SIGNIFICANCE)
        .then_some(correlation * opposed)
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Keying {
    pub(super) baud: f32,
}

impl Keying {
    /// For each pair of these tones, the lower first: roughly the speed at which it is keyed, if it is.
    pub(super) fn rough(tones: &[&ToneSums], pairs: &[[usize; 2]]) -> Vec<Option<Self>> {
        let mut best = std::vec![None::<(f32, f32)>; pairs.len()];
        for baud in (0..)
            .map(|n| SLOWEST_BAUD * COARSE_STEP.powi(n))
            .take_while(|&baud| baud < FASTEST_BAUD)
        {
            // A tone is in several pairs.
            let edges = std::vec![OnceCell::new(); tones.len()];
            for (pair, best) in pairs
                .iter()
                .zip(&mut best)
                .filter(|(pair, _)| baud < fastest(pair.map(|n| tones[n])))
            {
                let [low, high] = pair.map(|n| edges[n].get_or_init(|| tones[n].edges(baud, 2, 4)));
                if let Some(score) =
                    score(low, high).filter(|&score| best.is_none_or(|best| score >= best.1))
                {
                    *best = Some((baud, score));
                }
            }
        }
        best.into_iter().map(|best| best.map(|(baud, _)| Self { baud })).collect()
    }

    /// The exact speed, from a rough one.
    pub(super) fn exact(self, pair: [&ToneSums; 2]) -> Self {
        let narrow = fine_edges(pair, self.baud);
        Self { baud: self.baud / best_lag(&narrow, PULSE_SHARES, |at, bit| -at(bit)) }.on_grid(pair)
    }

    pub(super) fn times(self, multiple: u8, pair: [&ToneSums; 2]) -> Self {
        let faster = Self { baud: self.baud * f32::from(multiple) };
        if multiple > 1 && faster.baud < fastest(pair) { faster.on_grid(pair) } else { faster }
    }

    fn on_grid(self, pair: [&ToneSums; 2]) -> Self {
        let mut energies = fine_edges(pair, self.baud);
        let mean = dot(&energies, &energies) / energies.len() as f32;
        energies.iter_mut().for_each(|edge| *edge = *edge * *edge - mean);
        let on_grid = |at: &dyn Fn(f32) -> f32, bit: f32| {
            (1..=GRID_BITS).map(|bits| at(bit * bits as f32)).sum()
        };
        Self { baud: self.baud / best_lag(&energies, GRID_SHARES, on_grid) }
    }

    /// The tones by how their phase turns within a bit. The spectrum's peaks are pulled aside by
    /// the keying, but by less than half the baud.
    pub(super) fn true_tones(self, pair: [&ToneSums; 2]) -> Option<[f32; 2]> {
        const PART: usize = 3;
        let (soft, bits) = (self.soft_bits(pair), PART as f32 / STEPS_PER_BIT as f32);
        let [low, high] = [(pair[0], -1.0), (pair[1], 1.0)].map(|(tone, sign)| {
            let parts: Vec<_> = tone.windows(self.baud, bits, STEPS_PER_BIT).collect();
            // Two parts in the middle of each window, where that holds this tone alone.
            let turns = parts.iter().skip(1).zip(parts.iter().skip(1 + PART)).zip(&soft);
            let turn: Complex32 =
                turns.map(|((a, b), soft)| b * a.conj() * (sign * soft).max(0.0).powi(4)).sum();
            let error = turn.arg() / TAU / bits;
            (error.abs() < 0.5).then_some(tone.hz + error * self.baud)
        });
        Some([low?, high?])
    }

    /// The upper tone less the lower, over the bit that starts at each step.
    pub(super) fn soft_bits(self, pair: [&ToneSums; 2]) -> Vec<f32> {
        let [low, high] = pair.map(|tone| tone.levels(self.baud, 1.0, STEPS_PER_BIT));
        high.iter().zip(low).map(|(high, low)| (high - low).clamp(-1.0, 1.0)).collect()
    }
}
