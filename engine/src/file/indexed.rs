//! MP4 and CAF files, which may have their index after their samples.

use std::io::{self, Read, Seek, SeekFrom};

use symphonia::core::io::MediaSource;

use super::compressed::Compressed;
use super::source::{Layout, Result, Source, unreadable};

struct Seekable<R>(R, u64);

impl<R: Read> Read for Seekable<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<R: Seek> Seek for Seekable<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

impl<R: Read + Seek + Send + Sync> MediaSource for Seekable<R> {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.1)
    }
}

/// Where a second MP4 file starts, by the boxes at the top level.
fn second_file(file: &mut (impl Read + Seek)) -> Option<u64> {
    let (mut at, mut head) = (0u64, [0; 16]);
    loop {
        file.seek(SeekFrom::Start(at)).and_then(|_| file.read_exact(&mut head)).ok()?;
        let [a, b, c, d, e, f, g, h, long @ ..] = head;
        let len = match u32::from_be_bytes([a, b, c, d]) {
            _ if at > 0 && &[e, f, g, h] == b"ftyp" => return Some(at),
            1 => u64::from_be_bytes(long),
            len => len.into(),
        };
        at = at.checked_add(len).filter(|_| len >= 8)?;
    }
}

pub(super) struct Indexed {
    source: Compressed,
    /// The bytes of other files after it.
    unread: u64,
}

impl Indexed {
    pub(super) fn open(
        mut file: impl Read + Seek + Send + Sync + 'static,
        len: u64,
    ) -> Result<Self> {
        let end = second_file(&mut file).unwrap_or(len);
        file.rewind()?;
        let source = Compressed::open(Box::new(Seekable(file.take(end), end)))?;
        Ok(Self { source, unread: len.saturating_sub(end) })
    }
}

impl Source for Indexed {
    fn layout(&self) -> Layout {
        self.source.layout()
    }

    fn read(&mut self, samples: &mut Vec<f32>) -> Result<()> {
        self.source.read(samples)?;
        if samples.is_empty() && self.unread > 0 {
            let bytes = std::mem::take(&mut self.unread);
            return Err(unreadable(format_args!(
                "the last {bytes} bytes were not read, because they are another MP4 file"
            )));
        }
        Ok(())
    }

    fn warning(&self) -> Option<String> {
        self.source.warning()
    }
}
