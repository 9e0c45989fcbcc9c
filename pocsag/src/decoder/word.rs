//! One word's soft bits: what they say, how surely, and whether they are a signal at all.

use core::f32::consts::LN_2;

use fsk_dsp::kernel::dot;
use fsk_dsp::math::{TINY, exp, ln, sqrt};

use crate::{BATCH_WORDS, Codeword};

/// No bit is trusted more than this, in nats: clicks and interference are not Gaussian.
const SUREST_BIT: f32 = 9.0;
/// The least correlation for the idle word, and for the sync word where one is due. Noise reaches
/// them about once in a million words and once in 50 000.
const IDLE_CORRELATION: f32 = 0.72;
const SYNC_CORRELATION: f32 = 0.66;
/// How much likelier the idle word is than any one other word, in nats.
const IDLE_PRIOR: f32 = 9.0;
/// One bad word counts at most this much against the signal, in nats.
const WORST_EVIDENCE: f32 = -4.0;
/// What a word with one or two plainly wrong bits counts: it proves nothing either way.
const CORRECTABLE_EVIDENCE: f32 = -0.5;
/// Gain a word of the noise estimate.
const NOISE_GAIN: f32 = 0.2;

#[derive(Clone, Copy, Debug)]
pub(super) struct Word {
    pub(super) codeword: Codeword,
    /// In its batch; `BATCH_WORDS` where the sync word is due.
    pub(super) place: u8,
    pub(super) corrected_bits: u8,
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
        self.evidence <= WORST_EVIDENCE
    }

    /// Whether it is one of the two fixed words, which noise does not make.
    pub(super) fn is_anchor(&self) -> bool {
        let in_sync_place = usize::from(self.place) == BATCH_WORDS;
        self.codeword == if in_sync_place { Codeword::SYNC } else { Codeword::IDLE }
    }
}

/// How well soft bits match a codeword.
struct Fit {
    level: f32,
    /// From -1 to 1.
    correlation: f32,
    noise: f32,
}

fn signs(codeword: Codeword) -> [f32; 32] {
    core::array::from_fn(|n| if codeword.bits() >> (31 - n) & 1 != 0 { 1.0 } else { -1.0 })
}

impl Fit {
    fn new(soft: &[f32; 32], codeword: Codeword) -> Self {
        let (level, power) = (dot(soft, &signs(codeword)) / 32.0, dot(soft, soft) / 32.0 + TINY);
        Self {
            level,
            correlation: level / sqrt(power),
            noise: (power - level * level).max(1e-6 * power),
        }
    }
}

/// Decodes words, and learns level and noise from them.
#[derive(Clone, Debug, Default)]
pub(super) struct WordReader {
    level: f32,
    noise: f32,
}

impl WordReader {
    pub(super) fn after_sync(soft: &[f32; 32]) -> Self {
        let fit = Fit::new(soft, Codeword::SYNC);
        Self { level: fit.level, noise: fit.noise }
    }

    /// `fading` says that the sync word before this one was missed.
    pub(super) fn read(
        &mut self,
        soft: &[f32; 32],
        place: usize,
        fading: bool,
        position: u64,
    ) -> Word {
        let gain = 2.0 * self.level / (self.noise + TINY);
        // A clean signal is scaled down as a whole, so that its weak bits stay the weak ones.
        let gain = gain.min(1.5 * SUREST_BIT / (self.level + TINY));
        let llrs = soft.map(|soft| (gain * soft).clamp(-SUREST_BIT, SUREST_BIT));
        let likelihood = |codeword| dot(&llrs, &signs(codeword)) / 2.0;
        let hard = soft.iter().fold(0, |bits, &soft| bits << 1 | u32::from(soft > 0.0));

        let (mut codeword, mut confidence) = (Codeword::SYNC, 1.0);
        if place == BATCH_WORDS {
            if Fit::new(soft, codeword).correlation < SYNC_CORRELATION {
                (codeword, confidence) = (Codeword::IDLE, 0.0);
            }
        } else if hard == Codeword::IDLE.bits() {
            codeword = Codeword::IDLE;
        } else {
            let decision = Codeword::decode_soft(&llrs);
            (codeword, confidence) = (decision.codeword, decision.confidence);
            let idle_fits = Fit::new(soft, Codeword::IDLE).correlation > IDLE_CORRELATION;
            if idle_fits && likelihood(Codeword::IDLE) + IDLE_PRIOR > likelihood(codeword) {
                (codeword, confidence) = (Codeword::IDLE, 1.0);
            }
        }

        let fit = Fit::new(soft, codeword);
        let corrected_bits = (hard ^ codeword.bits()).count_ones() as u8;
        let evidence = if confidence == 0.0 {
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
            self.noise += NOISE_GAIN * (fit.noise - self.noise);
        }
        let scatter = (fit.noise / (fit.level * fit.level + TINY)).min(10.0);
        Word {
            codeword,
            place: place as u8,
            corrected_bits,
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
