//! Vocoder frames, and the three ways in which they are protected.

use bitvec::prelude::*;

use crate::DataType;
use crate::codec::fec::{Bits, WHITENING, golay};

/// The longest protected frame, in bits.
pub(crate) const MOST_VOICE_BITS: usize = 144;
/// In V/D mode 2, the bits that are sent three times.
const TRIPLED: usize = 27;
/// The parity checks of the (15, 11) Hamming code.
const HAMMING: [u16; 4] = [0x7F0, 0x78E, 0x66D, 0x55B];

/// 20 ms of speech, with the bits in the order in which mbelib takes them, first in the top of byte 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Speech {
    /// 49 bits of AMBE+2, for both V/D modes. The last 7 bits are not sent.
    HalfRate([u8; 7]),
    /// 88 bits of IMBE, for Voice FR.
    FullRate([u8; 11]),
}

impl Speech {
    /// Silence at half rate.
    pub const HALF_RATE_SILENCE: Self = Self::HalfRate([0xF8, 0x01, 0xA9, 0x9F, 0x8C, 0xE0, 0x80]);
    /// Silence at full rate.
    pub const FULL_RATE_SILENCE: Self =
        Self::FullRate([0x04, 0x0C, 0xFD, 0x7B, 0xFB, 0x7D, 0xF2, 0x7B, 0x3D, 0x9E, 0x44]);

    /// The bits.
    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::HalfRate(bytes) => bytes,
            Self::FullRate(bytes) => bytes,
        }
    }
}

/// A vocoder frame as it was received.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Voice {
    /// The vocoder's bits.
    pub speech: Speech,
    /// How many bits were corrected. Those without protection may be wrong unseen.
    pub errors: u8,
    /// Whether that is as many as noise would give, so that a player should skip the frame.
    pub garbled: bool,
}

impl From<Speech> for Voice {
    fn from(speech: Speech) -> Self {
        Self { speech, errors: 0, garbled: false }
    }
}

/// How a run of vocoder bits is protected.
#[derive(Clone, Copy, Debug)]
enum Code {
    Golay24,
    Golay23,
    Hamming,
    Triple,
    Plain(usize),
}

fn hamming(data: u16) -> u32 {
    HAMMING.iter().fold(data.into(), |word, check| word << 1 | (data & check).count_ones() & 1)
}

impl Code {
    /// Bits before and after coding.
    const fn sizes(self) -> (usize, usize) {
        match self {
            Self::Golay24 => (12, 24),
            Self::Golay23 => (12, 23),
            Self::Hamming => (11, 15),
            Self::Triple => (1, 3),
            Self::Plain(bits) => (bits, bits),
        }
    }

    fn encode(self, data: u32) -> u32 {
        match self {
            Self::Golay24 => golay::encode_24(data as u16),
            Self::Golay23 => golay::encode_23(data as u16),
            Self::Hamming => hamming(data as u16),
            Self::Triple => 7 * data,
            Self::Plain(_) => data,
        }
    }

    fn decode(self, llrs: &[f32], hard: u32) -> u32 {
        match self {
            Self::Golay24 | Self::Golay23 => golay::decode_soft(llrs).into(),
            Self::Hamming => {
                let mut tries = (0..11).map(|bit| hard >> 4 ^ 1 << bit);
                tries
                    .find(|&data| (hamming(data as u16) ^ hard).count_ones() == 1)
                    .unwrap_or(hard >> 4)
            }
            Self::Triple => (llrs.iter().sum::<f32>() > 0.0).into(),
            Self::Plain(_) => hard,
        }
    }
}

/// The protection of voice in one data type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum VoiceChannel {
    Mode1,
    Mode2,
    FullRate,
}

impl VoiceChannel {
    pub(crate) fn of(data_type: DataType) -> Option<Self> {
        match data_type {
            DataType::VoiceData1 => Some(Self::Mode1),
            DataType::VoiceData2 => Some(Self::Mode2),
            DataType::VoiceFullRate => Some(Self::FullRate),
            DataType::DataFullRate => None,
        }
    }

    /// Its length on the air.
    pub(crate) const fn bits(self) -> usize {
        match self {
            Self::Mode1 => 72,
            Self::Mode2 => 104,
            Self::FullRate => MOST_VOICE_BITS,
        }
    }

