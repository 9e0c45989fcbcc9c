//! Start-stop framing: a start bit of space, the data with the lowest bit first, and mark to stop.

use crate::Alphabet;
use fsk_dsp::internal::Blank;

/// The bit after the data of an ASCII character.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Parity {
    /// There is none.
    #[default]
    None,
    /// It makes the number of ones even.
    Even,
    /// It makes the number of ones odd.
    Odd,
    /// It is always 1.
    Mark,
    /// It is always 0.
    Space,
}

/// What a character is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Blank)]
#[non_exhaustive]
pub enum Format {
    /// Five bits, with shifts.
    Baudot(Alphabet),
    /// Seven bits of ASCII.
    Ascii7(Parity),
    /// Eight bits. As text they are Latin-1.
    Ascii8(Parity),
}

/// How long the stop is. A receiver takes any length from one bit up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum StopBits {
    /// One bit.
    One = 2,
    /// One and a half bits.
    #[default]
    OneAndAHalf = 3,
    /// Two bits.
    Two = 4,
}

impl Format {
    /// The number of data bits: 5, 7 or 8.
    pub const fn data_bits(self) -> usize {
        match self {
            Self::Baudot(_) => 5,
            Self::Ascii7(_) => 7,
            Self::Ascii8(_) => 8,
        }
    }

    /// The parity bit that goes with this data, if the format has one.
    pub(crate) fn parity_bit(self, data: u8) -> Option<bool> {
        let (Self::Ascii7(parity) | Self::Ascii8(parity)) = self else { return None };
        let odd = data.count_ones() % 2 == 1;
        match parity {
            Parity::None => None,
            Parity::Even => Some(odd),
            Parity::Odd => Some(!odd),
            Parity::Mark => Some(true),
            Parity::Space => Some(false),
        }
    }

    /// The bits between start and stop.
    pub(crate) fn inner_bits(self) -> usize {
        self.data_bits() + usize::from(self.parity_bit(0).is_some())
    }

    /// The line's level for each half bit of a character; `true` is mark. Bits of `data` beyond
    /// the format's are ignored.
    pub fn half_bits(self, data: u8, stop: StopBits) -> impl Iterator<Item = bool> + Clone {
        let data = data & u8::MAX >> (8 - self.data_bits());
        let bits = (0..self.data_bits()).map(move |bit| data >> bit & 1 != 0);
        let bits = [false].into_iter().chain(bits).chain(self.parity_bit(data));
        bits.flat_map(|bit| [bit; 2]).chain(core::iter::repeat_n(true, stop as usize))
    }
}
