//! Symbol clock recovery by the spectral-line method, and carrier detect from it.
//!
//! The clock is fed a measure of how open the eye is at every sample. That rises and falls once a
//! symbol, so it holds a spectral line at the baud rate whose phase is the symbol timing.
//!
//! **Search.** A bank of resonators, each tuned to another baud error, collects the line. The
//! strongest gives phase and rate at once: there is no loop that has to pull in.
//!
//! **Lock.** Once new spans agree with the clock, it follows the bank through a narrower
//! second-order loop, which rides out noise and runs without transitions.
//!
//! The strobes lag the newest sample by the bank's memory. Each symbol is so timed by the signal
//! after it as much as by the signal before, and a short preamble is enough.

use num_complex::Complex32;
use wide::f32x4;

use super::MOST_SYMBOLS;
use super::SPAN;
use crate::block::IqBlock;
use crate::internal::Blank;
use crate::kernel::total as add_up;
use crate::lanes::{Iq4, LANES, interpolate, load};
use crate::math::{TINY, angle, max, phasor, sqrt, wrap};

const RESONATORS: usize = 16;
/// Symbols by which the strobes lag the newest sample, and the time constant of the resonators.
pub(crate) const LOOKAHEAD: usize = 32;
/// Spans that a [`DelayLine`] keeps: the lookahead, the span being strobed, and room to interpolate.
pub(crate) const DELAY_SPANS: usize = LOOKAHEAD / SPAN + 2;
const RESONATOR_GAIN: f32 = SPAN as f32 / (LOOKAHEAD + SPAN / 2) as f32;
/// The smoothing factor per span of the power by which the resonators are compared.
const POWER_GAIN: f32 = 0.25;
/// The handicap of the outermost resonators: most transmitters keep good time.
const EDGE_HANDICAP: f32 = 0.3;
/// A span is scaled to its own strength, unless that fell below this share of the last one's.
/// A run without transitions then adds little noise, and a weak signal after a strong one counts.
const FASTEST_FADE: f32 = 0.25;
/// The smoothing factor per span of the mean cosine between the clock and new spans. Noise leaves
/// that mean at 0 ± 0.2.
const AGREEMENT_GAIN: f32 = 1.0 / 6.0;
const LOCK_ABOVE: f32 = 0.7;
const UNLOCK_BELOW: f32 = 0.25;
/// The loop narrows as if it fitted a line to this many spans, from lock onwards.
const FIRST_FIT: f32 = 8.0;
const LONGEST_FIT: f32 = 32.0;
/// As a share of the eye opening: the line of a signal without transitions, which says nothing.
const WEAKEST_LINE: f32 = 1e-3;
/// Added to the line, to keep the resonators out of the denormals during silence.
const SILENT_LINE: f32 = 1e-12;

/// The instants at which to read the symbols of one span.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Strobes {
    /// Nominal symbols since the start, at the end of the newest span.
    pub(crate) now: u64,
    pub(crate) first: f32,
    pub(crate) period: f32,
    pub(crate) count: usize,
    pub(crate) is_locked: bool,
}

impl Strobes {
    /// In nominal symbols from the end of the newest span, so negative.
    #[inline(always)]
    pub(crate) fn time(&self, index: usize) -> f32 {
        self.first + self.period * index as f32
    }
}

#[derive(Clone, Debug, Blank)]
pub(crate) struct SymbolClock {
    /// The greatest error of the symbol period that is followed.
    tolerance: f32,
    rotations: IqBlock<RESONATORS>,
    resonators: IqBlock<RESONATORS>,
    powers: [f32; RESONATORS],
    strength: f32,
    agreement: f32,
    unlock_below: f32,
    /// Spans over which the loop averages; `None` while searching.
    fit: Option<f32>,
    now: u64,
    next: f32,
    /// The symbol period less 1.
    drift: f32,
}

/// Where a resonator lies in the bank, from -1 to just under 1.
#[inline(always)]
fn place(resonator: usize) -> f32 {
    resonator as f32 / (RESONATORS / 2) as f32 - 1.0
}

