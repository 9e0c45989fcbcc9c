//! Radio frequencies as people write them.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// A bare number below this is MHz, since SDRs reach 6 GHz and none tunes below 6 kHz. With decimals,
/// one below the second is MHz or kHz.
const LOWEST_CENTRE: f64 = 6000.0;
const LOWEST_EXACT_CENTRE: f64 = 1e6;

/// A frequency or, with a sign, an offset from the centre of the IQ.
///
/// It is read from text such as `144800000`, `144.8M` or `-25k`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frequency {
    hz: f64,
    is_offset: bool,
}

impl FromStr for Frequency {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let lower = text.trim().to_ascii_lowercase();
        let bare = lower.strip_suffix("hz").unwrap_or(&lower);
        let (number, scale) = [('k', 1e3), ('m', 1e6), ('g', 1e9)]
            .into_iter()
            .find_map(|(prefix, scale)| Some((bare.strip_suffix(prefix)?, scale)))
            .unwrap_or((bare, 1.0));
        let hz = number.trim().parse().ok().map(|number: f64| (number * scale).round());
        let hz = hz.filter(|hz| hz.abs() < 1e12).ok_or(Error::NotAFrequency)?;
        Ok(Self { hz, is_offset: number.starts_with(['+', '-']) })
    }
}

impl Frequency {
    /// Reads the centre of some IQ.
    ///
    /// # Errors
    /// If it is no frequency, or a bare number that is plainly not meant as Hz.
    pub fn parse_centre(text: &str) -> Result<Self, Error> {
        match text.trim().parse::<f64>() {
            Ok(bare)
                if bare > 0.0
                    && bare
                        < if bare.fract() == 0.0 { LOWEST_CENTRE } else { LOWEST_EXACT_CENTRE } =>
            {
                Err(Error::LacksUnit(bare))
            }
            _ => text.parse(),
        }
    }

    /// Reads the place of a channel, which may be a few Hz from a centre of 0.
    ///
    /// # Errors
    /// If it is no frequency, or a bare number with decimals that is plainly not meant as Hz.
    pub fn parse_channel(text: &str) -> Result<Self, Error> {
        let frequency: Self = text.parse()?;
        if frequency.is_offset || !text.contains('.') {
            Ok(frequency)
        } else {
            Self::parse_centre(text)
        }
    }

    /// A radio frequency in Hz. If the IQ's centre is not known, it is taken to be 0.
    pub const fn radio(hz: f64) -> Self {
        Self { hz, is_offset: false }
    }

    /// So many Hz above the centre of the IQ.
    pub const fn offset(hz: f64) -> Self {
        Self { hz, is_offset: true }
    }

    /// The number, in Hz.
    pub const fn hz(self) -> f64 {
        self.hz
    }

    /// Whether it is counted from the centre of the IQ.
    pub const fn is_offset(self) -> bool {
        self.is_offset
    }

    pub(crate) fn around(self, centre_hz: Option<f64>) -> Tuning {
        Tuning {
            centre_hz,
            offset_hz: self.hz - centre_hz.filter(|_| !self.is_offset).unwrap_or(0.0),
        }
    }
}

/// A place in the IQ.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tuning {
    /// The radio frequency at the centre of the IQ, if it is known.
    pub centre_hz: Option<f64>,
    /// How far the place lies above the centre.
    pub offset_hz: f64,
}

impl Tuning {
    /// Its radio frequency, if that is known.
    pub fn frequency_hz(self) -> Option<f64> {
        self.centre_hz.map(|centre| centre + self.offset_hz)
    }

    /// The place so many Hz higher.
    #[must_use]
    pub fn moved_by(self, hz: f64) -> Self {
        Self { offset_hz: self.offset_hz + hz, ..self }
    }
}

/// It is written as [`Frequency`] reads it.
impl fmt::Display for Tuning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self.frequency_hz().map(f64::round) {
            Some(hz) if hz >= 30e6 => format!("{}MHz", hz / 1e6),
            Some(hz) if hz >= 0.0 => format!("{}kHz", hz / 1e3),
            _ => format!("{:+}kHz", self.offset_hz.round() / 1e3 + 0.0),
        })
    }
}
