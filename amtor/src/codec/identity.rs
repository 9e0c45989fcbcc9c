//! The seven letters by which ITU-R M.625 calls a station, and the nine digits that they stand for.

use core::fmt;
use core::str::FromStr;

use baudot::Alphabet;

use crate::Word;

/// The letters for 0 to 19. None of them is the word of a control signal.
const LETTERS: &[u8; 20] = b"VXQKMPCYFSTBUEOIRZDA";
const BASE: u32 = LETTERS.len() as u32;
const LARGEST_NUMBER: u32 = 999_999_999;

/// Why text is no identity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum IdentityError {
    /// It has this many characters.
    #[error("an identity has 7 letters or 9 digits, not {0} characters")]
    Length(usize),
    /// It holds this character.
    #[error(
        "an identity is all digits, or all letters other than G, H, J, L, N and W; it cannot have {0:?}"
    )]
    Character(char),
}

/// Seven letters that call a station. It parses from those, or from a maritime number (MMSI) of nine digits:
///
/// ```
/// use markspace_amtor::Identity;
///
/// let identity: Identity = "364775427".parse()?;
/// assert_eq!((identity.to_string(), identity.number()), ("PEARDBY".into(), Some(364_775_427)));
/// # Ok::<(), markspace_amtor::IdentityError>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Identity(u32);

fn digit(letter: u8) -> Option<u32> {
    LETTERS.iter().position(|&known| known == letter.to_ascii_uppercase()).map(|digit| digit as u32)
}

fn word(digit: u32) -> Word {
    let letter = LETTERS[(digit % BASE) as usize];
    Alphabet::Ita2.code(letter.into()).map_or(Word::BETA, |(code, _)| code.into())
}

impl Identity {
    /// The identity that these words spell, if they are seven of its letters.
    pub(crate) fn from_words(words: impl IntoIterator<Item = Option<Word>>) -> Option<Self> {
        let (value, len) = words.into_iter().try_fold((0u32, 0), |(value, len), word| {
            Some((value.checked_mul(BASE)? + digit(word?.letter()?)?, len + 1))
        })?;
        (len == 7).then_some(Self(value))
    }

    fn digits(self) -> [u32; 7] {
        core::array::from_fn(|n| self.0 / BASE.pow(6 - n as u32) % BASE)
    }

    /// Its number, unless that would have more than nine digits.
    pub fn number(self) -> Option<u32> {
        (self.0 <= LARGEST_NUMBER).then_some(self.0)
    }

    /// The seven letters as words.
    pub(crate) fn words(self) -> [Word; 7] {
        self.digits().map(word)
    }

    /// The three blocks that call this station if `filler` is RQ, and by which it names itself if that is α.
    pub(crate) fn blocks(self, filler: Word) -> [[Word; 3]; 3] {
        let [a, b, c, d, e, f, g] = self.words();
        [[a, filler, b], [filler, c, d], [e, f, g]]
    }

    /// With these the called station answers those of its caller, which shows that it is the right one.
    pub(crate) fn check_words(self) -> [Word; 3] {
        [0, 2, 4].map(|first| word(self.digits()[first..][..3].iter().sum()))
    }
}

impl FromStr for Identity {
    type Err = IdentityError;

    fn from_str(text: &str) -> Result<Self, IdentityError> {
        let (base, value): (_, fn(char) -> Option<u32>) = match text.chars().count() {
            7 => (BASE, |letter| digit(letter.try_into().ok()?)),
            9 => (10, |digit| digit.to_digit(10)),
            len => return Err(IdentityError::Length(len)),
        };
        let add = |sum, character| {
            Ok(sum * base + value(character).ok_or(IdentityError::Character(character))?)
        };
        text.chars().try_fold(0, add).map(Self)
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.digits().into_iter().try_for_each(|digit| char::from(LETTERS[digit as usize]).fmt(f))
    }
}

impl fmt::Debug for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Identity({self})")
    }
}
