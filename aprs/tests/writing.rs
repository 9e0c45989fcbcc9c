//! What is written reads back, here and in Dire Wolf.

use std::io::Write;
use std::process::{Command, Stdio};

use markspace_aprs::*;
use proptest::option;
use proptest::prelude::*;

const TIME: Timestamp = Timestamp::Day { day: 15, hour: 7, minute: 30 };

fn at(north: f64, east: f64) -> Position<'static> {
    Position::new(Latitude::new(north).unwrap(), Longitude::new(east).unwrap(), Symbol::CAR)
}

/// The destination and the information of a position in each of the three forms.
fn forms(position: &Position<'_>) -> [Result<(String, Vec<u8>), WriteError>; 3] {
    let report = |form| {
        let mut report = Report::new(position.clone());
        report.position.form = form;
        Ok(("APZ001".into(), report.write(&mut [0; 256])?.to_vec()))
    };
    let mic_e = MicE::new(position.clone())
        .write(&mut [0; 256])
        .map(|(to, info)| (to.as_str().into(), info.to_vec()));
    [report(Form::Plain), report(Form::Compressed), mic_e]
}

fn read(info: &[u8]) -> Packet<'_> {
    Packet::parse("N0CALL", "APZ001", info).unwrap()
}

/// Mostly just beside a whole degree, a whole minute or a hundredth of one, where digits carry.
fn degrees(most: i32) -> impl Strategy<Value = f64> {
    let whole = prop_oneof![
        -most..=most,
        proptest::sample::select(vec![-most, -100, -10, 0, 10, 100, 110, most])
    ];
    let hundredths = prop_oneof![Just(0), (0..60).prop_map(|minutes| 100 * minutes), 0..6000];
    (whole, hundredths, prop_oneof![Just(0.0), -0.02..0.02, -1.0..1.0]).prop_map(
        move |(whole, hundredths, near)| {
            (f64::from(whole) + (f64::from(hundredths) + near) / 6000.0)
                .clamp((-most).into(), most.into())
        },
    )
}

