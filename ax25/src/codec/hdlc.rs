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

use crc::{CRC_16_IBM_SDLC, Crc};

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

/// The bits between the flags: the frame and its FCS, stuffed.
pub(crate) fn stuff(frame: impl Iterator<Item = u8> + Clone) -> impl Iterator<Item = bool> + Clone {
    let mut digest = FCS.digest();
    frame.clone().for_each(|byte| digest.update(&[byte]));
    let bits = frame.chain(digest.finalize().to_le_bytes()).flat_map(bits_of);
    bits.scan(0, |ones, bit| {
        *ones = if bit { *ones % LONGEST_RUN + 1 } else { 0 };
        Some(core::iter::once(bit).chain((*ones == LONGEST_RUN).then_some(false)))
    })
    .flatten()
}

/// The bits that send a frame: a flag, the frame and its FCS with stuffing, and a flag.
pub fn encode(frame: &[u8]) -> impl Iterator<Item = bool> + Clone {
    bits_of(FLAG).chain(stuff(frame.iter().copied())).chain(bits_of(FLAG))
}

/// What a bit completes.
pub(crate) enum Token {
    Byte(u8),
    /// A flag, which may have come after a whole number of bytes.
    Flag {
        aligned: bool,
    },
    Abort,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Unstuffer {
    ones: u8,
    byte: u8,
    bits: u8,
}

impl Unstuffer {
    #[inline]
    pub(crate) fn push(&mut self, bit: bool) -> Option<Token> {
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

/// Reads the bits after a flag up to the next, and gives each byte to `sink`. Returns the FCS if
/// the bits hold exactly one frame and the FCS is good.
pub(crate) fn check(mut bits: impl Iterator<Item = bool>, mut sink: impl FnMut(u8)) -> Option<u16> {
    let (mut unstuffer, mut digest) = (Unstuffer::default(), FCS.digest());
    let (mut len, mut last_two) = (0, 0);
    loop {
        match unstuffer.push(bits.next()?) {
            None => {}
            Some(Token::Byte(byte)) => {
                digest.update(&[byte]);
                sink(byte);
                (len, last_two) = (len + 1, last_two >> 8 | u16::from(byte) << 8);
            }
            Some(Token::Flag { aligned: true }) => break,
            Some(Token::Flag { aligned: false } | Token::Abort) => return None,
        }
    }
    let whole = bits.next().is_none() && len >= MIN_FRAME_LEN + FCS_LEN;
    (whole && digest.finalize() == GOOD_FCS).then_some(last_two)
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
fn check_takes_exactly_one_whole_frame() {
    let after_flag = |len: usize| encode(&[0xFF; MIN_FRAME_LEN][..len]).skip(8);
    let (whole, mut bytes) = (after_flag(MIN_FRAME_LEN), 0);
    assert_eq!(check(whole.clone(), |_| bytes += 1), Some(fcs(&[0xFF; MIN_FRAME_LEN])));
    assert_eq!(bytes, MIN_FRAME_LEN + FCS_LEN);
    assert_eq!(check(after_flag(MIN_FRAME_LEN - 1), drop), None);
    assert_eq!(check(whole.clone().chain([false]), drop), None);
    assert_eq!(check(whole.enumerate().map(|(n, bit)| bit && n != 2).take(999), drop), None);
}
