//! Uncompressed samples.

use super::RawFormat;
use super::encoding::Encoding;
use super::guess::FormatGuess;
use super::part::SharedPart;
use super::source::{Layout, Result, Source};

pub(super) struct Pcm {
    part: SharedPart,
    encoding: Encoding,
    layout: Layout,
    is_big_endian: bool,
    /// The bytes of an unfinished frame.
    partial: Vec<u8>,
    guess: Option<FormatGuess>,
}

impl Pcm {
    pub(super) fn new(part: SharedPart, encoding: Encoding, layout: Layout) -> Self {
        Self { part, encoding, layout, is_big_endian: false, partial: Vec::new(), guess: None }
    }

    /// In a form that might be wrong.
    pub(super) fn headerless(part: SharedPart, format: RawFormat, layout: Layout) -> Self {
        Self { guess: Some(FormatGuess::new(format)), ..Self::new(part, format.encoding(), layout) }
    }

    pub(super) fn big_endian_if(self, is_big_endian: bool) -> Self {
        Self { is_big_endian, ..self }
    }

    fn frame_len(&self) -> usize {
        self.encoding.width() * self.layout.channels
    }

    fn convert(&self, frames: &[u8], samples: &mut Vec<f32>) {
        if !self.is_big_endian {
            return self.encoding.convert(frames, samples);
        }
        let mut swapped = frames.to_vec();
        swapped.chunks_mut(self.encoding.width()).for_each(<[u8]>::reverse);
        self.encoding.convert(&swapped, samples);
    }
}

impl Source for Pcm {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn read(&mut self, samples: &mut Vec<f32>) -> Result<()> {
        samples.clear();
        let (frame_len, mut part) = (self.frame_len(), self.part.lock());
        while samples.is_empty() {
            let bytes @ [_, ..] = part.peek(usize::MAX)? else { break };
            self.guess.iter_mut().for_each(|guess| guess.take(bytes));
            let lacking = (frame_len - self.partial.len()) % frame_len;
            let (first, rest) = bytes.split_at(lacking.min(bytes.len()));
            let (frames, last) = rest.split_at(rest.len() - rest.len() % frame_len);
            self.partial.extend(first);
            if self.partial.len() == frame_len {
                self.convert(&self.partial, samples);
                self.partial.clear();
            }
            self.convert(frames, samples);
            self.partial.extend(last);
            let count = bytes.len();
            part.consume(count);
        }
        Ok(())
    }

    fn warning(&self) -> Option<String> {
        let missing =
            Some(self.part.lock().chunks.as_ref()?.missing()).filter(|&bytes| bytes > 0)?;
        let seconds = missing as f64 / self.frame_len() as f64 / f64::from(self.layout.sample_rate);
        Some(format!("it is cut off {seconds:.2} s before the end that its header gives"))
    }

    fn likelier_format(&self) -> Option<RawFormat> {
        self.guess.as_ref()?.likelier()
    }
}
