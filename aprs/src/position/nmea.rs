//! The sentences of a GPS receiver.

use super::coordinates::{Angle, DEGREE, MINUTE};
use super::{BAD_LATITUDE, BAD_LONGITUDE, Position, Report};
use crate::digits::{decimal, fixed_point, split_once};
use crate::{Degrees, Feet, Knots, ParseError, Symbol, Timestamp, time};

/// `DDMM.m...` and its side.
fn angle(field: &[u8], side: &[u8], sides: [&[u8]; 2]) -> Option<Angle> {
    let (whole, fraction) = split_once(field, b'.').filter(|(whole, _)| whole.len() >= 3)?;
    (sides.contains(&side) && fraction.iter().all(u8::is_ascii_digit)).then_some(())?;
    let whole = decimal(whole).filter(|whole| whole % 100 < 60 && *whole <= 18_000)?;
    let fraction =
        decimal(&core::array::from_fn::<_, 5, _>(|place| *fraction.get(place).unwrap_or(&b'0')))?;
    Some(Angle {
        size: whole / 100 * DEGREE + whole % 100 * MINUTE + fraction,
        is_negative: side == sides[1],
    })
}

/// What lies between the `$` and the checksum, which it need not have.
fn checked(sentence: &[u8]) -> Option<&[u8]> {
    let body = sentence.strip_prefix(b"$")?;
    let Some((body, sum)) = split_once(body, b'*') else { return Some(body) };
    let sum = u8::from_str_radix(str::from_utf8(sum.get(..2)?).ok()?, 16).ok()?;
    (body.iter().fold(0, |sum, byte| sum ^ byte) == sum).then_some(body)
}

impl Report<'_> {
    /// Reads an RMC, GGA or GLL sentence, such as `$GPRMC,...`, and gives it this symbol.
    ///
    /// # Errors
    /// If it is another sentence or is damaged, or the receiver has no fix.
    pub fn from_nmea(sentence: &[u8], symbol: Symbol) -> Result<Self, ParseError> {
        let body = checked(sentence.trim_ascii()).ok_or(ParseError::Malformed("checksum"))?;
        let field = |place: usize| body.split(|&byte| byte == b',').nth(place).unwrap_or_default();
        let number = |place: usize| fixed_point(field(place)).map(|value| value as f32);
        let name = field(0).get(2..).unwrap_or_default();
        // The places of the latitude and of the time.
        let (first, time, has_fix) = match name {
            b"RMC" => (3, 1, field(2) == b"A"),
            b"GGA" => (2, 1, decimal(field(6)) > Some(0)),
            b"GLL" => (1, 5, field(6) != b"V"),
            _ => return Err(ParseError::Malformed("kind of sentence")),
        };
        if !has_fix {
            return Err(ParseError::NoFix);
        }
        let north = angle(field(first), field(first + 1), [b"N", b"S"]).ok_or(BAD_LATITUDE)?;
        let east = angle(field(first + 2), field(first + 3), [b"E", b"W"]).ok_or(BAD_LONGITUDE)?;
        let mut position = Position::at([north, east], symbol)?;
        if name == b"RMC" {
            let course = number(8).filter(|degrees| (0.0..=360.0).contains(degrees));
            position.course = course.map(|degrees| Degrees(((degrees + 359.5) as u16) % 360 + 1));
            position.speed = number(7).filter(|knots| (0.0..f32::MAX).contains(knots)).map(Knots);
        } else if name == b"GGA" && field(10) == b"M" {
            position.altitude = number(9).map(Feet::from_metres).filter(|feet| feet.0.is_finite());
        }
        let time = time::pairs(field(time)).map(|[hour, minute, second]| Timestamp::Second {
            hour,
            minute,
            second,
        });
        Ok(Self { time, ..Self::new(position) })
    }
}
