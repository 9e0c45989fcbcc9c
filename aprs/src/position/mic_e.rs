//! Mic-E, which puts the latitude into the destination.

use core::fmt;

use super::coordinates::Digits;
use super::{BAD_LONGITUDE, BAD_SYMBOL, Position, comment, course, plain};
use crate::digits::{base_91, decimal, rounded, to_base_91};
use crate::writer::{Writer, Written};
use crate::{Feet, Knots, ParseError, Symbol, WriteError};

const BAD_DESTINATION: ParseError = ParseError::Malformed("destination, which holds the latitude,");
/// Added to the six bytes of longitude, speed and course.
const OFFSET: u32 = 28;
/// The altitude counts from so many metres below the sea.
const DEPTH: i32 = 10_000;
/// Those of other makers than Kenwood and Yaesu.
const SUFFIXES: [&[u8; 2]; 10] =
    [b"|3", b"|4", b"(5", b"(8", b"[1", b"^v", b"*v", b"*9", b":2", b" X"];

/// What the operator has set the radio to say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[expect(missing_docs, reason = "they are the standard's names")]
pub enum MicEStatus {
    Emergency,
    Priority,
    Special,
    Committed,
    Returning,
    InService,
    EnRoute,
    #[default]
    OffDuty,
    /// From 0 to 6.
    Custom(u8),
    /// A mixture of the standard and the custom kind. It cannot be sent.
    Unknown,
}

impl MicEStatus {
    /// By their three flags.
    const STANDARD: [(Self, &'static str); 8] = [
        (Self::Emergency, "Emergency"),
        (Self::Priority, "Priority"),
        (Self::Special, "Special"),
        (Self::Committed, "Committed"),
        (Self::Returning, "Returning"),
        (Self::InService, "In Service"),
        (Self::EnRoute, "En Route"),
        (Self::OffDuty, "Off Duty"),
    ];

    fn flags(self) -> Option<usize> {
        match self {
            Self::Custom(number @ ..=6) => Some(7 - usize::from(number)),
            _ => Self::STANDARD.iter().position(|(status, _)| *status == self),
        }
    }
}

impl fmt::Display for MicEStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Custom(number) => write!(f, "Custom-{number}"),
            _ => f.write_str(self.flags().map_or("Unknown", |flags| Self::STANDARD[flags].1)),
        }
    }
}

/// The destination address that a Mic-E packet must be sent to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MicEDestination([u8; 6]);

impl MicEDestination {
    /// Its six characters.
    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.0).unwrap_or_default()
    }
}

/// A station's own position, in the shortest form.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MicE<'a> {
    /// Where it is. It has no weather and no extension, and an unknown speed is sent as 0.
    pub position: Position<'a>,
    /// What it is doing.
    pub status: MicEStatus,
    /// Whether it takes messages. Old trackers do not say, and read as false.
    pub has_messaging: bool,
}

/// The status, the latitude's digits, and the flags for north, 100° more and west.
fn read_destination(destination: &[u8]) -> Option<(MicEStatus, [u8; 6], [bool; 3])> {
    let (mut digits, mut standard, mut custom) = (<[u8; 6]>::try_from(destination).ok()?, 0, 0);
    for (digit, bit) in digits.iter_mut().zip([32, 16, 8, 4, 2, 1]) {
        standard |= if matches!(digit, b'P'..=b'Z') { bit } else { 0 };
        custom |= if matches!(digit, b'A'..=b'K') { bit } else { 0 };
        *digit = match *digit {
            b'K' | b'L' | b'Z' => b' ',
            b'0'..=b'9' => *digit,
            b'A'..=b'J' => *digit - b'A' + b'0',
            b'P'..=b'Y' => *digit - b'P' + b'0',
            _ => return None,
        };
    }
    let status = match (standard >> 3, custom >> 3) {
        (flags, 0) => MicEStatus::STANDARD[flags].0,
        (0, flags) => MicEStatus::Custom(7 - flags as u8),
        _ => MicEStatus::Unknown,
    };
    (custom & 7 == 0).then_some((status, digits, [4, 2, 1].map(|bit| standard & bit != 0)))
}

/// Without the bytes that name the radio, and whether they say that it takes messages.
fn without_device(text: &[u8]) -> (&[u8], bool) {
    let (mut inner, has_messaging) = match text {
        [b'>', inner @ .., b'=' | b'^' | b'&']
        | [b']', inner @ .., b'=']
        | [b'>' | b']', inner @ ..] => (inner, true),
        // The first Mic-E encoders had a space there.
        [b' ', inner @ ..] => (inner, false),
        [kind @ (b'`' | b'\''), rest @ ..] => match rest.split_last_chunk() {
            Some((inner, [b'_', b' ' | b'"' | b'#' | b'$' | b'%' | b'(' | b')' | b'0'..=b'7'])) => {
                (inner, *kind == b'`')
            }
            Some((inner, suffix)) if SUFFIXES.contains(&suffix) => (inner, *kind == b'`'),
            _ => (rest, *kind == b'`'),
        },
        _ => (text, false),
    };
    // The TM-D710 fills its text up with these.
    while let [rest @ .., 0xFF] = inner {
        inner = rest;
    }
    (inner, has_messaging)
}

fn altitude(text: &[u8]) -> Option<(Feet, &[u8])> {
    let ([digits @ .., b'}'], rest) = text.split_first_chunk::<4>()? else { return None };
    Some((Feet::from_metres((base_91(digits)? as i32 - DEPTH) as f32), rest))
}

