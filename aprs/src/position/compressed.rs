//! Thirteen bytes: the table, the latitude and the longitude in base 91, the code, and `csT`.

use super::coordinates::{Angle, DEGREE};
use super::{BAD_LATITUDE, BAD_LONGITUDE, BAD_SYMBOL, Form, Position, comment};
use crate::digits::{base_91, logarithm, power, to_base_91};
use crate::units::MPH_PER_KNOT;
use crate::writer::{Writer, Written};
use crate::{
    Ambiguity, Degrees, Extension, Feet, Knots, Miles, MilesPerHour, ParseError, Symbol, Weather,
    WriteError,
};

const LEN: usize = 13;
/// The steps in a degree, and the degrees where they start. Those of the latitude count southwards.
const SCALES: [(i64, i64); 2] = [(-380_926, 90), (190_463, -180)];
/// The ratio between two steps of speed or range, and of altitude.
const SPEED_STEP: f64 = 1.08;
const ALTITUDE_STEP: f64 = 1.002;
/// The `c` that makes `s` a range.
const RANGE: u32 = 90;
/// The source of the fix in `T`, and that which makes `cs` an altitude.
const SOURCE: u32 = 0b11_000;
const FROM_GGA: u32 = 0b10_000;

/// Rounds to the nearest.
fn divide(number: i64, by: i64) -> i64 {
    (2 * number * by.signum() + by.abs()).div_euclid(2 * by.abs())
}

fn angle(digits: &[u8], (steps, start): (i64, i64)) -> Option<Angle> {
    let units =
        start * i64::from(DEGREE) + divide(i64::from(base_91(digits)?) * i64::from(DEGREE), steps);
    Some(Angle::of(units as i32))
}

pub(super) fn read(bytes: &[u8]) -> Result<Position<'_>, ParseError> {
    let (fixed, mut rest) = bytes.split_first_chunk::<LEN>().ok_or(ParseError::Short)?;
    let table = if let letter @ b'a'..=b'j' = fixed[0] { letter - b'a' + b'0' } else { fixed[0] };
    let angles = [
        angle(&fixed[1..5], SCALES[0]).ok_or(BAD_LATITUDE)?,
        angle(&fixed[5..9], SCALES[1]).ok_or(BAD_LONGITUDE)?,
    ];
    let symbol = Symbol::new(table, fixed[9]).ok_or(BAD_SYMBOL)?;
    // A plain position with a wrong first character would pass, and put the station anywhere.
    let is_plain = |start: usize| {
        matches!(
            fixed[start..],
            [b'0'..=b'9', b'0'..=b'9', b'.', b'0'..=b'9', b'0'..=b'9', b'N' | b'S', ..]
        )
    };
    // So would words, such as NO_GPS_FIX. Only a position with an overlay can look like them, and seldom does.
    let is_words = |letters: &[u8], is_letter: fn(&u8) -> bool| {
        letters.iter().all(|byte| is_letter(byte) || b"_-/".contains(byte))
    };
    let is_text = fixed[0].is_ascii_alphabetic()
        && (is_words(&fixed[1..10], u8::is_ascii_uppercase)
            || is_words(&fixed[1..], u8::is_ascii_lowercase));
    if is_text
        || (1..=4).any(is_plain)
        || !fixed[10..].iter().all(|byte| (b' '..=b'{').contains(byte))
    {
        return Err(ParseError::Malformed("position"));
    }
    let mut position = Position { form: Form::Compressed, ..Position::at(angles, symbol)? };
    match [10, 11, 12].map(|place| base_91(&fixed[place..=place])) {
        [Some(c), Some(s), Some(kind)] if kind & SOURCE == FROM_GGA => {
            position.altitude = Some(Feet(power(ALTITUDE_STEP, 91 * c + s) as f32))
        }
        [Some(RANGE), Some(s), _] => {
            position.extension = Some(Extension::Range(Miles(2.0 * power(SPEED_STEP, s) as f32)))
        }
        [Some(c), Some(s), _] => {
            position.course = Some(Degrees(if c == 0 { 360 } else { 4 * c as u16 }));
            position.speed = Some(Knots((power(SPEED_STEP, s) - 1.0) as f32));
        }
        _ => {}
    }
    if symbol.is_weather() {
        let wind_speed = position.speed.take().map(|knots| MilesPerHour(knots.0 * MPH_PER_KNOT));
        let mut weather =
            Weather { wind_direction: position.course.take(), wind_speed, ..Weather::default() };
        let after = weather.read(rest);
        position.weather = (after.len() < rest.len() || wind_speed.is_some()).then_some(weather);
        rest = after;
    }
    comment::read(&mut position, rest, None);
    Ok(position)
}

/// `c` and `s` for a course and speed or for the wind. They can only go together.
fn motion(position: &Position<'_>) -> Written<Option<[u32; 2]>> {
    let wind = |weather: Weather| {
        (weather.wind_direction, weather.wind_speed.map(|speed| Knots(speed.0 / MPH_PER_KNOT)))
    };
    match position.weather.map_or((position.course, position.speed), wind) {
        (None, None) => Ok(None),
        (Some(Degrees(361..)), _) => Err(WriteError::Range("course")),
        (Some(Degrees(degrees)), Some(knots)) => {
            let s = logarithm(SPEED_STEP, knots.0 + 1.0, 90).ok_or(WriteError::Range("speed"))?;
            Ok(Some([(u32::from(degrees) + 2) / 4 % 90, s]))
        }
        // A GPS receiver that stands still has no course.
        (None, Some(knots)) if knots.0 == 0.0 => Ok(Some([0, 0])),
        _ => Err(WriteError::NoPlace("course without a speed, or speed without a course")),
    }
}

pub(super) fn write(position: &Position<'_>, writer: &mut Writer<'_>) -> Written {
    if position.ambiguity != Ambiguity::Exact {
        return Err(WriteError::NoPlace("ambiguity"));
    }
    let [table, code] = position.symbol.bytes();
    writer.put([if table.is_ascii_digit() { table - b'0' + b'a' } else { table }]);
    for (units, (steps, start)) in
        [position.latitude.0, position.longitude.0].into_iter().zip(SCALES)
    {
        writer.put(to_base_91::<4>(divide(
            (i64::from(units) - start * i64::from(DEGREE)) * steps,
            DEGREE.into(),
        ) as u32));
    }
    let mut altitude = position.altitude;
    // Each `T` says that the fix is current and was compressed by software.
    let (cs, kind) = match (motion(position)?, position.extension) {
        (Some([c, s]), None) => (to_base_91(91 * c + s), b'['),
        (None, Some(Extension::Range(miles))) => {
            let s = logarithm(SPEED_STEP, miles.0 / 2.0, 90).ok_or(WriteError::Range("range"))?;
            (to_base_91(91 * RANGE + s), b'C')
        }
        (_, Some(_)) => return Err(WriteError::NoPlace("extension")),
        (None, None) => {
            match altitude.and_then(|feet| logarithm(ALTITUDE_STEP, feet.0, 91 * 91 - 1)) {
                Some(steps) => {
                    altitude = None;
                    (to_base_91(steps), b'S')
                }
                None => (*b"  ", b'C'),
            }
        }
    };
    writer.put([code, cs[0], cs[1], kind]);
    position.weather.iter().try_for_each(|weather| weather.write_fields(writer))?;
    comment::write(position, writer, altitude, None)
}
