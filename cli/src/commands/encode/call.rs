//! What a mode with calls sends instead of text: speech or data from a file, or silence.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use markspace::dsp::ConfigError;
use markspace::dsp::resample::{AntiAlias, Resampler};
use markspace::engine::{Encoder, Message};
use markspace::ysf::ambe3000::{SAMPLE_RATE, SAMPLES};
use markspace::ysf::{MAX_DATA_LEN, Speech};

use super::messages::explain;
use crate::files::vocoder_file;
use crate::signal::{Input, InputOptions, Loudest};
use crate::vocoder::{self, Vocoder};

/// Vocoder frames in a second.
const SPEECH_RATE: f32 = 50.0;
/// In seconds.
const LONGEST_CALL: f32 = 3600.0;

#[derive(Debug, Args)]
pub(super) struct CallOptions {
    /// Send the speech in an .amb file as DN, or in an .imb file as VW. With --vocoder, send the sound in an audio file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["data", "messages", "seconds"])]
    voice: Option<PathBuf>,
    #[arg(long, requires = "voice", help = vocoder::HELP)]
    vocoder: Option<vocoder::Address>,
    /// Send this file, of up to 1037 bytes, as data. Each MESSAGE is a call of data too
    #[arg(long, value_name = "FILE", conflicts_with_all = ["messages", "seconds"])]
    data: Option<PathBuf>,
    /// With nothing else to send, the length of a call of silence [default: 1]
    #[arg(long, conflicts_with = "messages")]
    seconds: Option<f32>,
}

fn read_data(path: &Path) -> Result<Vec<u8>> {
    let mut data = Vec::new();
    File::open(path)?.take(MAX_DATA_LEN as u64 + 1).read_to_end(&mut data)?;
    ensure!(data.len() <= MAX_DATA_LEN, "it is longer than {MAX_DATA_LEN} bytes");
    Ok(data)
}

/// The sound in an audio file, as the vocoder codes it.
fn read_sound(path: &Path, address: &vocoder::Address) -> Result<Vec<Speech>> {
    let mut input = Input::open(path, &InputOptions::default())?;
    let name = input.name().to_owned();
    ensure!(!input.is_iq(), "{name}: it is IQ, not sound");
    let mut resampler =
        Resampler::new(input.sample_rate().into(), SAMPLE_RATE.into(), AntiAlias::LONG)?;
    let (mut vocoder, mut loudest) = (Vocoder::open(address)?, Loudest::default());
    let (mut samples, mut speech, mut has_ended) = (Vec::new(), Vec::new(), false);
    while !has_ended {
        let tail = vec![0.0; resampler.latency()];
        let block = input.read()?.map(|block| loudest.pick(block));
        has_ended = block.is_none();
        resampler.process(block.unwrap_or(&tail), |sample| {
            samples.push((sample * 32_768.0).round() as i16)
        });
        if has_ended {
            samples.resize(samples.len().next_multiple_of(SAMPLES), 0);
        }
        ensure!(
            input.seconds() <= LONGEST_CALL.into(),
            "{name}: it is longer than {LONGEST_CALL} s"
        );
        for frame in samples.as_chunks().0 {
            speech.push(Speech::HalfRate(vocoder.encode(frame)?));
        }
        samples.drain(..samples.len() - samples.len() % SAMPLES);
    }
    input.warn();
    ensure!(input.seconds() > 0.0, "{name}: it is empty");
    Ok(speech)
}

impl CallOptions {
    pub(super) fn check(&self) -> Result<f32, ConfigError> {
        ConfigError::check("the length in seconds", self.seconds.unwrap_or(1.0), 0.0..=LONGEST_CALL)
    }

    pub(super) fn file(&self) -> Option<&PathBuf> {
        self.voice.as_ref().or(self.data.as_ref())
    }

    /// Whether they say what to send.
    pub(super) fn is_given(&self) -> bool {
        self.file().is_some() || self.seconds.is_some()
    }

    pub(super) fn send(&self, encoder: &mut Encoder) -> Result<()> {
        let name = || self.file().map_or("the call".into(), |path| path.display().to_string());
        let outcome = match (&self.data, &self.voice) {
            (Some(path), _) => {
                encoder.send(&[Message::Bytes(&read_data(path).with_context(name)?)])
            }
            (_, Some(path)) if let Some(address) = &self.vocoder => {
                encoder.send(&[Message::Speech(&read_sound(path, address)?)])
            }
            (_, Some(path)) => encoder.send(&[Message::Speech(&vocoder_file::read(path)?)]),
            _ => {
                let frames = (self.check()? * SPEECH_RATE).round() as usize;
                encoder.send(&[Message::Speech(&vec![Speech::HALF_RATE_SILENCE; frames])])
            }
        };
        outcome.map_err(|error| explain(error, |_| name()))
    }
}
