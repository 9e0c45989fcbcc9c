//! Uncompressed samples.

use std::io::{ErrorKind, Read};

use super::source::{Layout, Result, Source};

/// Small enough to stay in the cache, and large enough that system calls cost little.
const READ_SIZE: usize = 32 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    U8,
    /// As from an RTL dongle, whose zero lies between two codes.
    CentredU8,
    S8,
    S16,
    S24,
    S32,
    F32,
    F64,
}

impl Encoding {
    pub(super) fn width(self) -> usize {
        match self {
            Self::U8 | Self::CentredU8 | Self::S8 => 1,
            Self::S16 => 2,
            Self::S24 => 3,
            Self::S32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }

    fn convert(self, bytes: &[u8], samples: &mut Vec<f32>) {
        fn each<const N: usize>(bytes: &[u8], out: &mut Vec<f32>, value: impl Fn([u8; N]) -> f32) {
            out.extend(bytes.as_chunks().0.iter().map(|&sample| value(sample)));
        }
        let full_32 = |bytes| i32::from_le_bytes(bytes) as f32 / 2_147_483_648.0;
        match self {
            Self::U8 => each(bytes, samples, |[byte]| (f32::from(byte) - 128.0) / 128.0),
            Self::CentredU8 => each(bytes, samples, |[byte]| (f32::from(byte) - 127.5) / 128.0),
            Self::S16 => {
                each(bytes, samples, |bytes| f32::from(i16::from_le_bytes(bytes)) / 32768.0)
            }
            Self::S8 => each(bytes, samples, |[byte]| f32::from(byte as i8) / 128.0),
            Self::S24 => each(bytes, samples, |[a, b, c]| full_32([0, a, b, c])),
            Self::S32 => each(bytes, samples, full_32),
            Self::F32 => each(bytes, samples, f32::from_le_bytes),
            Self::F64 => each(bytes, samples, |bytes| f64::from_le_bytes(bytes) as f32),
        }
    }
}

pub(super) struct Pcm<R> {
    reader: R,
    encoding: Encoding,
    layout: Layout,
    /// The bytes still to come, if the header says.
    remaining: Option<u64>,
    buffer: Vec<u8>,
    /// Bytes of an unfinished frame at the start of the buffer.
    partial: usize,
}

impl<R> Pcm<R> {
    pub(super) fn new(reader: R, encoding: Encoding, layout: Layout, len: Option<u64>) -> Self {
        Self { reader, encoding, layout, remaining: len, buffer: vec![0; READ_SIZE], partial: 0 }
    }

    fn frame_len(&self) -> usize {
        self.encoding.width() * self.layout.channels
    }
}

impl<R: Read + Send> Source for Pcm<R> {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn read(&mut self, samples: &mut Vec<f32>) -> Result<()> {
        samples.clear();
        while samples.is_empty() {
            let mut allowed = self.reader.by_ref().take(self.remaining.unwrap_or(u64::MAX));
            let count = match allowed.read(&mut self.buffer[self.partial..]) {
                Ok(0) => break,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                other => other?,
            };
            self.remaining = self.remaining.map(|bytes| bytes - count as u64);
            let filled = self.partial + count;
            self.partial = filled % self.frame_len();
            self.encoding.convert(&self.buffer[..filled - self.partial], samples);
            self.buffer.copy_within(filled - self.partial..filled, 0);
        }
        Ok(())
    }

    fn warning(&self) -> Option<String> {
        let missing = self.remaining.filter(|&bytes| bytes > 0)?;
        let seconds = missing as f64 / self.frame_len() as f64 / f64::from(self.layout.sample_rate);
        Some(format!("it is cut off {seconds:.2} s before the end that its header gives"))
    }
}
