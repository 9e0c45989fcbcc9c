//! A packet with its addresses, as text.

use crate::digits::split_once;
use crate::{Packet, ParseError};

const LONGEST_NAME: usize = 9;
/// Third-party packets within each other. Real ones have one.
const DEEPEST: usize = 4;

/// `SOURCE>DESTINATION,PATH:information`, as APRS-IS and third-party packets have it.
///
/// The names need not be AX.25 addresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Line<'a> {
    /// The sender.
    pub source: &'a str,
    /// It names the sender's software, or in Mic-E holds the latitude.
    pub destination: &'a str,
    /// Names with commas between them, or nothing.
    pub path: &'a str,
    /// The information field, byte for byte.
    pub info: &'a [u8],
}

/// A callsign with its SSID, or another name on APRS-IS.
pub(crate) fn is_name(name: &str) -> bool {
    (1..=LONGEST_NAME).contains(&name.len())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
}

impl<'a> Line<'a> {
    /// Takes a line apart. The information stays as it is, with any escapes such as `<0x0d>`.
    ///
    /// # Errors
    /// If its addresses are missing or not valid.
    pub fn parse(line: &'a [u8]) -> Result<Self, ParseError> {
        let parse = || {
            let (header, info) = split_once(line, b':')
                .filter(|(header, _)| header.iter().all(u8::is_ascii_graphic))?;
            let (source, others) = str::from_utf8(header).ok()?.split_once('>')?;
            let (destination, path) = others.split_once(',').unwrap_or((others, ""));
            // Some TNCs put their `*` on these.
            let [source, destination] =
                [source, destination].map(|name| name.trim_end_matches('*'));
            (is_name(source) && is_name(destination)).then_some(Self {
                source,
                destination,
                path,
                info,
            })
        };
        parse().ok_or(ParseError::Header)
    }

    /// The names in its path, each with any `*`.
    pub fn hops(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.path.split(',').filter(|hop| !hop.is_empty())
    }

    /// What it says.
    ///
    /// # Errors
    /// See [`Packet::parse`].
    pub fn packet(&self) -> Result<Packet<'a>, ParseError> {
        Packet::parse(self.source, self.destination, self.info)
    }

    /// The line inside a third-party packet, or else this one.
    ///
    /// # Errors
    /// If that has no valid addresses, or lies more than four deep.
    pub fn innermost(&self) -> Result<Self, ParseError> {
        self.layers().last().unwrap_or(Ok(*self))
    }

    /// This line, and each that lies within the one before.
    pub(crate) fn layers(&self) -> impl Iterator<Item = Result<Self, ParseError>> + use<'a> {
        let mut depths = 0..DEEPEST;
        core::iter::successors(Some(Ok(*self)), move |outer: &Result<Self, _>| {
            let inner = outer.as_ref().ok()?.info.strip_prefix(b"}")?;
            Some(depths.next().ok_or(ParseError::Malformed("nesting")).and(Self::parse(inner)))
        })
    }
}
