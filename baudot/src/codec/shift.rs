//! Text to codes and back, with the shifts between letters and figures.

use crate::{Alphabet, Case, Code};
use fsk_dsp::internal::Blank;

/// The alphabet lacks this character.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the alphabet has no {0:?}")]
pub struct MissingCharacter(pub char);

/// What a sender assumes of the receiver when a space follows figures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Blank)]
pub enum Unshift {
    /// Nothing: the next character always gets its shift, which both kinds of receiver read rightly.
    #[default]
    Either,
    /// It returns to letters.
    OnSpace,
    /// It stays in figures, as on telex and SITOR.
    Never,
}

/// Turns characters into codes, with the shifts that they need.
#[derive(Clone, Debug, Default, Blank)]
pub struct Encoder {
    alphabet: Alphabet,
    unshift: Unshift,
    replacement: Option<char>,
    /// The receiver's case, if that is certain.
    case: Option<Case>,
}

impl Encoder {
    /// An encoder that suits both kinds of receiver, and begins with a shift.
    pub const fn new(alphabet: Alphabet) -> Self {
        Self { alphabet, unshift: Unshift::Either, replacement: None, case: None }
    }

    /// Saves shifts by assuming one kind of receiver.
    #[must_use]
    pub const fn with_unshift(mut self, unshift: Unshift) -> Self {
        self.unshift = unshift;
        self
    }

    /// Sends this in place of any character that the alphabet lacks, if it has this one.
    #[must_use]
    pub const fn with_replacement(mut self, replacement: char) -> Self {
        self.replacement = Some(replacement);
        self
    }

    /// The one or two codes that send a character. Lower case is folded.
    ///
    /// # Errors
    /// If the alphabet lacks the character. The encoder is then unchanged.
    pub fn encode(
        &mut self,
        character: char,
    ) -> Result<impl Iterator<Item = Code> + use<>, MissingCharacter> {
        let replaced = || self.alphabet.code(self.replacement?);
        let (code, case) =
            self.alphabet.code(character).or_else(replaced).ok_or(MissingCharacter(character))?;
        let shift = case.filter(|_| case != self.case).map(Case::code);
        self.case = match (case, self.case, self.unshift) {
            (Some(_), ..) => case,
            (_, _, Unshift::OnSpace) if code == Code::SPACE => Some(Case::Letters),
            (_, Some(Case::Figures), Unshift::Either) if code == Code::SPACE => None,
            (_, kept, _) => kept,
        };
        Ok(shift.into_iter().chain([code]))
    }

    /// Says that the receiver is in this case, or with `None` in an unknown one, because other
    /// codes were sent.
    pub fn set_case(&mut self, case: Option<Case>) {
        self.case = case;
    }
}

/// Turns codes into characters.
#[derive(Clone, Debug, Blank)]
pub struct Decoder {
    alphabet: Alphabet,
    unshift_on_space: bool,
    case: Case,
}

impl Decoder {
    /// A decoder in letters case that unshifts on space, which bounds the damage of a false FIGS.
    pub const fn new(alphabet: Alphabet) -> Self {
        Self { alphabet, unshift_on_space: true, case: Case::Letters }
    }

    /// Whether a space returns to letters. It must not for telex, weather reports or SITOR.
    #[must_use]
    pub const fn with_unshift_on_space(mut self, unshift_on_space: bool) -> Self {
        self.unshift_on_space = unshift_on_space;
        self
    }

    /// The character of a code: nothing for a shift, and U+FFFD for an unassigned figure.
    pub fn decode(&mut self, code: Code) -> Option<char> {
        if let Some(case) = code.shift() {
            self.case = case;
            return None;
        }
        if self.unshift_on_space && code == Code::SPACE {
            self.case = Case::Letters;
        }
        Some(self.alphabet.character(code, self.case).unwrap_or(char::REPLACEMENT_CHARACTER))
    }

    /// The case in which the next code is read.
    pub fn case(&self) -> Case {
        self.case
    }

    /// Returns to letters, as at the start of a transmission.
    pub fn reset(&mut self) {
        self.case = Case::Letters;
    }
}
