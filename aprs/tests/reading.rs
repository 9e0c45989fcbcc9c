//! Known answers. The reference data has many more, which the check `aprs` gives to the program.

use markspace_aprs::*;

fn parse(info: &str) -> Result<Packet<'_>, ParseError> {
    Packet::parse("N0CALL-9", "APZ001", info.as_bytes())
}

#[track_caller]
fn position(info: &str) -> Position<'_> {
    parse(info).unwrap().position().unwrap().clone()
}

fn place(position: &Position<'_>) -> String {
    format!("{:.5} {:.5} {}", position.latitude, position.longitude, position.symbol)
}

#[test]
fn positions_in_each_form() {
    for (info, expected) in [
        ("!4903.50N/07201.75W-", "49.05833°N 72.02917°W /-"),
        ("@......z4903.50s\\07201.75e&", "49.05833°S 72.02917°E \\&"),
        ("=490 .  N/07201.75W-", "49.08333°N 72.08333°W /-"),
        ("!4859.99N/07160.00W-!W99!", "48.99998°N 72.00015°W /-"),
        ("!0000.00S/00000.00W-!w{{!", "0.00016°S 0.00016°W /-"),
        ("!/5L!!<*e7>7P[", "49.50000°N 72.75000°W />"),
        (")AID!d5L!!<*e7#   ", "49.50000°N 72.75000°W 3#"),
        ("Old digi !4903.50N/07201.75W#", "49.05833°N 72.02917°W /#"),
        ("$GNGLL,4903.5,N,07201.75,W", "49.05833°N 72.02917°W />"),
    ] {
        assert_eq!(place(&position(info)), expected, "{info}");
    }
    for (destination, symbol) in
        [("GPSLK", "/k"), ("GPSNV3-2", "3>"), ("GPSE03", "\\#"), ("GPS", "//")]
    {
        let packet = Packet::parse("N0CALL", destination, b"$GPGLL,4903.5,N,07201.75,W").unwrap();
        assert_eq!(packet.position().unwrap().symbol.to_string(), symbol);
    }
}

#[test]
fn a_position_is_never_guessed() {
    for info in [
        "!4903.50N/0720 .75W-",
        "!4963.50N/07201.75W-",
        "!9000.01N/07201.75W-",
        "!4903.500/07201.750-",
        "!4903.50Nx07201.75W-",
        "!0000.00N\\00000.00W.",
        "!O903.50N/07201.75W-",
        "!/4903.50N/07201.75W-",
        "/12345z/5L!!<*e7>7P[ and more text",
        "!/{{{{<*e7>7P[",
        "!496 .  N/0726 .  W-",
        "!GPS_NOT_FIXED_YET",
        "=Nothing-to-report",
        "$GPRMC,101112,V,4903.5,N,07201.75,W",
        "$GPGGA,101112,4903.5,N,07201.75,W,0",
        "`(_fn\"Oj/",
    ] {
        assert!(parse(info).is_err(), "{info}");
    }
    assert!(matches!(parse("Welcome!Nice_weather_today"), Ok(Packet::Beacon(_))));
}

#[test]
fn a_comment_gives_up_what_hides_in_it() {
    let all = position(
        "!4903.50N/07201.75WrPHG5132/145.650MHz t088 -060 R25k/A=001234 Club|!\"!W00!!|!wAb!",
    );
    assert_eq!((all.altitude, all.datum), (Some(Feet(1234.0)), Some('W')));
    assert_eq!(all.telemetry.unwrap().analog, [Some(54.0), Some(1380.0), Some(0.0), None, None]);
    assert_eq!(all.comment, "145.650MHz t088 -060 R25k Club".into());
    let Voice { frequency_khz, offset_khz, tone, range, .. } = all.voice().unwrap();
    assert_eq!(
        (frequency_khz, offset_khz, tone, range.unwrap().km().round()),
        (145_650, Some(-600), Some(Tone::Ctcss(88)), 25.0)
    );
    let antenna = Antenna { height_code: 1, gain_db: 3, direction: Some(Degrees(90)) };
    assert_eq!(all.extension, Some(Extension::Power { code: 5, antenna, beacons_per_hour: None }));
    assert_eq!(Text::from(&b"a\x1b\xb0C"[..]).to_string(), "a��C");
}

