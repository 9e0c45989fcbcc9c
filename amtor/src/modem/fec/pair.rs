//! The two copies of a word, read together.

use fsk_dsp::internal::Blank;
use fsk_dsp::internal::math::{exp, ln, ln_either};

use crate::codec::word::{WORD_BITS, WORDS};
use crate::{Code, Word};

/// The log of the share of pairs that are phasing.
const PHASING_PRIOR: f32 = -2.5;

/// The log odds of mark for each element of the first (DX) and the second (RX) copy.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pair(pub(super) [[f32; WORD_BITS]; 2]);

/// What a pair says in one polarity.
#[derive(Clone, Copy, Debug, Blank)]
pub(super) struct Reading {
    /// RQ stands for phasing, which is RQ in the first copy and α in the second.
    pub(super) word: Word,
    pub(super) confidence: f32,
    /// The chances that it was LTRS, and FIGS.
    pub(super) ltrs: f32,
    pub(super) figs: f32,
    pub(super) likelihood: f32,
    pub(super) corrected_bits: u8,
}

impl Pair {
    pub(super) fn read(&self, inverted: bool) -> Reading {
        let [first, second] = self.0.map(|copy| copy.map(|llr| if inverted { -llr } else { llr }));
        let sum = core::array::from_fn(|n| first[n] + second[n]);
        let both = Word::decode_soft(&sum);
        let phasing = Word::RQ.likelihood(&first) + Word::ALPHA.likelihood(&second) + PHASING_PRIOR;
        let share = 1.0 / (1.0 + exp(-(phasing - both.likelihood).abs()));
        let (words, confidence) = match phasing > both.likelihood {
            true => ([Word::RQ, Word::ALPHA], share),
            false => ([both.word; 2], share * both.confidence),
        };
        let wrong = |word: Word, llrs: [f32; WORD_BITS]| {
            word.elements().into_iter().zip(llrs).filter(|&(mark, llr)| mark != (llr > 0.0)).count()
                as u8
        };
        let chance = |code| exp(Word::from(code).likelihood(&sum) - both.likelihood) / WORDS;
        Reading {
            word: words[0],
            confidence,
            ltrs: chance(Code::LTRS),
            figs: chance(Code::FIGS),
            likelihood: phasing.max(both.likelihood) - ln(share),
            corrected_bits: wrong(words[0], first) + wrong(words[1], second),
        }
    }

    /// The log likelihood of the pair if its elements are any bits at all.
    pub(super) fn likelihood_of_noise(&self) -> f32 {
        self.0.as_flattened().iter().map(|&llr| ln_either(llr)).sum()
    }
}
