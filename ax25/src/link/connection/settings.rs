//! What a station would like of a link.

use core::time::Duration;

use super::{LONGEST_INFO, WIDEST_WINDOW};

/// A version of AX.25.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Version {
    /// Modulo 8 and REJ.
    V2_0,
    /// Modulo 128, SREJ, XID and segments.
    V2_2,
}

/// A link's parameters. Those that are out of range count as the nearest that is not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The highest version. A call in 2.2 falls back to 2.0 by itself.
    pub version: Version,
    /// N1: the most bytes of information in a frame, from 8 to 256.
    pub info_len: usize,
    /// k: the most frames that wait for an acknowledgement, from 1 to 32. In 2.0 it is at most 7.
    pub window: u8,
    /// T1: the first wait for an answer on a direct link. Each digipeater adds twice as much. The link
    /// then adapts it, down to half.
    pub answer_time: Duration,
    /// T3: after this much silence, the other station is asked whether it is still there.
    pub idle_time: Duration,
    /// N2: the tries before the link is given up, from 1 on.
    pub tries: u8,
}

impl Settings {
    /// The usual ones: version 2.2, 256 bytes, 32 frames, 3 s, 300 s and 10 tries.
    pub const fn new() -> Self {
        Self {
            version: Version::V2_2,
            info_len: LONGEST_INFO,
            window: WIDEST_WINDOW,
            answer_time: Duration::from_secs(3),
            idle_time: Duration::from_secs(300),
            tries: 10,
        }
    }

    pub(super) fn in_range(self) -> Self {
        const SHORTEST: Duration = Duration::from_millis(1);
        const LONGEST: Duration = Duration::from_secs(86_400);
        Self {
            info_len: self.info_len.clamp(8, LONGEST_INFO),
            window: self.window.clamp(1, WIDEST_WINDOW),
            answer_time: self.answer_time.clamp(SHORTEST, LONGEST),
            idle_time: self.idle_time.clamp(SHORTEST, LONGEST),
            tries: self.tries.max(1),
            ..self
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self::new()
    }
}
