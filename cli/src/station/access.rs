//! The options for how a packet station uses the channel.

use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use markspace::ax25::{Framing, Modem, tnc};

fn framings() -> impl TypedValueParser<Value = Framing> {
    PossibleValuesParser::new(Framing::ALL.iter().map(|framing| framing.name()))
        .try_map(|name| Framing::named(&name).ok_or("no such value"))
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Channel access")]
pub(crate) struct Access {
    /// How our frames are wrapped: plain, or with error correction. All are received
    #[arg(long, default_value = "ax25", ignore_case = true, value_parser = framings())]
    pub(crate) framing: Framing,
    /// How long flags are sent before the first frame
    #[arg(long, value_name = "MS", default_value_t = 300)]
    tx_delay: u16,
    /// How long flags are sent after the last frame
    #[arg(long, value_name = "MS", default_value_t = 30)]
    tx_tail: u16,
    /// The chance of sending in a free slot is this plus 1 in 256
    #[arg(long, value_name = "P", default_value_t = 63)]
    persistence: u8,
    /// The length of a slot
    #[arg(long, value_name = "MS", default_value_t = 100)]
    slot_time: u16,
    /// Send without waiting for a free channel
    #[arg(long)]
    full_duplex: bool,
}

impl Access {
    pub(crate) fn timing(&self, modem: Modem) -> tnc::Settings {
        let mut timing = tnc::Settings::new(modem.baud());
        [timing.tx_delay, timing.tx_tail, timing.access.slot_time] =
            [self.tx_delay, self.tx_tail, self.slot_time]
                .map(|ms| Duration::from_millis(ms.into()));
        (timing.access.persistence, timing.access.full_duplex) =
            (self.persistence, self.full_duplex);
        timing
    }
}
