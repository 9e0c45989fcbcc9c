//! Writes audio to a file, which appears only once it is whole, or to a pipe.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use hound::{SampleFormat, WavSpec, WavWriter};
use same_file::Handle;
use tempfile::TempPath;

use super::is_standard;
use crate::failure::{remark, usage};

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
    /// The 16-bit WAV file to write, or - for standard output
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
}

pub(crate) struct Output {
    writer: Writer,
    name: String,
    /// The file being written, and the one that it will become.
    rename: Option<(TempPath, PathBuf)>,
    clipped: u64,
}

/// Opens a temporary file beside `path`, or `path` itself if that is a device or a named pipe.
fn create_file(path: &Path) -> Result<(File, Option<(TempPath, PathBuf)>)> {
    if path.exists() && !path.is_file() {
        return Ok((File::options().write(true).open(path)?, None));
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().unwrap_or(Path::new("."));
    ensure!(folder.as_os_str().is_empty() || folder.is_dir(), "its folder does not exist");
    // Made as any new file is, so that it has the usual permissions.
    let temporary = tempfile::Builder::new()
        .prefix(".markspace-")
        .make_in(folder, |path| File::create_new(path))?;
    let (file, temporary) = temporary.into_parts();
    Ok((file, Some((temporary, target))))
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
            return Ok(Self { writer, name: "standard output".into(), rename: None, clipped: 0 });
        }
        let name = options.output.display().to_string();
        let extension = options.output.extension().map(|text| text.to_ascii_lowercase());
        if extension.is_some_and(|extension| {
            ["aiff", "flac", "mp3", "ogg"].iter().any(|other| extension == *other)
        }) {
            return Err(usage(format_args!(
                "{name}: only WAV and headerless samples can be written"
            )));
        }
        let (file, rename) = create_file(&options.output).with_context(|| name.clone())?;
        let writer = match (&rename, options.raw) {
            (Some(_), None) => Writer::Wav(WavWriter::new(BufWriter::new(file), spec)?),
            _ => stream(Box::new(file))?,
        };
        Ok(Self { writer, name, rename, clipped: 0 })
    }

    pub(crate) fn write(&mut self, samples: &[f32]) -> Result<()> {
        samples
            .iter()
            .try_for_each(|&sample| self.write_one(sample))
            .with_context(|| self.name.clone())
    }

    fn write_one(&mut self, sample: f32) -> Result<()> {
        let mut quantised = || {
            self.clipped += u64::from(sample.abs() > 1.0);
            (sample * f32::from(i16::MAX)).round() as i16
        };
        match &mut self.writer {
            Writer::Wav(writer) => {
                ensure!(
                    writer.len() < MOST_WAV_SAMPLES,
                    "a WAV file holds at most 4 GiB; use --raw"
                );
                writer.write_sample(quantised())?;
            }
            Writer::Stream(writer, RawFormat::S16) => {
                writer.write_all(&quantised().to_le_bytes())?
            }
            Writer::Stream(writer, RawFormat::F32) => writer.write_all(&sample.to_le_bytes())?,
        }
        Ok(())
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
        }
        if let Some((temporary, target)) = self.rename {
            temporary.persist(target).with_context(name)?;
        }
        if self.clipped > 0 {
            remark(format_args!("{}: {} samples were clipped", self.name, self.clipped));
        }
        Ok(())
    }
}