proptest! {
    #![proptest_config(testkit::seeded(4000))]

    #[test]
    fn a_position_reads_back_in_every_form(
        north in degrees(90), east in degrees(180), has_dao: bool,
        motion in option::of((0..=360u16, 0.0..799f32)), feet in option::of(-1000.0..150_000f32),
        symbol in r"[/\\0-9A-Z][!-^`-k]", comment in "([a-zü][a-z }]{0,20}[a-z])?",
    ) {
        let mut sent = at(north, east);
        (sent.symbol, sent.comment, sent.datum) = (symbol.parse()?, comment.as_str().into(), has_dao.then_some('W'));
        (sent.course, sent.speed, sent.altitude) = (motion.map(|m| Degrees(m.0)), motion.map(|m| Knots(m.1)), feet.map(Feet));
        let digits = if has_dao { 1.0 / 91.0 } else { 1.0 } / 6000.0;
        // Half a step of the position, of the course, and as shares of the speed and the altitude.
        let steps = [(digits / 2.0, 0, 0.0, 0.0), (0.5 / 190_463.0, 2, 0.04, 0.001), (digits / 2.0, 0, 0.0, 0.0)];
        for (form, (written, (angle, turn, speed, height))) in forms(&sent).into_iter().zip(steps).enumerate() {
            let (to, info) = written?;
            let packet = Packet::parse("N0CALL", &to, &info)?;
            let heard = packet.position().unwrap();
            let angle = 3e-7 + if form == 2 && east.abs() > 179.999 { 2.0 * angle } else { angle };
            prop_assert!((heard.latitude.degrees() - north).abs() <= angle && (heard.longitude.degrees() - east).abs() <= angle, "{heard:?}");
            prop_assert_eq!((heard.symbol, heard.comment, heard.datum), (sent.symbol, sent.comment, sent.datum));
            prop_assert_eq!((heard.course.is_some(), heard.altitude.is_some()), (motion.is_some(), feet.is_some()));
            if let Some((course, knots)) = motion {
                prop_assert!((heard.course.unwrap().0 + 360 + turn - course) % 360 <= 2 * turn);
                prop_assert!((heard.speed.unwrap().0 - knots).abs() <= 0.501 + speed * knots);
            }
            prop_assert!(feet.is_none_or(|feet| (heard.altitude.unwrap().0 - feet).abs() <= 1.7 + height * feet.abs()));
        }
    }

    #[test]
    fn an_ambiguous_position_tells_only_its_box(north in degrees(90), east in degrees(180), level in 0..4usize) {
        use Ambiguity::*;
        let (mut sent, side) = (at(north, east), [0.1, 1.0, 10.0, 60.0][level] / 60.0);
        (sent.ambiguity, sent.datum) = ([TenthOfMinute, Minute, TenMinutes, Degree][level], Some('W'));
        let [plain, compressed, mic_e] = forms(&sent);
        prop_assert_eq!(compressed, Err(WriteError::NoPlace("ambiguity")));
        for (form, (to, info)) in [(0, plain?), (2, mic_e?)] {
            let packet = Packet::parse("N0CALL", &to, &info)?;
            let heard = packet.position().unwrap();
            prop_assert!((heard.latitude.degrees() - north).abs().max((heard.longitude.degrees() - east).abs()) <= side / 2.0 + 1e-7);
            let mut middle = heard.clone();
            middle.speed = None;
            prop_assert_eq!(forms(&middle)[form].clone()?, (to.clone(), info.clone()));
        }
    }

    #[test]
    fn objects_statuses_and_messages_read_back(
        name in "[!-~][ -~]{1,7}[!-~]", text in "[!-z]([ -z]{0,60}[!-z])?", id in option::of("[A-Za-z0-9]{1,5}"), flags: [bool; 2],
    ) {
        let mut buffer = [0; 256];
        let mut object = Object::new(&name, flags[0].then_some(TIME), at(1.5, -2.25));
        object.is_alive = flags[1];
        match object.write(&mut buffer) {
            Ok(info) => prop_assert_eq!(read(info), Packet::Object(object.clone())),
            Err(_) => prop_assert!(!flags[0] && name.contains(['!', '_'])),
        }
        let (mut status, mut message) = (Status::new(text.as_str()), Message::new(&name, text.as_str()));
        (status.time, status.locator) = (flags[0].then_some(TIME), (flags == [false, true]).then_some(("JO62", Symbol::CAR)));
        prop_assert_eq!(read(status.write(&mut buffer)?), Packet::Status(status.clone()));
        (message.id, message.reply_ack) = (id.as_deref(), id.as_ref().filter(|_| flags[0]).map(|id| &id[1..]));
        prop_assert_eq!(read(message.write(&mut buffer)?), Packet::Message(message.clone()));
    }

    #[test]
    fn telemetry_reads_back(sequence in 0..=8280u32, values in proptest::collection::vec(0..=8280u16, 1..=5), bits: u8) {
        let (mut telemetry, mut buffer, mut report) = (Telemetry::new(sequence), [0; 256], Report::new(at(1.0, 2.0)));
        values.iter().zip(&mut telemetry.analog).for_each(|(&value, slot)| *slot = Some(value.into()));
        telemetry.bits = (values.len() == 5).then_some(Bits(bits));
        report.position.telemetry = Some(telemetry);
        prop_assert_eq!(read(report.write(&mut buffer)?), Packet::Position(report.clone()));
        telemetry.analog[0] = Some(f64::from(values[0]) / -8.0);
        prop_assert_eq!(read(telemetry.write(&mut buffer)?), Packet::Telemetry(telemetry, Text::default()));
    }

    #[test]
    fn weather_reads_back(numbers: [Option<u16>; 9], comment in "([a-z0-9]{1,9})?") {
        let number = |place: usize, most: u16| numbers[place].map(|number| number % (most + 1));
        let real = |place: usize, most: u16| number(place, most).map(f32::from);
        let mut weather = Weather::default();
        (weather.wind_direction, weather.wind_speed, weather.gust) = (number(0, 360).map(Degrees), real(1, 999).map(MilesPerHour), real(2, 999).map(MilesPerHour));
        (weather.temperature, weather.rain_day) = (real(3, 250).map(|f| Fahrenheit(f - 99.0)), real(4, 999).map(|r| Inches(r / 100.0)));
        (weather.humidity_percent, weather.luminosity) = (number(5, 99).map(|h| h as u8 + 1), number(6, 1999));
        (weather.pressure, weather.snow) = (real(7, 4000).map(|p| Hectopascals((p + 8000.0) / 10.0)), real(8, 19).map(|s| Inches(s / 2.0)));
        let mut alone = WeatherReport::new(Timestamp::Month { month: 12, day: 31, hour: 23, minute: 59 }, weather);
        let (mut report, mut buffer) = (Report::new(at(1.0, 2.0)), [0; 256]);
        alone.comment = comment.as_str().into();
        (report.position.symbol, report.position.weather, report.position.comment) = (Symbol::WEATHER, Some(weather), alone.comment);
        prop_assert_eq!(read(alone.write(&mut buffer)?), Packet::Weather(alone.clone()));
        prop_assert_eq!(read(report.write(&mut buffer)?), Packet::Position(report.clone()));
    }
}

