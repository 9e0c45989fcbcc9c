//! Sequence detection with per-survivor processing, as in [`crate::stage::sequence`], which
//! explains it.

use super::math::Iq;
use crate::internal::Blank;

const STATES: usize = 4;
/// Symbols that a survivor remembers besides the two of its state.
const DEPTH: usize = 3;
/// Symbols by which the decisions lag.
pub(super) const DELAY: usize = DEPTH + 1;
/// What is left of the reference after one symbol, with 2¹⁰ for 1.
pub(super) const MEMORY: i32 = 780;

#[derive(Clone, Copy, Debug, Blank)]
struct Survivor {
    reference: Iq,
    /// Less what the reference will bring to the next symbol's score.
    score: i32,
    /// Signed margins, newest first.
    margins: [i32; DEPTH],
}

/// The survivors by state: the older symbol is bit 1, the newer bit 0.
#[derive(Clone, Debug, Blank)]
pub(super) struct SequenceDetector([Survivor; STATES]);

/// What one symbol gives.
pub(super) struct Step {
    /// The decision on the symbol [`DELAY`] ago; positive for mark.
    pub(super) soft: i32,
    /// How much the best score rose: the amplitude of signal that the sequence explains.
    pub(super) growth: i32,
}

/// The margin of a symbol when two paths join, of which the first leads by `lead`.
#[inline(always)]
fn join(first: i32, second: i32, lead: i32) -> i32 {
    let (winner, loser) = if lead > 0 { (first, second) } else { (second, first) };
    if winner > 0 {
        winner.min(lead.abs() + loser.max(0))
    } else {
        winner.max(loser.min(0) - lead.abs())
    }
}

impl SequenceDetector {
    /// Takes a symbol's correlations with space and with mark, and what turns a reference for each.
    pub(super) fn step(&mut self, tones: &[Iq; 2], turns: &[Iq; 2]) -> Step {
        let (old, mut best) = (self.0, None);
        for (state, new) in self.0.iter_mut().enumerate() {
            let (space, mark) = (&old[state >> 1], &old[2 | state >> 1]);
            let extended =
                |from: &Survivor| from.reference.turned(turns[state & 1]) + tones[state & 1];
            let references = [extended(space), extended(mark)];
            let sizes = [references[0].size(), references[1].size()];
            let lead = mark.score + sizes[1] - space.score - sizes[0];
            let (reference, size, score) = if lead > 0 {
                (references[1], sizes[1], mark.score)
            } else {
                (references[0], sizes[0], space.score)
            };
            let older = |age: usize| join(mark.margins[age], space.margins[age], lead);
            let (score, margins) = (score + size, [lead, older(0), older(1)]);
            *new = Survivor {
                reference,
                score: score - ((size * MEMORY) >> Iq::FACTOR_BITS),
                margins,
            };
            let (top, margin) = best.unwrap_or((score, margins[DEPTH - 1]));
            best = Some((score.max(top), join(margins[DEPTH - 1], margin, score - top)));
        }
        let (top, margin) = best.unwrap_or_default();
        self.0.iter_mut().for_each(|survivor| survivor.score -= top);
        Step { soft: margin, growth: top }
    }
}

#[test]
fn it_reads_continuous_phase_under_a_stronger_wrong_tone() {
    use super::{RATE, TONES, math::turn_of, shift::turns};
    let mut rng = fastrand::Rng::with_seed(1);
    let bits = [(); 200].map(|()| rng.bool());
    let (mut detector, mut phase) = (SequenceDetector::BLANK, rng.u32(..));
    for (n, &bit) in bits.iter().enumerate() {
        phase = phase.wrapping_add(turn_of(TONES[usize::from(bit)], RATE).wrapping_mul(8));
        let other = Iq::factor(phase.wrapping_add(1 << 31), if n % 10 == 0 { 12_000 } else { 0 });
        let own = Iq::factor(phase, 10_000);
        let soft =
            detector.step(&if bit { [other, own] } else { [own, other] }, &turns(false, 8)).soft;
        assert!(n < 2 * DELAY || (soft > 0) == bits[n - DELAY], "{n}");
    }
}
