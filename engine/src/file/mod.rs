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

use std::path::Path;

use crate::wording::passed_over;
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

/// The events in a file or a stream. If that is damaged or cut off, or had signals on two audio
/// channels at once, an error follows the last of them.
#[derive(Debug)]
pub struct Events {
    reader: Reader,
    has_ended: bool,
    decoder: Decoder,
    values: Vec<f32>,
    /// What [`step`](Self::step) has yet to give, and what the iterator has.
    error: Option<Error>,
    ready: std::vec::IntoIter<Event>,
}

impl Events {
    /// Joins a reader to a decoder that was made for its signal.
    pub fn new(reader: Reader, decoder: Decoder) -> Self {
        Self {
            reader,
            decoder,
            has_ended: false,
            values: Vec::new(),
            error: None,
            ready: Vec::new().into_iter(),
        }
    }

    /// Decodes one block, which may give no event. Unlike the iterator, it so returns soon, and the
    /// caller can show progress or stop. Gives `None` at the end.
    pub fn step(&mut self) -> Option<Result<Vec<Event>, Error>> {
        if self.has_ended {
            return self.error.take().map(Err);
        }
        Some(Ok(match self.reader.read(&mut self.values) {
            Ok(()) if !self.values.is_empty() => self.decoder.process(&self.values),
            end => {
                let events = self.decoder.flush();
                let loss = self.reader.warning().or_else(|| passed_over(&self.decoder));
                (self.error, self.has_ended) = (end.err().or(loss.map(Error::Incomplete)), true);
                events
            }
        }))
    }

    /// The samples of the latest block.
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    /// The reader, for its progress and for what it has assumed.
    pub fn reader(&self) -> &Reader {
        &self.reader
    }

    /// The decoder, for the time and for a chart that is under way.
    pub fn decoder(&self) -> &Decoder {
        &self.decoder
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
        while self.ready.len() == 0 {
            match self.step()? {
                Ok(events) => self.ready = events.into_iter(),
                Err(error) => return Some(Err(error)),
            }
        }
        self.ready.next().map(Ok)
    }
}
