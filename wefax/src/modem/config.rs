//! The settings that receiver and transmitter share.

use core::fmt;

use fsk_dsp::internal::Blank;
use fsk_dsp::{ConfigError, DEFAULT_LEVEL, Tones};

/// In Hz: the sidebands that are kept beyond the tones. More would add more noise than sharpness.
pub(crate) const SIDEBANDS: f32 = 850.0;

/// The index of cooperation, which sets how fine the picture is. It displays as its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Blank)]
#[non_exhaustive]
pub enum Ioc {
    /// 904 pixels a line.
    I288 = 288,
    /// 1809 pixels a line, as nearly every station sends.
    I576 = 576,
}

impl Ioc {
    /// Coarsest first.
    pub const ALL: &[Self] = &[Self::I288, Self::I576];

    /// The number.
    pub const fn get(self) -> u16 {
        self as u16
    }

    /// The square pixels in a line: π times the index.
    pub const fn pixels(self) -> usize {
        (self.get() as f32 * core::f32::consts::PI) as usize
    }
}

impl fmt::Display for Ioc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}

/// Lines a minute. It displays as its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Blank)]
#[non_exhaustive]
pub enum Lpm {
    /// 60.
    L60 = 60,
    /// 90.
    L90 = 90,
    /// 120, as nearly every station sends.
    L120 = 120,
    /// 240.
    L240 = 240,
}

impl Lpm {
    /// Slowest first.
    pub const ALL: &[Self] = &[Self::L60, Self::L90, Self::L120, Self::L240];

    /// The number.
    pub const fn get(self) -> u16 {
        self as u16
    }

    /// A line's length in the receiver's samples.
    pub(crate) const fn period(self) -> f64 {
        crate::seconds(60.0 / self.get() as f64)
    }
}

impl fmt::Display for Lpm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}

/// The settings of a [`Receiver`](crate::Receiver) or a [`Transmitter`](crate::Transmitter).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Config {
    pub(crate) sample_rate: u32,
    pub(crate) tones: Tones,
    pub(crate) ioc: Ioc,
    pub(crate) lpm: Lpm,
    pub(crate) clock_error_ppm: Option<f32>,
    pub(crate) left_edge: f32,
    pub(crate) afc: bool,
    pub(crate) level: f32,
}

impl fsk_dsp::internal::Blank for Config {
    const BLANK: Self = Self::new(0);
}

impl Config {
    /// White on 2300 Hz and black on 1500 Hz, 120 lines a minute and IOC 576, at this sample rate in Hz.
    pub const fn new(sample_rate: u32) -> Self {
        let (tones, ioc, lpm) = (Tones::new(2300.0, 1500.0), Ioc::I576, Lpm::L120);
        Self {
            sample_rate,
            tones,
            ioc,
            lpm,
            clock_error_ppm: None,
            left_edge: 0.0,
            afc: true,
            level: DEFAULT_LEVEL,
        }
    }

    /// The sample rate in Hz.
    pub const fn sample_rate(&self) -> u32 {
        self.sample_rate
    }

    /// Mark is white, and space is black. The shift may be from 200 to 1200 Hz.
    #[must_use]
    pub const fn with_tones(mut self, tones: Tones) -> Self {
        self.tones = tones;
        self
    }

    /// The index to send with, and to assume where no start signal was heard.
    #[must_use]
    pub const fn with_ioc(mut self, ioc: Ioc) -> Self {
        self.ioc = ioc;
        self
    }

    /// The speed to send at, and to assume where no phasing was heard.
    #[must_use]
    pub const fn with_lpm(mut self, lpm: Lpm) -> Self {
        self.lpm = lpm;
        self
    }

    /// Receiving: by how many ppm the sender's clock is fast, up to ±5000. This replaces the
    /// automatic slant correction.
    #[must_use]
    pub const fn with_clock_error(mut self, ppm: f32) -> Self {
        self.clock_error_ppm = Some(ppm);
        self
    }

    /// Receiving: starts the lines later by this share of a line, from 0 to 1. Unless it is 0,
    /// the border of a chart without phasing is not sought.
    #[must_use]
    pub const fn with_left_edge(mut self, share: f32) -> Self {
        self.left_edge = share;
        self
    }

    /// Receiving: whether to tune to a signal that is up to a third of its shift off, and follow
    /// its drift; on by default.
    #[must_use]
    pub const fn with_afc(mut self, afc: bool) -> Self {
        self.afc = afc;
        self
    }

    /// Sending: the peak level, up to 1; 0.5 by default.
    #[must_use]
    pub const fn with_level(mut self, level: f32) -> Self {
        self.level = level;
        self
    }

    /// The tones, for a caller that moves or reverses the usual ones.
    pub const fn tones(&self) -> Tones {
        self.tones
    }

    pub(crate) fn check(&self) -> Result<(), ConfigError> {
        let shift = ConfigError::check("the shift in Hz", self.tones.shift_hz(), 200.0..=1200.0)?;
        let centre = ConfigError::check(
            "the centre in Hz",
            self.tones.centre_hz(),
            shift / 2.0 + SIDEBANDS..=20_000.0,
        )?;
        ConfigError::check_sample_rate(self.sample_rate, 2.0 * (centre + SIDEBANDS) + shift)?;
        ConfigError::check(
            "the clock error in ppm",
            self.clock_error_ppm.unwrap_or(0.0),
            -5000.0..=5000.0,
        )?;
        ConfigError::check("the left edge", self.left_edge, 0.0..=1.0)?;
        ConfigError::check("the level", self.level, -1.0..=1.0).map(drop)
    }
}
