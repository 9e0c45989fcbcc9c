//! APRS packets, and the IGate between them and its server.
#![no_main]

use std::time::Duration;

use markspace::aprs::igate::{Gate, Integrity, LONGEST_LINE};
use markspace::aprs::{Line, Packet, WriteError};
use markspace_fuzz::{Dice, Result, target};

const STARTS: [&str; 16] = [
    "",
    "!4903.50N/07201.75W>",
    "@092345z4903.50N/07201.75W_220/004",
    "!4903.50N/07201.75W\\",
    "=/5L!!<*e7",
    "`(_fn\"Oj/",
    ";OBJECT   *092345z",
    ")AID!4903.5 N\\07201.75Wl",
    ":N0CALL   :",
    ":N0CALL   :EQNS.",
    "T#1,",
    "_10090556",
    "$GPRMC,101112,A,4903.5,N,07201.7",
    "$ULTW0000",
    ">JO62",
    "}N1CALL>APRS",
];
/// In degrees: the steps of a plain position, and more.
const NEAR: f64 = 2e-4;

fn write(packet: &Packet<'_>) -> Option<Result<(String, Vec<u8>), WriteError>> {
    let (mut buffer, mut destination) = ([0; 256], String::from("APRS"));
    let info = match packet {
        Packet::Position(report) | Packet::Nmea(report) => report.write(&mut buffer),
        Packet::MicE(report) => report.write(&mut buffer).map(|(to, info)| {
            destination = to.as_str().into();
            info
        }),
        Packet::Object(object) => object.write(&mut buffer),
        Packet::Status(status) => status.write(&mut buffer),
        Packet::Message(message) => message.write(&mut buffer),
        Packet::Telemetry(telemetry, _) => telemetry.write(&mut buffer),
        Packet::Definition(definition) => definition.write(&mut buffer),
        Packet::Weather(report) => report.write(&mut buffer),
        _ => return None,
    };
    Some(info.map(|info| (destination, info.into())))
}

fn reading(line: &Line<'_>) {
    let Ok(packet) = line.innermost().and_then(|inner| inner.packet()) else { return };
    if let Some(position) = packet.position() {
        assert!(
            position.latitude.degrees().abs() <= 90.0
                && position.longitude.degrees().abs() <= 180.0
        );
        assert!(!position.comment.to_string().contains(char::is_control));
        position.voice();
    }
    let Some(Ok((destination, info))) = write(&packet) else { return };
    // The unknown position is the one that can be written and is then no position.
    let Some(again) = Packet::parse("N0CALL", &destination, &info)
        .inspect_err(|_| assert!(info.windows(7).any(|part| part == b"0000.00")))
        .ok()
    else {
        return;
    };
    if let (Some(first), Some(second)) = (packet.position(), again.position()) {
        assert!(
            (first.latitude.degrees() - second.latitude.degrees()).abs() < NEAR,
            "{packet:?} {again:?}"
        );
        assert!(
            (first.longitude.degrees() - second.longitude.degrees()).abs() < NEAR,
            "{packet:?} {again:?}"
        );
    }
}

fn gating(line: &Line<'_>, from_server: &[u8]) {
    let (mut gate, mut buffer) =
        (Gate::new("N0CALL", "1".parse().unwrap()).unwrap(), [0; LONGEST_LINE]);
    gate.connected(Duration::ZERO, &mut buffer);
    gate.receive(from_server, Duration::ZERO);
    gate.receive(b"\n# logresp N0CALL verified\n", Duration::ZERO);
    let Ok(sent) = gate.pass(line, Integrity::Whole, &mut buffer) else { return };
    let sent = sent.strip_suffix(b"\r\n").unwrap();
    let passed = Line::parse(sent).unwrap();
    assert!(!sent.iter().any(|byte| b"\r\n".contains(byte)) && passed.path.ends_with("qAO,N0CALL"));
    assert!(line.info.split(|byte| b"\r\n".contains(byte)).next().unwrap().ends_with(passed.info));
}

fn check(dice: &mut Dice<'_>) -> Result<()> {
    let (start, changes): (_, [u8; 6]) = (dice.choose(&STARTS)?, dice.arbitrary()?);
    let destination =
        Vec::from_iter(b"S32U6T".iter().zip(changes).map(|(byte, change)| byte ^ change));
    let text =
        [b"N0CALL-9>", &destination[..], b":", start.as_bytes(), dice.bytes(dice.len())?].concat();
    if let Ok(line) = Line::parse(&text) {
        reading(&line);
        gating(&line, line.info);
    }
    Ok(())
}

target!(check);
