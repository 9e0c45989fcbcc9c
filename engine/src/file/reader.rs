//! Finds out what an input is, and reads it.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::container::{Container, SIGNATURE_LEN};
use super::description::Description;
use super::indexed::Indexed;
use super::part::SharedPart;
use super::parts::{self, Parts};
use super::pcm::Pcm;
use super::source::{Layout, Source, require};
use super::stream::Stream;
use super::twins::Twins;
use super::{RawFormat, name, sigmf};
use crate::{Error, Hint, Signal};

/// Counts the bytes that are read, which tells how far a compressed file has got.
struct Counted<R>(R, Arc<AtomicU64>);

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

impl<R: Seek> Seek for Counted<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to).inspect(|&position| self.1.store(position, Ordering::Relaxed))
    }
}

/// Reads the samples of a file or a stream, in constant memory.
pub struct Reader {
    source: Box<dyn Source>,
    signal: Signal,
    has_header: bool,
    assumed: Description,
    /// The bytes that have been read of a file, and its length.
    progress: Option<(Arc<AtomicU64>, u64)>,
}

fsk_dsp::short_debug!(Reader, signal);

impl Reader {
    /// Opens an audio file or a video, which is known by its content, or a recording of an SDR
    /// program, which may be known by its name or by a file beside it.
    ///
    /// # Errors
    /// Says why it cannot be read. The message leaves the file's name to the caller.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_as(path, Description::default())
    }

    /// Like [`open`](Self::open), with what the caller knows.
    ///
    /// # Errors
    /// Says why it cannot be read.
    pub fn open_as(path: impl AsRef<Path>, given: Description) -> Result<Self, Error> {
        let path = path.as_ref();
        if let Some(found) = sigmf::find(path).filter(|_| !sigmf::is_told(path, given)) {
            return Self::sigmf(sigmf::open(&found)?, given);
        }
        let (file, mut named) = (File::open(path)?, name::describe(path));
        if named.format.is_some() {
            named = name::describe_by_companion(path).or(named);
        }
        match file.metadata()?.is_file() {
            true => Self::of_file(file, given, named),
            false => Self::of_stream(Stream::new(file), None, given, named),
        }
    }

    /// Like [`open_as`](Self::open_as), for a file of this name that is not on a disk, as in a
    /// browser. Files beside it cannot be read, so SigMF must be an archive.
    ///
    /// # Errors
    /// Says why it cannot be read.
    pub fn seekable(
        file: impl Read + Seek + Send + Sync + 'static,
        name: &str,
        given: Description,
    ) -> Result<Self, Error> {
        let path = Path::new(name);
        match sigmf::is_named(path) && !sigmf::is_told(path, given) {
            true => Self::sigmf(sigmf::open_alone(file, path)?, given),
            false => Self::of_file(file, given, name::describe(path)),
        }
    }

    fn of_file(
        mut file: impl Read + Seek + Send + Sync + 'static,
        given: Description,
        named: Description,
    ) -> Result<Self, Error> {
        let (mut start, done) = (Vec::new(), Arc::<AtomicU64>::default());
        file.by_ref().take(SIGNATURE_LEN as u64).read_to_end(&mut start)?;
        let len = file.seek(SeekFrom::End(0))?;
        file.rewind()?;
        let file = Counted(file, done.clone());
        let reader = match Container::signed(&start) {
            Some(container @ (Container::Mp4 | Container::Caf)) => Self::with_header(
                Indexed::open(file, container, len)?,
                given,
                Description::default(),
                named,
            ),
            _ => Self::of_stream(Stream::new(file), Some(len), given, named)?,
        };
        Ok(Self { progress: Some((done, len)), ..reader })
    }

    /// Like [`open_as`](Self::open_as), for a pipe or bytes in memory. It waits for the header.
    ///
    /// # Errors
    /// Says why it cannot be read. Most MP4 and CAF files can be read only as files.
    pub fn new(stream: impl Read + Send + 'static, given: Description) -> Result<Self, Error> {
        Self::of_stream(Stream::new(stream), None, given, Description::default())
    }

    /// For a network stream, which is sure to have no header. It waits for nothing. If audio has no
    /// given number of channels, it may have one, or two that are the same.
    ///
    /// # Errors
    /// Unless the form and the rate are given.
    pub fn headerless(
        stream: impl Read + Send + 'static,
        given: Description,
    ) -> Result<Self, Error> {
        let (pcm, is_iq) = Self::pcm(Stream::new(stream), given)?;
        let source: Box<dyn Source> = if is_iq || given.channels.is_some() {
            Box::new(pcm)
        } else {
            Box::new(Twins::new(pcm))
        };
        Ok(Self::of(source, given, Description { is_iq: Some(is_iq), ..given }, false))
    }

    fn of_stream(
        mut stream: Stream,
        len: Option<u64>,
        given: Description,
        named: Description,
    ) -> Result<Self, Error> {
        let start = stream.peek(SIGNATURE_LEN)?;
        require(!start.is_empty(), "it is empty")?;
        let container = match Container::signed(start) {
            None if given.format.or(named.format).is_some() => {
                let known = given.or(Description { is_iq: None, ..named });
                let (pcm, is_iq) = Self::pcm(stream, known)?;
                return Ok(Self::of(
                    Box::new(pcm),
                    given,
                    Description { is_iq: Some(is_iq), ..known },
                    false,
                ));
            }
            _ => parts::recognise(&mut stream)?.ok_or(Error::UnknownFormat)?,
        };
        let (parts, header) =
            Parts::open(stream, container, len).map_err(|error| match container {
                Container::Mp4 | Container::Caf => Error::NeedsFile,
                _ => error,
            })?;
        Ok(Self::with_header(parts, given, header, named))
    }

    /// With it comes whether it is IQ.
    fn pcm(stream: Stream, known: Description) -> Result<(Pcm, bool), Error> {
        let format = known.format.ok_or(Error::UnknownFormat)?;
        let is_iq = format.is_iq() || known.is_iq == Some(true);
        let layout = Layout {
            sample_rate: known.sample_rate.ok_or(Error::NoSampleRate)?,
            channels: if is_iq { 2 } else { known.channels.unwrap_or(1) },
        };
        Ok((Pcm::headerless(SharedPart::new(stream), format, layout), is_iq))
    }

    fn with_header(
        source: impl Source + 'static,
        given: Description,
        header: Description,
        named: Description,
    ) -> Self {
        // Some programs put the same header on their audio as on their IQ, but they name it apart.
        let seems_iq = named.is_iq.or(header.is_iq) == Some(true) && source.layout().channels == 2;
        let is_iq = given.format.is_some_and(RawFormat::is_iq) || given.is_iq.unwrap_or(seems_iq);
        let known = Description {
            format: None,
            sample_rate: given.sample_rate.filter(|_| is_iq && given.format.is_none()),
            is_iq: Some(is_iq),
            ..given.or(header).or(named)
        };
        Self::of(Box::new(source), given, known, true)
    }

    fn sigmf(recording: sigmf::Recording, given: Description) -> Result<Self, Error> {
        let done = Arc::<AtomicU64>::default();
        let sigmf::Recording { data, encoding, is_big_endian, description } = recording;
        let progress = Some((done.clone(), data.limit()));
        let (stream, known) = (Stream::new(Counted(data, done)), given.or(description));
        let (pcm, is_iq) = if given.format.is_some() {
            Self::pcm(stream, Description { is_iq: given.is_iq, ..known })?
        } else {
            let is_iq = description.is_iq == Some(true) || given.is_iq == Some(true);
            let sample_rate = known.sample_rate.ok_or(Error::NoSampleRate)?;
            let layout = Layout { sample_rate, channels: 1 + usize::from(is_iq) };
            (
                Pcm::new(SharedPart::new(stream), encoding, layout).big_endian_if(is_big_endian),
                is_iq,
            )
        };
        // Its metadata is explicit, so nothing counts as assumed.
        let known = Description { is_iq: Some(is_iq), ..known };
        Ok(Self { progress, ..Self::of(Box::new(pcm), known, known, false) })
    }

    fn of(
        source: Box<dyn Source>,
        given: Description,
        known: Description,
        has_header: bool,
    ) -> Self {
        let (layout, is_iq) = (source.layout(), known.is_iq == Some(true));
        let assumed = Description {
            format: known.format.filter(|_| given.format.is_none()),
            sample_rate: known.sample_rate.filter(|_| given.sample_rate.is_none()),
            is_iq: Some(true)
                .filter(|_| is_iq && has_header && given.is_iq.is_none() && given.format.is_none()),
            centre_hz: known.centre_hz.filter(|_| is_iq && given.centre_hz.is_none()),
            ..Description::default()
        };
        let mut signal = Signal::audio(known.sample_rate.unwrap_or(layout.sample_rate))
            .with_channels(layout.channels);
        if is_iq {
            signal = known.centre_hz.into_iter().fold(signal.as_iq(), Signal::with_centre);
            signal.is_centre_assumed = assumed.centre_hz.is_some();
        }
        let signal = known.start.into_iter().fold(signal, Signal::with_start);
        Self { source, signal, has_header, assumed, progress: None }
    }

    /// What the samples are.
    pub fn signal(&self) -> Signal {
        self.signal
    }

    /// What was taken from the file's name, or from what an SDR program has put in it or beside
    /// it. Tell the user, because a name can mislead.
    pub fn assumed(&self) -> Description {
        self.assumed
    }

    /// Whether the input has a header, so that a given [`format`](Description::format) had no effect.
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
    /// If the input fails, or if a part of it cannot be read. That says how much, and why.
    pub fn read(&mut self, values: &mut Vec<f32>) -> Result<(), Error> {
        // A header may give no channels at all.
        self.signal.check()?;
        self.source.read(values)
    }

    /// At the end: what was wrong with the input, if it could be read all the same.
    pub fn warning(&self) -> Option<String> {
        self.source.warning()
    }

    /// A reason why nothing might decode, to add to [the decoder's](crate::Decoder::hints).
    pub fn hint(&self) -> Option<Hint> {
        self.source.likelier_format().map(Hint::OtherFormat)
    }
}