impl SymbolClock {
    pub(crate) fn new(tolerance: f32) -> Self {
        Self {
            tolerance,
            rotations: IqBlock::from_fn(|k| {
                phasor(place(k) * tolerance * SPAN as f32) * (1.0 - RESONATOR_GAIN)
            }),
            resonators: IqBlock::ZERO,
            powers: [0.0; RESONATORS],
            strength: 0.0,
            agreement: 0.0,
            unlock_below: UNLOCK_BELOW,
            fit: None,
            now: 0,
            next: -(LOOKAHEAD as f32),
            drift: 0.0,
        }
    }

    /// Makes it keep its lock until nothing speaks for it. That times a weak signal better, but says
    /// late that it has gone.
    pub(crate) fn hold_on(&mut self) {
        self.unlock_below = 0.0;
    }

    /// Says how many symbols have gone by, for a clock that has not seen them all.
    pub(crate) fn set_time(&mut self, now: u64) {
        self.now = now;
    }

    /// Whether the input keeps time with the clock, which noise does not, however loud.
    pub(crate) fn is_locked(&self) -> bool {
        self.fit.is_some()
    }

    /// Takes the eye opening over a span, and returns the strobes that are now due.
    #[inline(always)]
    pub(crate) fn advance<const LEN: usize>(&mut self, eye: &[f32; LEN]) -> Strobes {
        self.now += SPAN as u64;
        self.next -= SPAN as f32;
        let line = self.line(eye);
        self.judge_lock(line);
        let best = self.search(line);
        self.follow(best);

        let period = 1.0 + self.drift;
        let due = (-(LOOKAHEAD as f32) - self.next) / period;
        let count = ((due + 1.0) as usize).min(MOST_SYMBOLS);
        let strobes =
            Strobes { now: self.now, first: self.next, period, count, is_locked: self.is_locked() };
        self.next = strobes.time(count);
        strobes
    }

    /// The baud-rate component of `eye`. Its angle is where in the symbol the eye is widest.
    #[inline(always)]
    fn line<const LEN: usize>(&mut self, eye: &[f32; LEN]) -> Complex32 {
        let per_symbol = LEN / SPAN;
        let (mut line, mut total) = (Iq4::default(), f32x4::ZERO);
        for first in (0..per_symbol).step_by(LANES) {
            let sums: f32x4 =
                (0..SPAN).map(|symbol| load(&eye[symbol * per_symbol + first..])).sum();
            let turn = Iq4::from_fn(|lane| phasor((first + lane) as f32 / per_symbol as f32));
            (line, total) =
                (line + Iq4 { re: turn.re * sums, im: turn.im * sums }, total + sums.abs());
        }
        let (line, total) = (Complex32::new(add_up(line.re), add_up(line.im)), add_up(total));
        self.strength = max(total, FASTEST_FADE * self.strength) + TINY;
        line / self.strength + SILENT_LINE
    }

    /// Symbols from the next strobe to the middle of the newest span.
    fn lead(&self) -> f32 {
        -(SPAN as f32) / 2.0 - self.next
    }

    #[inline(always)]
    fn judge_lock(&mut self, line: Complex32) {
        let expected = phasor(self.next + self.drift * self.lead());
        let cosine = (line * expected.conj()).re / (sqrt(line.norm_sqr()) + WEAKEST_LINE);
        self.agreement += AGREEMENT_GAIN * (cosine - self.agreement) + TINY;
        self.fit = match self.fit {
            None if self.agreement > LOCK_ABOVE => Some(FIRST_FIT),
            Some(spans) if self.agreement > self.unlock_below => {
                Some((spans + 1.0).min(LONGEST_FIT))
            }
            _ => None,
        };
    }

    #[inline(always)]
    fn search(&mut self, line: Complex32) -> usize {
        let mut best = 0;
        for k in 0..RESONATORS {
            let value = self.resonators.at(k) * self.rotations.at(k) + line;
            self.resonators.set(k, value);
            let power = value.norm_sqr() * (1.0 - EDGE_HANDICAP * place(k).abs());
            self.powers[k] += POWER_GAIN * (power - self.powers[k]);
        }
        // Positive floats sort as their bits do; with the index in the low bits, no branch is needed.
        for (k, power) in self.powers.iter().enumerate() {
            best = best.max(power.to_bits() as i32 & -(RESONATORS as i32) | k as i32);
        }
        best as usize % RESONATORS
    }

