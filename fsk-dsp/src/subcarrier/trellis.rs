//! A soft-output Viterbi search over the last bit and the tone's phase, with per-survivor processing.
//!
//! As in `stage/sequence.rs`, each survivor carries its own reference for the carrier's phase, and a
//! branch scores by how much that grows. The tone's phase may slip by a step at a small cost, which
//! follows tones that are a little off.

use wide::f32x4;

use super::PHASES;
use super::curves::starts;
use super::station::Tone;
use crate::block::IqBlock;
use crate::internal::Blank;
use crate::lanes::{Iq4, LANES, load};
use crate::math::{TINY_AMPLITUDE, min};
use crate::stage::SPAN;

/// Bits after which the survivors have merged.
pub(crate) const DELAY: usize = SPAN;
const KEPT: usize = DELAY + SPAN;
/// Bits for which a path that lost is followed back, to see where it differs.
const RIVAL_DEPTH: usize = 3;
/// What a slip costs, as a share of a perfect bit's score.
const SLIP_COST: f32 = 0.05;
/// A choice keeps each earlier tone's slip, plus 1, in two of its lowest bits.
const SLIP_BITS: u32 = 0b1111;

/// A tone, 0 for space and 1 for mark, and its phase at the start of the bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Blank)]
pub(super) struct State {
    pub(super) tone: usize,
    pub(super) phase: usize,
}

/// One tone's survivors, by its phase at the start of the last bit.
#[derive(Clone, Copy, Debug, Blank)]
struct Survivors {
    references: IqBlock<PHASES>,
    sizes: [f32; PHASES],
    scores: [f32; PHASES],
}

/// For each state of one bit: by how much a mark before it was likelier than a space.
#[derive(Clone, Copy, Debug, Blank)]
pub(super) struct Choices {
    leads: [[f32; PHASES]; 2],
    advances: [u8; 2],
}

impl Choices {
    /// The state before this one on its own path, or on the best path with the other tone.
    fn before(&self, state: State, is_rival: bool) -> State {
        let lead = self.leads[state.tone][state.phase];
        let tone = usize::from(lead.is_sign_positive() != is_rival);
        let slip = (lead.to_bits() >> (2 * tone) & 0b11) as usize;
        let phase =
            (state.phase + slip + 2 * PHASES - 1 - usize::from(self.advances[tone])) % PHASES;
        State { tone, phase }
    }
}

#[derive(Clone, Debug, Blank)]
pub(super) struct Trellis {
    survivors: [Survivors; 2],
    /// Steps by which each tone's phase advances in a bit.
    advances: [u8; 2],
    /// The curves have a mean of 0, so the reference turns where a space gives way to a mark.
    joins: IqBlock<PHASES>,
}

/// The values by the phase at the end of the bit, from one step before 0 to one step after the last.
#[inline(always)]
fn advanced(values: &[f32; PHASES], advance: u8) -> [f32; PHASES + LANES] {
    let (thrice, mut moved) = ([*values; 3], [0.0; PHASES + LANES]);
    moved.copy_from_slice(
        &thrice.as_flattened()[PHASES - 1 - usize::from(advance) % PHASES..][..PHASES + LANES],
    );
    moved
}

impl Trellis {
    pub(super) fn restart(&mut self) {
        self.survivors = Blank::BLANK;
    }

    pub(super) fn expect(&mut self, tones: [Tone; 2]) {
        self.advances =
            tones.map(|tone| ((tone.cycles * PHASES as f32 + 0.5) as usize % PHASES) as u8);
        for first in (0..PHASES).step_by(LANES) {
            let height = Iq4::phasor(starts(first)).im;
            Iq4::phasor(height * (tones[0].swing - tones[1].swing)).store(&mut self.joins, first);
        }
    }

