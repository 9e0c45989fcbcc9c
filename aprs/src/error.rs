//! Why a packet cannot be read or written.

/// Why a packet that looks like APRS cannot be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseError {
    /// A line, or the packet inside a third-party one, has no valid addresses.
    #[error("it does not begin with SOURCE>DESTINATION,PATH:")]
    Header,
    /// It ends too soon.
    #[error("it is cut short")]
    Short,
    /// The part with this name breaks the rules.
    #[error("its {0} is not valid")]
    Malformed(&'static str),
    /// The station says that it does not know where it is.
    #[error("the station has no position")]
    NoFix,
}

/// Why a value cannot be made or written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The value with this name is too large, too small or no number.
    #[error("the {0} is out of range")]
    Range(&'static str),
    /// The text with this name has a character that it may not have, or a wrong length.
    #[error("the {0} must be {1}")]
    Text(&'static str, &'static str),
    /// The packet's form has no place for the part with this name, beside the others.
    #[error("this form of packet has no place for the {0}")]
    NoPlace(&'static str),
    /// It needs more than this many bytes.
    #[error("the packet is longer than {0} bytes")]
    TooLong(usize),
}