    pub(crate) fn protected_bits(self) -> usize {
        self.codes().filter(|code| !matches!(code, Code::Plain(_))).map(|code| code.sizes().1).sum()
    }

    /// Soft decoding mends this many bits and leaves good speech. Random bits have about 6 in
    /// mode 1, 20 in mode 2, and 14 at full rate.
    const fn most_errors(self) -> u8 {
        match self {
            Self::Mode1 => 5,
            Self::Mode2 => 14,
            Self::FullRate => 12,
        }
    }

    pub(crate) fn carries(self, speech: &Speech) -> bool {
        matches!(speech, Speech::FullRate(_)) == (self == Self::FullRate)
    }

    fn codes(self) -> impl Iterator<Item = Code> {
        let runs = match self {
            Self::Mode1 => [(Code::Golay24, 1), (Code::Golay23, 1), (Code::Plain(25), 1)],
            Self::Mode2 => [(Code::Triple, TRIPLED), (Code::Plain(22), 1), (Code::Plain(0), 0)],
            Self::FullRate => [(Code::Golay23, 4), (Code::Hamming, 3), (Code::Plain(7), 1)],
        };
        runs.into_iter().flat_map(|(code, count)| core::iter::repeat_n(code, count))
    }

    /// Where the coded bit `n` is sent.
    const fn place(self, n: usize) -> usize {
        match self {
            Self::Mode1 => 4 * (n % 18) + n / 18,
            Self::Mode2 => 4 * (n % 26) + n / 26,
            Self::FullRate => 6 * (n % 24) + ((n / 24) ^ (n % 2)),
        }
    }

    /// What the coded bits are XORed with. Outside mode 2 it depends on the first 12 vocoder bits,
    /// and spares their word.
    fn mask(self, first_bits: u16) -> BitArr!(for MOST_VOICE_BITS, in u8, Msb0) {
        let mut mask = BitArray::ZERO;
        let scrambled = match self {
            Self::Mode1 => 24..47,
            Self::FullRate => 23..137,
            Self::Mode2 => return BitArray::new(core::array::from_fn(|n| WHITENING[n])),
        };
        let mut state = 16 * first_bits;
        for n in scrambled {
            state = state.wrapping_mul(173).wrapping_add(13_849);
            mask.set(n, state >> 15 != 0);
        }
        mask
    }

    pub(crate) fn encode(self, speech: &Speech, air: &mut Bits) {
        let (mut data, mut coded) =
            (Bits::from_slice(speech.bytes()), bitarr![u8, Msb0; 0; MOST_VOICE_BITS]);
        let (mask, mut end) = (self.mask(data[..12].load_be()), 0);
        for code in self.codes() {
            let (data_bits, coded_bits) = code.sizes();
            coded[end..][..coded_bits].store_be(code.encode(data[..data_bits].load_be()));
            (data, end) = (&data[data_bits..], end + coded_bits);
        }
        (0..self.bits()).for_each(|n| air.set(self.place(n), coded[n] ^ mask[n]));
    }

    /// `air` holds the log odds of a 1 for each bit.
    pub(crate) fn decode(self, air: &[f32]) -> Voice {
        let (mut data, mut mask) = (bitarr![u8, Msb0; 0; 88], self.mask(0));
        let (mut read, mut written, mut errors) = (0, 0, 0);
        for code in self.codes() {
            let ((data_bits, coded_bits), mut llrs) = (code.sizes(), [0.0; 25]);
            let llrs = &mut llrs[..coded_bits];
            for (llr, n) in llrs.iter_mut().zip(read..) {
                *llr = if mask[n] { -air[self.place(n)] } else { air[self.place(n)] };
            }
            let hard = llrs.iter().fold(0, |word, &llr| word << 1 | u32::from(llr > 0.0));
            let decoded = code.decode(llrs, hard);
            errors += (code.encode(decoded) ^ hard).count_ones() as u8;
            data[written..][..data_bits].store_be(decoded);
            if written == 0 {
                mask = self.mask(decoded as u16);
            }
            (read, written) = (read + coded_bits, written + data_bits);
        }
        let bytes = data.into_inner();
        let speech = match self {
            Self::FullRate => Speech::FullRate(bytes),
            Self::Mode1 | Self::Mode2 => Speech::HalfRate(core::array::from_fn(|n| bytes[n])),
        };
        Voice { speech, errors, garbled: errors > self.most_errors() }
    }
}
