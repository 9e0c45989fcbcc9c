//! What a receiver gives.

use core::fmt::{self, Write};

use fsk_dsp::Reception;

/// A received character or shift. It displays as its character, if that is printable or a line feed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Received {
    pub(crate) code: u8,
    pub(crate) character: Option<char>,
    pub(crate) reception: Reception,
}

impl Received {
    /// The data bits as they came, the first in bit 0, for a real teleprinter.
    pub fn code(&self) -> u8 {
        self.code
    }

    /// The character: nothing for a shift, and U+FFFD for wrong parity or an unassigned figure.
    pub fn character(&self) -> Option<char> {
        self.character
    }

    /// Where the first stop bit ended, and how well the character was heard.
    pub fn reception(&self) -> Reception {
        self.reception
    }
}

impl fmt::Display for Received {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.character
            .filter(|&c| c == '\n' || fsk_dsp::is_printable(c))
            .map_or(Ok(()), |c| f.write_char(c))
    }
}
