//! Whether a character is a signal's or the noise's, judged without knowing the noise level.

use core::f32::consts::LN_2;

use fsk_dsp::internal::Blank;
use fsk_dsp::internal::math::{TINY, ln};
use fsk_dsp::internal::teleprinter::TonePowers;

/// The Eb/N0, as a ratio, of a signal that is just readable and of a strong one.
const WEAK: f32 = 4.0;
const STRONG: f32 = 40.0;
/// A log-likelihood ratio. The search picks the likeliest timing, which flatters noise by about
/// this much.
const CHOICE_ALLOWANCE: f32 = 1.3;
/// A character counts at most this many times what its less clear tone does.
const MOST_IMBALANCE: f32 = 4.0;
/// A log-likelihood ratio: the most that a character with one tone missing counts, since the start
/// or the end of a carrier looks the same. The second figure is for one that is out of step with
/// those before it.
const ONE_TONE_EVIDENCE: f32 = 3.0;
const ONE_TONE_ALONE: f32 = 1.0;
/// The bit before a start bit is mark. Evidence that it is not counts by this share, because a
/// station may start with its first character.
const LEAD_WEIGHT: f32 = 0.5;
/// Where the missing tone should be, the power must be below this share of the other's.
const QUIET: f32 = 0.11;
/// The logarithm of the ratio by which a tone's power usually differs between two characters. Each
/// neper more costs this log-likelihood, up to the last figure.
const USUAL_CHANGE: f32 = 2.0;
const CHANGE_COST: f32 = 2.0;
const MOST_CHANGE_COST: f32 = 8.0;

#[derive(Clone, Copy, Debug, Default, Blank)]
pub(crate) struct Quality {
    /// The log odds that the character is a signal and not noise.
    pub(crate) evidence: f32,
    /// The logarithm of the power of space and of mark.
    levels: [f32; 2],
}

impl Quality {
    /// Takes the data bits, and the stop and the start; each with whether it is mark.
    pub(crate) fn of(
        data: impl Iterator<Item = (bool, TonePowers)> + Clone,
        frame: [(bool, TonePowers); 2],
        before: TonePowers,
        is_in_step: bool,
    ) -> Self {
        // A data bit may be either tone, which halves the odds of each.
        let bits = data.map(|bit| (bit, LN_2)).chain(frame.map(|bit| (bit, 0.0)));
        let (mut power, mut count, mut clarity) = ([0.0; 2], [0.0; 2], [[0.0; 2]; 2]);
        for ((is_mark, powers), choice) in bits.clone() {
            let (tone, sign) = if is_mark { (1, 1.0) } else { (0, -1.0) };
            power[tone] += if is_mark { powers.mark } else { powers.space };
            count[tone] += 1.0;
            for (clarity, snr) in clarity.iter_mut().zip([WEAK, STRONG]) {
                clarity[tone] += TonePowers::evidence_at(snr, sign * powers.contrast()) - choice;
            }
        }
        let power = [0, 1].map(|tone| power[tone] / count[tone] + TINY);
        // Every character has both tones. A carrier with noise on it has only one that is clear.
        let balanced = |[a, b]: [f32; 2]| (a + b).min(MOST_IMBALANCE * a.min(b).max(0.0));
        let both_tones = balanced(clarity[0]).max(balanced(clarity[1]))
            + LEAD_WEIGHT * TonePowers::evidence(before.contrast()).min(0.0);

        // When one tone has faded, the other's going off stands in for it.
        let left = usize::from(power[1] > power[0]);
        let missing = bits.filter(|((is_mark, _), _)| usize::from(*is_mark) != left);
        let stand_in = missing.map(|((_, powers), choice)| {
            let (own, other) =
                if left == 1 { (powers.space, powers.mark) } else { (powers.mark, powers.space) };
            let stand_in = TonePowers { mark: own + QUIET * power[left], space: other };
            TonePowers::evidence_at(WEAK, stand_in.contrast()) - choice
        });
        let one_tone = balanced([clarity[0][left], stand_in.sum()]).min(if is_in_step {
            ONE_TONE_EVIDENCE
        } else {
            ONE_TONE_ALONE
        });
        let one_tone = if power[1 - left] < QUIET * power[left] { one_tone } else { f32::MIN };
        Self { evidence: both_tones.max(one_tone) - CHOICE_ALLOWANCE, levels: power.map(ln) }
    }

    /// The log odds against one signal's level changing so much since the last character.
    pub(crate) fn change_from(&self, last: &Self) -> f32 {
        let change = |tone: usize| (self.levels[tone] - last.levels[tone]).abs();
        (CHANGE_COST * (change(0).max(change(1)) - USUAL_CHANGE)).clamp(0.0, MOST_CHANGE_COST)
    }
}
