//! Timing, gain and offset, fitted to a whole frame, and the soft symbols that follow from them.

use fsk_dsp::internal::filter::interpolate;
use fsk_dsp::internal::kernel::{dot, sum, widened};
use fsk_dsp::internal::math::{TINY, exp, ln, wrap};

use super::OVERSAMPLING;
use super::sync::SYNC_LEVELS;
use crate::Dibit;
use crate::codec::dibit::Costs;
use crate::codec::frame::{FRAME_DIBITS, SYNC_DIBITS};

/// Samples on each side of a frame that the fit may read.
pub(super) const MARGIN: usize = 8;
/// The timing is probed this many samples to each side.
const PROBE: f32 = 0.5;
/// The two halves of a frame get their own timing if they differ by more than this many samples.
const DRIFT_SHOWS: f32 = 0.35;
/// In samples a frame: the most drift, which is a clock error of 0.26 %, and the step of its search.
const MOST_DRIFT: f32 = 5.0;
const DRIFT_STEP: f32 = 1.0;
/// The drift is sought if a frame's scatter is above this, and this many times that of its first
/// symbols, which drift has not reached.
const POOR_SCATTER: f32 = 0.05;
const WORSE_THAN_START: f32 = 1.5;
const FIRST_SYMBOLS: usize = 48;
/// An error counts as at most this in the fit, in levels: beyond it lie clicks.
const LARGEST_ERROR: f32 = 1.0;
/// AC coupling makes the offset wander, so it is measured over this many symbols to each side.
const WANDER: usize = 60;
/// A click of the discriminator moves a symbol about this many levels, give or take the second.
const CLICK: (f32, f32) = (4.0, 1.5);
/// Clicks come with the noise: this often for each unit of it, against a clean symbol's 1.
const CLICK_RATE: f32 = 0.06;
/// They go mostly against the deviation, and more so the larger that is: the log odds for each level.
const CLICK_BIAS: f32 = 0.6;
/// Any other large error, as a share of the clicks.
const OTHER_OUTLIERS: f32 = 0.02;
/// Errors beyond half the spacing fold back onto the next level. That hides some of the noise, the
/// more the larger the scatter, and some of a timing error.
const FOLDING: f32 = 3.0;
const TIMING_GAIN: f32 = 1.5;
/// Beyond the gain and offset of any real audio. On a constant they would grow until they overflow.
const SCALE_LIMIT: f32 = 1e7;

pub(super) type Levels = [f32; FRAME_DIBITS];

/// The nearest of ±1 and ±3.
#[inline(always)]
fn nearest(level: f32) -> f32 {
    let inside = 0.5 * (level.clamp(-3.0, 3.0) - 1.0);
    2.0 * (inside - wrap(inside)) + 1.0
}

#[inline(always)]
fn error(level: f32) -> f32 {
    (level - nearest(level)).clamp(-LARGEST_ERROR, LARGEST_ERROR)
}

/// How a frame lies in the audio.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fit {
    /// The sample of the first symbol, and the samples by which the last is later than it should be.
    pub(super) start: f32,
    drift: f32,
    /// A symbol's level is its sample, less the offset, times the gain.
    offset: f32,
    gain: f32,
}

impl Fit {
    /// A first fit, to the sync alone.
    pub(super) fn from_sync(audio: &[f32], start: f32) -> Self {
        let heard: [f32; SYNC_DIBITS] =
            core::array::from_fn(|n| interpolate(audio, start + (n * OVERSAMPLING) as f32));
        let mut fit = Self { start, drift: 0.0, offset: 0.0, gain: 1.0 };
        fit.regress(&heard, &SYNC_LEVELS);
        fit
    }

    /// Where the next frame starts.
    pub(super) fn end(&self) -> f32 {
        self.start + (FRAME_DIBITS * OVERSAMPLING) as f32 + self.drift
    }

    /// The same gain and offset, for a frame elsewhere.
    pub(super) fn moved_to(self, start: f32) -> Self {
        Self { start, ..self }
    }

