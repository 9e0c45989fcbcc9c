//! Correlators for a pair of tones that lie evenly about 0 Hz, and the tuning that keeps them so.

use num_complex::Complex32;

use super::SPAN;
use super::clock::{LOOKAHEAD, Strobes};
use crate::block::IqBlock;
use crate::filter::IqHistory;
use crate::internal::Blank;
use crate::kernel::{correlate_onto, dot, widened};
use crate::math::{Phase, TINY, from_db, max, phasor, sin, sqrt, wrap};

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
        widened(
            #[inline(always)]
            || {
                let (re, im) = (signal.re.reach(TAPS - 1), signal.im.reach(TAPS - 1));
                let (taps, mut output) = (&self.0[tone], IqBlock::ZERO);
                correlate_onto(&mut output.re, &taps.re, re);
                correlate_onto(&mut output.re, &taps.im.map(|tap| -tap), im);
                correlate_onto(&mut output.im, &taps.im, re);
                correlate_onto(&mut output.im, &taps.re, im);
                output
            },
        )
    }
}

/// A frequency-locked loop. It measures mistuning by the phase that the stronger tone gains from
/// one symbol to the next. Changes of tone count too, since IL2P's preamble has nothing else. If a
/// transmitter jumps in phase there, its jumps up and down cancel.
#[derive(Clone, Debug)]
pub(crate) struct Tuner {
    /// Turns a symbol.
    offset: f32,
    range: f32,
    phase: Phase,
    /// The stronger tone's correlation over the last symbol, at each timing.
    last: [Complex32; OVERSAMPLING],
    /// The mean of the measurements. However a signal is mistuned they agree, and in noise they cancel.
    coherence: Complex32,
    /// Of the latest span, before the channel filter.
    energy: f32,
}

impl Tuner {
    /// The loop gain per span is this times the range, since a narrow range needs no haste.
    const GAIN: f32 = 0.9;
    /// What the offset loses a span in a signal, and at most in noise. Noise would walk it further from
    /// the centre than a sequence detector can bear when the next frame starts.
    const LEAK: f32 = 1.0 / 100.0;
    const NOISE_LEAK: f32 = 0.4;
    /// The smoothing factor per span of the coherence, and its size in the weakest signal of any use.
    const COHERENCE_GAIN: f32 = 0.35;
    const COHERENT: f32 = 0.45;
    /// Tones with less than this share of the power may be a carrier that leaks through the filter.
    /// Hunting for it would key it, which looks like data.
    const LEAKAGE: f32 = 0.02;

    /// `range` is the greatest offset, in turns a symbol.
    pub(crate) fn new(range: f32) -> Self {
        Self {
            offset: 0.0,
            range,
            phase: Phase::default(),
            last: Default::default(),
            coherence: Complex32::ZERO,
            energy: 0.0,
        }
    }

    /// In turns a symbol.
    pub(crate) fn offset(&self) -> f32 {
        self.offset
    }

    pub(crate) fn retune(&mut self, span: &IqBlock<LEN>) -> IqBlock<LEN> {
        let (start, step) = (self.phase.turns(), -self.offset / OVERSAMPLING as f32);
        self.phase.advance(step * LEN as f32);
        self.energy = dot(&span.re, &span.re) + dot(&span.im, &span.im);
        let oscillator = IqBlock::<LEN>::from_fn(|n| phasor(start + step * n as i32 as f32));
        IqBlock::from_fn(|n| span.at(n) * oscillator.at(n))
    }

    /// Between two symbols either tone can be the stronger, so it needs the clock's `strobes`.
    pub(crate) fn learn(
        &mut self,
        [space, mark]: &[IqBlock<LEN>; 2],
        mark_turn: Complex32,
        strobes: &Strobes,
    ) {
        let timing = wrap(strobes.time(LOOKAHEAD)) + 1.0;
        let first = (timing * OVERSAMPLING as f32 + 0.5) as usize % OVERSAMPLING;
        let stronger = |n: usize| match mark.at(n).norm_sqr() > space.at(n).norm_sqr() {
            true => (mark.at(n), mark_turn),
            false => (space.at(n), mark_turn.conj()),
        };
        let floor = Self::LEAKAGE * 2.0 * OVERSAMPLING as f32 * self.energy + TINY;
        let (mut gained, mut power, mut before) = (Complex32::ZERO, floor, self.last[first]);
        self.last = core::array::from_fn(|n| stronger(LEN - OVERSAMPLING + n).0);
        for (tone, turn) in (first..LEN).step_by(OVERSAMPLING).map(stronger) {
            let last = core::mem::replace(&mut before, tone);
            gained += tone * (last * turn).conj();
            power += tone.norm_sqr() + last.norm_sqr();
        }
        let Complex32 { re, im: radians } = gained * (2.0 / power);
        self.coherence +=
            Self::COHERENCE_GAIN * (Complex32::new(re + TINY, radians + TINY) - self.coherence);
        let noisiness = 1.0 - self.coherence.norm_sqr() / (Self::COHERENT * Self::COHERENT);
        let leak = max(Self::LEAK, Self::NOISE_LEAK * noisiness);
        let step = Self::GAIN * self.range * radians / core::f32::consts::TAU;
        self.offset = (self.offset * (1.0 - leak) + step + TINY).clamp(-self.range, self.range);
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
