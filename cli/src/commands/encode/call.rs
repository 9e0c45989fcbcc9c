//! What a mode with calls sends instead of text: speech or data from a file, or silence.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use markspace::dsp::ConfigError;
use markspace::engine::{Encoder, Message};
use markspace::ysf::{MAX_DATA_LEN, Speech};

use super::messages::explain;
use crate::files::vocoder_file;

/// Vocoder frames in a second.
const SPEECH_RATE: f32 = 50.0;

#[derive(Debug, Args)]
pub(super) struct CallOptions {
    /// Send the speech in an .amb file as DN, or in an .imb file as VW
    #[arg(long, value_name = "FILE", conflicts_with_all = ["data", "messages", "seconds"])]
    voice: Option<PathBuf>,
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

impl CallOptions {
    pub(super) fn check(&self) -> Result<f32, ConfigError> {
        ConfigError::check("the length in seconds", self.seconds.unwrap_or(1.0), 0.0..=3600.0)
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
            (_, Some(path)) => encoder.send(&[Message::Speech(&vocoder_file::read(path)?)]),
            _ => {
                let frames = (self.check()? * SPEECH_RATE).round() as usize;
                encoder.send(&[Message::Speech(&vec![Speech::HALF_RATE_SILENCE; frames])])
            }
        };
        outcome.map_err(|error| explain(error, |_| name()))
    }
}
