//! What is known of an input, apart from its samples.

use std::fmt;
use std::time::{Duration, SystemTime};

use chrono::DateTime;

use super::RawFormat;
use crate::Tuning;

/// What an input is. The caller gives what it knows, and that overrules the file and its name.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Description {
    /// The form of headerless samples. If the input has a header, this and the rate are ignored.
    pub format: Option<RawFormat>,
    /// In Hz. An audio file with a header keeps its own.
    pub sample_rate: Option<u32>,
    /// How many channels headerless audio has.
    pub channels: Option<usize>,
    /// Whether two channels are I and Q.
    pub is_iq: Option<bool>,
    /// The radio frequency at the centre of IQ.
    pub centre_hz: Option<f64>,
    /// When the first sample was taken.
    pub start: Option<SystemTime>,
}

impl Description {
    /// Headerless samples of this form, at this rate in Hz.
    pub fn headerless(format: RawFormat, sample_rate: u32) -> Self {
        Self { format: Some(format), sample_rate: Some(sample_rate), ..Self::default() }
    }

    /// This, and for the rest the other.
    pub(super) fn or(self, other: Self) -> Self {
        Self {
            format: self.format.or(other.format),
            sample_rate: self.sample_rate.or(other.sample_rate),
            channels: self.channels.or(other.channels),
            is_iq: self.is_iq.or(other.is_iq),
            centre_hz: self.centre_hz.or(other.centre_hz),
            start: self.start.or(other.start),
        }
    }
}

/// The program's options that say the same, or nothing if nothing is known.
impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let options = [
            self.format.map(|format| format!("--format {}", format.name())),
            self.sample_rate.map(|rate| format!("--rate {rate}")),
            self.channels.map(|count| format!("--channels {count}")),
            self.is_iq.filter(|&is_iq| is_iq).map(|_| "--iq".into()),
            self.centre_hz.map(|hz| {
                format!("--iq-centre {}", Tuning { centre_hz: Some(hz), offset_hz: 0.0 })
            }),
        ];
        f.write_str(&options.into_iter().flatten().collect::<Vec<_>>().join(" "))
    }
}

/// A number that can be a radio frequency in Hz. Recorders write 0 where they know none.
pub(super) fn frequency(hz: f64) -> Option<f64> {
    (1.0..1e12).contains(&hz).then(|| hz.round())
}

pub(super) fn sample_rate(hz: f64) -> Option<u32> {
    (1.0..=u32::MAX.into()).contains(&hz).then(|| hz.round() as u32)
}

/// So many milliseconds after 1970 began, unless that cannot be the time of a recording.
pub(super) fn moment(millis: i64) -> Option<SystemTime> {
    const YEAR_1971_TO_2200: std::ops::Range<i64> = 31_536_000_000..7_258_118_400_000;
    DateTime::from_timestamp_millis(millis)
        .filter(|_| YEAR_1971_TO_2200.contains(&millis))
        .map(Into::into)
}

/// Whether `later` is about `elapsed` after `first`. Most recorders give whole seconds.
pub(super) fn follows(first: SystemTime, elapsed: Duration, later: SystemTime) -> bool {
    later.duration_since(first).is_ok_and(|time| time.abs_diff(elapsed) <= Duration::from_secs(3))
}
