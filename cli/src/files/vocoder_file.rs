//! The `.amb` and `.imb` files of the DSD family: four bytes of magic, then a record for each 20 ms.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use markspace::ysf::{Speech, Voice};

/// Over seven hours of speech.
const MOST_MIB: u64 = 16;
/// A record's first byte is an order to the player: play it, or repeat the last and then mute.
/// Players take any value above 5 for the second.
const PLAY: u8 = 0;
const DISCARD: u8 = 9;
/// Records in the time of one Fusion frame.
pub(crate) const RECORDS_PER_FRAME: usize = 5;

/// Tells calls apart that run at once: by channel, and in a whole band by Hz from the centre.
pub(crate) type CallKey = (usize, Option<i64>);

fn record(order: u8, speech: Speech) -> Vec<u8> {
    match speech {
        Speech::HalfRate([bits @ .., last]) => [&[order], &bits[..], &[last >> 7]].concat(),
        Speech::FullRate(bits) => [&[order], &bits[..]].concat(),
    }
}

fn silence_like(speech: Speech) -> Speech {
    match speech {
        Speech::HalfRate(_) => Speech::HALF_RATE_SILENCE,
        Speech::FullRate(_) => Speech::FULL_RATE_SILENCE,
    }
}

fn magic(speech: Speech) -> &'static str {
    if let Speech::HalfRate(_) = speech { ".amb" } else { ".imb" }
}

pub(crate) fn read(path: &Path) -> Result<Vec<Speech>> {
    fn records<const N: usize>(bytes: &[u8], speech: fn([u8; N]) -> Speech) -> Result<Vec<Speech>> {
        let (records, rest) = bytes.as_chunks();
        ensure!(!records.is_empty() && rest.is_empty(), "it is empty, or cut off inside a record");
        Ok(records.iter().copied().map(speech).collect())
    }
    let read = || {
        let bytes = crate::files::small_file::read_all(File::open(path)?, MOST_MIB)?;
        match bytes.split_at_checked(4) {
            // The 49th bit is kept in the low end of its byte.
            Some((b".amb", rest)) => records(rest, |[_, a, b, c, d, e, f, last]| {
                Speech::HalfRate([a, b, c, d, e, f, last << 7])
            }),
            Some((b".imb", rest)) => records::<12>(rest, |[_, bits @ ..]| Speech::FullRate(bits)),
            _ => bail!("it is not an .amb or .imb file; to send sound, give --vocoder"),
        }
    };
    read().with_context(|| path.display().to_string())
}

/// Writes the speech of each call to a file of its own, and never over another.
pub(crate) struct Recorder {
    folder: PathBuf,
    number: u64,
    /// The call's file, and silence at its rate.
    file: Option<(File, Speech)>,
}

impl Recorder {
    pub(crate) fn new(folder: &Path) -> Result<Self> {
        std::fs::create_dir_all(folder).with_context(|| folder.display().to_string())?;
        Ok(Self { folder: folder.to_owned(), number: 0, file: None })
    }

    fn create(&mut self, extension: &str) -> Result<File> {
        loop {
            self.number += 1;
            let path = self.folder.join(format!("call-{:04}{extension}", self.number));
            // Its sound may get this name.
            if path.with_extension("wav").exists() {
                continue;
            }
            let mut file = match File::create_new(&path) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => continue,
                other => other.with_context(|| path.display().to_string())?,
            };
            file.write_all(extension.as_bytes())?;
            return Ok(file);
        }
    }

    /// Returns the file's name if this starts one. The files have no clock, so frames that were
    /// missed get records too.
    pub(crate) fn write(
        &mut self,
        voice: &[Voice],
        missed_frames: usize,
    ) -> Result<Option<String>> {
        let mut name = None;
        if let (None, Some(first)) = (&self.file, voice.first()) {
            self.file = Some((self.create(magic(first.speech))?, silence_like(first.speech)));
            name = Some(format!("call-{:04}{}", self.number, magic(first.speech)));
        }
        let Some((file, silence)) = &mut self.file else { return Ok(None) };
        let mut bytes = record(DISCARD, *silence).repeat(missed_frames * RECORDS_PER_FRAME);
        for voice in voice {
            bytes.extend(record(if voice.garbled { DISCARD } else { PLAY }, voice.speech));
        }
        file.write_all(&bytes).with_context(|| self.folder.display().to_string())?;
        Ok(name)
    }

    pub(crate) fn end_call(&mut self) {
        self.file = None;
    }
}