    /// Takes a bit's correlations with the curves of space and mark, and the share of a reference
    /// that is left after a bit. Returns the best state, and by how much the best score rose.
    #[inline(always)]
    pub(super) fn step(
        &mut self,
        matches: &[IqBlock<PHASES>; 2],
        memory: f32,
        choices: &mut Choices,
    ) -> (State, f32) {
        let old = [0, 1].map(|tone| {
            let Survivors { references, sizes, scores } = &self.survivors[tone];
            [&references.re, &references.im, sizes, scores]
                .map(|values| advanced(values, self.advances[tone]))
        });
        let mut best = f32x4::splat(f32::MIN);
        for first in (0..PHASES).step_by(LANES) {
            let [space, mark] = [0, 1].map(|tone| {
                let [re, im, sizes, scores] = &old[tone];
                let [below, level, above] = [0, 1, 2].map(|slip| load(&scores[first + slip..]));
                let (from_above, slipped) =
                    (above.simd_gt(below), above.fast_max(below) - SLIP_COST);
                let slips = slipped.simd_gt(level);
                let pick = |[below, level, above]: [f32x4; 3]| {
                    slips.select(from_above.select(above, below), level)
                };
                let of = |values: &[f32]| {
                    pick([0, 1, 2].map(|slip| load(&values[first + slip..]))) * memory
                };
                let slip = pick([0, 1, 2].map(|slip| f32::from_bits(slip << (2 * tone)).into()));
                (Iq4 { re: of(re), im: of(im) }, slipped.fast_max(level) - of(sizes), slip)
            });
            let join = Iq4::load(&self.joins, first);
            for (tone, references) in
                [[space.0, mark.0 * join.conj()], [space.0 * join, mark.0]].into_iter().enumerate()
            {
                let references =
                    references.map(|reference| reference + Iq4::load(&matches[tone], first));
                let sizes = references.map(Iq4::norm);
                let scores = [space.1 + sizes[0], mark.1 + sizes[1]];
                let (lead, score) = (scores[1] - scores[0], scores[0].fast_max(scores[1]));
                let mark_wins = lead.simd_ge(f32x4::ZERO);
                let mut reference = Iq4::select(mark_wins, references[1], references[0]);
                // This keeps the reference out of the denormals during silence.
                reference.re += TINY_AMPLITUDE;
                let new = &mut self.survivors[tone];
                reference.store(&mut new.references, first);
                let choice = lead & f32x4::splat(f32::from_bits(!SLIP_BITS)) | space.2 | mark.2;
                for (values, lanes) in [
                    (&mut new.sizes, mark_wins.select(sizes[1], sizes[0])),
                    (&mut new.scores, score),
                    (&mut choices.leads[tone], choice),
                ] {
                    values[first..][..LANES].copy_from_slice(lanes.as_array());
                }
                best = best.fast_max(score);
            }
        }
        choices.advances = self.advances;
        let growth = best.to_array().into_iter().fold(f32::MIN, crate::math::max);
        let mut state = State::BLANK;
        for (tone, Survivors { scores, .. }) in self.survivors.iter_mut().enumerate() {
            scores.iter_mut().for_each(|score| *score -= growth);
            if let Some(phase) = scores.iter().position(|&score| score == 0.0) {
                state = State { tone, phase };
            }
        }
        (state, growth)
    }
}

/// The choices of the latest bits.
#[derive(Clone, Debug, Blank)]
pub(super) struct Traceback {
    choices: [Choices; KEPT],
    count: usize,
}

impl Traceback {
    /// The place for the next bit's choices.
    pub(super) fn next(&mut self) -> &mut Choices {
        self.count += 1;
        &mut self.choices[(self.count - 1) % KEPT]
    }

    /// The margins of the span that ended [`DELAY`] bits before `last`; positive for mark.
    pub(super) fn decide(&self, last: State) -> [f32; SPAN] {
        let choices = |age: usize| &self.choices[(self.count + KEPT - 1 - age) % KEPT];
        let mut path = [last; KEPT + 1];
        (0..KEPT).for_each(|age| path[age + 1] = choices(age).before(path[age], false));
        let mut margins = [f32::MAX; KEPT + 1];
        for (age, &state) in path[..KEPT].iter().enumerate() {
            let lead = choices(age).leads[state.tone][state.phase].abs();
            let mut rival = choices(age).before(state, true);
            for older in age + 1..KEPT.min(age + 1 + RIVAL_DEPTH) {
                if rival.tone != path[older].tone {
                    margins[older] = min(margins[older], lead);
                }
                rival = choices(older).before(rival, false);
            }
        }
        core::array::from_fn(|n| {
            let age = KEPT - 1 - n;
            if path[age].tone == 1 { margins[age] } else { -margins[age] }
        })
    }
}
