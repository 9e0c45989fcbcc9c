//! `DDMM.mmN/DDDMM.mmE>`, and the course and speed after it.

use super::coordinates::{Angle, Digits};
use super::{BAD_LATITUDE, BAD_LONGITUDE, BAD_SYMBOL, Position, comment, course};
use crate::digits::{decimal, is_blank, rounded};
use crate::writer::{Writer, Written};
use crate::{Ambiguity, Extension, Knots, ParseError, Symbol, Weather, WriteError};

const LEN: usize = 19;
const UNKNOWN: &[u8; LEN] = br"0000.00N\00000.00W.";

/// The four digits of the minutes, the degrees, and the letter of the side.
fn minutes(field: &[u8]) -> Option<([u8; 4], &[u8], u8)> {
    let [ref degrees @ .., a, b, b'.', c, d, side] = *field else { return None };
    Some(([a, b, c, d], degrees, side.to_ascii_uppercase()))
}

pub(super) fn ambiguity(minutes: [u8; 4]) -> Option<Ambiguity> {
    Ambiguity::of_blanks(minutes.iter().rev().take_while(|&&digit| digit == b' ').count())
}

/// `MMmm`, whose hidden digits may be anything that could have stood there.
pub(super) fn hundredths(mut minutes: [u8; 4], ambiguity: Ambiguity) -> Option<u32> {
    for digit in minutes
        .iter_mut()
        .rev()
        .take(ambiguity as usize)
        .filter(|digit| matches!(digit, b' ' | b'0'..=b'9'))
    {
        *digit = b'0';
    }
    decimal(&minutes)
}

fn angle(field: &[u8], sides: &[u8; 2], ambiguity: Ambiguity) -> Option<Angle> {
    let (minutes, degrees, side) = minutes(field).filter(|(.., side)| sides.contains(side))?;
    let (degrees, hundredths) = (decimal(degrees)?, hundredths(minutes, ambiguity)?);
    Digits { degrees, hundredths, extra: 0, is_negative: side == sides[1] }.angle(ambiguity)
}

/// `ccc/sss`, where `000/000` is unknown.
fn read_motion<'a>(position: &mut Position<'_>, bytes: &'a [u8]) -> Option<&'a [u8]> {
    let ([a, b, c, b'/', speed @ ..], rest) = bytes.split_first_chunk::<7>()? else { return None };
    let number = |field: &[u8]| {
        decimal(field.trim_ascii_start()).map(Some).or(is_blank(field).then_some(None))
    };
    let (degrees, knots) = (number(&[*a, *b, *c])?, number(speed)?);
    if degrees > Some(360) && rest.first().is_some_and(u8::is_ascii_digit) {
        // Text, such as 439/1296.
        return None;
    }
    position.course = degrees.and_then(course);
    position.speed =
        knots.filter(|&knots| knots > 0 || degrees != Some(0)).map(|knots| Knots(knots as f32));
    Some(rest)
}

pub(super) fn read(bytes: &[u8]) -> Result<Position<'_>, ParseError> {
    let (fixed, after) = bytes.split_first_chunk::<LEN>().ok_or(ParseError::Short)?;
    if fixed == UNKNOWN {
        return Err(ParseError::NoFix);
    }
    let ambiguity =
        minutes(&fixed[..8]).and_then(|(minutes, ..)| ambiguity(minutes)).ok_or(BAD_LATITUDE)?;
    let angles = [
        angle(&fixed[..8], b"NS", ambiguity).ok_or(BAD_LATITUDE)?,
        angle(&fixed[9..18], b"EW", ambiguity).ok_or(BAD_LONGITUDE)?,
    ];
    let symbol = Symbol::new(fixed[8], fixed[18]).ok_or(BAD_SYMBOL)?;
    let (mut position, mut rest) = (Position { ambiguity, ..Position::at(angles, symbol)? }, after);
    if symbol.is_weather() {
        let mut weather = Weather::default();
        rest = weather.read(after);
        position.weather = (rest.len() < after.len()).then_some(weather);
    } else if symbol.bytes() != *br"\l" {
        rest = read_motion(&mut position, after).unwrap_or(after);
    }
    if let Some((extension, others)) = Extension::read(rest, symbol, rest.len() < after.len()) {
        (position.extension, rest) = (Some(extension), others);
    }
    // A slash often parts those from the comment.
    if rest.len() < after.len() && !rest.starts_with(b"/A=") {
        rest = rest.strip_prefix(b"/").unwrap_or(rest);
    }
    comment::read(&mut position, rest, Some(angles));
    Ok(position)
}

/// The latitude and the longitude as they are sent.
pub(super) fn digits(position: &Position<'_>) -> [Digits; 2] {
    [(position.latitude.0, 90), (position.longitude.0, 180)].map(|(units, most)| {
        Digits::of(Angle::of(units), position.ambiguity, position.datum.is_some(), most)
    })
}

pub(super) fn blanked(hundredths: u32, ambiguity: Ambiguity) -> [u8; 4] {
    [3, 2, 1, 0].map(|place| {
        if place < ambiguity as u32 {
            b' '
        } else {
            b'0' + (hundredths / 10u32.pow(place) % 10) as u8
        }
    })
}

pub(super) fn write(position: &Position<'_>, writer: &mut Writer<'_>) -> Written {
    let both = digits(position);
    for ((digits, (width, sides)), mark) in
        both.into_iter().zip([(2, b"NS"), (3, b"EW")]).zip(position.symbol.bytes())
    {
        let [a, b, c, d] = blanked(digits.hundredths, position.ambiguity);
        writer.number(digits.degrees as i32, width);
        writer.put([a, b, b'.', c, d, sides[usize::from(digits.is_negative)], mark]);
    }
    let has_bearing = matches!(position.extension, Some(Extension::Bearing { .. }));
    if let Some(weather) = &position.weather {
        weather.write_wind(writer, ["", "/"])?;
        weather.write_fields(writer)?;
    } else if position.course.is_some() || position.speed.is_some() || has_bearing {
        if position.extension.is_some() && !has_bearing || position.symbol.bytes() == *br"\l" {
            return Err(WriteError::NoPlace("course and speed"));
        }
        let knots = position.speed.map(|speed| rounded(speed.0, 0..=999, "speed")).transpose()?;
        for (value, end) in [
            (
                position
                    .course
                    .map(|_| position.sent_course())
                    .transpose()?
                    .map(|degrees| degrees as i32),
                "/",
            ),
            (knots, ""),
        ] {
            match value {
                Some(value) => writer.number(value, 3),
                None => writer.put("..."),
            }
            writer.put(end);
        }
    }
    position.extension.iter().try_for_each(|extension| extension.write(writer, position.symbol))?;
    comment::write(position, writer, position.altitude, Some(both))
}
