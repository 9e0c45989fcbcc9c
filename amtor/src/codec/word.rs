//! The CCIR 476 code: seven elements, of which four are mark.

use baudot::{Alphabet, Case, Code};
use fsk_dsp::internal::Blank;
use fsk_dsp::internal::math::{exp, ln};

/// Elements in a word.
pub(crate) const WORD_BITS: usize = 7;
const MARKS: usize = 4;
/// How many words there are.
pub(crate) const WORDS: f32 = 35.0;

/// By ITA2 code.
const TRAFFIC: [u8; 32] = [
    0x6A, 0x56, 0x6C, 0x47, 0x5C, 0x4B, 0x4D, 0x4E, 0x78, 0x53, 0x55, 0x17, 0x59, 0x1B, 0x1D, 0x1E,
    0x74, 0x63, 0x65, 0x27, 0x69, 0x2B, 0x2D, 0x2E, 0x71, 0x72, 0x35, 0x36, 0x39, 0x3A, 0x3C, 0x5A,
];

/// One of the 35 valid words. The element that is sent first is bit 0, and a 1 is mark (B), the
/// higher radio frequency.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Blank)]
pub struct Word(u8);

/// The result of [`Word::decode_soft`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SoftDecision {
    /// The likeliest word.
    pub word: Word,
    /// The chance that it is the one that was sent, given that one was.
    pub confidence: f32,
    /// The logarithm of the mean likelihood of all words, where each element counts ±LLR / 2.
    pub(crate) likelihood: f32,
}

impl Word {
    /// Idle α, which is also phasing signal 1 and the end signal.
    pub const ALPHA: Self = Self(0x0F);
    /// Idle β.
    pub const BETA: Self = Self(0x33);
    /// The request for a repeat, which is also phasing signal 2.
    pub const RQ: Self = Self(0x66);
    /// "Send block 1", the same word as `L`.
    pub const CS1: Self = Self(0x65);
    /// "Send block 2", the same word as NUL.
    pub const CS2: Self = Self(0x6A);
    /// "Change over", the same word as `N`.
    pub const CS3: Self = Self(0x59);
    /// The answer to a seven-letter call in M.625, the same word as `G`.
    pub const CS4: Self = Self(0x35);
    /// The answer to its rephasing, the same word as `H`.
    pub const CS5: Self = Self(0x69);

    /// The word with these seven bits, if they pass the 4:3 check.
    pub const fn new(bits: u8) -> Option<Self> {
        if bits < 0x80 && bits.count_ones() as usize == MARKS { Some(Self(bits)) } else { None }
    }

    /// The seven bits.
    pub const fn bits(self) -> u8 {
        self.0
    }

    /// The elements in the order sent.
    pub fn elements(self) -> [bool; 7] {
        core::array::from_fn(|n| self.0 >> n & 1 != 0)
    }

    /// The ITA2 code: nothing for α, β and RQ.
    pub fn code(self) -> Option<Code> {
        TRAFFIC.iter().position(|&bits| bits == self.0).and_then(|value| Code::new(value as u8))
    }

    /// The letter from A to Z that this is in letters case.
    pub(crate) fn letter(self) -> Option<u8> {
        Alphabet::Ita2
            .character(self.code()?, Case::Letters)
            .filter(char::is_ascii_uppercase)
            .map(|c| c as u8)
    }

    /// The log likelihood of this word, where each element counts ±LLR / 2.
    pub(crate) fn likelihood(self, llrs: &[f32; WORD_BITS]) -> f32 {
        self.elements()
            .iter()
            .zip(llrs)
            .map(|(&mark, llr)| if mark { 0.5 * llr } else { -0.5 * llr })
            .sum()
    }

    /// Finds the likeliest word, which has its marks at the four largest values.
    ///
    /// `llrs` are in the order sent: the natural logarithm of the odds that each element is mark.
    pub fn decode_soft(llrs: &[f32; 7]) -> SoftDecision {
        let llrs = llrs.map(|llr| if llr.is_nan() { 0.0 } else { llr.clamp(-1e3, 1e3) });
        let mut order: [usize; WORD_BITS] = core::array::from_fn(|n| n);
        order.sort_unstable_by(|&a, &b| llrs[b].total_cmp(&llrs[a]));
        let (marks, spaces) = order.split_at(MARKS);
        let word = Self(marks.iter().fold(0, |bits, n| bits | 1 << n));
        // Every other word trades some of the marks for as many of the spaces.
        let threshold = llrs[marks[MARKS - 1]];
        let by_count = |places: &[usize]| {
            places.iter().fold([1.0, 0.0, 0.0, 0.0], |[none, one, two, three], &n| {
                let odds = exp(-(llrs[n] - threshold).abs().min(14.0));
                [none, one + odds, two + one * odds, three + two * odds]
            })
        };
        let total: f32 = by_count(marks).iter().zip(by_count(spaces)).map(|(a, b)| a * b).sum();
        SoftDecision {
            word,
            confidence: 1.0 / total,
            likelihood: word.likelihood(&llrs) + ln(total / WORDS),
        }
    }
}

impl From<Code> for Word {
    fn from(code: Code) -> Self {
        Self(TRAFFIC[usize::from(code.get())])
    }
}

#[test]
fn the_likelihood_is_the_mean_over_all_words() {
    let llrs = [2.0, -1.0, 0.5, 3.0, -0.2, 1.0, -2.5];
    assert!((Word(0b010_1101).likelihood(&llrs) - 5.1).abs() < 1e-5);
    let sum: f32 = (0..128).filter_map(Word::new).map(|word| exp(word.likelihood(&llrs))).sum();
    assert!((Word::decode_soft(&llrs).likelihood - ln(sum / 35.0)).abs() < 0.01);
}
