//! MP4 and CAF files, which may have their index after their samples.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use symphonia::core::io::MediaSource;

use super::compressed::Compressed;
use super::container::Container;
use super::source::{Layout, Result, Source, require, unreadable};
use super::stream::field;

/// A CAF chunk starts with its name and its length.
const CAF_HEAD_LEN: u64 = 12;

/// The first of the files in an input, as Symphonia needs it.
struct Window<R> {
    file: R,
    position: u64,
    len: u64,
    /// Bytes to give in place of those at a position.
    patch: Option<(u64, [u8; 8])>,
}

impl<R: Read> Read for Window<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.by_ref().take(self.len.saturating_sub(self.position)).read(buffer)?;
        for (place, byte) in self.patch.into_iter().flat_map(|(start, bytes)| (start..).zip(bytes))
        {
            let index = place.checked_sub(self.position).filter(|&index| index < count as u64);
            index.into_iter().for_each(|index| buffer[index as usize] = byte);
        }
        self.position += count as u64;
        Ok(count)
    }
}

impl<R: Seek> Seek for Window<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let to = if let SeekFrom::End(offset) = to {
            SeekFrom::Start(self.len.saturating_add_signed(offset))
        } else {
            to
        };
        self.file.seek(to).inspect(|&position| self.position = position)
    }
}

impl<R: Read + Seek + Send + Sync> MediaSource for Window<R> {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.len)
    }
}

/// The name and the length of the box or chunk that starts so, when `left` bytes remain.
fn piece(container: Container, head: &[u8], left: u64) -> Option<([u8; 4], u64)> {
    let long = |offset| field(head, offset).map(u64::from_be_bytes);
    let (name, len) = match (container, u32::from_be_bytes(field(head, 0)?)) {
        // A length of all ones, or in MP4 of 0, runs to the end.
        (Container::Caf, _) => {
            (field(head, 0)?, long(4)?.checked_add(CAF_HEAD_LEN).unwrap_or(left))
        }
        (_, 0) => (field(head, 4)?, left),
        (_, 1) => (field(head, 4)?, long(8)?),
        (_, len) => (field(head, 4)?, len.into()),
    };
    let may_be_cut = [b"mdat", b"data"].contains(&&name);
    (len >= 8 && (len <= left || may_be_cut) && name.iter().all(|&byte| byte >= b' '))
        .then_some((name, len))
}

/// Of the first file's top level: its last piece, and whether it has an index.
fn extent(
    file: &mut (impl Read + Seek),
    container: Container,
    len: u64,
) -> io::Result<(Range<u64>, bool)> {
    let is_caf = container == Container::Caf;
    let (mut at, mut has_index, mut head) = (if is_caf { 8 } else { 0 }, is_caf, Vec::new());
    let mut last = 0;
    while at < len {
        head.clear();
        file.seek(SeekFrom::Start(at))?;
        file.by_ref().take(16).read_to_end(&mut head)?;
        match piece(container, &head, len - at) {
            Some((name, piece_len)) if at == 0 || ![b"ftyp", b"caff"].contains(&&name) => {
                last = at;
                (at, has_index) = (at.saturating_add(piece_len), has_index || &name == b"moov");
            }
            _ => break,
        }
    }
    Ok((last..at, has_index))
}

pub(super) struct Indexed {
    source: Compressed,
    /// The bytes after its end.
    unread: u64,
    is_cut_off: bool,
}

impl Indexed {
    pub(super) fn open(
        mut file: impl Read + Seek + Send + Sync + 'static,
        container: Container,
        len: u64,
    ) -> Result<Self> {
        let (Range { start, end }, has_index) = extent(&mut file, container, len)?;
        require(
            has_index,
            "it has no index, as when a recording is cut off; without one, MP4 cannot be read",
        )?;
        file.rewind()?;
        // Symphonia refuses a file whose last piece is cut off, unless that is an MP4 in a stream.
        let source = if end > len && container == Container::Mp4 {
            Compressed::stream(file)?
        } else {
            let patch = (end > len)
                .then(|| (start + 4, (len - start).saturating_sub(CAF_HEAD_LEN).to_be_bytes()));
            Compressed::open(Box::new(Window { file, position: 0, len: end.min(len), patch }))?
        };
        Ok(Self { source, unread: len.saturating_sub(end), is_cut_off: end > len })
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
                "the last {bytes} bytes were not read, because they are another file, or damaged"
            )));
        }
        Ok(())
    }

    fn warning(&self) -> Option<String> {
        self.source.warning().or_else(|| self.is_cut_off.then(|| "it is cut off".into()))
    }
}