#[test]
fn known_packets_are_written_as_they_were_read() {
    for info in [
        "@092345/4903.50N/07201.75W>088/036/A=-00012Hello",
        "!4903.50N/07201.75W#PHG5132A/145.650MHz T088/A=001234",
        "!4903.50N/07201.75W\\DFS2360",
        "!4903.50N/07201.75W\\088/036/270/729",
        "!4903.50N\\07201.75Wl7101310",
        "=/5L!!<*e7>7P[",
        "!/5L!!<*e7OS]S",
        "!/5L!!<*e7#{?C",
    ] {
        let Packet::Position(report) = read(info.as_bytes()) else { panic!() };
        assert_eq!(str::from_utf8(report.write(&mut [0; 256]).unwrap()), Ok(info));
    }
    let Ok(Packet::MicE(report)) = Packet::parse("N0CALL", "A5B38P", b"`PLim6O>/`\"4T}Hi") else {
        panic!()
    };
    assert_eq!(
        report.write(&mut [0; 256]).map(|(to, info)| (to.as_str().to_owned(), info.to_vec())),
        Ok(("A5B38P".into(), b"`PLim6O>/`\"4T}Hi".into()))
    );
}

#[test]
fn what_cannot_be_sent_is_refused() {
    let refusal = |change: fn(&mut Position<'static>)| {
        let mut position = at(1.0, 2.0);
        change(&mut position);
        forms(&position).map(Result::unwrap_err)
    };
    assert_eq!(
        refusal(|position| position.altitude = Some(Feet(f32::NAN))),
        [WriteError::Range("altitude"); 3]
    );
    assert_eq!(
        refusal(
            |position| (position.course, position.speed) = (Some(Degrees(1)), Some(Knots(2000.0)))
        ),
        [WriteError::Range("speed"); 3]
    );
    assert_eq!(
        refusal(|position| position.comment = [b'x'; 256][..].into()),
        [WriteError::TooLong(256); 3]
    );
    assert!(matches!(
        refusal(|position| position.comment = "a\rb".into()),
        [WriteError::Text(..), ..]
    ));
    assert!([90.0001, f64::NAN, f64::INFINITY].map(Latitude::new).iter().all(Result::is_err));
    assert!(
        ["a{b", "ack1", &"x".repeat(68)]
            .iter()
            .all(|text| Message::new("N0CALL", *text).write(&mut [0; 256]).is_err())
    );
    assert_eq!(Status::new("Hello").write(&mut [0; 5]), Err(WriteError::TooLong(5)));
}