#[test]
fn weather_is_taken_as_far_as_it_goes() {
    let read = |fields: &str| {
        let info = format!("!4903.50N/07201.75W_{fields}");
        let Position { weather, comment, .. } = position(&info);
        let Weather { wind_speed, temperature, humidity_percent, pressure, .. } =
            weather.unwrap_or_default();
        (
            wind_speed.map(|speed| speed.0),
            temperature.map(|degrees| degrees.0),
            humidity_percent,
            pressure.map(|hpa| hpa.0),
            comment.to_string(),
        )
    };
    assert_eq!(
        read("220/004g005t-07h00b09900wRSW"),
        (Some(4.0), Some(-7.0), Some(100), Some(990.0), "wRSW".into())
    );
    assert_eq!(
        read("c220s004g5t77h100b9900"),
        (Some(4.0), Some(77.0), Some(100), Some(990.0), "".into())
    );
    assert_eq!(read("t068....h50.DsVP"), (None, Some(68.0), Some(50), None, ".DsVP".into()));
    assert_eq!(read(".../...g...t...b101325"), (None, None, None, Some(1013.25), "".into()));
    assert_eq!(read("---/---g---t077h0b1013"), (None, Some(77.0), None, None, "".into()));
    assert_eq!(read("t077b99999p10 solar"), (None, Some(77.0), None, None, "p10 solar".into()));
    assert_eq!(read("the garden"), (None, None, None, None, "the garden".into()));
    let Ok(Packet::Weather(report)) =
        parse("$ULTW00A100400302000027B2000000000000022600000000000C0050")
    else {
        panic!()
    };
    let Weather { wind_direction, temperature, pressure, humidity_percent, .. } = report.weather;
    assert_eq!(
        (wind_direction, temperature, pressure, humidity_percent),
        (Some(Degrees(90)), Some(Fahrenheit(77.0)), Some(Hectopascals(1016.2)), Some(55))
    );
}

#[test]
fn a_message_is_acknowledged_only_if_it_asks() {
    let answer = |info: &str| {
        let Ok(Packet::Message(message)) = parse(info) else { panic!("{info}") };
        message.acknowledgement("N0CALL-9").map(|ack| ack.write(&mut [0; 99]).unwrap().to_vec())
    };
    assert_eq!(answer(":N1CALL   :acknowledged{AC}07\r").unwrap(), b":N0CALL-9 :ackAC}07");
    assert_eq!(
        [":N1CALL   :ack12", ":BLN1     :Net{1", ":N1CALL   :{too long}"].map(answer),
        [None, None, None]
    );
}

#[test]
fn telemetry_keeps_each_value_in_its_place() {
    let read = |info: &str| {
        let Ok(Packet::Telemetry(values, comment)) = parse(info) else { panic!("{info}") };
        (values.analog.map(|value| value.unwrap_or(-1.0)), values.bits, comment.to_string())
    };
    assert_eq!(
        read("T#5,1e3,nan,,4,25e-2,01000000 Up"),
        ([1e3, -1.0, -1.0, 4.0, 0.25], Some(Bits(2)), "Up".into())
    );
    assert_eq!(read("T#MIC1,2,10000000"), ([1.0, 2.0, -1.0, -1.0, -1.0], Some(Bits(1)), "".into()));
    assert_eq!(
        read("T#5,1,2 12V, charging"),
        ([1.0, 2.0, -1.0, -1.0, -1.0], None, "12V, charging".into())
    );
}

#[test]
fn a_device_byte_is_no_altitude() {
    let Ok(Packet::MicE(report)) = Packet::parse("N0CALL", "S32U6T", b"`(_fn\"Oj/]:-}") else {
        panic!()
    };
    assert_eq!(
        (report.position.altitude, report.position.comment, report.has_messaging),
        (None, ":-}".into(), true)
    );
}

#[test]
fn equations_scale_and_a_beam_is_found() {
    let Ok(Packet::Definition(equations)) = parse(":N0CALL   :EQNS.0,.5,-40,2,0,1{3") else {
        panic!()
    };
    assert_eq!([0, 1, 2].map(|channel| equations.scale(channel, 10.0)), [-35.0, 201.0, 10.0]);
    let Ok(Packet::Status(status)) = parse(">JO62QM/- Meteors^B7") else { panic!() };
    assert_eq!(
        (status.locator, status.beam()),
        (Some(("JO62QM", Symbol::HOUSE)), Some((Degrees(110), 490)))
    );
    assert_eq!(parse(">JO62QM"), Ok(Packet::Status(Status::new("JO62QM"))));
}

#[test]
fn third_party_packets_nest_only_so_deep() {
    let source = |depth: usize| {
        let line = "N0CALL>APRS:}".repeat(depth) + "SERVICE-X>APRS,TCPIP*:>Up";
        Line::parse(line.as_bytes()).unwrap().innermost().map(|inner| inner.source.to_owned())
    };
    assert_eq!(
        [0, 4, 5].map(source),
        [Ok("SERVICE-X".into()), Ok("SERVICE-X".into()), Err(ParseError::Malformed("nesting"))]
    );
}
