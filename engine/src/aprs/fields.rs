//! The JSON of an APRS packet.

use aprs::*;
use serde_json::{Map, Value, json};

use crate::event::{joined, rounded};

type Fields = Map<String, Value>;

fn text(text: &Text<'_>) -> String {
    String::from_utf8_lossy(&text.bytes().collect::<Vec<_>>()).into_owned()
}

fn comment(comment: &Text<'_>) -> Option<String> {
    (!comment.is_empty()).then(|| text(comment))
}

fn number(value: f32) -> f64 {
    rounded(value, 2)
}

fn shown(value: Option<impl ToString>) -> Option<String> {
    value.map(|value| value.to_string())
}

fn telemetry(Telemetry { sequence, analog, bits, .. }: &Telemetry) -> Value {
    let count = analog.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
    json!({ "sequence": sequence, "analog": analog[..count], "bits": shown(*bits) })
}

fn weather(weather: &Weather) -> Value {
    let hundredths = |rain: Option<Inches>| rain.map(|inches| number(100.0 * inches.0));
    json!({
        "wind_direction": weather.wind_direction.map(|degrees| degrees.0),
        "wind_speed": weather.wind_speed.map(|speed| number(speed.0)),
        "gust_mph": weather.gust.map(|speed| number(speed.0)),
        "temperature_f": weather.temperature.map(|degrees| number(degrees.0)),
        "rain_hour": hundredths(weather.rain_hour),
        "rain_day": hundredths(weather.rain_day),
        "rain_since_midnight": hundredths(weather.rain_since_midnight),
        "humidity": weather.humidity_percent,
        "pressure_hpa": weather.pressure.map(|pressure| number(pressure.0)),
        "luminosity": weather.luminosity,
        "snow_inches": weather.snow.map(|inches| number(inches.0)),
        "rain_count": weather.rain_count,
    })
}

fn extension(extension: Extension) -> Value {
    let codes = |first: u8, Antenna { height_code, gain_db, direction }| {
        let eighths = direction.map_or(0, |degrees| (degrees.0 / 45) as u8);
        String::from_iter(
            [first, height_code, gain_db, eighths].map(|code| char::from(b'0' + code)),
        )
    };
    match extension {
        Extension::Power { code, antenna, beacons_per_hour } => {
            json!({ "phg": codes(code, antenna), "beacons_per_hour": beacons_per_hour })
        }
        Extension::Range(miles) => json!({ "range_miles": number(miles.0) }),
        Extension::Strength { s_points, antenna } => json!({ "dfs": codes(s_points, antenna) }),
        Extension::Bearing { direction, hits, range_code, quality } => {
            json!({ "bearing": direction.0, "nrq": format!("{hits}{range_code}{quality}") })
        }
        Extension::Area { shape, colour, extent_codes } => {
            let extent = extent_codes.map(|code| rounded(f64::from(code).powi(2) / 1500.0, 4));
            json!({ "area_shape": shape, "area_colour": colour, "area_degrees": extent })
        }
        _ => Value::Null,
    }
}

fn voice(voice: Voice) -> Value {
    json!({
        "frequency_mhz": f64::from(voice.frequency_khz) / 1e3,
        "offset_khz": voice.offset_khz,
        "tone": voice.tone.map(super::words::tone),
    })
}

fn position(position: &Position<'_>) -> Fields {
    let main = json!({
        "latitude": rounded(position.latitude.degrees(), 7),
        "longitude": rounded(position.longitude.degrees(), 7),
        "symbol": position.symbol.to_string(),
        "ambiguity": position.ambiguity as u8,
        "dao_datum": position.datum,
        "course": position.course.map(|degrees| degrees.0),
        "speed_knots": position.speed.map(|speed| number(speed.0)),
        "altitude_feet": position.altitude.map(|feet| number(feet.0)),
        "comment": comment(&position.comment),
    });
    let others = [
        position.extension.map(extension),
        position.voice().map(voice),
        position.weather.as_ref().map(weather),
        position.telemetry.as_ref().map(telemetry),
    ];
    joined([main].into_iter().chain(others.into_iter().flatten()))
}

fn message(message: &Message<'_>) -> Value {
    json!({
        "type": match message.kind {
            MessageKind::Text => "message",
            MessageKind::Ack => "ack",
            MessageKind::Reject => "rej",
        },
        "addressee": message.addressee,
        "bulletin": message.is_bulletin().then_some(true),
        "text": (message.kind == MessageKind::Text).then(|| text(&message.text)),
        "message_id": message.id,
        "reply_ack": message.reply_ack.filter(|id| !id.is_empty()),
    })
}

fn definition(definition: &Definition<'_>) -> Value {
    let entries = || Value::from_iter(definition.entries().map(|entry| text(&entry)));
    let (kind, list) = match definition.kind {
        DefinitionKind::Names => ("telemetry-names", entries()),
        DefinitionKind::Units => ("telemetry-units", entries()),
        DefinitionKind::Equations => ("telemetry-equations", definition.numbers().collect()),
        DefinitionKind::Bits => ("telemetry-bits", Value::Null),
    };
    let (bits, title) = definition.bits().unzip();
    json!({ "type": kind, "addressee": definition.station, "list": list, "bits": shown(bits), "text": title.as_ref().and_then(comment) })
}

fn status(status: &Status<'_>) -> Value {
    let ((locator, symbol), (heading, watts)) = (status.locator.unzip(), status.beam().unzip());
    json!({
        "type": "status",
        "timestamp": shown(status.time),
        "locator": locator,
        "symbol": shown(symbol),
        "text": text(&status.text),
        "beam_heading": heading.map(|degrees| degrees.0),
        "beam_watts": watts,
    })
}

pub(super) fn of(packet: &Packet<'_>) -> Fields {
    let mut more = Value::Null;
    let own = match packet {
        Packet::Position(report) => {
            json!({ "type": "position", "timestamp": shown(report.time), "messaging": report.has_messaging })
        }
        Packet::MicE(report) => {
            json!({ "type": "mic-e", "mic_e_status": report.status.to_string(), "messaging": report.has_messaging.then_some(true) })
        }
        Packet::Nmea(report) => json!({ "type": "nmea", "timestamp": shown(report.time) }),
        Packet::Object(Object { name, is_alive, time, .. }) => {
            json!({ "type": if time.is_some() { "object" } else { "item" }, "name": name, "alive": is_alive, "timestamp": shown(*time) })
        }
        Packet::Status(report) => status(report),
        Packet::Message(report) => message(report),
        Packet::Definition(report) => definition(report),
        Packet::Telemetry(values, rest) => {
            more = telemetry(values);
            json!({ "type": "telemetry", "comment": comment(rest) })
        }
        Packet::Weather(report) => {
            more = weather(&report.weather);
            json!({ "type": "weather", "timestamp": shown(report.time), "comment": comment(&report.comment) })
        }
        Packet::Query(rest) => json!({ "type": "query", "text": text(rest) }),
        Packet::Capabilities(rest) => json!({ "type": "capabilities", "text": text(rest) }),
        Packet::UserDefined(rest) => {
            json!({ "type": "user-defined", "text": text(&(*rest).into()) })
        }
        Packet::Beacon(rest) => json!({ "type": "beacon", "text": text(rest) }),
        _ => json!({ "type": "beacon" }),
    };
    joined([own, packet.position().map(position).into(), more])
}

pub(super) fn invalid(error: ParseError) -> Fields {
    joined([json!({ "type": "invalid", "error": error.to_string() })])
}
