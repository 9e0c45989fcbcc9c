//! The bytes of one recording, in an input that may hold several end to end.

use std::io::{self, Read};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::adts::Adts;
use super::chunks::Chunks;
use super::container::{Container, SIGNATURE_LEN};
use super::stream::Stream;

/// The first bytes of the files that are looked for inside a recording.
pub(super) type Marks = &'static [&'static [u8; 4]];

pub(super) struct Part {
    pub(super) stream: Stream,
    start: u64,
    marks: Marks,
    /// Of a WAV file, which gives only its samples.
    pub(super) chunks: Option<Chunks>,
    adts: Option<Adts>,
}

impl Part {
    /// Starts a recording here. It ends at the next file that starts with one of the marks.
    pub(super) fn begin(&mut self, marks: Marks, chunks: Option<Chunks>) {
        // A WAV file's own mark is behind it.
        let start = if chunks.is_some() { u64::MAX } else { self.stream.position() };
        self.adts = Adts::new(&self.stream).filter(|_| chunks.is_none() && !marks.is_empty());
        (self.start, self.marks, self.chunks) = (start, marks, chunks);
    }

    /// Up to `most` of the next bytes, or none at the end.
    pub(super) fn peek(&mut self, most: usize) -> io::Result<&[u8]> {
        let allowed = match (&mut self.chunks, &mut self.adts) {
            (Some(chunks), _) => chunks.advance(&mut self.stream)?,
            (_, Some(adts)) => adts.advance(&mut self.stream)?,
            _ => u64::MAX,
        };
        let most = allowed.min(most as u64) as usize;
        let marks = self.marks;
        // A mark may be cut in two by the end of what has arrived.
        let may_be_mark = |bytes: &[u8]| {
            marks.iter().any(|mark| bytes.starts_with(*mark) || mark.starts_with(bytes))
        };
        if most == 0 || self.stream.peek(1)?.is_empty() {
            return Ok(&[]);
        }
        // Once more has arrived, what began like a mark may be none.
        if self.stream.position() != self.start
            && may_be_mark(self.stream.arrived())
            && Container::signed(self.stream.peek(SIGNATURE_LEN)?).is_some()
            && may_be_mark(self.stream.arrived())
        {
            return Ok(&[]);
        }
        let bytes = self.stream.arrived();
        let searched = &bytes[1..bytes.len().min(most.saturating_add(3))];
        let whole =
            marks.iter().filter_map(|mark| memchr::memmem::find(searched, *mark)).map(|at| at + 1);
        let cut = (bytes.len().saturating_sub(3).max(1)..bytes.len())
            .filter(|&at| may_be_mark(&bytes[at..]));
        Ok(&bytes[..whole.chain(cut).fold(most.min(bytes.len()), usize::min)])
    }

    pub(super) fn consume(&mut self, count: usize) {
        self.stream.consume(count);
        self.chunks.iter_mut().for_each(|chunks| chunks.consume(count));
    }
}

/// Symphonia keeps the reader that it is given, so the part is shared with it.
#[derive(Clone)]
pub(super) struct SharedPart(Arc<Mutex<Part>>);

impl SharedPart {
    pub(super) fn new(stream: Stream) -> Self {
        Self(Arc::new(Mutex::new(Part { stream, start: 0, marks: &[], chunks: None, adts: None })))
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, Part> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Read for SharedPart {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut part = self.lock();
        let count = part.peek(buffer.len())?.read(buffer)?;
        part.consume(count);
        Ok(count)
    }
}
