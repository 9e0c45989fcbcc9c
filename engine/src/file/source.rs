//! What the readers of all formats share.

use std::fmt;

use super::RawFormat;
use crate::Error;
use crate::error::with_causes;

pub(super) type Result<T> = std::result::Result<T, Error>;

/// The shape of a stream of samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Layout {
    pub(super) sample_rate: u32,
    pub(super) channels: usize,
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = if self.channels == 1 { "" } else { "s" };
        write!(f, "{} channel{plural} at {} Hz", self.channels, self.sample_rate)
    }
}

/// A stream of interleaved samples.
pub(super) trait Source: Send {
    fn layout(&self) -> Layout;

    /// Replaces `samples` with the next whole frames, without waiting for more than one.
    /// Leaves it empty at the end.
    fn read(&mut self, samples: &mut Vec<f32>) -> Result<()>;

    /// At the end: what was wrong with the stream, if it could be read all the same.
    fn warning(&self) -> Option<String>;

    /// The bytes that have given samples, if it may have passed over others without a warning.
    fn bytes_used(&self) -> Option<u64> {
        None
    }

    /// Of headerless samples, the form that they seem to have, if that is not the one given.
    fn likelier_format(&self) -> Option<RawFormat> {
        None
    }
}

pub(super) fn unreadable(reason: impl ToString) -> Error {
    Error::Unreadable(reason.to_string())
}

pub(super) fn require(condition: bool, reason: &str) -> Result<()> {
    if condition { Ok(()) } else { Err(unreadable(reason)) }
}

/// Gives the reason why a file cannot be read.
pub(super) trait Because<T> {
    fn because(self, reason: &str) -> Result<T>;
}

impl<T> Because<T> for Option<T> {
    fn because(self, reason: &str) -> Result<T> {
        self.ok_or_else(|| unreadable(reason))
    }
}

impl<T, E: std::error::Error> Because<T> for std::result::Result<T, E> {
    fn because(self, reason: &str) -> Result<T> {
        self.map_err(|cause| unreadable(format_args!("{reason}: {}", with_causes(&cause))))
    }
}
