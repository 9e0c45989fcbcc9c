//! Reads recordings with headers, one after another, as `cat` or a stream recorder leaves them.

use std::io::{self, Cursor, Read};
use std::time::Duration;

use super::compressed::Compressed;
use super::container::{Container, FRAMES_LEN, SIGNATURE_LEN, tag_len};
use super::description::{Description, follows};
use super::part::{Marks, SharedPart};
use super::pcm::Pcm;
use super::sdriq;
use super::source::{Because, Layout, Result, Source, unreadable};
use super::stream::Stream;
use super::wav::{self, Coding};
use crate::Error;

/// Searching fast IQ for every mark would be slow, and an Ogg file has the other two inside it.
const IN_WAV: Marks = &[b"RIFF"];
const IN_OGG: Marks = &[b"RIFF", b"FORM"];
const IN_OTHERS: Marks = &[b"RIFF", b"FORM", b"fLaC", b"OggS"];
/// An MP3 file has up to so many bytes of tags and notes that are no audio.
const MOST_NOTES: u64 = 4096;

/// Goes to the start of the next recording. Returns `None` if no known kind starts here.
pub(super) fn recognise(stream: &mut Stream) -> io::Result<Option<Container>> {
    while let Some(len) = tag_len(stream.peek(SIGNATURE_LEN)?) {
        stream.skip(len)?;
    }
    if let Some(container) = Container::signed(stream.arrived()) {
        return Ok(Some(container));
    }
    let start = stream.peek(FRAMES_LEN)?;
    let found = Container::unsigned(&start[..start.len().min(FRAMES_LEN)]);
    Ok(found.map(|(container, first)| {
        stream.consume(first);
        container
    }))
}

fn open(shared: &SharedPart, container: Container) -> Result<(Box<dyn Source>, Description)> {
    let mut part = shared.lock();
    let (marks, header) = match container {
        Container::Foreign(name) => return Err(Error::NeedsConversion(name)),
        Container::Packed(program) => return Err(Error::Packed(program)),
        Container::Sdriq => {
            let (encoding, description) =
                sdriq::parse(part.stream.arrived()).because("its header is damaged")?;
            part.stream.consume(sdriq::HEADER_LEN);
            part.begin(&[], None);
            let layout = Layout { sample_rate: description.sample_rate.unwrap_or(0), channels: 2 };
            return Ok((Box::new(Pcm::new(shared.clone(), encoding, layout)), description));
        }
        Container::Wav => (IN_WAV, Some(wav::read_header(&mut part.stream)?)),
        Container::Ogg => (IN_OGG, None),
        _ => (IN_OTHERS, None),
    };
    let Some(wav::Header { layout, coding, description, chunks }) = header else {
        part.begin(marks, None);
        drop(part);
        return Ok((Box::new(Compressed::stream(shared.clone())?), Description::default()));
    };
    part.begin(marks, Some(chunks));
    drop(part);
    let source: Box<dyn Source> = match coding {
        Coding::Plain(encoding) => Box::new(Pcm::new(shared.clone(), encoding, layout)),
        Coding::Mp3 => Box::new(Compressed::stream(shared.clone())?),
        Coding::Other(header) => {
            Box::new(Compressed::stream(Cursor::new(header).chain(shared.clone()))?)
        }
    };
    Ok((source, description))
}

pub(super) struct Parts {
    shared: SharedPart,
    source: Box<dyn Source>,
    /// What the first header says.
    first: Description,
    frames: u64,
    /// Where the present recording starts.
    position: u64,
    /// The bytes of the whole input, if that is known.
    len: Option<u64>,
    /// The first that a recording has given.
    warning: Option<String>,
    has_ended: bool,
}

impl Parts {
    /// With it comes what the first header says.
    pub(super) fn open(
        stream: Stream,
        first: Container,
        len: Option<u64>,
    ) -> Result<(Self, Description)> {
        let (position, shared) = (stream.position(), SharedPart::new(stream));
        let (source, description) = open(&shared, first)?;
        Ok((
            Self {
                shared,
                source,
                first: description,
                frames: 0,
                position,
                len,
                warning: None,
                has_ended: false,
            },
            description,
        ))
    }

    /// Goes on with the next recording, if there is one.
    fn advance(&mut self) -> Result<()> {
        self.has_ended = true;
        let warning = self.source.warning();
        let unread = io::copy(&mut self.shared, &mut io::sink())?;
        let unread = (unread > 0).then(|| {
            format!("over {unread} bytes after the end that its header gives were not read")
        });
        let mut part = self.shared.lock();
        let skipped = self
            .source
            .bytes_used()
            .map(|used| (part.stream.position() - self.position).saturating_sub(used));
        let skipped = skipped
            .filter(|&bytes| bytes > MOST_NOTES)
            .map(|bytes| format!("{bytes} bytes are no audio, and were skipped"));
        self.warning = self.warning.take().or(warning).or(unread).or(skipped);

        let (next, position) = (recognise(&mut part.stream)?, part.stream.position());
        if part.stream.peek(1)?.is_empty() {
            return Ok(());
        }
        drop(part);
        let reason = match next.map(|container| open(&self.shared, container)) {
            None => "they are no recording".into(),
            Some(Err(error)) => format!("another recording starts there, and {error}"),
            Some(Ok((source, _))) if source.layout() != self.layout() => {
                format!("it changes from {} to {}", self.layout(), source.layout())
            }
            Some(Ok((_, Description { centre_hz: Some(hz), .. })))
                if self.first.centre_hz.is_some_and(|first| first != hz) =>
            {
                format!("it is retuned to {hz} Hz")
            }
            Some(Ok((source, header))) => {
                let elapsed =
                    Duration::from_secs(self.frames / u64::from(self.layout().sample_rate));
                if self
                    .first
                    .start
                    .zip(header.start)
                    .is_some_and(|(first, later)| !follows(first, elapsed, later))
                {
                    let seconds = elapsed.as_secs();
                    self.warning.get_or_insert(format!("a recording from another time starts at {seconds} s, so the times of day after that are wrong"));
                }
                (self.source, self.position, self.has_ended) = (source, position, false);
                return Ok(());
            }
        };
        let amount =
            self.len.map_or(String::new(), |len| format!("{} ", len.saturating_sub(position)));
        Err(unreadable(format_args!(
            "the {amount}bytes after the first {position} were not read, because {reason}"
        )))
    }
}

impl Source for Parts {
    fn layout(&self) -> Layout {
        self.source.layout()
    }

    fn read(&mut self, samples: &mut Vec<f32>) -> Result<()> {
        samples.clear();
        while samples.is_empty() && !self.has_ended {
            self.source.read(samples)?;
            if samples.is_empty() {
                self.advance()?;
            }
        }
        self.frames += (samples.len() / self.layout().channels) as u64;
        Ok(())
    }

    fn warning(&self) -> Option<String> {
        self.warning.clone()
    }
}
