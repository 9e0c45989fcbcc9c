//! Correlators for a pair of tones that lie evenly about 0 Hz, and the tuning that keeps them so.

use num_complex::Complex32;
use wide::f32x4;

use super::SPAN;
use crate::block::IqBlock;
use crate::filter::IqHistory;
use crate::internal::Blank;
use crate::kernel::{correlate_onto, sum};
use crate::lanes::{Iq4, LANES};
use crate::math::{Phase, TINY, from_db, phasor, sin, sqrt};

/// Samples a symbol. The sequence detector tries each as the timing, so it errs by 1/16 at most.
pub(crate) const OVERSAMPLING: usize = 8;
pub(crate) const LEN: usize = SPAN * OVERSAMPLING;
/// One symbol, and a sample on each side for the tilt.
const TAPS: usize = OVERSAMPLING + 2;

/// Filters matched to one symbol of space and of mark, behind a tilt that undoes twist.
#[derive(Clone, Debug, Blank)]
pub(crate) struct ToneCorrelator([IqBlock<TAPS>; 2]);

impl ToneCorrelator {
    /// `mark` is in turns a sample; the signal's mark is `twist_db` stronger than its space.
    pub(crate) fn new(mark: f32, twist_db: f32) -> Self {
        let ratio = sqrt(from_db(-twist_db));
        // A differentiator of this weight beside a straight path has the gain 1 + slope · sin ω.
        let slope = (ratio - 1.0) / (ratio + 1.0) / sin(mark);
        Self([-mark, mark].map(|tone| {
            let matched = |n: usize| match n {
                2..TAPS => phasor(tone * ((TAPS - n) as f32 - 0.5)),
                _ => Complex32::ZERO,
            };
            let tilt = Complex32::new(0.0, slope / 2.0);
            IqBlock::from_fn(|n| matched(n + 1) + tilt * (matched(n + 2) - matched(n)))
        }))
    }

    /// For each sample, the correlations of the symbol that ends there: space, then mark.
    #[inline]
    pub(crate) fn correlate(&self, signal: &IqHistory<LEN>) -> [IqBlock<LEN>; 2] {
        [self.correlate_one(signal, 0), self.correlate_one(signal, 1)]
    }

    /// The same for one tone: 0 for space, 1 for mark.
    pub(crate) fn correlate_one(&self, signal: &IqHistory<LEN>, tone: usize) -> IqBlock<LEN> {
        let (re, im) = (signal.re.reach(TAPS - 1), signal.im.reach(TAPS - 1));
        let (taps, mut output) = (&self.0[tone], IqBlock::ZERO);
        correlate_onto(&mut output.re, &taps.re, re);
        correlate_onto(&mut output.re, &taps.im.map(|tap| -tap), im);
        correlate_onto(&mut output.im, &taps.im, re);
        correlate_onto(&mut output.im, &taps.re, im);
        output
    }
}

/// A frequency-locked loop. It measures mistuning by the phase that the stronger tone gains from
/// one symbol to the next.
#[derive(Clone, Debug)]
pub(crate) struct Tuner {
    /// Turns a symbol.
    offset: f32,
    range: f32,
    phase: Phase,
    /// The stronger tone's correlation over the last symbol of the previous span, and where it was mark.
    last: [(Iq4, f32x4); OVERSAMPLING / LANES],
}

impl Tuner {
    /// The loop gain per span is this times the range, since a narrow range needs no haste.
    const GAIN: f32 = 0.6;
    /// What the offset loses a span, so that noise does not walk it to an end of its range.
    const LEAK: f32 = 1.0 / 100.0;

    /// `range` is the greatest offset, in turns a symbol.
    pub(crate) fn new(range: f32) -> Self {
        Self { offset: 0.0, range, phase: Phase::default(), last: Default::default() }
    }

    /// In turns a symbol.
    pub(crate) fn offset(&self) -> f32 {
        self.offset
    }

    pub(crate) fn retune(&mut self, span: &[Complex32; LEN]) -> IqBlock<LEN> {
        let (start, step) = (self.phase.turns(), -self.offset / OVERSAMPLING as f32);
        self.phase.advance(step * LEN as f32);
        let oscillator = IqBlock::<LEN>::from_fn(|n| phasor(start + step * n as i32 as f32));
        IqBlock::from_fn(|n| span[n] * oscillator.at(n))
    }

    pub(crate) fn learn(&mut self, [space, mark]: &[IqBlock<LEN>; 2], mark_turn: Complex32) {
        let (mut gained, mut power) = (f32x4::ZERO, f32x4::splat(TINY));
        let mark_turn = Iq4::splat(mark_turn);
        for start in (0..LEN).step_by(LANES) {
            let (mark, space) = (Iq4::load(mark, start), Iq4::load(space, start));
            let is_mark = mark.norm_sqr().simd_gt(space.norm_sqr());
            let tone = Iq4::select(is_mark, mark, space);
            let (last, was_mark) =
                core::mem::replace(&mut self.last[start % OVERSAMPLING / LANES], (tone, is_mark));
            let gain =
                (tone * (last * Iq4::select(is_mark, mark_turn, mark_turn.conj())).conj()).im;
            // Some transmitters jump in phase when the tone changes.
            gained += (is_mark ^ was_mark).select(f32x4::ZERO, gain);
            power += tone.norm_sqr() + last.norm_sqr();
        }
        let radians = 2.0 * sum(gained.as_array()) / sum(power.as_array());
        let step = Self::GAIN * self.range * radians / core::f32::consts::TAU;
        self.offset =
            (self.offset * (1.0 - Self::LEAK) + step + TINY).clamp(-self.range, self.range);
    }
}

#[test]
fn each_correlator_answers_to_its_own_tone() {
    let mark = 0.5 / OVERSAMPLING as f32;
    for (tone, turns) in [-mark, mark].into_iter().enumerate() {
        let mut signal = IqHistory::default();
        for span in 0..2 {
            signal
                .push(&IqBlock::from_fn(|n| crate::math::phasor(turns * (span * LEN + n) as f32)));
        }
        let sizes = ToneCorrelator::new(mark, 0.0).correlate(&signal).map(|block| block.sizes());
        assert!((0..LEN).all(|n| sizes[tone][n] > 5.0 * sizes[1 - tone][n]), "{tone}");
    }
}
