//! Audio files, videos, and the recordings of SDR programs.

mod adts;
mod chunks;
mod compressed;
mod container;
mod description;
mod encoding;
mod guess;
mod indexed;
mod name;
mod part;
mod parts;
mod pcm;
mod raw;
mod reader;
mod sdriq;
mod sigmf;
mod source;
mod stream;
mod twins;
mod wav;

pub use description::Description;
pub use raw::RawFormat;
pub use reader::Reader;

use std::collections::VecDeque;
use std::path::Path;

use crate::{Decoder, Error, Event, Hint, Mode};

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
    reader: Reader,
    has_ended: bool,
    decoder: Decoder,
    values: Vec<f32>,
    ready: VecDeque<Result<Event, Error>>,
}

impl Events {
    /// Joins a reader to a decoder that was made for its signal.
    pub fn new(reader: Reader, decoder: Decoder) -> Self {
        Self { reader, has_ended: false, decoder, values: Vec::new(), ready: VecDeque::new() }
    }

    /// While nothing has been decoded, the reasons why. It needs [`Decoder::with_hints`].
    pub fn hints(&self) -> Vec<Hint> {
        let own = self.decoder.hints();
        self.reader
            .hint()
            .filter(|_| {
                !own.is_empty() && !own.iter().any(|hint| matches!(hint, Hint::OtherMode(_)))
            })
            .into_iter()
            .chain(own.iter().cloned())
            .collect()
    }
}

impl Iterator for Events {
    type Item = Result<Event, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() && !self.has_ended {
            match self.reader.read(&mut self.values) {
                Ok(()) if !self.values.is_empty() => {
                    self.ready.extend(self.decoder.process(&self.values).into_iter().map(Ok));
                }
                end => {
                    let error = end.err().or_else(|| self.reader.warning().map(Error::Unreadable));
                    self.ready
                        .extend(self.decoder.flush().into_iter().map(Ok).chain(error.map(Err)));
                    self.has_ended = true;
                }
            }
        }
        self.ready.pop_front()
    }
}
