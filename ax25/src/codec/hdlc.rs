//! HDLC framing: flags, bit stuffing and the frame check sequence.
//!
//! ```
//! use markspace_ax25::hdlc;
//!
//! let frame = b"any bytes, 15 or more";
//! let mut decoder = hdlc::Decoder::new();
//! let mut found = 0;
//! for bit in hdlc::encode(frame) {
//!     if let Some(bytes) = decoder.push(bit) {
//!         assert_eq!(bytes, frame);
//!         found += 1;
//!     }
//! }
//! assert_eq!(found, 1);
//! ```

use core::ops::Range;

use crc::{CRC_16_IBM_SDLC, Crc, Digest};

use crate::{MAX_FRAME_LEN, MIN_FRAME_LEN};

pub(crate) const FLAG: u8 = 0x7E;
pub(crate) const FCS_LEN: usize = 2;
/// A 0 is stuffed after this many 1s. One more makes a flag, and two more an abort.
const LONGEST_RUN: u8 = 5;
/// The FCS of any frame followed by its own FCS.
const GOOD_FCS: u16 = !0xF0B8;
static FCS: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_SDLC);

/// The frame check sequence of a frame. It is sent low byte first.
pub fn fcs(frame: &[u8]) -> u16 {
    FCS.checksum(frame)
}

pub(crate) fn bits_of(byte: u8) -> impl Iterator<Item = bool> + Clone {
    (0..8).map(move |bit| byte >> bit & 1 != 0)
}

/// The bits between the flags: a frame and its FCS, stuffed. Iterator adapters for this take more
/// flash and stack than a small chip can spare.
#[derive(Clone)]
pub(crate) struct Stuffed<Bytes> {
    bytes: Bytes,
    /// Until the bytes have ended.
    digest: Option<Digest<'static, u16>>,
    /// The bits of the byte or the FCS that are left, below a 1 that marks their end.
    left: u32,
    ones: u8,
}

pub(crate) fn stuff<Bytes: Iterator<Item = u8>>(bytes: Bytes) -> Stuffed<Bytes> {
    Stuffed { bytes, digest: Some(FCS.digest()), left: 1, ones: 0 }
}

impl<Bytes: Iterator<Item = u8>> Iterator for Stuffed<Bytes> {
    type Item = bool;

    fn next(&mut self) -> Option<bool> {
        if self.ones == LONGEST_RUN {
            self.ones = 0;
            return Some(false);
        }
        if self.left == 1 {
            let digest = self.digest.as_mut()?;
            self.left = match self.bytes.next() {
                Some(byte) => {
                    digest.update(&[byte]);
                    1 << 8 | u32::from(byte)
                }
                None => 1 << 16 | u32::from(self.digest.take()?.finalize()),
            };
        }
        let bit = self.left & 1 != 0;
        (self.left, self.ones) = (self.left >> 1, if bit { self.ones + 1 } else { 0 });
        Some(bit)
    }
}

/// The bits that send a frame: a flag, the frame and its FCS with stuffing, and a flag.
pub fn encode(frame: &[u8]) -> impl Iterator<Item = bool> + Clone {
    bits_of(FLAG).chain(stuff(frame.iter().copied())).chain(bits_of(FLAG))
}

/// What a bit completes.
enum Token {
    Byte(u8),
    /// A flag, which may have come after a whole number of bytes.
    Flag {
        aligned: bool,
    },
    Abort,
}

#[derive(Clone, Copy, Debug, Default)]
struct Unstuffer {
    ones: u8,
    byte: u8,
    bits: u8,
}

impl Unstuffer {
    #[inline]
    fn push(&mut self, bit: bool) -> Option<Token> {
        let run = self.ones;
        self.ones = run.saturating_add(1) * u8::from(bit);
        if run < LONGEST_RUN {
            self.byte = self.byte >> 1 | u8::from(bit) << 7;
            self.bits = (self.bits + 1) % 8;
            return (self.bits == 0).then_some(Token::Byte(self.byte));
        }
        match (run - LONGEST_RUN, bit) {
            // The flag's 0 and five of its 1s were taken for data.
            (1, false) => Some(Token::Flag { aligned: core::mem::take(&mut self.bits) == 6 }),
            (1, true) => Some(Token::Abort),
            _ => None,
        }
    }
}

/// The eight bits from this one on, where the earliest is bit 0 of byte 0.
#[inline(always)]
pub(crate) fn byte_at(bits: &[u8], first: usize) -> u8 {
    let byte = |index: usize| u32::from(bits.get(index).copied().unwrap_or(0));
    ((byte(first / 8) | byte(first / 8 + 1) << 8) >> (first % 8)) as u8
}

