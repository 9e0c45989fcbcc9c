//! Selective calls: the letters by which a station is called.

use core::fmt;
use core::str::FromStr;

use baudot::Alphabet;

use crate::Word;

/// The letters for the digits 0 to 9 in M.491's two sets.
const DIGIT_LETTERS: [&[u8; 10]; 2] = [b"VXQKMPCYFS", b"TBUEOIRZDA"];
/// For the first of five digits: the places of the other four that use the second set.
const SECOND_SET: [u8; 10] =
    [0b0001, 0b0010, 0b0100, 0b1000, 0b0011, 0b0101, 0b1001, 0b0110, 0b1010, 0b1100];

/// Why something gives no selcal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SelcalError {
    /// It holds this character.
    #[error("a selcal or callsign has only letters and digits, not {0:?}")]
    Character(char),
    /// The callsign has this many letters.
    #[error("a selcal is made from at least 3 letters, not {0}")]
    Letters(usize),
    /// The number has this many digits.
    #[error("a selcal number has 4 or 5 digits, not {0}; one of 9 is an identity")]
    Digits(usize),
}

/// Four letters that call a station.
///
/// It parses from those letters, from a callsign, or from a number of four or five digits:
///
/// ```
/// use markspace_amtor::Selcal;
///
/// assert_eq!("N0CALL".parse::<Selcal>()?.to_string(), "NALL");
/// assert_eq!("32610".parse::<Selcal>()?.to_string(), "QCXT");
/// # Ok::<(), markspace_amtor::SelcalError>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Selcal([Word; 4]);

impl Selcal {
    fn from_letters(letters: [u8; 4]) -> Result<Self, SelcalError> {
        let mut words = [Word::BETA; 4];
        for (word, letter) in words.iter_mut().zip(letters.map(char::from)) {
            *word = Alphabet::Ita2.code(letter).ok_or(SelcalError::Character(letter))?.0.into();
        }
        Ok(Self(words))
    }

    /// The amateur convention: a callsign's first letter and its last three.
    ///
    /// # Errors
    /// If it has other characters than letters and digits, or fewer than three letters.
    pub fn from_callsign(callsign: &str) -> Result<Self, SelcalError> {
        if let Some(bad) = callsign.chars().find(|c| !c.is_ascii_alphanumeric()) {
            return Err(SelcalError::Character(bad));
        }
        let letters = || callsign.bytes().filter(u8::is_ascii_alphabetic);
        match [
            letters().next(),
            letters().nth_back(2),
            letters().nth_back(1),
            letters().next_back(),
        ] {
            [Some(a), Some(b), Some(c), Some(d)] => Self::from_letters([a, b, c, d]),
            _ => Err(SelcalError::Letters(letters().count())),
        }
    }

    /// A coast station's four digits or a ship's five, by ITU-R M.491. Leading zeros count.
    ///
    /// # Errors
    /// If the text is not four or five digits.
    pub fn from_number(digits: &str) -> Result<Self, SelcalError> {
        if let Some(bad) = digits.chars().find(|c| !c.is_ascii_digit()) {
            return Err(SelcalError::Character(bad));
        }
        let value = |digit: u8| usize::from(digit - b'0');
        let (sets, digits) = match digits.as_bytes() {
            four @ [_, _, _, _] => (0, four),
            [first, four @ ..] if four.len() == 4 => (SECOND_SET[value(*first)], four),
            other => return Err(SelcalError::Digits(other.len())),
        };
        Self::from_letters(core::array::from_fn(|n| {
            DIGIT_LETTERS[usize::from(sets >> n & 1)][value(digits[n])]
        }))
    }

    /// The selcal that these words spell, if all are letters.
    pub(crate) fn from_words(words: [Word; 4]) -> Option<Self> {
        words.iter().all(|word| word.letter().is_some()).then_some(Self(words))
    }

    /// The four letters as words.
    pub const fn words(self) -> [Word; 4] {
        self.0
    }

    /// The two blocks that a master sends in turn to call this station in mode A.
    pub const fn call_blocks(self) -> [[Word; 3]; 2] {
        let [a, b, c, d] = self.0;
        [[a, Word::RQ, b], [c, d, Word::RQ]]
    }
}

impl FromStr for Selcal {
    type Err = SelcalError;

    fn from_str(text: &str) -> Result<Self, SelcalError> {
        if text.bytes().all(|byte| byte.is_ascii_digit()) {
            Self::from_number(text)
        } else {
            Self::from_callsign(text)
        }
    }
}

impl fmt::Display for Selcal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0
            .iter()
            .filter_map(|word| word.letter())
            .try_for_each(|letter| char::from(letter).fmt(f))
    }
}

impl fmt::Debug for Selcal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Selcal({self})")
    }
}
