//! The packets of DVSI's AMBE-3000 vocoder chip, on its serial port or through AMBEserver.
//!
//! Send each [`Request`] of [`Request::SET_UP`], and then one for every 20 ms of speech. Wait for each
//! [`Reply`] before the next. The chip is for half rate alone, so no request can hold full-rate speech.
//!
//! ```
//! use markspace_c4fm_ysf::ambe3000::{Parser, Reply, Request};
//!
//! assert!(Request::Reset.bytes().eq([0x61, 0x00, 0x01, 0x00, 0x33]));
//! let mut parser = Parser::new();
//! let reply = [0x61, 0x00, 0x01, 0x00, 0x39].into_iter().find_map(|byte| parser.push(byte));
//! assert!(reply.is_some_and(|reply| reply == Reply::Ready && reply.answers(&Request::Reset)));
//! ```

use bitvec::prelude::*;

/// The sample rate of a vocoder's speech, in Hz.
pub const SAMPLE_RATE: u32 = 8000;
/// The samples of one vocoder frame.
pub const SAMPLES: usize = 160;

const START: u8 = 0x61;
/// The types of packet.
const CONTROL: u8 = 0;
const CHANNEL: u8 = 1;
const SPEECH: u8 = 2;
const PARITY_FIELD: u8 = 0x2F;
const BITS: usize = 49;
const HEAD_LEN: usize = 4;
/// A packet of speech, with parity.
const LONGEST_PACKET: usize = HEAD_LEN + 2 + 2 * SAMPLES + 2;

/// Where the chip has this bit of a [`Speech::HalfRate`](crate::Speech::HalfRate).
const fn chip_place(bit: usize) -> usize {
    match bit {
        0..=12 => 3 * bit,
        13..=17 => 2 * bit + 13,
        18..=30 => 3 * (bit - 18) + 1,
        31..=35 => 2 * (bit - 18) + 14,
        _ => 3 * (bit - 36) + 2,
    }
}

/// Copies each bit between the two places that `places` gives for it.
fn reordered(from: &[u8; 7], places: fn(usize) -> (usize, usize)) -> [u8; 7] {
    let mut to = [0; 7];
    for (old, new) in (0..BITS).map(places) {
        to.view_bits_mut::<Msb0>().set(new, from.view_bits::<Msb0>()[old]);
    }
    to
}

/// What is asked of the chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Request<'a> {
    /// Stop wanting parity, which a board's pins may have turned on.
    ParityOff,
    /// Start anew.
    Reset,
    /// Take and give 49 bits a frame, with no error correction.
    HalfRate,
    /// Forget the speech so far, as between two calls.
    Clear,
    /// Make samples of the bits of a [`Speech::HalfRate`](crate::Speech::HalfRate).
    Decode([u8; 7]),
    /// The reverse.
    Encode(&'a [i16; SAMPLES]),
}

impl Request<'_> {
    /// What makes a chip ready for Fusion, in this order. A reset may turn parity on again.
    pub const SET_UP: [Self; 4] = [Self::ParityOff, Self::Reset, Self::ParityOff, Self::HalfRate];

    /// The packet. For AMBEserver it is one datagram.
    pub fn bytes(&self) -> impl Iterator<Item = u8> {
        let (kind, fields): (u8, &[u8]) = match self {
            Self::ParityOff => (CONTROL, &[0x3F, 0x00, PARITY_FIELD, 0x14]),
            Self::Reset => (CONTROL, &[0x33]),
            Self::HalfRate => {
                (CONTROL, &[0x0A, 0x04, 0x31, 0x07, 0x54, 0, 0, 0, 0, 0, 0, 0x70, 0x31])
            }
            Self::Clear => (CONTROL, &[0x0B, 0x03]),
            Self::Decode(_) => (CHANNEL, &[0x01, BITS as u8]),
            Self::Encode(_) => (SPEECH, &[0x00, SAMPLES as u8]),
        };
        let bits = if let Self::Decode(bits) = self {
            Some(reordered(bits, |bit| (bit, chip_place(bit))))
        } else {
            None
        };
        let samples = if let Self::Encode(samples) = self { &samples[..] } else { &[] };
        let body = fields.iter().copied().chain(bits.into_iter().flatten());
        let body = body.chain(samples.iter().flat_map(|sample| sample.to_be_bytes()));
        let [high, low] = (body.clone().count() as u16).to_be_bytes();
        [START, high, low, kind].into_iter().chain(body)
    }
}

/// What the chip answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(clippy::large_enum_variant, reason = "there is no heap")]
pub enum Reply {
    /// It has been reset.
    Ready,
    /// It has done what the control field with this number asked.
    Done(u8),
    /// It has refused that.
    Refused(u8),
    /// 20 ms of sound.
    Samples([i16; SAMPLES]),
    /// The bits of a [`Speech::HalfRate`](crate::Speech::HalfRate).
    Bits([u8; 7]),
}

impl Reply {
    fn parse(kind: u8, fields: &[u8]) -> Option<Self> {
        Some(match (kind, fields) {
            (CONTROL, [0x39, ..]) => Self::Ready,
            (CONTROL, &([field] | [field, 0, ..] | [field, PARITY_FIELD, _])) => Self::Done(field),
            (CONTROL, &[field, ..]) => Self::Refused(field),
            (CHANNEL, [0x01, 49, bits @ ..]) => {
                Self::Bits(reordered(bits.first_chunk()?, |bit| (chip_place(bit), bit)))
            }
            (SPEECH, [0x00, 160, bytes @ ..]) => {
                Self::Samples(bytes.as_chunks().0.first_chunk()?.map(i16::from_be_bytes))
            }
            _ => return None,
        })
    }

    /// Whether it is the answer to this request, be that a refusal. Any other is left from an earlier one.
    pub fn answers(&self, request: &Request<'_>) -> bool {
        match (self, request) {
            (Self::Ready, Request::Reset) => true,
            (Self::Samples(_), Request::Decode(_)) | (Self::Bits(_), Request::Encode(_)) => true,
            (_, Request::Decode(_) | Request::Encode(_)) => false,
            (&(Self::Done(field) | Self::Refused(field)), _) => {
                request.bytes().nth(HEAD_LEN) == Some(field)
            }
            _ => false,
        }
    }
}

/// Finds the replies in the chip's bytes, with or without parity.
#[derive(Clone, Debug, Default)]
pub struct Parser(heapless::Vec<u8, LONGEST_PACKET>);

impl Parser {
    /// A parser that waits for the start of a packet.
    pub const fn new() -> Self {
        Self(heapless::Vec::new())
    }

    /// Takes a byte, and returns the reply that it completes. Bytes that start no packet are passed over.
    pub fn push(&mut self, byte: u8) -> Option<Reply> {
        self.0.extend([byte]);
        loop {
            match self.0[..] {
                [] | [START] | [START, _] | [START, _, _] => return None,
                [START, high, low, kind @ CONTROL..=SPEECH, ref fields @ ..]
                    if let len = usize::from(u16::from_be_bytes([high, low]))
                        && HEAD_LEN + len <= LONGEST_PACKET =>
                {
                    let reply = (fields.len() == len).then(|| Reply::parse(kind, fields))?;
                    self.0.clear();
                    return reply;
                }
                _ => _ = self.0.remove(0),
            }
        }
    }
}
