//! Finds out what an input is, and reads it.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::compressed::{Compressed, is_compressed};
use super::pcm::Pcm;
use super::raw::Headerless;
use super::source::{Layout, Source, require};
use super::{sigmf, wav};
use crate::{Error, Signal};

/// Enough to tell every format by.
const MAGIC_LEN: u64 = 12;

/// Counts the bytes that are read, which tells how far a compressed file has got.
struct Counted<R>(R, Arc<AtomicU64>);

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

/// Reads the samples of a file or a stream, in constant memory.
pub struct Reader {
    source: Box<dyn Source>,
    signal: Signal,
    has_header: bool,
    /// The bytes that have been read of a file, and its length.
    progress: Option<(Arc<AtomicU64>, u64)>,
}

fsk_dsp::short_debug!(Reader, signal);

impl Reader {
    /// Opens a WAV, FLAC, Ogg Vorbis, MP3 or AIFF file, which is known by its content, or a SigMF
    /// recording, which is known by its name.
    ///
    /// # Errors
    /// Says why it cannot be read. The message leaves the file's name to the caller.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_as(path, None)
    }

    /// Like [`open`](Self::open), but with `headerless` any file but WAV is read as that says.
    ///
    /// # Errors
    /// Says why it cannot be read.
    pub fn open_as(path: impl AsRef<Path>, headerless: Option<Headerless>) -> Result<Self, Error> {
        let (path, done) = (path.as_ref(), Arc::<AtomicU64>::default());
        if headerless.is_some() || !Self::is_sigmf(path) {
            let file = File::open(path)?;
            let progress = Some((done.clone(), file.metadata()?.len()));
            return Ok(Self { progress, ..Self::new(Counted(file, done), headerless)? });
        }
        let sigmf::Recording { data, encoding, layout, is_iq, centre_hz } = sigmf::open(path)?;
        require(data.limit() > 0, "it is empty")?;
        let progress = Some((done.clone(), data.limit()));
        let reader = Self::of(Pcm::new(Counted(data, done), encoding, layout, None), is_iq);
        let signal = centre_hz.into_iter().fold(reader.signal, Signal::with_centre);
        Ok(Self { signal, progress, ..reader })
    }

    /// Whether this is the name of a SigMF recording, or of one of its two files.
    pub fn is_sigmf(path: &Path) -> bool {
        sigmf::is_sigmf(path)
    }

    /// Like [`open_as`](Self::open_as), for a pipe or bytes in memory. It waits for the header.
    ///
    /// # Errors
    /// Says why it cannot be read.
    pub fn new(
        mut stream: impl Read + Send + Sync + 'static,
        headerless: Option<Headerless>,
    ) -> Result<Self, Error> {
        let mut start = Vec::new();
        stream.by_ref().take(MAGIC_LEN).read_to_end(&mut start)?;
        require(!start.is_empty(), "it is empty")?;
        if wav::is_wav(&start) {
            let header = wav::read_header(&mut stream, &mut start)?;
            if let Some(encoding) = header.encoding {
                return Ok(Self::of(
                    Pcm::new(stream, encoding, header.layout, header.data_len),
                    false,
                ));
            }
        } else if let Some(headerless) = headerless {
            return Ok(Self::headerless(Cursor::new(start).chain(stream), headerless));
        } else if !is_compressed(&start) {
            return Err(Error::UnknownFormat);
        }
        Ok(Self::of(Compressed::open(Cursor::new(start).chain(stream))?, false))
    }

    /// For a stream that is sure to have no header. It waits for nothing.
    pub fn headerless(stream: impl Read + Send + 'static, headerless: Headerless) -> Self {
        let Headerless { format, sample_rate, is_iq } = headerless;
        let layout = Layout { sample_rate, channels: 1 + usize::from(is_iq) };
        Self {
            has_header: false,
            ..Self::of(Pcm::new(stream, format.encoding(), layout, None), is_iq)
        }
    }

    fn of(source: impl Source + 'static, is_iq: bool) -> Self {
        let Layout { sample_rate, channels } = source.layout();
        let audio = Signal::audio(sample_rate).with_channels(channels);
        let signal = if is_iq { audio.as_iq() } else { audio };
        Self { source: Box::new(source), signal, has_header: true, progress: None }
    }

    /// What the samples are. A WAV file does not say if it holds IQ: see [`Signal::as_iq`].
    pub fn signal(&self) -> Signal {
        self.signal
    }

    /// Whether the input described itself, so that a [`Headerless`] had no effect.
    pub fn has_header(&self) -> bool {
        self.has_header
    }

    /// Of a file, the bytes that have been read and those that there are.
    pub fn progress(&self) -> Option<(u64, u64)> {
        self.progress.as_ref().map(|(done, len)| (done.load(Ordering::Relaxed), *len))
    }

    /// Replaces `values` with the next few, as [`Decoder::process`](crate::Decoder::process) takes
    /// them. Leaves it empty at the end.
    ///
    /// # Errors
    /// If the input fails, or is too damaged to go on.
    pub fn read(&mut self, values: &mut Vec<f32>) -> Result<(), Error> {
        // A header may give no channels at all.
        self.signal.check()?;
        self.source.read(values)
    }

    /// At the end: what was wrong with the input, if it could be read all the same.
    pub fn warning(&self) -> Option<String> {
        self.source.warning()
    }
}
