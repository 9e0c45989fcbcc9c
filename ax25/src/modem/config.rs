//! The settings that receiver and transmitter share.

use core::time::Duration;

use fsk_dsp::internal::Blank;
use fsk_dsp::{ConfigError, DEFAULT_LEVEL, Effort, Tones};

use crate::Framing;

/// How frames are put on the air.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Modem {
    /// Two audio tones, for any voice radio.
    #[non_exhaustive]
    Afsk {
        /// From 50 to 4800.
        baud: f32,
        /// Their shift must be 0.4 to 2.5 times the baud.
        tones: Tones,
    },
    /// Shaped pulses straight to the FM modulator and from the discriminator.
    #[non_exhaustive]
    G3ruh {
        /// From 300 to 76 800.
        baud: f32,
        /// Whether the 17/12 scrambler is used, as nearly everywhere.
        scrambled: bool,
    },
    /// Phase-shift keying, through an SSB radio or as IQ.
    #[non_exhaustive]
    Bpsk {
        /// From 300 up to half the sample rate.
        baud: f32,
        /// Whether the 17/12 scrambler is used.
        scrambled: bool,
        /// Where the carrier lies in audio. A receiver searches as far as the baud to each side.
        /// IQ has its carrier near 0 Hz.
        carrier_hz: f32,
    },
}

impl Modem {
    /// Bell 202, for VHF packet and APRS.
    pub const AFSK_1200: Self = Self::afsk(1200.0, Tones::new(1200.0, 2200.0));
    /// HF packet on 1600 and 1800 Hz.
    pub const AFSK_300: Self = Self::afsk(300.0, Tones::new(1600.0, 1800.0));
    /// The usual G3RUH modem.
    pub const G3RUH_9600: Self = Self::g3ruh(9600.0);

    /// The wideband link of 1.2288 Mbit/s, for IQ at 2.4576 MHz or more.
    pub const BPSK_FAST: Self = Self::bpsk(1_228_800.0);

    /// AFSK at any speed and tones.
    pub const fn afsk(baud: f32, tones: Tones) -> Self {
        Self::Afsk { baud, tones }
    }

    /// Scrambled G3RUH at any speed.
    pub const fn g3ruh(baud: f32) -> Self {
        Self::G3ruh { baud, scrambled: true }
    }

    /// Scrambled BPSK, as most satellites send it. In audio, its carrier is at 1500 Hz for 1200 baud
    /// and at 12 kHz for 9600.
    pub const fn bpsk(baud: f32) -> Self {
        Self::Bpsk { baud, scrambled: true, carrier_hz: 1.25 * baud }
    }

    /// Turns the scrambler on or off. AFSK has none.
    #[must_use]
    pub const fn with_scrambler(mut self, is_on: bool) -> Self {
        if let Self::G3ruh { scrambled, .. } | Self::Bpsk { scrambled, .. } = &mut self {
            *scrambled = is_on;
        }
        self
    }

    /// Moves BPSK's carrier in audio. The others have none.
    #[must_use]
    pub const fn with_carrier(mut self, hz: f32) -> Self {
        if let Self::Bpsk { carrier_hz, .. } = &mut self {
            *carrier_hz = hz;
        }
        self
    }

    /// Bits a second.
    pub const fn baud(self) -> f32 {
        let (Self::Afsk { baud, .. } | Self::G3ruh { baud, .. } | Self::Bpsk { baud, .. }) = self;
        baud
    }

    pub(super) const fn is_scrambled(self) -> bool {
        matches!(self, Self::G3ruh { scrambled: true, .. } | Self::Bpsk { scrambled: true, .. })
    }
}

/// The settings of a [`Receiver`](crate::Receiver) or a [`Transmitter`](crate::Transmitter).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Config {
    pub(super) sample_rate: u32,
    pub(super) modem: Modem,
    pub(super) effort: Effort,
    pub(super) repair: bool,
    pub(super) framing: Framing,
    pub(super) level: f32,
    pub(super) tx_delay: Duration,
    pub(super) tx_tail: Duration,
}

impl Blank for Config {
    const BLANK: Self = Self::new(0);
}

impl Config {
    /// AFSK 1200 at this sample rate in Hz.
    pub const fn new(sample_rate: u32) -> Self {
        Self {
            sample_rate,
            modem: Modem::AFSK_1200,
            effort: Effort::Full,
            repair: true,
            framing: Framing::Hdlc,
            level: DEFAULT_LEVEL,
            tx_delay: Duration::from_millis(300),
            tx_tail: Duration::from_millis(30),
        }
    }

    /// The sample rate in Hz.
    pub const fn sample_rate(&self) -> u32 {
        self.sample_rate
    }

    /// Chooses the modem.
    #[must_use]
    pub const fn with_modem(mut self, modem: Modem) -> Self {
        self.modem = modem;
        self
    }

    /// Receiving: trades sensitivity against CPU time.
    #[must_use]
    pub const fn with_effort(mut self, effort: Effort) -> Self {
        self.effort = effort;
        self
    }

    /// Receiving: whether the most doubtful bits are flipped when the FCS fails. On by default;
    /// a repaired frame [says so](crate::Received::is_repaired). Without it, doubtful IL2P frames are left out too.
    #[must_use]
    pub const fn with_repair(mut self, repair: bool) -> Self {
        self.repair = repair;
        self
    }

    /// Sending: FX.25 or IL2P, which need a transmitter of [`fec`](crate::fec).
    #[must_use]
    pub const fn with_framing(mut self, framing: Framing) -> Self {
        self.framing = framing;
        self
    }

    /// Sending: the level, from -1 to 1; 0.5 by default. G3RUH and BPSK pulses overshoot it by up to half.
    #[must_use]
    pub const fn with_level(mut self, level: f32) -> Self {
        self.level = level;
        self
    }

    /// Sending: how long flags are sent before the first frame; 300 ms by default, at most 60 s.
    #[must_use]
    pub const fn with_tx_delay(mut self, tx_delay: Duration) -> Self {
        self.tx_delay = tx_delay;
        self
    }

    /// Sending: how long flags are sent after the last frame; 30 ms by default, at most 60 s.
    #[must_use]
    pub const fn with_tx_tail(mut self, tx_tail: Duration) -> Self {
        self.tx_tail = tx_tail;
        self
    }

    /// The limits that hold in both directions.
    pub(super) fn check(&self) -> Result<(), ConfigError> {
        match self.modem {
            Modem::Afsk { baud, tones } => {
                fsk_dsp::demodulate::AfskDemodulator::check(self.sample_rate, baud, tones)
            }
            Modem::G3ruh { baud, .. } => {
                ConfigError::check("the baud", baud, 300.0..=76_800.0).map(drop)
            }
            // Its limits differ between audio and IQ, and are checked there.
            Modem::Bpsk { .. } => Ok(()),
        }
    }
}
