//! The BCH(31,21) code with its parity bit, decoded from hard or from soft bits.

use fsk_dsp::math::exp;

use crate::{Address, Function};

/// x¹⁰ + x⁹ + x⁸ + x⁶ + x⁵ + x³ + 1.
const GENERATOR: u32 = 0x769;
const CHECK_BITS: u32 = 11;
const SYNDROMES: usize = 1 << CHECK_BITS;
const MESSAGE_FLAG: u32 = 1 << 31;
pub(crate) const PAYLOAD_BITS: usize = 20;
/// The weakest bits that soft decoding tries both ways. More gain under 0.05 dB.
const CHASE_BITS: usize = 5;

/// The remainder of bits 31 to 1, then the parity of all 32.
const fn syndrome(bits: u32) -> u32 {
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
fn errors(syndrome: u32) -> Option<u32> {
    let places = ERRORS[syndrome as usize];
    (places != UNCORRECTABLE).then(|| pattern(places))
}

/// A valid 32-bit codeword. Bit 31 is sent first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Codeword(u32);

/// The result of [`Codeword::decode_soft`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SoftDecision {
    /// The likeliest codeword.
    pub codeword: Codeword,
    /// The bits in which it differs from the signs of the input.
    pub corrected_bits: u32,
    /// The chance that it is the one that was sent, given that one was.
    pub confidence: f32,
}

impl Codeword {
    /// Starts every batch.
    pub const SYNC: Self = Self(0x7CD2_15D8);
    /// Fills every unused place.
    pub const IDLE: Self = Self(0x7A89_C197);

    const fn with_check_bits(data: u32) -> Self {
        let bits = data | syndrome(data) & !1;
        Self(bits | bits.count_ones() & 1)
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

    /// Finds the likeliest codeword by Chase's method, which corrects up to seven bits if five of
    /// them are the weakest.
    ///
    /// `llrs` are in the order sent: the natural logarithm of the odds that each bit is a 1.
    pub fn decode_soft(llrs: &[f32; 32]) -> SoftDecision {
        let hard = llrs.iter().fold(0, |bits, &llr| bits << 1 | u32::from(llr > 0.0));
        // By place in the word, the odds that the bit is wrong. NaN says nothing.
        let odds: [f32; 32] =
            core::array::from_fn(|place| exp(-llrs[31 - place].abs().clamp(0.0, 20.0).max(0.0)));
        let odds_of = |errors: u32| -> f64 {
            (0..32)
                .filter(|place| errors >> place & 1 != 0)
                .map(|place| f64::from(odds[place]))
                .product()
        };
        let mut places: [u8; 32] = core::array::from_fn(|place| place as u8);
        places.select_nth_unstable_by_key(CHASE_BITS, |&place| !odds[usize::from(place)].to_bits());
        let (weak, strong) = places.split_at(CHASE_BITS);

        let mut tries = [(0, syndrome(hard)); 1 << CHASE_BITS];
        for (index, &place) in weak.iter().enumerate() {
            let change = syndrome(1 << place);
            for earlier in 0..1 << index {
                tries[1 << index | earlier] =
                    (tries[earlier].0 | 1 << place, tries[earlier].1 ^ change);
            }
        }
        let weak_bits = tries[tries.len() - 1].0;
        // If no try decodes, the data bits as they came are the best guess.
        let fallback = hard ^ Self::with_check_bits(hard >> CHECK_BITS << CHECK_BITS).0;
        let (mut best, mut best_odds, mut total) = (fallback, 0.0, 0.0);
        for (flips, syndrome) in tries {
            // Correcting a weak bit would only find again what another try finds.
            let Some(more) = errors(syndrome).filter(|more| more & weak_bits == 0) else {
                continue;
            };
            let odds = odds_of(flips | more);
            total += odds;
            if odds > best_odds {
                (best, best_odds) = (flips | more, odds);
            }
        }

        // The search misses three or more errors among the strong bits. About one such pattern in
        // a thousand is a codeword too.
        let odds_at = |&place: &u8| f64::from(odds[usize::from(place)]);
        let strong: f64 = strong.iter().map(odds_at).sum();
        let any_weak: f64 = weak.iter().map(|place| 1.0 + odds_at(place)).product();
        total += any_weak * strong * strong * strong / 6.0 / (SYNDROMES / 2) as f64;
        SoftDecision {
            codeword: Self(hard ^ best),
            corrected_bits: best.count_ones(),
            confidence: (best_odds / total) as f32,
        }
    }
}