impl<'a> MicE<'a> {
    /// One that is off duty, and takes no messages.
    pub fn new(position: Position<'a>) -> Self {
        Self { position, status: MicEStatus::OffDuty, has_messaging: false }
    }

    pub(crate) fn read(destination: &[u8], bytes: &'a [u8]) -> Result<Self, ParseError> {
        let (&[numbers @ .., code, table], text) =
            bytes.split_first_chunk::<8>().ok_or(ParseError::Short)?;
        let (status, [tens, ones, minutes @ ..], [is_north, is_far, is_west]) =
            read_destination(destination).ok_or(BAD_DESTINATION)?;
        let ambiguity = plain::ambiguity(minutes).ok_or(BAD_DESTINATION)?;
        let north = decimal(&[tens, ones]).zip(plain::hundredths(minutes, ambiguity));
        let north = north.and_then(|(degrees, hundredths)| {
            Digits { degrees, hundredths, extra: 0, is_negative: !is_north }.angle(ambiguity)
        });
        let [d @ 10..=99, m @ 10..=69, h @ ..=99, sp @ ..=99, dc @ ..=99, se @ ..=99] =
            numbers.map(|byte| u32::from(byte).wrapping_sub(OFFSET))
        else {
            return Err(ParseError::Malformed("longitude, speed or course"));
        };
        let degrees = match d + 100 * u32::from(is_far) {
            degrees @ 180..=189 => degrees - 80,
            degrees => degrees % 190,
        };
        let east = Digits { degrees, hundredths: m % 60 * 100 + h, extra: 0, is_negative: is_west }
            .angle(ambiguity);
        let angles = [north.ok_or(BAD_DESTINATION)?, east.ok_or(BAD_LONGITUDE)?];
        let mut position = Position::at(angles, Symbol::new(table, code).ok_or(BAD_SYMBOL)?)?;
        (position.ambiguity, position.course) = (ambiguity, course((dc % 10 * 100 + se) % 400));
        position.speed = Some(Knots(((10 * sp + dc / 10) % 800) as f32));

        // No altitude below 230 km starts like a device byte, except those from 40 to 48 km.
        let is_bare = text.first() == Some(&b'\'') && altitude(text).is_some();
        let (mut text, has_messaging) = if is_bare { (text, false) } else { without_device(text) };
        if let Some((feet, rest)) = altitude(text) {
            (position.altitude, text) = (Some(feet), rest);
        }
        comment::read(&mut position, text, Some(angles));
        Ok(Self { position, status, has_messaging })
    }

    fn destination(&self, north: Digits, east: Digits) -> Written<MicEDestination> {
        let flags = self.status.flags().ok_or(WriteError::Range("status"))?;
        let flags = [
            flags & 4 != 0,
            flags & 2 != 0,
            flags & 1 != 0,
            !north.is_negative,
            !(10..100).contains(&east.degrees),
            east.is_negative,
        ];
        let [a, b, c, d] = plain::blanked(north.hundredths, self.position.ambiguity);
        let digits = [b'0' + north.degrees as u8 / 10, b'0' + north.degrees as u8 % 10, a, b, c, d];
        Ok(MicEDestination(core::array::from_fn(|place| {
            let is_custom = place < 3 && matches!(self.status, MicEStatus::Custom(_));
            let (zero, blank) = [(b'0', b'L'), if is_custom { (b'A', b'K') } else { (b'P', b'Z') }]
                [usize::from(flags[place])];
            if digits[place] == b' ' { blank } else { zero + digits[place] - b'0' }
        })))
    }

    /// Writes its information field, and gives the destination that goes with it.
    ///
    /// # Errors
    /// Names the part that cannot be sent.
    pub fn write<'b>(
        &self,
        buffer: &'b mut [u8],
    ) -> Result<(MicEDestination, &'b [u8]), WriteError> {
        let position = &self.position;
        if position.weather.is_some() || position.extension.is_some() {
            return Err(WriteError::NoPlace("weather or extension"));
        }
        let [north, mut east] = plain::digits(position);
        if east.degrees == 180 {
            // Mic-E ends just short of the date line.
            east = Digits { degrees: 179, hundredths: 5999, extra: 90, ..east };
        }
        let d = match east.degrees {
            degrees @ ..10 => degrees + 90,
            degrees @ 100..110 => degrees - 20,
            degrees => degrees % 100,
        };
        let m = (east.hundredths / 100 + 50) % 60 + 10;
        let (knots, course) = (
            rounded(position.speed.map_or(0.0, |speed| speed.0), 0..=799, "speed")? as u32,
            position.sent_course()?,
        );
        // The 80 and the 4 keep these bytes from being control codes.
        let motion = [
            knots / 10 + if knots < 200 { 80 } else { 0 },
            knots % 10 * 10 + course / 100 + 4,
            course % 100,
        ];
        let info = Writer::info(buffer, |writer| {
            let [table, code] = position.symbol.bytes();
            writer.put("`");
            writer.put(
                [d, m, east.hundredths % 100, motion[0], motion[1], motion[2]]
                    .map(|value| (value + OFFSET) as u8),
            );
            writer.put([code, table, if self.has_messaging { b'`' } else { b'\'' }]);
            if let Some(feet) = position.altitude {
                writer.put(to_base_91::<3>(
                    (rounded(feet.metres(), -DEPTH..=700_000, "altitude")? + DEPTH) as u32,
                ));
                writer.put("}");
            } else if position.comment.bytes().take(4).any(|byte| byte == b'}') {
                // It would be read as an altitude.
                writer.put(" ");
            }
            comment::write(position, writer, None, Some([north, east]))
        })?;
        Ok((self.destination(north, east)?, info))
    }
}
