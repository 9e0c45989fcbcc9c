//! The five-bit codes, and what they mean in each case.

use fsk_dsp::internal::Blank;

/// A five-bit code. The element that is sent first is bit 0, as a UART holds it, and a 1 is mark:
/// `E` is 1 and `T` is 16.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Code(u8);

impl Code {
    /// Shifts to letters.
    pub const LTRS: Self = Self(31);
    /// Shifts to figures.
    pub const FIGS: Self = Self(27);
    /// The space between words.
    pub const SPACE: Self = Self(4);

    /// The code with this value, if it is below 32.
    pub const fn new(value: u8) -> Option<Self> {
        if value < 32 { Some(Self(value)) } else { None }
    }

    /// The value, from 0 to 31.
    pub const fn get(self) -> u8 {
        self.0
    }

    /// The case that this code shifts to, if it is a shift.
    pub const fn shift(self) -> Option<Case> {
        match self {
            Self::LTRS => Some(Case::Letters),
            Self::FIGS => Some(Case::Figures),
            _ => None,
        }
    }
}

/// Which of its two meanings a code has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Blank)]
pub enum Case {
    /// After LTRS.
    #[default]
    Letters,
    /// After FIGS.
    Figures,
}

impl Case {
    /// The code that shifts to this case.
    pub const fn code(self) -> Code {
        match self {
            Self::Letters => Code::LTRS,
            Self::Figures => Code::FIGS,
        }
    }
}

/// A five-bit alphabet. They differ only in the figures on D, F, G, H, J, S, V and Z.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Blank)]
#[non_exhaustive]
pub enum Alphabet {
    /// ITA2, as in telex, weather broadcasts and SITOR. It has `+ =` and "who are you" (ENQ), and
    /// leaves three figures unassigned.
    Ita2,
    /// The US teleprinter set, which most amateur software uses. It has `$ ! & # " ;`.
    #[default]
    Us,
}

/// In the tables: a shift, or a figure that is not assigned.
const NOTHING: u8 = b'~';
const LETTERS: &[u8; 32] = b"\0E\nA SIU\rDRJNFCKTZLWHYPQOBG~MXV~";
const ITA2_FIGURES: &[u8; 32] = b"\x003\n- '87\r\x054\x07,~:(5+)2~6019?~~./=~";
const US_FIGURES: &[u8; 32] = b"\x003\n- \x0787\r$4',!:(5\")2#6019?&~./;~";

impl Alphabet {
    /// What a code means in a case: nothing for a shift or an unassigned figure.
    pub fn character(self, code: Code, case: Case) -> Option<char> {
        let table = match (case, self) {
            (Case::Letters, _) => LETTERS,
            (Case::Figures, Self::Ita2) => ITA2_FIGURES,
            (Case::Figures, Self::Us) => US_FIGURES,
        };
        Some(table[usize::from(code.0)]).filter(|&byte| byte != NOTHING).map(char::from)
    }

    /// A character's code, and its case unless it is in both. Lower case is folded.
    pub fn code(self, character: char) -> Option<(Code, Option<Case>)> {
        let wanted = Some(character.to_ascii_uppercase());
        let find = |case| (0..32).map(Code).find(|&code| self.character(code, case) == wanted);
        match (find(Case::Letters), find(Case::Figures)) {
            (Some(code), Some(_)) => Some((code, None)),
            (Some(code), None) => Some((code, Some(Case::Letters))),
            (None, code) => Some((code?, Some(Case::Figures))),
        }
    }
}
