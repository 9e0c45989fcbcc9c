//! What hides in a position's comment: the altitude, telemetry and DAO.

use super::Position;
use super::coordinates::{Angle, Digits, HUNDREDTH};
use crate::digits::{base_91, decimal, rounded, to_base_91};
use crate::writer::{Writer, Written};
use crate::{Ambiguity, Feet, Latitude, Longitude, Telemetry, Text, Weather, WriteError};

fn altitude(bytes: &[u8]) -> Option<(Feet, usize)> {
    let feet = match bytes.strip_prefix(b"/A=")?.get(..6)? {
        [b'-', digits @ ..] => -(decimal(digits)? as f32),
        digits => decimal(digits)? as f32,
    };
    Some((Feet(feet), 9))
}

/// The datum, and what is added to each angle.
fn dao(bytes: &[u8]) -> Option<((char, [u32; 2]), usize)> {
    let [b'!', datum, north, east, b'!', ..] = *bytes else { return None };
    let extra = |digit: u8| match datum {
        b'A'..=b'Z' | b'a'..=b'z' if [north, east] == *b"  " => Some(0),
        b'A'..=b'Z' => Some(decimal(&[digit])? * HUNDREDTH / 10),
        b'a'..=b'z' => Some((base_91(&[digit])? * HUNDREDTH + 91 / 2) / 91),
        _ => None,
    };
    Some(((datum.to_ascii_uppercase().into(), [extra(north)?, extra(east)?]), 5))
}

/// `angles` are the position's own, if it is in digits that DAO can add to.
pub(super) fn read<'a>(position: &mut Position<'a>, bytes: &'a [u8], angles: Option<[Angle; 2]>) {
    let mut text = Text::from(bytes);
    // First, because its digits can look like the others.
    position.telemetry = text.take(Telemetry::read_in_comment);
    if let Some((datum, extras)) = text.take(dao) {
        position.datum = Some(datum);
        if let Some(angles) = angles.filter(|_| position.ambiguity == Ambiguity::Exact) {
            let [north, east] =
                [0, 1].map(|n| Angle { size: angles[n].size + extras[n], ..angles[n] });
            position.latitude = Latitude::of(north).unwrap_or(position.latitude);
            position.longitude = Longitude::of(east).unwrap_or(position.longitude);
        }
    }
    position.altitude = text.take(altitude).or(position.altitude);
    position.comment = text.trimmed();
}

/// `altitude` is one that the position's form had no place for, and `digits` are those that it sent.
pub(super) fn write(
    position: &Position<'_>,
    writer: &mut Writer<'_>,
    altitude: Option<Feet>,
    digits: Option<[Digits; 2]>,
) -> Written {
    if position.weather.is_some() {
        Weather::separate(writer, &position.comment);
    }
    // A voice frequency must come first.
    let is_text_first = position.voice().is_some();
    if is_text_first {
        writer.text(&position.comment)?;
    }
    if let Some(feet) = altitude {
        writer.put("/A=");
        writer.number(rounded(feet.0, -99_999..=999_999, "altitude")?, 6);
    }
    if !is_text_first {
        writer.text(&position.comment)?;
    }
    position.telemetry.iter().try_for_each(|telemetry| telemetry.write_in_comment(writer))?;
    if let Some(datum) = position.datum {
        let datum = u8::try_from(datum)
            .ok()
            .filter(u8::is_ascii_alphabetic)
            .ok_or(WriteError::Text("datum", "a letter"))?;
        match digits.filter(|_| position.ambiguity == Ambiguity::Exact) {
            Some([north, east]) => {
                let [[north], [east]] = [north.extra, east.extra].map(to_base_91);
                writer.put([b'!', datum.to_ascii_lowercase(), north, east, b'!']);
            }
            None => writer.put([b'!', datum.to_ascii_uppercase(), b' ', b' ', b'!']),
        }
    }
    Ok(())
}
