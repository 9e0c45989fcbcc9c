//! Writes audio to a file, which appears only once it is whole, to a pipe or to a sound card.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use hound::{SampleFormat, WavSpec, WavWriter};
use same_file::Handle;
use tempfile::TempPath;

use super::card::Playback;
use super::{card_name, is_standard};
use crate::failure::{remark, usage};
use crate::interrupt;

/// A WAV file's lengths are 32 bits. This is 12 hours at 48 kHz.
const MOST_WAV_SAMPLES: u32 = (u32::MAX - 64) / 2;

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum RawFormat {
    /// 16-bit signed, little-endian
    S16,
    /// 32-bit floating point, little-endian
    F32,
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct OutputOptions {
    /// The 16-bit WAV file to write, - for standard output, or card:NAME for a sound card
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: PathBuf,
    /// Write headerless samples of this form instead
    #[arg(long, value_name = "FORMAT")]
    raw: Option<RawFormat>,
}

/// Refuses an output that is one of the inputs, under any name.
pub(crate) fn ensure_not_an_input(output: &Path, inputs: &[PathBuf]) -> Result<()> {
    // Opening a named pipe to compare it would block.
    let handle = |path: &Path| path.is_file().then(|| Handle::from_path(path).ok()).flatten();
    let input_handle =
        |path: &PathBuf| if is_standard(path) { Handle::stdin().ok() } else { handle(path) };
    match handle(output) {
        Some(file) if inputs.iter().filter_map(input_handle).any(|input| input == file) => {
            Err(usage(format_args!("{} is an input, and would be overwritten", output.display())))
        }
        _ => Ok(()),
    }
}

enum Writer {
    Wav(WavWriter<BufWriter<File>>),
    Stream(BufWriter<Box<dyn Write>>, RawFormat),
    Card(Playback),
}

pub(crate) struct Output {
    writer: Writer,
    name: String,
    file: Option<NewFile>,
    clipped: u64,
}

/// A file that appears under its name only once it is whole.
pub(crate) struct NewFile {
    /// The file being written, and the one that it will become. A device or a named pipe has none.
    rename: Option<(TempPath, PathBuf)>,
}

impl NewFile {
    pub(crate) fn create(path: &Path) -> Result<(Self, File)> {
        if path.exists() && !path.is_file() {
            return Ok((Self { rename: None }, File::options().write(true).open(path)?));
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = target.parent().unwrap_or(Path::new("."));
        ensure!(folder.as_os_str().is_empty() || folder.is_dir(), "its folder does not exist");
        // Made as any new file is, so that it has the usual permissions.
        let temporary = tempfile::Builder::new()
            .prefix(".markspace-")
            .make_in(folder, |path| File::create_new(path))?;
        let (file, temporary) = temporary.into_parts();
        Ok((Self { rename: Some((temporary, target)) }, file))
    }

    pub(crate) fn finish(self) -> Result<()> {
        Ok(self.rename.map_or(Ok(()), |(temporary, target)| temporary.persist(target))?)
    }
}

impl Writer {
    fn write(&mut self, samples: &[f32]) -> Result<()> {
        let mut quantised =
            samples.iter().map(|sample| (sample * f32::from(i16::MAX)).round() as i16);
        match self {
            Self::Wav(writer) => {
                let total = u64::from(writer.len()) + samples.len() as u64;
                ensure!(
                    total <= MOST_WAV_SAMPLES.into(),
                    "a WAV file holds at most 4 GiB; use --raw"
                );
                quantised.try_for_each(|sample| writer.write_sample(sample))?;
            }
            Self::Stream(writer, RawFormat::S16) => {
                quantised.try_for_each(|sample| writer.write_all(&sample.to_le_bytes()))?;
            }
            Self::Stream(writer, RawFormat::F32) => {
                samples.iter().try_for_each(|sample| writer.write_all(&sample.to_le_bytes()))?;
            }
            Self::Card(playback) => playback.write(samples)?,
        }
        Ok(())
    }
}

impl Output {
    pub(crate) fn create(options: &OutputOptions, sample_rate: u32) -> Result<Self> {
        let spec = WavSpec {
            channels: 1,
            sample_rate,
            bits_per_sample: 16,
            sample_format: SampleFormat::Int,
        };
        let stream = |writer: Box<dyn Write>| -> Result<Writer> {
            let mut writer = BufWriter::new(writer);
            if options.raw.is_none() {
                writer.write_all(&spec.into_header_for_infinite_file())?;
            }
            Ok(Writer::Stream(writer, options.raw.unwrap_or(RawFormat::S16)))
        };
        if is_standard(&options.output) {
            if io::IsTerminal::is_terminal(&io::stdout()) {
                return Err(usage("standard output is a terminal; pipe it, or name a file"));
            }
            let writer = stream(Box::new(io::stdout()))?;
            return Ok(Self { writer, name: "standard output".into(), file: None, clipped: 0 });
        }
        let name = options.output.display().to_string();
        if let Some(card) = card_name(&options.output) {
            let playback = Playback::open(card, sample_rate).with_context(|| name.clone())?;
            return Ok(Self { writer: Writer::Card(playback), name, file: None, clipped: 0 });
        }
        let extension = options.output.extension().map(|text| text.to_ascii_lowercase());
        if extension.is_some_and(|extension| {
            ["aiff", "flac", "mp3", "ogg"].iter().any(|other| extension == *other)
        }) {
            return Err(usage(format_args!(
                "{name}: only WAV and headerless samples can be written"
            )));
        }
        let (new, file) = NewFile::create(&options.output).with_context(|| name.clone())?;
        let writer = match (&new.rename, options.raw) {
            (Some(_), None) => Writer::Wav(WavWriter::new(BufWriter::new(file), spec)?),
            _ => stream(Box::new(file))?,
        };
        Ok(Self { writer, name, file: Some(new), clipped: 0 })
    }

    pub(crate) fn write(&mut self, samples: &[f32]) -> Result<()> {
        interrupt::check()?;
        self.clipped += samples.iter().filter(|sample| sample.abs() > 1.0).count() as u64;
        self.writer.write(samples).with_context(|| self.name.clone())
    }

    /// Writes all the audio that a transmitter's `fill` has.
    pub(crate) fn drain(&mut self, mut fill: impl FnMut(&mut [f32]) -> usize) -> Result<()> {
        while self.pull(&mut fill)? {}
        Ok(())
    }

    /// Writes a little of a transmitter's audio, and returns whether there was any.
    pub(crate) fn pull(&mut self, fill: impl FnOnce(&mut [f32]) -> usize) -> Result<bool> {
        // Short, so that a full queue is topped up long before it runs empty.
        let mut buffer = [0.0; 64];
        let count = fill(&mut buffer);
        self.write(&buffer[..count]).map(|()| count > 0)
    }

    pub(crate) fn finish(self) -> Result<()> {
        let name = || self.name.clone();
        match self.writer {
            Writer::Wav(writer) => writer.finalize().with_context(name)?,
            Writer::Stream(mut writer, _) => writer.flush().with_context(name)?,
            Writer::Card(mut playback) => playback.drain().with_context(name)?,
        }
        self.file.map_or(Ok(()), NewFile::finish).with_context(name)?;
        if self.clipped > 0 {
            remark(format_args!("{}: {} samples were clipped", self.name, self.clipped));
        }
        Ok(())
    }
}
