//! The settings that receiver and transmitter share.

use core::time::Duration;

use fsk_dsp::{ConfigError, DEFAULT_LEVEL, Effort, Tones};

/// How frames are put on the air.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Modem {
    /// Two audio tones, for any voice radio.
    Afsk {
        /// From 50 to 4800.
        baud: f32,
        /// Their shift must be 0.4 to 2.5 times the baud.
        tones: Tones,
    },
    /// Shaped pulses straight to the FM modulator and from the discriminator.
    G3ruh {
        /// From 300 to 76 800.
        baud: f32,
        /// Whether the 17/12 scrambler is used, as nearly everywhere.
        scrambled: bool,
    },
}

impl Modem {
    /// Bell 202, for VHF packet and APRS.
    pub const AFSK_1200: Self = Self::Afsk { baud: 1200.0, tones: Tones::new(1200.0, 2200.0) };
    /// HF packet on 1600 and 1800 Hz.
    pub const AFSK_300: Self = Self::Afsk { baud: 300.0, tones: Tones::new(1600.0, 1800.0) };
    /// The usual G3RUH modem.
    pub const G3RUH_9600: Self = Self::G3ruh { baud: 9600.0, scrambled: true };

    /// Bits a second.
    pub const fn baud(self) -> f32 {
        let (Self::Afsk { baud, .. } | Self::G3ruh { baud, .. }) = self;
        baud
    }

    pub(super) const fn is_scrambled(self) -> bool {
        matches!(self, Self::G3ruh { scrambled: true, .. })
    }
}

/// The settings of a [`Receiver`](crate::Receiver) or a [`Transmitter`](crate::Transmitter).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Config {
    pub(super) sample_rate: u32,
    pub(super) modem: Modem,
    pub(super) effort: Effort,
    pub(super) repair: bool,
    pub(super) level: f32,
    pub(super) tx_delay: Duration,
    pub(super) tx_tail: Duration,
}

impl Config {
    /// AFSK 1200 at this sample rate in Hz.
    pub const fn new(sample_rate: u32) -> Self {
        Self {
            sample_rate,
            modem: Modem::AFSK_1200,
            effort: Effort::Full,
            repair: true,
            level: DEFAULT_LEVEL,
            tx_delay: Duration::from_millis(300),
            tx_tail: Duration::from_millis(30),
        }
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
    /// a repaired frame has [`corrected_bits`](crate::Reception::corrected_bits) above 0.
    #[must_use]
    pub const fn with_repair(mut self, repair: bool) -> Self {
        self.repair = repair;
        self
    }

    /// Sending: the level, from -1 to 1; 0.5 by default. G3RUH pulses overshoot it by up to half.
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
        }
    }
}
