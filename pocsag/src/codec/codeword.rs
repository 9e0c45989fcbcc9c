//! The BCH(31,21) code with its parity bit.

use crate::{Address, Function};

/// x¹⁰ + x⁹ + x⁸ + x⁶ + x⁵ + x³ + 1.
const GENERATOR: u32 = 0x769;
const CHECK_BITS: u32 = 11;
const SYNDROMES: usize = 1 << CHECK_BITS;
const MESSAGE_FLAG: u32 = 1 << 31;
pub(crate) const PAYLOAD_BITS: usize = 20;

/// The remainder of bits 31 to 1, then the parity of all 32.
pub(crate) const fn syndrome(bits: u32) -> u32 {
    let (mut rest, mut place) = (bits >> 1, 21);
    while place > 0 {
        place -= 1;
        rest ^= (rest >> (place + 10) & 1) * (GENERATOR << place);
    }
    rest << 1 | bits.count_ones() & 1
}

/// By syndrome: the places of up to two errors, 32 for none, or `UNCORRECTABLE`.
static ERRORS: [[u8; 2]; SYNDROMES] = {
    let mut table = [UNCORRECTABLE; SYNDROMES];
    let mut pair = 0;
    while pair < 33 * 33 {
        let places = [(pair / 33) as u8, (pair % 33) as u8];
        table[syndrome(pattern(places)) as usize] = places;
        pair += 1;
    }
    table
};
const UNCORRECTABLE: [u8; 2] = [u8::MAX; 2];

const fn pattern(places: [u8; 2]) -> u32 {
    ((1u64 << places[0]) ^ (1u64 << places[1])) as u32
}

/// The errors that a syndrome stands for, if there are at most two.
pub(crate) fn errors(syndrome: u32) -> Option<u32> {
    let places = ERRORS[syndrome as usize];
    (places != UNCORRECTABLE).then(|| pattern(places))
}

/// A valid 32-bit codeword. Bit 31 is sent first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Codeword(pub(crate) u32);

impl Codeword {
    /// Starts every batch.
    pub const SYNC: Self = Self(0x7CD2_15D8);
    /// Fills every unused place.
    pub const IDLE: Self = Self(0x7A89_C197);

    const fn with_check_bits(data: u32) -> Self {
        let bits = data | syndrome(data) & !1;
        Self(bits | bits.count_ones() & 1)
    }

    /// The codeword that has the same first 21 bits.
    pub(crate) const fn with_data_of(bits: u32) -> Self {
        Self::with_check_bits(bits >> CHECK_BITS << CHECK_BITS)
    }

    /// The word that calls a pager. It belongs in the address's [`frame`](Address::frame).
    pub const fn address(address: Address, function: Function) -> Self {
        Self::with_check_bits((address.get() >> 3 << 2 | function as u32) << CHECK_BITS)
    }

    /// The word that carries the low 20 bits of `payload`, of which bit 19 is sent first.
    pub const fn message(payload: u32) -> Self {
        Self::with_check_bits(MESSAGE_FLAG | payload << CHECK_BITS)
    }

    /// The 32 bits.
    pub const fn bits(self) -> u32 {
        self.0
    }

    /// The 20 bits of a message word.
    pub const fn payload(self) -> Option<u32> {
        if self.0 & MESSAGE_FLAG == 0 { None } else { Some((self.0 & !MESSAGE_FLAG) >> CHECK_BITS) }
    }

    /// Whom an address word calls, when it stands in this frame of its batch.
    pub fn callee(self, frame: u8) -> Option<(Address, Function)> {
        let data = self.0 >> CHECK_BITS;
        let address = Address(data >> 2 << 3 | u32::from(frame % 8));
        (self.payload().is_none() && self != Self::IDLE && self != Self::SYNC)
            .then_some((address, Function::ALL[data as usize % 4]))
    }

    /// Corrects up to two wrong bits, the parity bit included. Three always give `None`.
    pub fn correct(bits: u32) -> Option<Self> {
        errors(syndrome(bits)).map(|errors| Self(bits ^ errors))
    }
}
