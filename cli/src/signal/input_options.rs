//! The options that say what an input is.

use std::io;
use std::path::Path;

use anyhow::Result;
use markspace::engine::file::Description;

use super::{Frequency, RawFormat, dongle, is_standard, sample_rate};
use crate::console::failure::usage;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Input")]
pub(crate) struct InputOptions {
    /// The form of headerless samples, unless the file's name gives it. Audio files are recognised by their content
    #[arg(long, value_parser = crate::signal::raw_formats())]
    pub(super) format: Option<RawFormat>,
    /// The sample rate of headerless samples, such as 22050 or 2.4M, or of a sound card or a dongle
    #[arg(long, value_name = "HZ", value_parser = sample_rate)]
    pub(super) rate: Option<u32>,
    /// How many channels headerless audio has
    #[arg(long, value_name = "N", conflicts_with = "iq", value_parser = clap::value_parser!(u8).range(1..=64))]
    channels: Option<u8>,
    /// Read only this channel of audio, where 1 is the left
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..))]
    pub(super) channel: Option<u8>,
    /// The two channels of the audio are I and Q
    #[arg(long, conflicts_with = "channel")]
    pub(super) iq: bool,
    /// The radio frequency at the centre of the IQ, such as 439.5M
    #[arg(long, value_name = "HZ", alias = "iq-center", value_parser = Frequency::parse_centre)]
    pub(super) iq_centre: Option<Frequency>,
    /// How fast the SDR's crystal is, as `rtl_fm -p` takes it. A fast one makes signals seem low
    #[arg(long, allow_negative_numbers = true)]
    pub(super) ppm: Option<f32>,
    /// The gain of the dongle behind rtl_tcp [default: automatic]
    #[arg(long, value_name = "DB", allow_negative_numbers = true)]
    pub(super) gain: Option<f32>,
    /// The radio frequencies in Hz that a dongle must cover.
    #[arg(skip)]
    pub(super) wanted_hz: Vec<f64>,
    /// Whether `rate` is only a default, as it is for a station.
    #[arg(skip)]
    has_usual_rate: bool,
}

impl InputOptions {
    /// For a station, whose options also describe its output.
    pub(crate) fn of_stream(
        format: Option<RawFormat>,
        sample_rate: u32,
        channel: Option<u8>,
    ) -> Self {
        Self { format, rate: Some(sample_rate), channel, has_usual_rate: true, ..Self::default() }
    }

    /// Has a dongle tuned so that it covers these channels.
    pub(crate) fn cover(&mut self, channels: impl IntoIterator<Item = Frequency>) {
        self.wanted_hz = channels
            .into_iter()
            .filter(|channel| !channel.is_offset())
            .map(Frequency::hz)
            .collect();
    }

    /// Refuses options that would have no effect on these inputs, before any is waited for.
    pub(crate) fn check(&self, inputs: &[impl AsRef<Path>]) -> Result<()> {
        let paths = || inputs.iter().map(AsRef::as_ref);
        let is_piped = paths().all(is_standard);
        Err(usage(match (self.format, self.rate) {
            (None, Some(_)) if is_piped => {
                "--rate is for headerless samples, which need --format too"
            }
            (Some(_), None) if is_piped => "--format needs --rate too",
            _ if self.gain.is_some() && !paths().any(dongle::is_dongle) => "--gain is for rtl_tcp",
            _ if paths().any(is_standard) && io::IsTerminal::is_terminal(&io::stdin()) => {
                "name an audio file, or pipe a signal to standard input"
            }
            _ => return Ok(()),
        }))
    }

    pub(super) fn description(&self) -> Description {
        let mut given = Description::default();
        (given.format, given.channels) = (self.format, self.channels.map(usize::from));
        given.sample_rate = self.rate.filter(|_| self.format.is_some() || !self.has_usual_rate);
        given.is_iq = (self.iq || self.channel.is_some()).then_some(self.iq);
        given.centre_hz = self.iq_centre.map(Frequency::hz);
        given
    }
}
