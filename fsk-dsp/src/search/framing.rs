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
const FEWEST_CHARACTERS: f32 = 8.0;
/// A character this much weaker than the signal is noise beside it.
const CLEAR: f32 = 0.4;

/// The framing of an [`FskSignal`](super::FskSignal).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StartStop {
    /// The bits between start and stop, parity included: 5, 7 or 8.
    pub inner_bits: u8,
    /// How many different characters were seen. Idle patterns of synchronous codes can pass for
    /// a few.
    pub variety: usize,
}

#[derive(Clone, Copy, Debug)]
struct Fit {
    start_stop: StartStop,
    /// In bits, and in characters of full strength.
    misfit: f32,
    characters: f32,
    /// The sum of their bits, each taken as the framing has it.
    total: f32,
    count: usize,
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
    let (mut misfit, mut characters, mut counts) = (0.0, 0.0, BTreeMap::new());
    let mut total = 0.0;
    let mut step = 0;
    while step + span < len {
        if best[step].1 {
            let strength = size(step) / inner as f32;
            if strength > CLEAR {
                misfit += bit(step, 0).max(0.0) - bit(step, inner + 1).min(0.0);
                characters += strength;
                total += size(step) - bit(step, 0) + bit(step, inner + 1);
                let code = (1..=inner).fold(0, |code, n| code << 1 | u16::from(bit(step, n) > 0.0));
                *counts.entry(code).or_insert(0) += 1;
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
    let start_stop = StartStop { inner_bits: inner as u8, variety: counts.len() };
    Fit { start_stop, misfit, characters, total, count: counts.values().sum() }
}

/// The mean strength of a character, which is greatest at the true speed.
pub(super) fn clarity(soft: &[f32], start_stop: StartStop, sign: f32) -> f32 {
    let fit = fit(|n| sign * soft[n], soft.len(), start_stop.inner_bits.into());
    fit.total / fit.count.max(1) as f32
}

/// Takes the upper tone less the lower. Returns the framing, and the sign that mark has.
pub(super) fn find(soft: &[f32]) -> Option<(StartStop, f32)> {
    let [high, low] = [1.0, -1.0].map(|sign| {
        let fits: Vec<Fit> =
            INNER_BITS.iter().map(|&inner| fit(|n| sign * soft[n], soft.len(), inner)).collect();
        // Idle line after a short character also fits a longer one, so the shortest that fits wins.
        fits.into_iter()
            .reduce(|short, long| if long.misfit + MARGIN < short.misfit { long } else { short })
    });
    let (high, low) = (high?, low?);
    let (best, other, sign) =
        if high.misfit < low.misfit { (high, low, 1.0) } else { (low, high, -1.0) };
    let fits = best.characters >= FEWEST_CHARACTERS
        && best.misfit < MOST_MISFIT * best.characters
        && best.misfit + MARGIN < other.misfit;
    fits.then_some((best.start_stop, sign))
}
