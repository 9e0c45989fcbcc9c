//! A page that was received.

use core::fmt;

use fsk_dsp::Reception;

use crate::codec::guess::numeric_odds;
use crate::{Address, Baud, Charset, Coding, Function, Text};

/// The log odds at which a guess is sure: 110 to 1, a little more than the function alone gives.
const SURE: f32 = 4.7;

/// A received page. It displays as one line that is safe on a terminal.
#[derive(Clone, Copy, Debug)]
pub struct Received<'a> {
    pub(crate) address: Address,
    pub(crate) function: Function,
    pub(crate) payloads: &'a [u32],
    pub(crate) complete: bool,
    pub(crate) has_end_word: bool,
    pub(crate) baud: Option<Baud>,
    pub(crate) inverted: bool,
    pub(crate) charset: Charset,
    pub(crate) reception: Reception,
}

impl<'a> Received<'a> {
    /// Who it is for.
    pub fn address(&self) -> Address {
        self.address
    }

    /// Its function.
    pub fn function(&self) -> Function {
        self.function
    }

    /// Whether the decoder vouches for every codeword, and for where the page ends. If not, parts
    /// of the text, or the address, may be wrong or missing.
    pub fn is_complete(&self) -> bool {
        self.complete
    }

    /// Whether another word or the page's own padding shows where it ends. If not, it ended with
    /// the signal, and more of it may follow if that was only a pause in the input.
    pub fn has_plain_end(&self) -> bool {
        self.has_end_word || self.text().count() < self.text().with_padding().count()
    }

    /// The speed, unless the page came from a [`Decoder`](crate::Decoder) that was fed bits.
    pub fn baud(&self) -> Option<Baud> {
        self.baud
    }

    /// Whether the signal was upside down: a 1 as the higher frequency.
    pub fn is_inverted(&self) -> bool {
        self.inverted
    }

    /// Where the page's last word ended, and how well the page was heard.
    pub fn reception(&self) -> Reception {
        self.reception
    }

    /// The 20 bits of each message word; bit 19 came first.
    pub fn payloads(&self) -> &'a [u32] {
        self.payloads
    }

    /// The likely coding, or `None` for a tone-only page.
    ///
    /// This weighs the function, how likely the characters are, the padding and the leftover bits.
    pub fn coding(&self) -> Option<Coding> {
        let is_numeric = numeric_odds(self.function, self.payloads) > 0.0;
        let coding = if is_numeric { Coding::Numeric } else { Coding::Alphanumeric };
        (!self.payloads.is_empty()).then_some(coding)
    }

    /// The other coding, if there is more than one chance in a hundred that it is the right one.
    pub fn other_coding(&self) -> Option<Coding> {
        let other = match self.coding()? {
            Coding::Numeric => Coding::Alphanumeric,
            Coding::Alphanumeric => Coding::Numeric,
        };
        (numeric_odds(self.function, self.payloads).abs() < SURE).then_some(other)
    }

    /// The text in its likely [`coding`](Self::coding) and the receiver's character set.
    pub fn text(&self) -> Text<'a> {
        self.text_as(self.coding().unwrap_or(Coding::Alphanumeric), self.charset)
    }

    /// The text in a coding and a character set that the caller knows to be right.
    pub fn text_as(&self, coding: Coding, charset: Charset) -> Text<'a> {
        Text::new(self.payloads, coding, charset)
    }
}

impl fmt::Display for Received<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.address, self.function)?;
        if !self.complete {
            f.write_str(" (damaged)")?;
        }
        if self.payloads.is_empty() {
            f.write_str(if self.complete { " (tone only)" } else { "" })
        } else {
            write!(f, ": {}", self.text())
        }
    }
}
