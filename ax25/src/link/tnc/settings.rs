//! How a TNC uses the channel.

use core::time::Duration;

use crate::csma;

/// How a [`Scheduler`](super::Scheduler) plans. They may change at any time, as by KISS.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The modem's speed.
    pub baud: f32,
    /// How the channel is shared.
    pub access: csma::Settings,
    /// How long flags are sent before the first frame. The transmitter must be given the same.
    pub tx_delay: Duration,
    /// How long flags are sent after the last frame. The transmitter must be given the same.
    pub tx_tail: Duration,
    /// No frame joins a transmission that would then be longer than this.
    pub burst: Duration,
    /// No transmission is longer than this. A frame that needs more is dropped.
    pub longest: Duration,
    /// Whether a digipeated frame waits for a random slot like the others. In APRS it should not,
    /// so that neighbouring digipeaters send together and use the channel only once.
    pub repeats_wait: bool,
    /// A digipeated frame that is older than this is dropped. Other stations forget a frame after
    /// 30 s, and would take a later copy for news. A frame of a connection is kept for
    /// [`busy_limit`](Self::busy_limit), since it must wait for the end of its sender's whole window.
    pub repeat_within: Duration,
    /// After waiting so long for a carrier to end, the station sends over it. A carrier that lasts
    /// half as long is reported.
    pub busy_limit: Duration,
    /// A frame is dropped if nothing at all could be sent for this long while it waited.
    pub patience: Duration,
}

impl Settings {
    /// The usual ones for this speed: flags for 300 and 30 ms, transmissions of up to 50 s,
    /// digipeats within 10 s, a minute's wait for a carrier, and five for a transmitter.
    pub const fn new(baud: f32) -> Self {
        Self {
            baud,
            access: csma::Settings::new(),
            tx_delay: Duration::from_millis(300),
            tx_tail: Duration::from_millis(30),
            burst: Duration::MAX,
            longest: Duration::from_secs(50),
            repeats_wait: false,
            repeat_within: Duration::from_secs(10),
            busy_limit: Duration::from_secs(60),
            patience: Duration::from_secs(300),
        }
    }

    pub(super) fn airtime(&self, bits: u16) -> Duration {
        Duration::try_from_secs_f32(f32::from(bits) / self.baud).unwrap_or(Duration::MAX)
    }

    /// Whether a transmission whose last frame ends then is allowed.
    pub(super) fn allows(&self, end: Duration) -> bool {
        end.saturating_add(self.tx_tail) <= self.longest
    }
}
