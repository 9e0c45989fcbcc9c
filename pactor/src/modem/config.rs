//! The settings.

use fsk_dsp::Tones;

/// The settings of a [`Receiver`](crate::Receiver).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Config {
    pub(super) sample_rate: u32,
    pub(super) tones: Tones,
    pub(super) afc: bool,
}

impl fsk_dsp::internal::Blank for Config {
    const BLANK: Self = Self::new(0);
}

impl Config {
    /// Tones on 1400 and 1600 Hz, at this sample rate in Hz.
    pub const fn new(sample_rate: u32) -> Self {
        Self { sample_rate, tones: Tones::new(1600.0, 1400.0), afc: true }
    }

    /// The sample rate in Hz.
    pub const fn sample_rate(&self) -> u32 {
        self.sample_rate
    }

    /// The tones. Which is mark does not matter, since that changes with every packet.
    #[must_use]
    pub const fn with_tones(mut self, tones: Tones) -> Self {
        self.tones = tones;
        self
    }

    /// Whether to find a station's frequency and follow its drift; on by default.
    #[must_use]
    pub const fn with_afc(mut self, afc: bool) -> Self {
        self.afc = afc;
        self
    }

    /// The tones, for a caller that moves the usual ones.
    pub const fn tones(&self) -> Tones {
        self.tones
    }
}
