//! Notices a burst that is not where it should be.
//!
//! When either station loses a few samples, the bursts move by some bits. Words of the 4:3 code
//! that have moved are often other valid words. But then some element has no signal.

use fsk_dsp::internal::Blank;
use fsk_dsp::internal::teleprinter::{STEPS_PER_BIT, TonePowers, Trace};

/// An element is missing if it has less than this share of the power of the weaker tone's elements,
/// and less than this multiple of the noise in one filter.
const MISSING: f32 = 0.25;
const MERE_NOISE: f32 = 8.0;
/// Within a burst the figure is this, of each element at these distances. A gap can straddle two.
const HOLE: f32 = 0.4;
const NEAR: core::ops::RangeInclusive<usize> = 2..=8;
/// Noise would fake holes unless the weaker tone has so many times its power.
const CLEAR: f32 = 15.0;
/// A burst that has moved counts for so many good ones, up to the second figure. Noise can hide
/// the missing element once, but seldom that often.
const PENALTY: u8 = 3;
const MOST_SUSPICION: u8 = 4;

#[derive(Clone, Debug, Default, Blank)]
pub(super) struct EdgeWatch {
    powers: Trace<TonePowers, 256>,
    suspicion: u8,
}

impl EdgeWatch {
    pub(super) fn push(&mut self, powers: TonePowers) {
        self.powers.push(powers);
    }

    fn lacks_an_element(&self, age: usize, elements: usize) -> bool {
        let element = |n: usize| self.powers.at(age + n * STEPS_PER_BIT);
        let mut tones = [(0.0, 0.0); 2];
        for TonePowers { mark, space } in (1..elements - 1).map(element) {
            let (sum, count) = &mut tones[usize::from(mark > space)];
            (*sum, *count) = (*sum + mark + space, *count + 1.0);
        }
        let weaker = tones.map(|(sum, count)| sum / count).into_iter().fold(f32::MAX, f32::min);
        let power = |n: usize| element(n).mark + element(n).space;
        let noise = (0..elements).map(|n| element(n).mark.min(element(n).space)).sum::<f32>()
            / elements as f32;
        let is_hole = |n: usize| {
            let near = (0..elements).filter(|other| NEAR.contains(&other.abs_diff(n)));
            power(n) < HOLE * near.map(power).fold(weaker, f32::min)
        };
        power(0).min(power(elements - 1)) < (MISSING * weaker).min(MERE_NOISE * noise)
            || weaker > CLEAR * noise && (0..elements).any(is_hole)
    }

    /// Takes a burst of so many elements that ended `age` steps ago, and says whether to believe it.
    pub(super) fn accepts(&mut self, age: usize, elements: usize) -> bool {
        let has_moved = self.lacks_an_element(age, elements);
        // One alone is more often a fade, and costs only its own repeat.
        self.suspicion = match has_moved {
            true => (self.suspicion + PENALTY).min(MOST_SUSPICION),
            false => self.suspicion.saturating_sub(1),
        };
        !has_moved && self.suspicion < PENALTY
    }
}
