//! The options that give Fusion calls their sound.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use markspace::engine::{AttachmentKind, Channel, Mode};

use crate::console::failure::usage;
use crate::files::attachments::Destination;
use crate::signal::{ensure_not_an_input, is_standard};
use crate::vocoder::speaker::Speaker;
use crate::vocoder::{self, Address};

pub(super) const HEADING: &str = "Fusion's sound";

#[derive(Debug, clap::Args)]
#[group(skip)]
#[command(next_help_heading = HEADING)]
pub(super) struct Options {
    #[arg(long, help = format!("{}. Calls are then played, or with --voice written as WAV too", vocoder::HELP))]
    vocoder: Option<Address>,
    /// Play calls on this card:NAME, or at 48 kHz to udp:PORT or a file [default: card:, unless --voice is given]
    #[arg(long, value_name = "SINK", requires = "vocoder")]
    play: Option<PathBuf>,
}

impl Options {
    pub(super) fn start(
        &self,
        channels: &[Channel],
        destinations: &[Option<Destination>],
        inputs: &[PathBuf],
    ) -> Result<Option<Speaker>> {
        let Some(address) = &self.vocoder else { return Ok(None) };
        let hears_calls =
            channels.iter().any(|channel| matches!(channel.mode, Mode::Ysf(_) | Mode::Auto));
        ensure!(hears_calls, usage("--vocoder is for System Fusion"));
        let has_folder = destinations.iter().flatten().any(|to| to.kind == AttachmentKind::Speech);
        let sink = self.play.clone().or((!has_folder).then(|| "card:".into()));
        if let Some(sink) = &sink {
            ensure!(
                !is_standard(sink),
                usage("--play cannot have standard output, where the calls are printed")
            );
            ensure_not_an_input(sink, inputs)?;
        }
        Speaker::start(address, sink).map(Some)
    }
}
