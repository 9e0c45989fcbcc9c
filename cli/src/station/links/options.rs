//! The options for connected mode, by the names that TNCs have always given them.

use std::time::Duration;

use clap::{Args, value_parser};
use markspace::ax25::Modem;
use markspace::ax25::connection::{LONGEST_INFO, Settings, Version, WIDEST_WINDOW};

/// Below this baud a link is on HF, where long frames seldom arrive.
const SLOWEST_VHF: f32 = 1200.0;
const HF_INFO_LEN: usize = 64;
/// A full window should take no longer than this, so that others get the channel too.
const WINDOW_SECONDS: f32 = 15.0;
/// Bytes on the air beside a frame's information.
const OVERHEAD: usize = 20;

#[derive(Debug, Args)]
#[group(skip)]
#[command(next_help_heading = "Connected mode")]
pub(crate) struct Options {
    /// Speak only AX.25 2.0, for a station that fails on 2.2
    #[arg(long)]
    v20: bool,
    /// The most bytes of data in a frame [default: 256, or 64 below 1200 baud]
    #[arg(long, value_name = "BYTES", value_parser = value_parser!(u16).range(8..=LONGEST_INFO as i64))]
    paclen: Option<u16>,
    /// The most frames that wait for an answer, up to 32, or 7 in 2.0 [default: those of 15 seconds]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..=i64::from(WIDEST_WINDOW)))]
    maxframe: Option<u8>,
    /// The first wait for an answer. Each digipeater adds twice as much, and the link then adapts it
    #[arg(long, value_name = "SECONDS", default_value_t = 3, value_parser = value_parser!(u8).range(1..))]
    frack: u8,
    /// The tries before a link is given up
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = value_parser!(u8).range(1..))]
    retry: u8,
}

impl Options {
    pub(crate) fn settings(&self, modem: Modem) -> Settings {
        let mut settings = Settings::new();
        let usual_len = if modem.baud() < SLOWEST_VHF { HF_INFO_LEN } else { LONGEST_INFO };
        settings.info_len = self.paclen.map_or(usual_len, usize::from);
        let frames = WINDOW_SECONDS * modem.baud() / (8 * (settings.info_len + OVERHEAD)) as f32;
        settings.window = self.maxframe.unwrap_or((frames as u8).clamp(1, WIDEST_WINDOW));
        settings.version = if self.v20 { Version::V2_0 } else { Version::V2_2 };
        (settings.answer_time, settings.tries) =
            (Duration::from_secs(self.frack.into()), self.retry);
        settings
    }
}