    /// Corrects gain and offset by the straight line from what was sent to what was heard.
    fn regress(&mut self, heard: &[f32], sent: &[f32]) {
        let count = heard.len() as f32;
        let (heard_mean, sent_mean) = (sum(heard) / count, sum(sent) / count);
        let slope = (dot(heard, sent) - count * heard_mean * sent_mean)
            / (dot(sent, sent) - count * sent_mean * sent_mean + TINY);
        let offset = self.offset + (heard_mean - slope * sent_mean) / self.gain;
        let gain = self.gain / slope.abs().max(1e-12).copysign(slope);
        self.offset = offset.clamp(-SCALE_LIMIT, SCALE_LIMIT);
        self.gain = gain.abs().clamp(1.0 / SCALE_LIMIT, SCALE_LIMIT).copysign(gain);
    }

    fn levels(&self, audio: &[f32], shift: f32, levels: &mut Levels) {
        if self.drift == 0.0 {
            // Every symbol then lies alike between its samples.
            let first = (self.start + shift) as usize;
            let place = 1.0 + (self.start + shift - first as f32);
            let [a, b, c, d] = core::array::from_fn(|tap| {
                self.gain
                    * interpolate(&core::array::from_fn::<_, 5, _>(|n| f32::from(n == tap)), place)
            });
            let samples = &audio[first - 1..][..OVERSAMPLING * FRAME_DIBITS + 4];
            for (n, level) in levels.iter_mut().enumerate() {
                let near = |tap: usize| samples[OVERSAMPLING * n + tap] - self.offset;
                *level = a * near(0) + b * near(1) + (c * near(2) + d * near(3));
            }
            return;
        }
        let step = OVERSAMPLING as f32 + self.drift / FRAME_DIBITS as f32;
        for (n, level) in levels.iter_mut().enumerate() {
            *level = (interpolate(audio, self.start + shift + step * n as f32) - self.offset)
                * self.gain;
        }
    }

    /// Improves gain and offset by the decisions on the levels, and writes those anew.
    fn settle(&mut self, audio: &[f32], levels: &mut Levels, [sent, heard]: &mut [Levels; 2]) {
        self.levels(audio, 0.0, levels);
        widened(
            #[inline(always)]
            || {
                for _ in 0..3 {
                    let before = *self;
                    for n in 0..FRAME_DIBITS {
                        (sent[n], heard[n]) =
                            (nearest(levels[n]), nearest(levels[n]) + error(levels[n]));
                    }
                    self.regress(heard, sent);
                    let (growth, rise) =
                        (self.gain / before.gain, (before.offset - self.offset) * self.gain);
                    levels.iter_mut().for_each(|level| *level = *level * growth + rise);
                }
            },
        );
    }

