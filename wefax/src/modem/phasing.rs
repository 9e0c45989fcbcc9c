//! Finds the phasing pulses, and fits a line to their times.

use fsk_dsp::internal::Blank;
use fsk_dsp::internal::math::sqrt;

use crate::{Lpm, seconds};

/// Samples in the moving mean before the slicer: 7.5 ms, which the shortest pulse outlasts.
const SMOOTHING: usize = 36;
const HYSTERESIS: f32 = 0.3;
/// The error of the line period that is followed, and in seconds, the jitter of a pulse.
const PERIOD_TOLERANCE: f64 = 0.006;
const JITTER: f64 = 0.003;
/// In seconds. Pulses further apart belong to different charts.
const LONGEST_FADE: f64 = 15.0;
/// Thirty seconds at the highest speed.
const MOST_PULSES: usize = 128;
/// In samples: the least scatter that is assumed, since the sampling alone gives this much.
const LEAST_SCATTER: f32 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pattern {
    /// 5 % white, around the picture's edge.
    WhitePulse,
    BlackPulse,
    /// White from the edge to the middle.
    Halves,
}

impl Pattern {
    /// Whether it is white at this share of a line from the edge. `None` near a change.
    pub(crate) fn is_white(self, place: f32) -> Option<bool> {
        let from_edge = place.min(1.0 - place);
        match self {
            Self::Halves => (0.015..0.485).contains(&from_edge).then_some(place < 0.5),
            _ if (0.0125..0.0375).contains(&from_edge) => None,
            pulse => Some((from_edge < 0.025) == (pulse == Self::WhitePulse)),
        }
    }
}

/// Where lines start, and how long they are, in samples.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fit {
    pub(crate) edge: f64,
    pub(crate) period: f64,
    /// The period's standard error.
    pub(crate) uncertainty: f32,
}

/// Pulses that follow each other at one speed.
#[derive(Clone, Debug)]
pub(crate) struct Train {
    pub(crate) lpm: Lpm,
    pub(crate) pattern: Pattern,
    pub(crate) first: f64,
    pub(crate) last: f64,
    /// Each one's line, and by how many samples it is late.
    pulses: heapless::Vec<(f32, f32), MOST_PULSES>,
    /// A chart has been started from it.
    pub(crate) is_used: bool,
}

impl Train {
    /// Returns whether the pulse belongs to it.
    fn add(&mut self, edge: f64) -> bool {
        let (period, gap) = (self.lpm.period(), edge - self.last);
        let lines = |time: f64| (time / period + 0.5) as u32 as f64;
        let is_on_time =
            (gap - lines(gap) * period).abs() < seconds(JITTER) + PERIOD_TOLERANCE * gap;
        if !is_on_time || gap > seconds(LONGEST_FADE) {
            return false;
        }
        let line = self.pulses.last().map_or(0.0, |pulse| f64::from(pulse.0)) + lines(gap);
        let _ = self.pulses.push((line as f32, (edge - self.first - line * period) as f32));
        self.last = edge;
        true
    }

    pub(crate) fn len(&self) -> usize {
        self.pulses.len()
    }

    /// By least squares, without the pulses that noise or the picture's first line has moved.
    pub(crate) fn fit(&self) -> Fit {
        let mut pulses = self.pulses.clone();
        loop {
            let count = pulses.len() as f32;
            let mean = |of: &dyn Fn(&(f32, f32)) -> f32| pulses.iter().map(of).sum::<f32>() / count;
            let (line, late) = (mean(&|pulse| pulse.0), mean(&|pulse| pulse.1));
            let spread = mean(&|pulse| (pulse.0 - line) * (pulse.0 - line)).max(0.25);
            let slope = mean(&|pulse| (pulse.0 - line) * (pulse.1 - late)) / spread;
            let error = |pulse: &(f32, f32)| (pulse.1 - late - slope * (pulse.0 - line)).abs();
            let scatter = (1.25 * mean(&error)).max(LEAST_SCATTER);
            let worst =
                (0..pulses.len()).max_by(|&a, &b| error(&pulses[a]).total_cmp(&error(&pulses[b])));
            match worst.filter(|&worst| error(&pulses[worst]) > 2.5 * scatter) {
                Some(worst) if 3 * pulses.len() > 2 * self.pulses.len() => {
                    _ = pulses.swap_remove(worst)
                }
                _ => {
                    let (edge, period) = (
                        self.first + f64::from(late - slope * line),
                        self.lpm.period() + f64::from(slope),
                    );
                    return Fit { edge, period, uncertainty: scatter / sqrt(count * spread) };
                }
            }
        }
    }
}

#[derive(Clone, Debug, Blank)]
pub(crate) struct Phasing {
    window: [f32; SMOOTHING],
    place: usize,
    mean: f32,
    is_white: bool,
    /// When the mean last crossed zero, and the three changes before, newest first.
    crossing: f64,
    changes: [f64; 3],
    pub(crate) train: Option<Train>,
}

impl Phasing {
    pub(crate) fn new() -> Self {
        Self {
            window: [0.0; SMOOTHING],
            place: 0,
            mean: 0.0,
            is_white: false,
            crossing: 0.0,
            changes: [f64::MIN; 3],
            train: None,
        }
    }

    #[inline]
    pub(crate) fn push(&mut self, shade: f32, now: impl Fn() -> f64) {
        let before = self.mean;
        self.mean +=
            (shade - core::mem::replace(&mut self.window[self.place], shade)) / SMOOTHING as f32;
        self.place = (self.place + 1) % SMOOTHING;
        if self.place == 0 {
            // So that rounding does not pile up.
            self.mean = self.window.iter().sum::<f32>() / SMOOTHING as f32;
        }
        if (before < 0.0) != (self.mean < 0.0) {
            self.crossing =
                now() - f64::from(self.mean / (self.mean - before) + (SMOOTHING - 1) as f32 / 2.0);
        }
        if if self.is_white { self.mean < -HYSTERESIS } else { self.mean > HYSTERESIS } {
            self.is_white = !self.is_white;
            self.changes = [self.crossing, self.changes[0], self.changes[1]];
            self.examine();
        }
    }

    /// Looks at the line that ends with the newest change, if that is the end of a pulse.
    fn examine(&mut self) {
        let [end, start, before] = self.changes;
        let is_near = |lpm: &&Lpm| {
            (end - before - lpm.period()).abs() < seconds(JITTER) + PERIOD_TOLERANCE * lpm.period()
        };
        let Some(&lpm) = Lpm::ALL.iter().find(is_near) else { return };
        let (share, middle) = ((end - start) / lpm.period(), (start + end) / 2.0);
        let (pattern, edge) = match (self.is_white, share) {
            (false, 0.035..0.07) => (Pattern::WhitePulse, middle),
            (true, 0.035..0.07) => (Pattern::BlackPulse, middle),
            (false, 0.47..0.53) => (Pattern::Halves, middle - lpm.period() / 4.0),
            _ => return,
        };
        if let Some(train) = &mut self.train {
            let is_alive = train.len() > 2 && edge - train.last < 3.0 * train.lpm.period();
            if (train.lpm, train.pattern) == (lpm, pattern) && train.add(edge) || is_alive {
                return;
            }
        }
        let pulses = heapless::Vec::from_array([(0.0, 0.0)]);
        self.train = Some(Train { lpm, pattern, first: edge, last: edge, pulses, is_used: false });
    }
}