    #[inline(always)]
    fn follow(&mut self, best: usize) {
        let drift = place(best) * self.tolerance;
        let error = wrap(angle(self.resonators.at(best)) - drift * self.lead() - self.next);
        if let Some(spans) = self.fit {
            // The gains of a least-squares line through the last `spans` points.
            let scale = 1.0 / (spans * (spans + 1.0));
            self.next += (4.0 * spans - 2.0) * scale * error;
            self.drift += 6.0 * scale * error / SPAN as f32;
            self.drift = self.drift.clamp(-self.tolerance, self.tolerance);
        } else {
            self.next += error;
            self.drift = drift;
        }
    }
}

/// Holds a signal back until the clock has strobes for it.
#[derive(Clone, Debug, Blank)]
pub(crate) struct DelayLine<const LEN: usize, const SPANS: usize = DELAY_SPANS>(
    [[f32; LEN]; SPANS],
);

impl<const LEN: usize, const SPANS: usize> DelayLine<LEN, SPANS> {
    #[inline(always)]
    pub(crate) fn push(&mut self, span: &[f32; LEN]) {
        for older in 1..SPANS {
            self.0[older - 1] = self.0[older];
        }
        self.0[SPANS - 1] = *span;
    }

    /// The latest `count` samples.
    #[inline(always)]
    pub(crate) fn newest(&self, count: usize) -> &[f32] {
        &self.0.as_flattened()[SPANS * LEN - count..]
    }

    #[inline(always)]
    fn place(time: f32) -> f32 {
        (SPANS * LEN) as f32 + time * (LEN / SPAN) as f32
    }

    /// The sample nearest to a strobe's time.
    #[inline(always)]
    pub(crate) fn nearest(&self, time: f32) -> f32 {
        self.0.as_flattened()[(Self::place(time) + 0.5) as usize]
    }

    /// The signal `offset` symbols after each strobe, on a cubic. Places beyond the last strobe
    /// hold nothing of use.
    #[inline(always)]
    pub(crate) fn strobed(&self, strobes: &Strobes, offset: f32) -> [f32; MOST_SYMBOLS] {
        let mut symbols = [0.0; MOST_SYMBOLS];
        for (group, first) in symbols.chunks_exact_mut(LANES).zip((0..strobes.count).step_by(LANES))
        {
            let places = [0, 1, 2, 3].map(|lane| Self::place(strobes.time(first + lane) + offset));
            group.copy_from_slice(interpolate(self.0.as_flattened(), places.into()).as_array());
        }
        symbols
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::sin;

    /// The worst timing error in symbols after the first `settle`, and whether the clock locked.
    fn run(start: f32, baud_error: f32, settle: f32) -> (f32, bool) {
        let mut clock = SymbolClock::new(0.04);
        let cycle = |time: f32| (time - start) * (1.0 + baud_error);
        let mut worst = 0f32;
        for span in 0..60 {
            let eye: [f32; 32] =
                core::array::from_fn(|n| 2.0 + sin(cycle((span * 32 + n) as f32 / 4.0) + 0.25));
            let strobes = clock.advance(&eye);
            for time in (0..strobes.count).map(|i| strobes.now as f32 + strobes.time(i)) {
                if time > settle {
                    worst = worst.max(wrap(cycle(time)).abs());
                }
            }
        }
        (worst, clock.is_locked())
    }

    #[test]
    fn finds_any_phase_and_rate_from_the_first_symbols() {
        for start in [0.0, 0.25, 0.5, 0.77] {
            for baud_error in [-0.03, -0.012, 0.0, 0.002, 0.03] {
                let (error, locked) = run(start, baud_error, 16.0);
                assert!(error < 0.12 && locked, "{start} {baud_error}: {error}");
                assert!(run(start, baud_error, 300.0).0 < 0.03, "{start} {baud_error}");
            }
        }
    }

    #[test]
    fn noise_is_seldom_taken_for_a_carrier() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut clock = SymbolClock::new(0.04);
        let locked = (0..100_000).filter(|_| {
            clock.advance::<32>(&core::array::from_fn(|_| rng.f32()));
            clock.is_locked()
        });
        assert!(locked.count() < 300);
    }
}
