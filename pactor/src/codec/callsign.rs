//! The name of the station that is called.

use core::fmt;

const PADDING: u8 = 0x0F;
/// No callsign is shorter, and a shorter name would be too easy to find in noise.
const SHORTEST: usize = 3;

/// Up to eight letters, digits, strokes and hyphens.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Callsign([u8; 8]);

impl Callsign {
    pub(crate) fn parse(bytes: [u8; 8]) -> Option<Self> {
        let len = bytes
            .iter()
            .take_while(|byte| matches!(byte, b'A'..=b'Z' | b'/'..=b'9' | b'-'))
            .count();
        (len >= SHORTEST && bytes[len..].iter().all(|&byte| byte == PADDING)).then_some(Self(bytes))
    }

    /// The callsign without its padding.
    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.0).unwrap_or_default().trim_end_matches(char::from(PADDING))
    }
}

impl fmt::Display for Callsign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl fmt::Debug for Callsign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Callsign({self})")
    }
}
