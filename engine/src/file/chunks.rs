//! Finds all the samples of a WAV file, whatever its header says of their length.
//!
//! Where a `data` chunk ends, there may be tags, another `data` chunk as a KiwiSDR writes them, or
//! another file. Anything else is more samples: the header was never brought up to date, or its
//! 32-bit lengths have wrapped.

use std::io;

use super::container::{Container, SIGNATURE_LEN, tag_len};
use super::stream::{Stream, field};

/// Programs that write to a pipe give one of these lengths, or one just below.
const UNKNOWN_LENGTHS: [u32; 2] = [0x8000_0000, u32::MAX];
/// These are believed even beyond the end that the header gives.
const KNOWN: [&[u8; 4]; 7] = [b"kiwi", b"LIST", b"id3 ", b"ID3 ", b"auxi", b"cue ", b"JUNK"];
const LONGEST_TAG: u32 = 16 << 20;
const ID3V1_LEN: usize = 128;

pub(super) struct Chunks {
    /// The bytes still to come in this `data` chunk, or `None` if the samples run to the end.
    left: Option<u64>,
    /// Whether a byte of padding should follow it.
    is_odd: bool,
    riff_end: u64,
}

fn known_len(len: u32) -> Option<u64> {
    UNKNOWN_LENGTHS.iter().all(|&unknown| unknown.wrapping_sub(len) > 1 << 16).then_some(len.into())
}

impl Chunks {
    /// `long_len` is RF64's length of the samples.
    pub(super) fn new(len: u32, long_len: Option<u64>, riff_end: u64) -> Self {
        let left = known_len(len).or(long_len);
        Self { left, is_odd: left.is_some_and(|len| len % 2 == 1), riff_end }
    }

    /// The bytes that the header promises and that have not come.
    pub(super) fn missing(&self) -> u64 {
        self.left.unwrap_or(0)
    }

    pub(super) fn consume(&mut self, count: usize) {
        self.left = self.left.map(|left| left - count as u64);
    }

    /// Goes to the next samples, and returns how many bytes they can have. That is 0 at the end.
    pub(super) fn advance(&mut self, stream: &mut Stream) -> io::Result<u64> {
        while self.left == Some(0) {
            let position = stream.position();
            let ahead = stream.peek(ID3V1_LEN.max(SIGNATURE_LEN) + 2)?;
            // Some programs leave the padding out.
            let mut pads = [usize::from(self.is_odd), 0].into_iter();
            let Some((pad, next)) = pads.find_map(|pad| {
                Some((pad, self.recognise(ahead.get(pad..)?, position + pad as u64)?))
            }) else {
                self.left = None;
                break;
            };
            stream.consume(pad);
            self.is_odd = false;
            match next {
                Next::End => break,
                Next::Other(len) => _ = stream.skip(len)?,
                Next::Samples(len) => {
                    stream.consume(8);
                    *self = Self::new(len, None, self.riff_end);
                }
            }
        }
        Ok(self.left.unwrap_or(u64::MAX))
    }

    fn recognise(&self, bytes: &[u8], position: u64) -> Option<Next> {
        if bytes.is_empty() || Container::signed(bytes).is_some() || tag_len(bytes).is_some() {
            return Some(Next::End);
        }
        if bytes.starts_with(b"TAG") && bytes.len() == ID3V1_LEN {
            return Some(Next::Other(ID3V1_LEN as u64));
        }
        let (id, len) = (field::<4>(bytes, 0)?, u32::from_le_bytes(field(bytes, 4)?));
        let is_inside = id.iter().all(|byte| (b' '..=b'~').contains(byte))
            && position + 8 + u64::from(len) <= self.riff_end;
        match &id {
            b"data" => Some(Next::Samples(len)),
            _ if len <= LONGEST_TAG && (is_inside || KNOWN.contains(&&id)) => {
                Some(Next::Other(8 + u64::from(len).next_multiple_of(2)))
            }
            _ => None,
        }
    }
}

enum Next {
    /// Of this file.
    End,
    Samples(u32),
    /// So many bytes that hold no samples.
    Other(u64),
}