/// Unstuffs a range of packed bits, and gives each byte to `sink`. Returns whether they are exactly
/// one frame with a good FCS, and a flag. Taking eight bits at a time keeps a repair's tries short.
pub(crate) fn check(bits: &[u8], range: Range<usize>, sink: &mut dyn FnMut(u8)) -> bool {
    let end = range.end.saturating_sub(8);
    if byte_at(bits, end) != FLAG {
        return false;
    }
    let (mut digest, mut len) = (FCS.digest(), 0);
    // The last five stuffed bits, and the unstuffed ones that are not yet a byte.
    let (mut before, mut pending, mut pending_len) = (0, 0, 0);
    for first in (range.start..end).step_by(8) {
        let mut count = (end - first).min(8);
        let mut byte = u32::from(byte_at(bits, first)) & ((1 << count) - 1);
        let window = byte << LONGEST_RUN | before;
        let pairs = window & window >> 1;
        // A bit for each one that follows five 1s, and so must be a stuffed 0.
        let mut stuffed = pairs & pairs >> 2 & window >> 4 & ((1 << count) - 1);
        if byte & stuffed != 0 {
            return false;
        }
        before = window >> 8;
        while stuffed != 0 {
            let below = (stuffed - 1) & !stuffed;
            byte = byte & below | byte >> 1 & !below;
            (stuffed, count) = ((stuffed & (stuffed - 1)) >> 1, count - 1);
        }
        (pending, pending_len) = (pending | byte << pending_len, pending_len + count);
        if pending_len >= 8 {
            digest.update(&[pending as u8]);
            sink(pending as u8);
            (pending, pending_len, len) = (pending >> 8, pending_len - 8, len + 1);
        }
    }
    pending_len == 0 && len >= MIN_FRAME_LEN + FCS_LEN && digest.finalize() == GOOD_FCS
}

/// Finds frames in hard bits from which NRZI and scrambling have been removed.
///
/// It takes frames that share a flag and flags that share a 0. `N` is the longest frame with its
/// FCS, in bytes.
#[derive(Clone, Debug)]
pub struct Decoder<const N: usize = { MAX_FRAME_LEN + FCS_LEN }> {
    unstuffer: Unstuffer,
    bytes: [u8; N],
    /// `None` while waiting for a flag.
    len: Option<usize>,
}

impl Decoder {
    /// A decoder for frames of any legal length.
    pub fn new() -> Self {
        Self::default()
    }
}

impl<const N: usize> Default for Decoder<N> {
    fn default() -> Self {
        Self { unstuffer: Unstuffer::default(), bytes: [0; N], len: None }
    }
}

impl<const N: usize> Decoder<N> {
    /// Like [`new`](Decoder::new), for any `N`.
    pub fn with_capacity() -> Self {
        Self::default()
    }

    /// Takes a bit. If that ends a frame with a good FCS, returns the frame without the FCS.
    pub fn push(&mut self, bit: bool) -> Option<&[u8]> {
        match self.unstuffer.push(bit)? {
            Token::Byte(byte) => {
                let len = self.len.take()?;
                *self.bytes.get_mut(len)? = byte;
                self.len = Some(len + 1);
                None
            }
            Token::Abort => {
                self.len = None;
                None
            }
            Token::Flag { aligned } => {
                let len = self.len.replace(0)?;
                let bytes = &self.bytes[..len];
                let good = aligned && len >= MIN_FRAME_LEN + FCS_LEN && fcs(bytes) == GOOD_FCS;
                good.then(|| &bytes[..len - FCS_LEN])
            }
        }
    }
}

#[test]
fn check_takes_exactly_one_whole_frame_at_any_bit() {
    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..3000 {
        let frame = [(); 40].map(|()| rng.u8(..) | rng.u8(..) | [0, 0xFF, rng.u8(..)][round % 3]);
        let frame = &frame[..rng.usize(MIN_FRAME_LEN - 1..40)];
        let (start, mut bits, mut bytes) =
            (rng.usize(..20), [0; 64], heapless::Vec::<u8, 64>::new());
        let end = encode(frame).skip(8).fold(start, |n, bit| {
            bits[n / 8] |= u8::from(bit) << (n % 8);
            n + 1
        });
        assert_eq!(
            check(&bits, start..end, &mut |byte| bytes.push(byte).unwrap()),
            frame.len() >= MIN_FRAME_LEN
        );
        assert_eq!(bytes.split_at(frame.len()), (frame, &fcs(frame).to_le_bytes()[..]));
        assert!(
            !check(&bits, start..end + 1, &mut drop) && !check(&bits, start + 1..end, &mut drop)
        );
        let wrong = rng.usize(start..end);
        bits[wrong / 8] ^= 1 << (wrong % 8);
        assert!(!check(&bits, start..end, &mut drop));
    }
}
