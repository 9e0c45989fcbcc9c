//! The kinds of packet, which the first byte tells apart.

use crate::{
    Definition, Line, Message, MicE, Object, ParseError, Position, Report, Status, Symbol,
    Telemetry, Text, WeatherReport,
};

/// Old digipeaters put up to so much text before a position.
const LONGEST_PREFACE: usize = 39;

/// What a packet says.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Packet<'a> {
    /// The sender's position, plain or compressed.
    Position(Report<'a>),
    /// The sender's position in Mic-E.
    MicE(MicE<'a>),
    /// The sender's position as its GPS receiver gave it.
    Nmea(Report<'a>),
    /// The position of something else: an object, or an item if it has no time.
    Object(Object<'a>),
    /// What the sender is doing.
    Status(Status<'a>),
    /// A message, a bulletin or an acknowledgement.
    Message(Message<'a>),
    /// Measurements, and a comment.
    Telemetry(Telemetry, Text<'a>),
    /// What a station's telemetry means.
    Definition(Definition<'a>),
    /// Weather without a position.
    Weather(WeatherReport<'a>),
    /// A question to all stations, such as `?APRS?`.
    Query(Text<'a>),
    /// What a station can do, such as `IGATE,MSG_CNT=3`.
    Capabilities(Text<'a>),
    /// Another station's packet, which the sender passes on.
    ThirdParty(Line<'a>),
    /// A program's own format: two bytes that name it, and its data.
    UserDefined(&'a [u8]),
    /// Anything else. It is not APRS.
    Beacon(Text<'a>),
}

impl<'a> Packet<'a> {
    /// Reads the information field of a UI frame. Mic-E and NMEA need its addresses, such as `N0CALL-9`.
    ///
    /// # Errors
    /// If its first byte names a kind of packet, and the rest breaks that kind's rules.
    pub fn parse(source: &str, destination: &str, mut info: &'a [u8]) -> Result<Self, ParseError> {
        while let [rest @ .., b'\r' | b'\n'] = info {
            info = rest;
        }
        let destination = destination.split('-').next().unwrap_or_default().as_bytes();
        Ok(match info {
            [b'!', b'!', ..] | [b'$', b'U', b'L', b'T', b'W', ..] => {
                Self::Weather(WeatherReport::read_ultimeter(info)?)
            }
            [kind @ (b'!' | b'=' | b'/' | b'@'), rest @ ..] => {
                Self::Position(Report::read(*kind, rest)?)
            }
            [b'`' | b'\'' | 0x1C | 0x1D, rest @ ..] => Self::MicE(MicE::read(destination, rest)?),
            [b'$', _, _, b'R', b'M', b'C', ..]
            | [b'$', _, _, b'G', b'G', b'A', ..]
            | [b'$', _, _, b'G', b'L', b'L', ..] => {
                Self::Nmea(Report::from_nmea(info, Symbol::of_addresses(source, destination))?)
            }
            [b';', rest @ ..] => Self::Object(Object::read(rest)?),
            [b')', rest @ ..] => Self::Object(Object::read_item(rest)?),
            [b'>', rest @ ..] => Self::Status(Status::read(rest)),
            [b':', rest @ ..] => {
                let message = Message::read(rest)?;
                Definition::of(&message).map_or(Self::Message(message), Self::Definition)
            }
            [b'T', b'#', rest @ ..] => {
                let (telemetry, comment) =
                    Telemetry::read(rest).ok_or(ParseError::Malformed("telemetry"))?;
                Self::Telemetry(telemetry, comment.into())
            }
            [b'_', rest @ ..] => Self::Weather(WeatherReport::read(rest)?),
            [b'?', ..] => Self::Query(info.into()),
            [b'<', rest @ ..] => Self::Capabilities(rest.into()),
            [b'}', rest @ ..] => Self::ThirdParty(Line::parse(rest)?),
            [b'{', rest @ ..] => Self::UserDefined(rest),
            _ => Self::after_preface(info).map_or(Self::Beacon(info.into()), Self::Position),
        })
    }

    /// Only a plain position counts here, because much text would pass for a compressed one.
    fn after_preface(info: &'a [u8]) -> Option<Report<'a>> {
        let rest =
            &info[info.iter().take(LONGEST_PREFACE + 1).position(|&byte| byte == b'!')? + 1..];
        Report::read(b'!', rest).ok().filter(|_| rest[0].is_ascii_digit())
    }

    /// Its position, if it has one. That of an object is not the sender's.
    pub fn position(&self) -> Option<&Position<'a>> {
        match self {
            Self::Position(Report { position, .. })
            | Self::Nmea(Report { position, .. })
            | Self::MicE(MicE { position, .. })
            | Self::Object(Object { position, .. }) => Some(position),
            _ => None,
        }
    }
}
