//! A file that JavaScript reads a piece at a time.

use std::io::{self, Read, Seek, SeekFrom};

use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    /// An object with a `size` and a `read`.
    #[derive(Debug)]
    pub type Source;

    #[wasm_bindgen(method, getter)]
    fn size(this: &Source) -> f64;

    #[wasm_bindgen(method, catch)]
    fn read(this: &Source, start: f64, end: f64) -> Result<Vec<u8>, JsValue>;
}

pub(crate) struct Cursor {
    source: Source,
    position: u64,
}

impl Cursor {
    pub(crate) fn new(source: Source) -> Self {
        Self { source, position: 0 }
    }
}

impl Read for Cursor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let start = self.position as f64;
        let bytes = self.source.read(start, start + buffer.len() as f64);
        let count = bytes
            .map_err(|_| io::Error::other("the file can no longer be read"))?
            .as_slice()
            .read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Cursor {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => (self.source.size() as u64).checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
