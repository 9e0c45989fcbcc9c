//! An APRS packet in one line, for a person.

use aprs::*;
use fsk_dsp::is_printable;

/// The standard tones, in tenths of a Hz. A packet leaves that digit out.
const CTCSS: [u16; 50] = [
    670, 693, 719, 744, 770, 797, 825, 854, 885, 915, 948, 974, 1000, 1035, 1072, 1109, 1148, 1188,
    1230, 1273, 1318, 1365, 1413, 1462, 1514, 1567, 1598, 1622, 1655, 1679, 1713, 1738, 1773, 1799,
    1835, 1862, 1899, 1928, 1966, 1995, 2035, 2065, 2107, 2181, 2257, 2291, 2336, 2418, 2503, 2541,
];

pub(super) fn printable(text: &str) -> String {
    text.chars()
        .map(
            |character| {
                if is_printable(character) { character } else { char::REPLACEMENT_CHARACTER }
            },
        )
        .collect()
}

fn list(parts: impl IntoIterator<Item = Option<String>>) -> String {
    parts.into_iter().flatten().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
}

fn with_text(facts: String, text: &Text<'_>) -> String {
    if text.is_empty() { facts } else { format!("{facts}: {text}") }
}

pub(super) fn tone(tone: Tone) -> String {
    match tone {
        Tone::Ctcss(hz) => match CTCSS.iter().find(|&&tenths| tenths / 10 == hz) {
            Some(tenths) => format!("CTCSS {hz}.{}", tenths % 10),
            None => format!("CTCSS {hz}"),
        },
        Tone::Dcs(code) => format!("DCS {code:03}"),
        _ => "1750".into(),
    }
}

fn time(time: Timestamp) -> String {
    match time {
        Timestamp::Day { day, hour, minute } => format!("day {day} at {hour:02}:{minute:02} UTC"),
        Timestamp::LocalDay { day, hour, minute } => {
            format!("day {day} at {hour:02}:{minute:02} local time")
        }
        Timestamp::Second { hour, minute, second } => {
            format!("at {hour:02}:{minute:02}:{second:02} UTC")
        }
        Timestamp::Month { month, day, hour, minute } => {
            format!("day {day} of month {month} at {hour:02}:{minute:02} UTC")
        }
    }
}

fn height(feet: Feet) -> String {
    format!("{:.0} m ({:.0} ft)", feet.metres(), feet.0)
}

fn weather(weather: &Weather) -> String {
    let speed = |name: &str, speed: MilesPerHour| {
        format!("{name} {:.0} km/h ({:.0} mph)", speed.km_per_hour(), speed.0)
    };
    let fall = |inches: Option<Inches>, what: &str| {
        inches.map(|inches| format!("{:.1} mm of {what}", inches.millimetres()))
    };
    let origin =
        weather.wind_direction.map(|degrees| format!(" from {}°", degrees.0)).unwrap_or_default();
    list([
        weather
            .temperature
            .map(|degrees| format!("{:.1} °C ({:.0} °F)", degrees.celsius(), degrees.0)),
        weather.wind_speed.map(|wind| speed("wind", wind) + &origin),
        weather.gust.map(|gust| speed("gusts", gust)),
        weather.humidity_percent.map(|percent| format!("humidity {percent} %")),
        weather.pressure.map(|pressure| format!("{:.1} hPa", pressure.0)),
        fall(weather.rain_hour, "rain in the last hour"),
        fall(weather.rain_day, "rain in 24 hours"),
        fall(weather.rain_since_midnight, "rain since midnight"),
        fall(weather.snow, "snow"),
        weather.luminosity.map(|watts| format!("{watts} W/m²")),
    ])
}

fn telemetry(telemetry: &Telemetry) -> String {
    let number = telemetry.sequence.map(|sequence| format!(" no. {sequence}")).unwrap_or_default();
    let count = telemetry.analog.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
    let values = telemetry.analog[..count]
        .iter()
        .map(|value| value.map_or("-".into(), |value| value.to_string()));
    let values: Vec<_> = values.chain(telemetry.bits.map(|bits| format!("bits {bits}"))).collect();
    format!("telemetry{number} ({})", values.join(" "))
}

