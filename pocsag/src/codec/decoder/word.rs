//! One word's soft bits: what they say, how surely, and whether they are a signal at all.

use core::f32::consts::LN_2;

use fsk_dsp::internal::Blank;
use fsk_dsp::internal::kernel::dot;
use fsk_dsp::internal::math::{TINY, exp, ln, sqrt};

use crate::{BATCH_WORDS, Codeword};

/// No bit is trusted more than this log-likelihood ratio: clicks and interference are not Gaussian.
const SUREST_BIT: f32 = 9.0;
/// The least correlation for the idle word, and for the sync word where one is due. Noise reaches
/// them about once in a million words and once in 50 000.
const IDLE_CORRELATION: f32 = 0.72;
const SYNC_CORRELATION: f32 = 0.66;
/// How much likelier the idle word is than any one other word, as a log-likelihood ratio.
const IDLE_PRIOR: f32 = 15.0;
/// A page usually goes on, and no message word follows an idle word. These are log odds.
const MESSAGE_BIAS: f32 = 3.0;
/// An address straight after a message word is seldom sent and often a misread message word, so
/// the chance that it is wrong counts this many times.
const UNUSUAL_ADDRESS: f32 = 10.0;
/// An FM receiver's clicks make large errors commoner than in Gaussian noise of the same power.
const TAIL_ALLOWANCE: f32 = 0.8;
/// One bad word counts at most this much against the signal, as a log-likelihood ratio.
const WORST_EVIDENCE: f32 = -4.0;
/// What a word with one or two plainly wrong bits counts: it proves nothing either way.
const CORRECTABLE_EVIDENCE: f32 = -0.5;
/// Bits that scatter more than this are no signal: it is an SNR of 1.5 dB, where none decodes.
const NOISE_SCATTER: f32 = 0.7;
/// An error counts as at most this multiple of the level: a bit that is plainly wrong, as hard
/// bits are, says nothing against the bits that are plainly right.
const WORST_ERROR: f32 = 1.4;
/// The smoothing factor per word of the noise estimate.
const NOISE_GAIN: f32 = 0.2;

#[derive(Clone, Copy, Debug)]
pub(super) struct Word {
    pub(super) codeword: Codeword,
    /// In its batch; `BATCH_WORDS` where the sync word is due.
    pub(super) place: u8,
    pub(super) corrected_bits: u8,
    /// Whether it is plainly the idle or the sync word, which noise does not make.
    pub(super) anchor: bool,
    /// The chance that the codeword is right, if there was a signal.
    pub(super) confidence: f32,
    /// The log odds of a signal against noise.
    pub(super) evidence: f32,
    /// The mean square error of its bits, over the square of their level.
    pub(super) scatter: f32,
    pub(super) position: u64,
}

impl Word {
    /// Whether it looks nothing like a signal.
    pub(super) fn is_noise(&self) -> bool {
        self.scatter > NOISE_SCATTER
    }
}

/// How well soft bits match a codeword.
struct Fit {
    level: f32,
    /// From -1 to 1.
    correlation: f32,
    noise: f32,
    /// The noise, judged by the errors towards 0 alone. Only those make bits wrong, and an FM
    /// receiver's clicks all go that way.
    harmful_noise: f32,
}

fn signs(codeword: Codeword) -> [f32; 32] {
    core::array::from_fn(|n| if codeword.bits() >> (31 - n) & 1 != 0 { 1.0 } else { -1.0 })
}

impl Fit {
    fn new(soft: &[f32; 32], codeword: Codeword) -> Self {
        let (level, power) = (dot(soft, &signs(codeword)) / 32.0, dot(soft, soft) / 32.0 + TINY);
        let mut inward = signs(codeword);
        inward.iter_mut().zip(soft).for_each(|(sign, soft)| {
            *sign = (*sign * soft - level).min(0.0).max(-WORST_ERROR * level.abs())
        });
        Self {
            level,
            harmful_noise: dot(&inward, &inward) / 16.0,
            correlation: level / sqrt(power),
            noise: (power - level * level).max(1e-6 * power),
        }
    }
}

/// Decodes words, and learns level and noise from them.
#[derive(Clone, Debug, Default, Blank)]
pub(super) struct WordReader {
    level: f32,
    noise: f32,
    /// The log odds that the next word is a message word.
    message_bias: f32,
}

impl WordReader {
    pub(super) fn after_sync(soft: &[f32; 32]) -> Self {
        let fit = Fit::new(soft, Codeword::SYNC);
        Self { level: fit.level, noise: fit.harmful_noise, message_bias: 0.0 }
    }

