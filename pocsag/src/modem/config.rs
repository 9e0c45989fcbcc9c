//! The settings.

use core::fmt;
use core::time::Duration;

use fsk_dsp::DEFAULT_LEVEL;
use fsk_dsp::internal::Blank;

use crate::Charset;

/// The three speeds of POCSAG. A speed displays as its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Blank)]
pub enum Baud {
    /// 512 bits a second.
    B512 = 512,
    /// 1200 bits a second, as on the amateur network.
    B1200 = 1200,
    /// 2400 bits a second.
    B2400 = 2400,
}

impl Baud {
    /// Slowest first.
    pub const ALL: [Self; 3] = [Self::B512, Self::B1200, Self::B2400];

    /// Bits a second.
    pub const fn get(self) -> u16 {
        self as u16
    }
}

impl fmt::Display for Baud {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}

/// The settings of a [`Receiver`](crate::Receiver) or a [`Transmitter`](crate::Transmitter).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Config {
    pub(super) sample_rate: u32,
    pub(super) baud: Option<Baud>,
    pub(super) charset: Charset,
    pub(super) level: f32,
    pub(super) tx_delay: Duration,
}

impl fsk_dsp::internal::Blank for Config {
    const BLANK: Self = Self::new(0);
}

impl Config {
    /// Receives all three speeds and sends at 1200 baud, at this sample rate in Hz.
    pub const fn new(sample_rate: u32) -> Self {
        Self {
            sample_rate,
            baud: None,
            charset: Charset::Ascii,
            level: DEFAULT_LEVEL,
            tx_delay: Duration::ZERO,
        }
    }

    /// The sample rate in Hz.
    pub const fn sample_rate(&self) -> u32 {
        self.sample_rate
    }

    /// Sends at this speed, and receives no other.
    #[must_use]
    pub const fn with_baud(mut self, baud: Baud) -> Self {
        self.baud = Some(baud);
        self
    }

    /// Receiving: the character set in which [`Received::text`](crate::Received::text) reads.
    #[must_use]
    pub const fn with_charset(mut self, charset: Charset) -> Self {
        self.charset = charset;
        self
    }

    /// Sending: how long the carrier is left plain before the preamble, up to 10 s; by default, not at all.
    #[must_use]
    pub const fn with_tx_delay(mut self, tx_delay: Duration) -> Self {
        self.tx_delay = tx_delay;
        self
    }

    /// Sending: the level, from -1 to 1; 0.5 by default. A negative level inverts the signal.
    #[must_use]
    pub const fn with_level(mut self, level: f32) -> Self {
        self.level = level;
        self
    }
}
