//! A pager's address and the function bits that go with it.

use core::fmt;
use core::str::FromStr;

use crate::Codeword;

/// Why something is not an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AddressError {
    /// The number is too large.
    #[error("the address is {0}, but must be from 0 to {max}", max = Address::MAX)]
    Range(u64),
    /// The text is no number.
    #[error("the address must be a decimal number from 0 to {}", Address::MAX)]
    NotANumber,
}

/// The 21-bit number that a pager listens for, also called its RIC or capcode.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Address(pub(crate) u32);

impl Address {
    /// The highest address.
    pub const MAX: Self = Self((1 << 21) - 1);

    /// Makes an address.
    ///
    /// # Errors
    /// If the number is above [`MAX`](Self::MAX).
    pub const fn new(number: u32) -> Result<Self, AddressError> {
        if number <= Self::MAX.0 {
            Ok(Self(number))
        } else {
            Err(AddressError::Range(number as u64))
        }
    }

    /// The number.
    pub const fn get(self) -> u32 {
        self.0
    }

    /// The frame of each batch, from 0 to 7, in which this pager wakes up.
    pub const fn frame(self) -> u8 {
        (self.0 % 8) as u8
    }

    /// Whether the address shares its bits with the idle or the sync word, and so is never sent:
    /// 2 007 664 to 2 007 671, and 2 045 056 to 2 045 063.
    pub const fn is_reserved(self) -> bool {
        self.0 >> 3 == Codeword::IDLE.bits() >> 13 || self.0 >> 3 == Codeword::SYNC.bits() >> 13
    }
}

impl FromStr for Address {
    type Err = AddressError;

    fn from_str(text: &str) -> Result<Self, AddressError> {
        let number: u64 = text.parse().map_err(|_| AddressError::NotANumber)?;
        Self::new(number.try_into().map_err(|_| AddressError::Range(number))?)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The two bits after the address, which pick one of a pager's four alerts. They do not fix the
/// coding. A function displays as its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Function {
    /// 0, usual for numeric pages.
    A,
    /// 1, usual for tone-only pages.
    B,
    /// 2.
    C,
    /// 3, usual for alphanumeric pages.
    D,
}

impl Function {
    /// The functions in the order of their numbers.
    pub const ALL: [Self; 4] = [Self::A, Self::B, Self::C, Self::D];

    /// The number, from 0 to 3.
    pub const fn get(self) -> u8 {
        self as u8
    }
}

impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}