fn extension(extension: Extension) -> Option<String> {
    let antenna = |antenna: Antenna| {
        let towards =
            antenna.direction.map(|degrees| format!(" towards {}°", degrees.0)).unwrap_or_default();
        format!("{} dBi{towards} at {}", antenna.gain_db, height(antenna.height()))
    };
    Some(match extension {
        Extension::Power { code, antenna: own, .. } => {
            format!("{} W into {}", code * code, antenna(own))
        }
        Extension::Range(miles) => format!("range {:.0} km ({:.0} miles)", miles.km(), miles.0),
        Extension::Strength { s_points, antenna: own } => {
            format!("hears S{s_points} with {}", antenna(own))
        }
        Extension::Bearing { direction, .. } => format!("takes a bearing of {}°", direction.0),
        Extension::Area { .. } => "an area".into(),
        _ => return None,
    })
}

/// `more` is what the kind of packet adds.
fn position(position: &Position<'_>, more: Option<String>) -> String {
    let Position { latitude, longitude, symbol, .. } = position;
    let about = ["", " to 0.1′", " to 1′", " to 10′", " to 1°"][position.ambiguity as usize];
    let facts = list([
        Some(
            symbol.name().map_or_else(|| format!("symbol {symbol}"), String::from)
                + &format!(" at {latitude} {longitude}{about}"),
        ),
        position.speed.map(|speed| format!("{:.0} km/h ({:.0} kn)", speed.km_per_hour(), speed.0)),
        position.course.map(|degrees| format!("course {}°", degrees.0)),
        position.altitude.map(|feet| format!("altitude {}", height(feet))),
        position.extension.and_then(extension),
        position.weather.as_ref().map(weather),
        position.telemetry.as_ref().map(telemetry),
        more,
    ]);
    with_text(facts, &position.comment)
}

fn message(message: &Message<'_>) -> String {
    let (to, id) = (message.addressee, message.id.unwrap_or_default());
    match message.kind {
        MessageKind::Ack => format!("acknowledges message {id} of {to}"),
        MessageKind::Reject => format!("refuses message {id} of {to}"),
        MessageKind::Text if message.is_bulletin() => {
            with_text(format!("bulletin {to}"), &message.text)
        }
        MessageKind::Text => {
            let answer = message
                .reply_ack
                .filter(|id| !id.is_empty())
                .map(|id| format!("acknowledges {id}"));
            with_text(
                list([
                    Some(format!("message to {to}")),
                    message.id.map(|id| format!("no. {id}")),
                    answer,
                ]),
                &message.text,
            )
        }
    }
}

pub(super) fn of(packet: &Packet<'_>) -> String {
    match packet {
        Packet::Position(report) | Packet::Nmea(report) => {
            position(&report.position, report.time.map(time))
        }
        Packet::MicE(report) => position(&report.position, Some(report.status.to_string())),
        Packet::Object(object) => {
            let (kind, state) = (
                if object.time.is_some() { "object" } else { "item" },
                if object.is_alive { "" } else { " (killed)" },
            );
            let made = object.time.filter(|time| time.to_string() != "111111z");
            format!(
                "{kind} \"{}\"{state}, {}",
                object.name,
                position(&object.position, made.map(time))
            )
        }
        Packet::Status(status) => {
            let locator = status.locator.map(|(locator, _)| format!("in {locator}"));
            with_text(list([Some("status".into()), status.time.map(time), locator]), &status.text)
        }
        Packet::Message(report) => message(report),
        Packet::Telemetry(values, comment) => with_text(telemetry(values), comment),
        Packet::Definition(definition) => {
            let what = ["names", "units", "equations", "bits and title"][definition.kind as usize];
            with_text(
                format!("the {what} of {}'s telemetry", definition.station),
                &definition.list.into(),
            )
        }
        Packet::Weather(report) => with_text(
            list([Some("weather".into()), Some(weather(&report.weather)), report.time.map(time)]),
            &report.comment,
        ),
        Packet::Query(text) => with_text("query".into(), text),
        Packet::Capabilities(text) => with_text("capabilities".into(), text),
        Packet::UserDefined(_) => "data in a program's own format".into(),
        _ => "not APRS".into(),
    }
}
