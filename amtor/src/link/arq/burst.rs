//! Reads words from short bursts, whose level is not known beforehand.

use fsk_dsp::internal::Blank;
use fsk_dsp::internal::math::to_db;
use fsk_dsp::internal::teleprinter::{STEPS_PER_BIT, TonePowers, Trace};

use super::WORD;
use crate::Word;
use crate::codec::word::{SoftDecision, WORD_BITS};

/// The recent contrast of the tones, kept in a byte a step.
#[derive(Clone, Debug, Default, Blank)]
pub(super) struct Contrasts<const LEN: usize>(Trace<i8, LEN>);

/// The seven elements of a word.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Elements {
    /// The log odds of mark against space.
    pub(super) llrs: [f32; WORD_BITS],
    /// What makes a likelihood from those into log odds against noise.
    presence: f32,
}

impl<const LEN: usize> Contrasts<LEN> {
    pub(super) fn push(&mut self, powers: TonePowers) {
        self.0.push((127.0 * powers.contrast()) as i8);
    }

    /// The word that ended `age` steps ago.
    pub(super) fn word(&self, age: usize) -> Elements {
        let mut elements = Elements::default();
        for (n, llr) in elements.llrs.iter_mut().enumerate() {
            let contrast = f32::from(self.0.at(age + (WORD_BITS - 1 - n) * STEPS_PER_BIT)) / 127.0;
            let (mark, space) = (TonePowers::evidence(contrast), TonePowers::evidence(-contrast));
            *llr = mark - space;
            elements.presence += 0.5 * (mark + space);
        }
        elements
    }

    /// The stronger tone's power over the weaker's, in so many bits that ended `age` steps ago. A byte
    /// cannot show more than 24 dB.
    pub(super) fn snr_db(&self, age: usize, bits: usize) -> f32 {
        let size = |bit: usize| f32::from(self.0.at(age + bit * STEPS_PER_BIT).unsigned_abs());
        let ratios = (0..bits).map(|bit| (127.5 - size(bit)) / (127.5 + size(bit)));
        to_db(bits as f32 / ratios.sum::<f32>())
    }

    /// The block that ended `age` steps ago.
    pub(super) fn block(&self, age: usize) -> [Elements; 3] {
        [2, 1, 0].map(|words_ago| self.word(age + words_ago * WORD))
    }
}

impl Elements {
    pub(super) fn inverted(self, inverted: bool) -> Self {
        Self { llrs: self.llrs.map(|llr| if inverted { -llr } else { llr }), ..self }
    }

    /// The log odds that this is `word` and not noise: at most 13.6.
    pub(super) fn evidence_for(&self, word: Word) -> f32 {
        self.presence + word.likelihood(&self.llrs)
    }

    /// The likeliest word, and the log odds that this is any word and not noise: at most 10.
    pub(super) fn read(&self) -> (SoftDecision, f32) {
        let decision = Word::decode_soft(&self.llrs);
        (decision, self.presence + decision.likelihood)
    }

    /// The likeliest of some words, and the log odds that this is it and not noise.
    pub(super) fn best_of(&self, words: &[Word]) -> (Word, f32) {
        let scored = words.iter().map(|&word| (word, self.evidence_for(word)));
        scored.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((Word::RQ, f32::MIN))
    }
}
