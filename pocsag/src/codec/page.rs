//! A page to send.

use core::fmt;

use crate::codec::codeword::PAYLOAD_BITS;
use crate::{Address, Charset, Codeword, Coding, Function};

/// Room for the codes that come before a page's text: Skyper's time is the longest.
const HEADER_LEN: usize = 15;

/// Why a page cannot be sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PageError {
    /// The address is [reserved](Address::is_reserved).
    #[error("the address {0} is reserved: it shares its bits with the idle or the sync word")]
    Reserved(Address),
    /// A numeric page cannot hold this character.
    #[error("a numeric page has only digits, spaces and . U - ( ), not {0:?}")]
    NotNumeric(char),
    /// The character set lacks this character.
    #[error("the {1:?} character set has no {0:?}")]
    Character(char, Charset),
    /// A number or a length is out of range.
    #[error("{name} is {value}, but must be from {min} to {max}")]
    Range {
        /// What it is, in words.
        name: &'static str,
        /// The value given.
        value: usize,
        /// The lowest that is allowed.
        min: usize,
        /// The highest that is allowed.
        max: usize,
    },
}

/// A page that can be sent: its address is not reserved, and its coding has all its characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Page<'a> {
    address: Address,
    function: Function,
    coding: Coding,
    charset: Charset,
    /// Codes that are sent before the text.
    pub(crate) header: heapless::Vec<u8, HEADER_LEN>,
    text: &'a str,
    /// Added to every code of the text: 1 in Skyper's news.
    pub(crate) offset: u8,
}

impl<'a> Page<'a> {
    pub(crate) fn unchecked(
        address: Address,
        function: Function,
        coding: Coding,
        text: &'a str,
    ) -> Self {
        let (charset, header) = (Charset::Ascii, heapless::Vec::new());
        Self { address, function, coding, charset, header, text, offset: 0 }
    }

    fn new(
        address: Address,
        function: Function,
        coding: Coding,
        charset: Charset,
        text: &'a str,
    ) -> Result<Self, PageError> {
        if address.is_reserved() {
            return Err(PageError::Reserved(address));
        }
        match (text.chars().find(|&character| coding.code(character, charset).is_none()), coding) {
            (Some(bad), Coding::Numeric) => Err(PageError::NotNumeric(bad)),
            (Some(bad), Coding::Alphanumeric) => Err(PageError::Character(bad, charset)),
            (None, _) => Ok(Self { charset, ..Self::unchecked(address, function, coding, text) }),
        }
    }

    /// A page of ASCII text, with function 3.
    ///
    /// # Errors
    /// Names a reserved address, or the first character that is not ASCII.
    pub fn alphanumeric(address: Address, text: &'a str) -> Result<Self, PageError> {
        Self::alphanumeric_in(address, text, Charset::Ascii)
    }

    /// A page of text in a national character set, with function 3.
    ///
    /// # Errors
    /// Names a reserved address, or the first character that the set lacks.
    pub fn alphanumeric_in(
        address: Address,
        text: &'a str,
        charset: Charset,
    ) -> Result<Self, PageError> {
        Self::new(address, Function::D, Coding::Alphanumeric, charset, text)
    }

    /// A page of digits, spaces and `. U - ( )`, with function 0. `* [ ]` are taken for `. ( )`.
    ///
    /// # Errors
    /// Names a reserved address, or the first other character.
    pub fn numeric(address: Address, text: &'a str) -> Result<Self, PageError> {
        Self::new(address, Function::A, Coding::Numeric, Charset::Ascii, text)
    }

    /// A page without a message, with function 1.
    ///
    /// # Errors
    /// If the address is reserved.
    pub fn tone(address: Address) -> Result<Self, PageError> {
        Self::new(address, Function::B, Coding::Numeric, Charset::Ascii, "")
    }

    /// Changes the function, but not the coding.
    #[must_use]
    pub fn with_function(self, function: Function) -> Self {
        Self { function, ..self }
    }

    /// Who it is for.
    pub fn address(&self) -> Address {
        self.address
    }

    /// Its function.
    pub fn function(&self) -> Function {
        self.function
    }

    /// The text that it was made with. A Skyper page has a header before that.
    pub fn text(&self) -> &'a str {
        self.text
    }

    /// Its coding, or `None` if it is tone only.
    pub fn coding(&self) -> Option<Coding> {
        self.codes().next().map(|_| self.coding)
    }

    fn codes(&self) -> impl Iterator<Item = u8> + Clone {
        let text =
            self.text.chars().filter_map(|character| self.coding.code(character, self.charset));
        self.header.iter().copied().chain(text.map(|code| code + self.offset))
    }

    /// The ASCII text that has the same codes.
    pub(crate) fn characters(&self) -> impl Iterator<Item = char> {
        self.codes().map(|code| self.coding.character(code, Charset::Ascii))
    }

    /// The address word and the message words.
    pub fn codewords(&self) -> impl Iterator<Item = Codeword> + Clone {
        let (coding, width, codes) = (self.coding, self.coding.width(), self.codes());
        let words = (codes.clone().count() * width).div_ceil(PAYLOAD_BITS);
        let mut bits = codes
            .chain(core::iter::repeat(coding.padding()))
            .flat_map(move |code| (0..width).map(move |bit| u32::from(code >> bit & 1)));
        let message = (0..words).map(move |_| {
            Codeword::message(bits.by_ref().take(PAYLOAD_BITS).fold(0, |word, bit| word << 1 | bit))
        });
        core::iter::once(Codeword::address(self.address, self.function)).chain(message)
    }
}

/// As a [`Received`](crate::Received) page displays.
impl fmt::Display for Page<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let separator = if self.codes().next().is_some() { ": " } else { " (tone only)" };
        write!(f, "{}/{}{separator}", self.address, self.function)?;
        crate::codec::text::show(
            self.codes().map(|code| self.coding.character(code, self.charset)),
            f,
        )
    }
}
