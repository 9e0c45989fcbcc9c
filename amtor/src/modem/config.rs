//! The settings of all three modes.

use core::time::Duration;

use fsk_dsp::internal::teleprinter::{Afc, ToneFilters};
use fsk_dsp::modulate::FskModulator;
use fsk_dsp::{ConfigError, DEFAULT_LEVEL, Tones};

use crate::codec::address::Names;
use crate::{AnswerBack, BAUD, Identity, Selcal};

/// The settings of a receiver, transmitter, listener or station.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Config {
    pub(crate) sample_rate: u32,
    tones: Tones,
    afc: bool,
    pub(crate) names: Names,
    pub(crate) answer_back: Option<AnswerBack>,
    pub(crate) replacement: Option<char>,
    level: f32,
    pub(crate) phasing: Duration,
    pub(crate) audio_latency: Duration,
}

impl fsk_dsp::internal::Blank for Config {
    const BLANK: Self = Self::new(0);
}

impl Config {
    /// Mark on 1085 Hz and space on 915 Hz, at this sample rate in Hz.
    pub const fn new(sample_rate: u32) -> Self {
        Self {
            sample_rate,
            tones: Tones::new(1085.0, 915.0),
            afc: true,
            names: Names { selcal: None, identity: None },
            answer_back: None,
            replacement: None,
            level: DEFAULT_LEVEL,
            phasing: Duration::ZERO,
            audio_latency: Duration::from_millis(20),
        }
    }

    /// The sample rate in Hz.
    pub const fn sample_rate(&self) -> u32 {
        self.sample_rate
    }

    /// The tones, with a shift of 50 to 2500 Hz. Mark is the higher radio frequency.
    #[must_use]
    pub const fn with_tones(mut self, tones: Tones) -> Self {
        self.tones = tones;
        self
    }

    /// Receiving: whether to find each station's frequency and follow its drift; on by default.
    #[must_use]
    pub const fn with_afc(mut self, afc: bool) -> Self {
        self.afc = afc;
        self
    }

    /// In mode A, this station's own selcal. In mode B, a transmitter sends selective B to it, and
    /// a receiver prints no selective B that is for another.
    #[must_use]
    pub const fn with_selcal(mut self, selcal: Selcal) -> Self {
        self.names.selcal = Some(selcal);
        self
    }

    /// The same for the seven letters of M.625. A station may have both; a transmitter then sends to this one.
    #[must_use]
    pub const fn with_identity(mut self, identity: Identity) -> Self {
        self.names.identity = Some(identity);
        self
    }

    /// Mode A: on [`WHO_ARE_YOU`](crate::WHO_ARE_YOU), the station takes over, sends this, and hands back.
    #[must_use]
    pub const fn with_answer_back(mut self, answer_back: AnswerBack) -> Self {
        self.answer_back = Some(answer_back);
        self
    }

    /// Sending: a character to send for any that ITA2 lacks, instead of an error.
    #[must_use]
    pub const fn with_replacement(mut self, replacement: char) -> Self {
        self.replacement = Some(replacement);
        self
    }

    /// Sending: the peak level, up to 1; 0.5 by default.
    #[must_use]
    pub const fn with_level(mut self, level: f32) -> Self {
        self.level = level;
        self
    }

    /// Mode B: how long phasing is sent first, up to 60 s. It is at least the standard's 2.24 s,
    /// which is the default; NAVTEX wants 10 s.
    #[must_use]
    pub const fn with_phasing(mut self, phasing: Duration) -> Self {
        self.phasing = phasing;
        self
    }

    /// Mode A: how far [`fill`](crate::arq::Station::fill) may run ahead of
    /// [`process`](crate::arq::Station::process); 20 ms by default, at most 70.
    #[must_use]
    pub const fn with_audio_latency(mut self, audio_latency: Duration) -> Self {
        self.audio_latency = audio_latency;
        self
    }

    /// The tones, for a caller that moves or reverses the usual ones.
    pub const fn tones(&self) -> Tones {
        self.tones
    }

    pub(crate) fn set_up_filters(
        &self,
        filters: &mut ToneFilters,
        afc: Afc,
    ) -> Result<(), ConfigError> {
        filters.set_up(self.sample_rate, BAUD, self.tones, if self.afc { afc } else { Afc::Off })
    }

    pub(crate) fn modulator(&self) -> Result<FskModulator, ConfigError> {
        ToneFilters::check(self.sample_rate, BAUD, self.tones)?;
        FskModulator::new(self.sample_rate, BAUD, self.tones, self.level)
    }
}
