//! Audio, IQ and SigMF files.

mod compressed;
mod pcm;
mod raw;
mod reader;
mod sigmf;
mod source;
mod wav;

pub use raw::{Headerless, RawFormat};
pub use reader::Reader;

use std::collections::VecDeque;
use std::path::Path;

use crate::{Decoder, Error, Event, Mode};

/// Decodes a file, as its events are asked for.
///
/// # Errors
/// If the file cannot be opened, or the mode does not fit it.
pub fn decode(path: impl AsRef<Path>, mode: Mode) -> Result<Events, Error> {
    let reader = Reader::open(path)?;
    let decoder = Decoder::new(mode, reader.signal())?;
    Ok(Events::new(reader, decoder))
}

/// The events in a file or a stream. If that is damaged or cut off, an error follows the last of them.
#[derive(Debug)]
pub struct Events {
    /// Until it has ended.
    reader: Option<Reader>,
    decoder: Decoder,
    values: Vec<f32>,
    ready: VecDeque<Result<Event, Error>>,
}

impl Events {
    /// Joins a reader to a decoder that was made for its signal.
    pub fn new(reader: Reader, decoder: Decoder) -> Self {
        Self { reader: Some(reader), decoder, values: Vec::new(), ready: VecDeque::new() }
    }

    /// The decoder, for its hints.
    pub fn decoder(&self) -> &Decoder {
        &self.decoder
    }
}

impl Iterator for Events {
    type Item = Result<Event, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while let (true, Some(reader)) = (self.ready.is_empty(), &mut self.reader) {
            match reader.read(&mut self.values) {
                Ok(()) if !self.values.is_empty() => {
                    self.ready.extend(self.decoder.process(&self.values).into_iter().map(Ok));
                }
                end => {
                    let error = end.err().or_else(|| reader.warning().map(Error::Unreadable));
                    self.ready
                        .extend(self.decoder.flush().into_iter().map(Ok).chain(error.map(Err)));
                    self.reader = None;
                }
            }
        }
        self.ready.pop_front()
    }
}
