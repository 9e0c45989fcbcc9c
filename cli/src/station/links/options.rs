//! The options for connected mode, by the names that TNCs have always given them.

use std::time::Duration;

use clap::{Args, value_parser};
use markspace::ax25::connection::{LONGEST_INFO, Settings, Version, WIDEST_WINDOW};
use markspace::ax25::{CheckBytes, Framing, Modem};

/// Below this baud a link is on HF, where long frames seldom arrive.
const SLOWEST_VHF: f32 = 1200.0;
const HF_INFO_LEN: usize = 64;
/// A full window should take no longer than this, so that others get the channel too.
const WINDOW_SECONDS: f32 = 15.0;

/// The most information that is still protected through two digipeaters, and about how many other bytes
/// a frame takes on the air.
fn usual_sizes(framing: Framing) -> (usize, usize) {
    match framing {
        Framing::Hdlc => (LONGEST_INFO, 20),
        Framing::Fx25(CheckBytes::Sixteen) => (192, 72),
        Framing::Fx25(CheckBytes::ThirtyTwo) => (176, 88),
        Framing::Fx25(CheckBytes::SixtyFour) => (144, 120),
        _ => (LONGEST_INFO, 56),
    }
}

#[derive(Debug, Args)]
#[group(skip)]
#[command(next_help_heading = "Connected mode")]
pub(crate) struct Options {
    /// Speak only AX.25 2.0, for a station that fails on 2.2
    #[arg(long)]
    v20: bool,
    /// The most bytes of data in a frame, from 8 to 256 [default: 256, less with FX.25, and 64 below 1200 baud]
    #[arg(long, value_name = "BYTES", value_parser = value_parser!(u16).range(8..=LONGEST_INFO as i64))]
    paclen: Option<u16>,
    /// The most frames that wait for an answer, up to 32, or 7 in 2.0 [default: as many as can be sent in 15 s]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..=i64::from(WIDEST_WINDOW)))]
    maxframe: Option<u8>,
    /// The first wait for an answer. It is tripled through one digipeater, and the link then adapts it
    #[arg(long, value_name = "SECONDS", default_value_t = 3, value_parser = value_parser!(u8).range(1..))]
    frack: u8,
    /// The tries before a link is given up
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = value_parser!(u8).range(1..))]
    retry: u8,
}

impl Options {
    pub(crate) fn settings(&self, modem: Modem, framing: Framing) -> Settings {
        let mut settings = Settings::new();
        let (longest, overhead) = usual_sizes(framing);
        let usual_len = if modem.baud() < SLOWEST_VHF { HF_INFO_LEN } else { longest };
        settings.info_len = self.paclen.map_or(usual_len, usize::from);
        let frames = WINDOW_SECONDS * modem.baud() / (8 * (settings.info_len + overhead)) as f32;
        settings.window = self.maxframe.unwrap_or((frames as u8).clamp(1, WIDEST_WINDOW));
        settings.version = if self.v20 { Version::V2_0 } else { Version::V2_2 };
        (settings.answer_time, settings.tries) =
            (Duration::from_secs(self.frack.into()), self.retry);
        settings
    }
}
