//! WAV headers.
//!
//! The WAV crates give no samples when the header's length is 0, which is how a recorder that was
//! killed leaves it. So the header is read here, and only compressed WAV goes to a crate.

use std::io::{self, Read};

use super::pcm::Encoding;
use super::source::{Because, Layout, Result, require};

/// Chunks before the samples are tags and sometimes a picture.
const LONGEST_HEADER: u64 = 16 << 20;
/// Programs that write to a pipe give one of these lengths, or one just below.
const UNKNOWN_LENGTHS: [u32; 2] = [0x8000_0000, u32::MAX];
const EXTENSIBLE: u16 = 0xFFFE;

pub(super) struct Header {
    pub(super) layout: Layout,
    /// `None` if the samples are compressed.
    pub(super) encoding: Option<Encoding>,
    /// `None` if the samples run to the end of the input.
    pub(super) data_len: Option<u64>,
}

pub(super) fn is_wav(start: &[u8]) -> bool {
    matches!(
        start.split_at_checked(4),
        Some((b"RIFF" | b"RF64" | b"BW64", [_, _, _, _, b'W', b'A', b'V', b'E']))
    )
}

/// Reads the chunks up to the first sample, and adds their bytes to `seen`.
pub(super) fn read_header(reader: &mut impl Read, seen: &mut Vec<u8>) -> Result<Header> {
    let mut next = |len: u64| -> Result<Vec<u8>> {
        let start = seen.len();
        require(
            start as u64 + len <= LONGEST_HEADER,
            "the WAV header is damaged: no samples follow it",
        )?;
        let count = io::copy(&mut reader.take(len), seen)?;
        require(count == len, "it ends inside its WAV header")?;
        Ok(seen[start..].to_vec())
    };
    let (mut format, mut long_len) = (None, None);
    loop {
        let head = next(8)?;
        let len = u32::from_le_bytes([head[4], head[5], head[6], head[7]]);
        if head.starts_with(b"data") {
            let (layout, encoding) =
                format.because("the WAV header has no format before the samples")?;
            let known = UNKNOWN_LENGTHS.iter().all(|&unknown| unknown.wrapping_sub(len) > 1 << 16);
            let data_len = known.then_some(len.into()).or(long_len).filter(|&len| len > 0);
            return Ok(Header { layout, encoding, data_len });
        }
        let body = next(u64::from(len).next_multiple_of(2))?;
        if head.starts_with(b"fmt ") {
            format = Some(parse_format(&body).because("the format in the WAV header is damaged")?);
        } else if head.starts_with(b"ds64") {
            long_len = field(&body, 8).map(u64::from_le_bytes);
        }
    }
}

fn field<const N: usize>(body: &[u8], offset: usize) -> Option<[u8; N]> {
    body.get(offset..)?.first_chunk().copied()
}

fn parse_format(body: &[u8]) -> Option<(Layout, Option<Encoding>)> {
    let short = |offset| field(body, offset).map(u16::from_le_bytes);
    let tag = if short(0)? == EXTENSIBLE { short(24)? } else { short(0)? };
    let layout =
        Layout { sample_rate: u32::from_le_bytes(field(body, 4)?), channels: short(2)?.into() };
    // The block alignment is wrong in some files, so the width comes from the bits.
    let encoding = match (tag, short(14)?.div_ceil(8)) {
        (1, 1) => Some(Encoding::U8),
        (1, 2) => Some(Encoding::S16),
        (1, 3) => Some(Encoding::S24),
        (1, 4) => Some(Encoding::S32),
        (3, 4) => Some(Encoding::F32),
        (3, 8) => Some(Encoding::F64),
        _ => None,
    };
    Some((layout, encoding))
}