fn decode_aprs(destination: &str, info: &[u8]) -> String {
    let escaped: String = info
        .iter()
        .map(|&byte| {
            if byte.is_ascii_graphic() { char::from(byte).into() } else { format!("<{byte:#04x}>") }
        })
        .collect();
    let mut peer =
        Command::new("decode_aprs").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    writeln!(peer.stdin.take().unwrap(), "N0CALL>{destination}:{escaped}").unwrap();
    String::from_utf8_lossy(&peer.wait_with_output().unwrap().stdout).into_owned()
}

#[test]
#[ignore = "needs Dire Wolf"]
fn dire_wolf_reads_what_we_write() {
    let check = |destination: &str, info: &[u8], expected: &[&str]| {
        let printed = decode_aprs(destination, info);
        assert!(expected.iter().all(|text| printed.contains(text)), "{expected:?} in {printed}");
    };
    for (north, east, expected) in [
        (49.5, -72.75, "N 49 30.000"),
        (-9.25, 5.5, "E 005 30.000"),
        (-89.75, 104.5, "E 104 30.000"),
        (0.5, -179.5, "W 179 30.000"),
    ] {
        // Just above, so that the last digit does not depend on the form's steps.
        let mut position = at(north + 3e-6f64.copysign(north), east + 3e-6f64.copysign(east));
        (position.course, position.speed, position.altitude) =
            (Some(Degrees(88)), Some(Knots(36.0)), Some(Feet::from_metres(1000.0)));
        position.comment = "Hello".into();
        for (to, info) in forms(&position).map(Result::unwrap) {
            check(&to, &info, &[expected, " MPH, course 88, alt 3281 ft", "Hello"]);
        }
    }
    let (mut buffer, mut exact) = ([0; 256], at(49.0 + 3.5077 / 60.0, 0.5));
    // Dire Wolf 1.6 looks for DAO only in a comment of seven bytes or more.
    (exact.datum, exact.comment) = (Some('W'), "Tents".into());
    check(
        "APRS",
        Object::new("Camp 1", Some(TIME), exact.clone()).write(&mut buffer).unwrap(),
        &["Object, \"Camp 1\"", "N 49 03.5077"],
    );
    check("APRS", Object::new("Aid", None, exact).write(&mut buffer).unwrap(), &["Item, \"Aid\""]);
    check(
        "APRS",
        Status::new("On the air").write(&mut buffer).unwrap(),
        &["Status Report", "On the air"],
    );
    let mut message = Message::new("N1CALL", "Hello");
    message.id = Some("42");
    check("APRS", message.write(&mut buffer).unwrap(), &["Message 42 for \"N1CALL\"", "Hello"]);
    let mut telemetry = Telemetry::new(5);
    (telemetry.analog, telemetry.bits) = ([199.0, 0.0, 2.5, 73.0, 123.0].map(Some), Some(Bits(2)));
    check(
        "APRS",
        telemetry.write(&mut buffer).unwrap(),
        &["Seq=5, A1=199, A2=0, A3=2.5, A4=73, A5=123, D1=0, D2=1"],
    );
    check(
        "APRS",
        Definition::new(DefinitionKind::Names, "N0CALL", "Volts").write(&mut buffer).unwrap(),
        &["Parameter Name"],
    );
    let mut weather = Weather::default();
    (weather.wind_direction, weather.wind_speed, weather.gust) =
        (Some(Degrees(220)), Some(MilesPerHour(4.0)), Some(MilesPerHour(5.0)));
    (weather.temperature, weather.humidity_percent, weather.rain_hour) =
        (Some(Fahrenheit(-7.0)), Some(100), Some(Inches(0.12)));
    let report =
        WeatherReport::new(Timestamp::Month { month: 6, day: 15, hour: 12, minute: 30 }, weather);
    check(
        "APRS",
        report.write(&mut buffer).unwrap(),
        &["wind 4.0 mph, direction 220, gust 5, temperature -7, rain 0.12 in last hour"],
    );
}