    /// `fading` says that the sync word before this one was missed.
    pub(super) fn read(
        &mut self,
        soft: &[f32; 32],
        place: usize,
        fading: bool,
        position: u64,
    ) -> Word {
        // A burst of noise shows in this word before it shows in the running estimate.
        let errors = soft.map(|soft| soft.abs() - self.level);
        let noise = self.noise.max(dot(&errors, &errors) / 32.0);
        let gain = TAIL_ALLOWANCE * 2.0 * self.level / (noise + TINY);
        // A clean signal is scaled down as a whole, so that its weak bits stay the weak ones.
        let gain = gain.min(1.5 * SUREST_BIT / (self.level + TINY));
        let llrs = soft.map(|soft| (gain * soft).clamp(-SUREST_BIT, SUREST_BIT));
        let likelihood = |codeword| dot(&llrs, &signs(codeword)) / 2.0;
        let hard = soft.iter().fold(0, |bits, &soft| bits << 1 | u32::from(soft > 0.0));

        let in_sync_place = place == BATCH_WORDS;
        let fixed = if in_sync_place { Codeword::SYNC } else { Codeword::IDLE };
        let (mut codeword, mut confidence) = (fixed, 1.0);
        if !in_sync_place && hard != fixed.bits() {
            let mut biased = llrs;
            // No prior may outweigh two plain bits, or two errors would not always be corrected.
            let plain_bit = (gain * self.level).clamp(0.0, SUREST_BIT);
            biased[0] += self.message_bias.clamp(-0.9 * plain_bit, 0.9 * plain_bit);
            let prior = IDLE_PRIOR.min(1.9 * plain_bit);
            let decision = Codeword::decode_soft(&biased);
            let lead = likelihood(decision.codeword) - likelihood(fixed) - prior;
            if lead > 0.0 {
                // What the priors may not decide, they still make less certain.
                let is_unusual = self.message_bias > 0.0 && decision.codeword.payload().is_none();
                let rivals =
                    (1.0 - decision.confidence) * if is_unusual { UNUSUAL_ADDRESS } else { 1.0 };
                let idle = decision.confidence * exp(IDLE_PRIOR - prior - lead);
                (codeword, confidence) = (
                    decision.codeword,
                    decision.confidence / (decision.confidence + rivals + idle),
                );
            }
        }

        let fit = Fit::new(soft, codeword);
        let anchor = codeword == fixed
            && fit.correlation > if in_sync_place { SYNC_CORRELATION } else { IDLE_CORRELATION };
        let corrected_bits = (hard ^ codeword.bits()).count_ones() as u8;
        let evidence = if anchor {
            0.0
        } else if in_sync_place || confidence == 0.0 {
            WORST_EVIDENCE
        } else if matches!(codeword.bits(), 0 | u32::MAX) {
            // A steady level makes these two codewords.
            if fading { WORST_EVIDENCE } else { 0.0 }
        } else {
            let mut by_code = Self::code_evidence(&llrs, likelihood(codeword));
            if corrected_bits <= 2 && !fading {
                by_code = by_code.max(CORRECTABLE_EVIDENCE);
            }
            // Two levels against one bell curve, less the 21 bits that were free to fit.
            let by_shape = 16.0 * ln(1.0 + fit.level * fit.level / fit.noise) - 21.0 * LN_2;
            by_code.min(by_shape).max(WORST_EVIDENCE)
        };
        if evidence > WORST_EVIDENCE {
            self.level += NOISE_GAIN * (fit.level - self.level);
            self.noise += NOISE_GAIN * (fit.harmful_noise - self.noise);
        }
        if !in_sync_place {
            self.message_bias = MESSAGE_BIAS * if codeword == Codeword::IDLE { -1.0 } else { 1.0 };
        }
        let scatter = (fit.noise / (fit.level * fit.level + TINY)).min(10.0);
        Word {
            codeword,
            place: place as u8,
            corrected_bits,
            anchor,
            confidence,
            evidence,
            scatter,
            position,
        }
    }

    /// The log odds that the bits are a codeword and not random: at best the 11 check bits' worth.
    fn code_evidence(llrs: &[f32; 32], likelihood: f32) -> f32 {
        let best_of_any: f32 = llrs.iter().map(|llr| llr.abs() / 2.0).sum();
        let any: f32 = llrs.iter().map(|llr| 1.0 + exp(-llr.abs())).product();
        11.0 * LN_2 + likelihood - best_of_any - ln(any)
    }
}
