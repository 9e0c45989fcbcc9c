//! Where a call's sound goes: to a WAV file, and to the loudspeaker.

use std::fs::File;
use std::io::BufWriter;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use hound::{SampleFormat, WavSpec, WavWriter};
use markspace::dsp::resample::{AntiAlias, Resampler};
use markspace::ysf::ambe3000::SAMPLE_RATE;

use super::Samples;
use crate::console::interrupt::Interrupted;
use crate::console::trouble::{Trouble, uptime};
use crate::signal::{Output, OutputOptions};

/// In Hz. Not every sound card has the vocoder's own.
const PLAYING_RATE: u32 = 48_000;
/// Silence before a call. Frames come 100 ms at a time, and over a network not evenly.
const CUSHION: Duration = Duration::from_millis(300);

pub(super) struct Recording {
    writer: WavWriter<BufWriter<File>>,
    name: String,
}

impl Recording {
    pub(super) fn create(path: PathBuf) -> Result<Self> {
        let spec = WavSpec {
            channels: 1,
            sample_rate: SAMPLE_RATE,
            bits_per_sample: 16,
            sample_format: SampleFormat::Int,
        };
        let create = || anyhow::Ok(WavWriter::new(BufWriter::new(File::create_new(&path)?), spec)?);
        let name = path.display().to_string();
        Ok(Self { writer: create().with_context(|| name.clone())?, name })
    }

    /// The header is brought up to date each second, so that a crash leaves a file that plays.
    pub(super) fn write(&mut self, samples: &Samples) -> Result<()> {
        let written = samples.iter().try_for_each(|&sample| self.writer.write_sample(sample));
        let is_due = self.writer.len().is_multiple_of(SAMPLE_RATE);
        written
            .and_then(|()| if is_due { self.writer.flush() } else { Ok(()) })
            .with_context(|| self.name.clone())
    }

    pub(super) fn finish(self) -> Result<()> {
        self.writer.finalize().context(self.name)
    }
}

pub(super) struct Player {
    options: OutputOptions,
    /// One that has failed is opened anew for the next call.
    output: Option<Output>,
    resampler: Resampler,
    trouble: Trouble,
}

impl Player {
    pub(super) fn open(sink: PathBuf) -> Result<Self> {
        let options = OutputOptions { output: sink, raw: None };
        Ok(Self {
            output: Some(Output::create(&options, PLAYING_RATE)?),
            options,
            resampler: Resampler::new(SAMPLE_RATE.into(), PLAYING_RATE.into(), AntiAlias::LONG)?,
            trouble: Trouble::default(),
        })
    }

    fn with_output(&mut self, action: impl FnOnce(&mut Output) -> Result<()>) {
        match self.output.as_mut().map(action) {
            Some(Ok(())) => self.trouble.clear("calls are played again"),
            Some(Err(error)) if !error.is::<Interrupted>() => {
                self.trouble.report(uptime(), format_args!("calls cannot be played: {error:#}"));
                self.output.take_if(|output| output.may_recover());
            }
            _ => {}
        }
    }

    pub(super) fn start_call(&mut self) {
        self.output =
            self.output.take().or_else(|| Output::create(&self.options, PLAYING_RATE).ok());
        self.with_output(|output| output.write_silence(CUSHION));
    }

    pub(super) fn play(&mut self, samples: &Samples) {
        let mut played = Vec::new();
        let samples = samples.map(|sample| f32::from(sample) / 32_768.0);
        self.resampler.process(&samples, |sample| played.push(sample.clamp(-1.0, 1.0)));
        self.with_output(|output| output.write(&played));
    }

    pub(super) fn end_call(&mut self) {
        self.play(&[0; _]);
        self.with_output(Output::wait);
    }

    pub(super) fn finish(self) -> Result<()> {
        self.output.map_or(Ok(()), Output::finish)
    }
}
