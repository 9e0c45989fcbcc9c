//! Whether soft bits are start-stop characters, and of what length and polarity.
//!
//! For each guess, the best chain of characters and idle line is found. The right guess explains
//! every space as a start bit or data; a wrong one, or synchronous data, leaves some over.

use std::collections::BTreeMap;
use std::vec;
use std::vec::Vec;

use crate::teleprinter::STEPS_PER_BIT;

/// Baudot; ASCII in seven bits; eight bits, or seven and parity.
const INNER_BITS: [usize; 3] = [5, 7, 8];
/// Steps by which a character may follow early, if the baud was found a little low.
const EARLY: usize = 2;
/// The most of the signal, in bits a character, that may contradict the framing. Random bits
/// leave about three times this.
const MOST_MISFIT: f32 = 0.07;
/// In bits: by how much the other polarity must fit worse, and a longer character better.
const MARGIN: f32 = 2.0;
/// Fewer characters can fit by chance.
const FEWEST_CHARACTERS: f32 = 6.0;
/// A character this much weaker than the signal is noise beside it.
const CLEAR: f32 = 0.4;
/// A bit weaker than this has neither tone, and so may this share of a signal's bits in fading.
/// More are empty if the two tones are only some of those of a picture or a multi-tone mode.
const EMPTY: f32 = 0.3;
const MOST_EMPTY: f32 = 0.2;
/// The share of the characters that [`StartStop::variety`] looks at.
const COMMON: f32 = 0.8;

/// The framing of an [`FskSignal`](super::FskSignal).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StartStop {
    /// The bits between start and stop, parity included: 5, 7 or 8.
    pub inner_bits: u8,
    /// How many different characters make up four fifths of those seen. The idle patterns of
    /// synchronous codes can pass for a few.
    pub variety: usize,
}

#[derive(Clone, Copy, Debug)]
struct Fit {
    start_stop: StartStop,
    /// In bits, and in characters of full strength.
    misfit: f32,
    characters: f32,
    clarity: f32,
    /// The share of the characters' bits that have neither tone.
    empty: f32,
}

/// `mark(n)` is the soft bit that starts at step `n`, of which there are `len`.
fn fit(mark: impl Fn(usize) -> f32, len: usize, inner: usize) -> Fit {
    let bit = |start: usize, n: usize| mark(start + n * STEPS_PER_BIT);
    let size = |start| (1..=inner).map(|n| bit(start, n).abs()).sum::<f32>();
    let span = (inner + 2) * STEPS_PER_BIT - EARLY;
    // The line at a step is the bit that is centred there.
    let idle = |step: usize| mark(step.saturating_sub(STEPS_PER_BIT / 2));
    // From the end backwards: the best score from each step on, and whether a character starts it.
    let mut best = vec![(0.0, false); len + 1];
    for step in (0..len.saturating_sub(span)).rev() {
        let character = size(step) - bit(step, 0) + bit(step, inner + 1);
        let character = character * span as f32 / (span + EARLY) as f32 + best[step + span].0;
        let waiting = idle(step) / STEPS_PER_BIT as f32 + best[step + 1].0;
        best[step] = (character.max(waiting), character > waiting);
    }
    // For each code: how many there are, their strength, and their bits as the framing has them.
    let (mut misfit, mut codes) = (0.0, BTreeMap::<u16, [f32; 3]>::new());
    let (mut step, mut bits, mut empty) = (0, 0, 0);
    while step + span < len {
        if best[step].1 {
            let strength = size(step) / inner as f32;
            if strength > CLEAR {
                misfit += bit(step, 0).max(0.0) - bit(step, inner + 1).min(0.0);
                bits += inner + 2;
                empty += (0..inner + 2).filter(|&n| bit(step, n).abs() < EMPTY).count();
                let code = (1..=inner).fold(0, |code, n| code << 1 | u16::from(bit(step, n) > 0.0));
                let total = size(step) - bit(step, 0) + bit(step, inner + 1);
                let sums = codes.entry(code).or_default();
                *sums = [sums[0] + 1.0, sums[1] + strength, sums[2] + total];
            }
            step += span;
        } else {
            // The first character may be cut off.
            if step > span && idle(step) < -CLEAR {
                misfit -= 2.0 * idle(step) / STEPS_PER_BIT as f32;
            }
            step += 1;
        }
    }
    // The commonest code may be any idle pattern, so only the others count for the framing.
    let mut sums: Vec<[f32; 3]> = codes.into_values().collect();
    sums.sort_by(|a, b| b[0].total_cmp(&a[0]));
    let [count, characters, total] =
        [0, 1, 2].map(|n| sums.iter().skip(1).map(|sums| sums[n]).sum::<f32>());
    let mut left = COMMON * sums.iter().map(|sums| sums[0]).sum::<f32>();
    let is_common = |sums: &&[f32; 3]| {
        left -= sums[0];
        left + sums[0] > 0.0
    };
    let start_stop =
        StartStop { inner_bits: inner as u8, variety: sums.iter().take_while(is_common).count() };
    Fit {
        start_stop,
        misfit,
        characters,
        empty: empty as f32 / bits.max(1) as f32,
        clarity: total / count.max(FEWEST_CHARACTERS) / (inner + 2) as f32,
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Framing {
    pub(super) start_stop: StartStop,
    /// The sign that mark has.
    pub(super) mark: f32,
    /// The mean strength of a bit, which is greatest at the true speed.
    pub(super) clarity: f32,
}

impl Framing {
    /// Takes the upper tone less the lower.
    pub(super) fn find(soft: &[f32]) -> Option<Self> {
        let [high, low] = [1.0, -1.0].map(|mark| {
            let [first, others @ ..] =
                INNER_BITS.map(|inner| fit(|n| mark * soft[n], soft.len(), inner));
            // Idle line after a short character also fits a longer one, so the shortest that fits wins.
            let better = |short: Fit, long: Fit| {
                if long.misfit + MARGIN < short.misfit { long } else { short }
            };
            others.into_iter().fold(first, better)
        });
        let (best, other, mark) =
            if high.misfit < low.misfit { (high, low, 1.0) } else { (low, high, -1.0) };
        let fits = best.characters >= FEWEST_CHARACTERS
            && best.misfit < MOST_MISFIT * best.characters
            && best.empty < MOST_EMPTY
            && best.misfit + MARGIN < other.misfit;
        fits.then_some(Self { start_stop: best.start_stop, mark, clarity: best.clarity })
    }

    pub(super) fn clarity_of(self, soft: &[f32]) -> f32 {
        fit(|n| self.mark * soft[n], soft.len(), self.start_stop.inner_bits.into()).clarity
    }
}
