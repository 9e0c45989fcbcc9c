//! Bytes that can be looked at before they are taken.

use std::io::{self, ErrorKind, Read};

/// Small enough to stay in the cache, and large enough that system calls cost little.
pub(super) const BUFFER_LEN: usize = 32 << 10;

pub(super) struct Stream {
    inner: Box<dyn Read + Send>,
    buffer: Vec<u8>,
    ready: std::ops::Range<usize>,
    position: u64,
}

impl Stream {
    pub(super) fn new(inner: impl Read + Send + 'static) -> Self {
        Self { inner: Box::new(inner), buffer: vec![0; BUFFER_LEN], ready: 0..0, position: 0 }
    }

    /// How many bytes have been taken.
    pub(super) fn position(&self) -> u64 {
        self.position
    }

    /// What has arrived, which is less than `least` only at the end.
    pub(super) fn peek(&mut self, least: usize) -> io::Result<&[u8]> {
        while self.ready.len() < least {
            self.buffer.copy_within(self.ready.clone(), 0);
            self.ready = 0..self.ready.len();
            match self.inner.read(&mut self.buffer[self.ready.end..]) {
                Ok(0) => break,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                count => self.ready.end += count?,
            }
        }
        Ok(self.arrived())
    }

    pub(super) fn arrived(&self) -> &[u8] {
        &self.buffer[self.ready.clone()]
    }

    /// Takes bytes that have arrived.
    pub(super) fn consume(&mut self, count: usize) {
        self.ready.start += count;
        self.position += count as u64;
    }

    /// Takes so many bytes, and returns whether they were all there.
    pub(super) fn skip(&mut self, mut count: u64) -> io::Result<bool> {
        while count > 0 {
            match count.min(self.peek(1)?.len() as u64) {
                0 => return Ok(false),
                step => {
                    self.consume(step as usize);
                    count -= step;
                }
            }
        }
        Ok(true)
    }
}

/// The bytes at `offset`, for a number's `from_le_bytes`.
pub(super) fn field<const N: usize>(bytes: &[u8], offset: usize) -> Option<[u8; N]> {
    bytes.get(offset..)?.first_chunk().copied()
}