    /// Fits all of the frame, writes its levels, and returns their scatter.
    #[inline(never)]
    pub(super) fn refine(&mut self, audio: &[f32], levels: &mut Levels) -> f32 {
        let (mut rough, mut other, mut scratch) =
            (*self, [0.0; FRAME_DIBITS], [[0.0; FRAME_DIBITS]; 2]);
        let poor = self.descend(audio, levels, &mut scratch);
        let mut scatter_of = |fit: Self, len: usize| {
            fit.levels(audio, 0.0, &mut other);
            scatter(&other[..len], &mut scratch[0])
        };
        if poor < POOR_SCATTER || poor < WORSE_THAN_START * scatter_of(rough, FIRST_SYMBOLS) {
            return poor;
        }
        let steps = (MOST_DRIFT / DRIFT_STEP) as i8;
        let tries = (-steps..=steps).map(|step| f32::from(step) * DRIFT_STEP);
        let judged = tries.map(|drift| (scatter_of(Self { drift, ..rough }, FRAME_DIBITS), drift));
        rough.drift = judged.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |best| best.1);
        let better = rough.descend(audio, &mut other, &mut scratch);
        if better < poor {
            (*self, *levels) = (rough, other);
            return better;
        }
        poor
    }

    /// Goes to the best fit nearby, which is the true one if the timing is within a sample of it.
    fn descend(&mut self, audio: &[f32], levels: &mut Levels, scratch: &mut [Levels; 2]) -> f32 {
        let first = self.start;
        for _ in 0..2 {
            self.settle(audio, levels, scratch);
            let [slopes, errors] = &mut *scratch;
            self.levels(audio, -PROBE, errors);
            self.levels(audio, PROBE, slopes);
            for n in 0..FRAME_DIBITS {
                (slopes[n], errors[n]) =
                    ((slopes[n] - errors[n]) / (2.0 * PROBE), error(levels[n]));
            }
            // In each half, the shift along the signal's slope that best explains the errors.
            let [head, tail] = [0, FRAME_DIBITS / 2].map(|from| {
                let (slopes, errors) = (&slopes[from..][..FRAME_DIBITS / 2], &errors[from..]);
                -TIMING_GAIN * dot(slopes, errors) / (dot(slopes, slopes) + TINY)
            });
            let drift = if (tail - head).abs() > DRIFT_SHOWS || self.drift != 0.0 {
                2.0 * (tail - head)
            } else {
                0.0
            };
            self.start = (self.start + (head + tail - drift) / 2.0).clamp(first - 1.5, first + 1.5);
            self.drift = (self.drift + drift).clamp(-MOST_DRIFT, MOST_DRIFT);
        }
        self.settle(audio, levels, scratch);
        let running = scratch.as_flattened_mut();
        running[0] = 0.0;
        (0..FRAME_DIBITS).for_each(|n| running[n + 1] = running[n] + error(levels[n]));
        for (n, level) in levels.iter_mut().enumerate() {
            let (from, to) = (n.saturating_sub(WANDER), (n + WANDER).min(FRAME_DIBITS));
            *level -= (running[to] - running[from]) / (to - from) as f32;
        }
        scatter(levels, &mut scratch[0])
    }
}

/// The mean square error of a frame's levels, where they are 2 apart. Noise alone gives 0.33.
fn scatter(levels: &[f32], errors: &mut Levels) -> f32 {
    errors[levels.len()..].fill(0.0);
    errors.iter_mut().zip(levels).for_each(|(slot, &level)| *slot = error(level));
    dot(errors, errors) / levels.len() as f32
}

/// What each reading of a symbol costs, in noise that is Gaussian except for the clicks.
pub(super) fn weigh(levels: &[f32], scatter: f32, costs: &mut [Costs]) {
    /// The longest piece of a data unit, in whole vectors.
    const PIECE: usize = 40;
    for (costs, levels) in costs.chunks_mut(PIECE).zip(levels.chunks(PIECE)) {
        let [a, b, c, d] = &widened(
            #[inline(always)]
            || columns::<PIECE>(&levels[..costs.len()], scatter),
        );
        costs
            .iter_mut()
            .enumerate()
            .for_each(|(n, costs)| *costs = Costs([a[n], b[n], c[n], d[n]]));
    }
}

#[inline(always)]
fn columns<const LEN: usize>(levels: &[f32], scatter: f32) -> [[f32; LEN]; 4] {
    let noise = (scatter * (1.0 + FOLDING * scatter)).max(0.05);
    let click_rate = CLICK_RATE * noise;
    // One reading at a time, so that the loop over the symbols vectorises.
    let mut columns = [[0.0; LEN]; 4];
    let mut whole = [0.0; LEN];
    whole[..levels.len()].copy_from_slice(levels);
    let levels = &whole[..levels.len().next_multiple_of(8).min(LEN)];
    for (column, dibit) in columns.iter_mut().zip(Dibit::ALL) {
        let (sent, sharpness) = (f32::from(dibit.level()), -0.5 / noise);
        for (cost, level) in column.iter_mut().zip(levels) {
            let error = level - sent;
            // The click in the other direction is too far away to count.
            let distance = (error.abs() - CLICK.0) * (1.0 / CLICK.1);
            let clicked =
                exp(-0.5 * distance * distance - CLICK_BIAS * sent * 1f32.copysign(error));
            *cost = -ln(exp(sharpness * error * error) + click_rate * (clicked + OTHER_OUTLIERS));
        }
    }
    columns
}
