//! `markspace aprs`, the IGate and beacons.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Command, Stdio};
use std::time::Duration;

use serde_json::{Value, json};

use crate::Folder;
use crate::running::{Running, accept};
use crate::tnc::{heard, start};

const CAR: &str = "N0CALL-9>APRS:!4903.50N/07201.75W>088/036/A=001234On the <road> & off";
const RAW: &str = "--format s16 --rate 48k";

/// Stands in for an APRS-IS server.
struct Mock(TcpListener);

struct Session(BufReader<TcpStream>);

impl Mock {
    fn new() -> (Self, String) {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap().to_string();
        (Self(listener), address)
    }

    /// It repeats the login, as a careless server might.
    fn log_in(&self, verdict: &str) -> Session {
        let mut session = Session(BufReader::new(accept(&self.0)));
        session.0.get_ref().set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        session.0.get_mut().write_all(b"# mock\r\n").unwrap();
        let login = session.line();
        assert!(login.starts_with("user N1CALL-10 pass 13022 vers "), "{login}");
        write!(session.0.get_mut(), "# {login}\r\n# logresp N1CALL-10 {verdict}, server MOCK\r\n")
            .unwrap();
        session
    }
}

impl Session {
    fn line(&mut self) -> String {
        let mut line = Vec::new();
        self.0.read_until(b'\n', &mut line).unwrap();
        line.strip_suffix(b"\r\n").unwrap().escape_ascii().to_string()
    }
}

#[test]
fn lines_are_explained_and_a_bad_one_stops_nothing() {
    let folder = Folder::new();
    let input = format!(
        "\u{FEFF}# a comment\r\n\r\n\x1b[0;32m[0.3] {CAR}\x1b[0m\r\nrubbish\n2026-01-02 03:04:05 UTC: N1CALL>APRS,TCPIP*,qAC,T2:>a<0x1b>[2J\n{}\nN1CALL>APRS:!4903",
        "x>y:".repeat(9999)
    );
    let outcome = folder.run("aprs --geojson map.json --gpx map.gpx", &input);
    let summary = "car at 49.0583°N 72.0292°W, 67 km/h (36 kn), course 88°, altitude 376 m (1234 ft): On the <road> & off";
    assert_eq!(
        String::from_utf8(outcome.stdout).unwrap(),
        format!(
            "{CAR}\n  # {summary}\nN1CALL>APRS,TCPIP*,qAC,T2:>a<0x1b>[2J\n  # status: a�[2J\nN1CALL>APRS:!4903\n  # not valid APRS: it is cut short\n"
        )
    );
    assert!(
        outcome.stderr.contains("line 4: it does not begin with SOURCE>")
            && outcome.stderr.contains("line 6: its length")
    );
    let map: Value =
        serde_json::from_slice(&std::fs::read(folder.path("map.json")).unwrap()).unwrap();
    assert_eq!(map["features"].as_array().unwrap().len(), 1);
    assert_eq!(
        map["features"][0]["geometry"]["coordinates"],
        json!([-72.0291667, 49.0583333, 376.1])
    );
    let gpx = std::fs::read_to_string(folder.path("map.gpx")).unwrap();
    assert!(gpx.contains(
        r#"<wpt lat="49.0583333" lon="-72.0291667"><ele>376.1</ele><name>N0CALL-9</name>"#
    ));
    assert!(gpx.ends_with("On the &lt;road&gt; &amp; off</desc></wpt>\n</gpx>\n"));
    folder.refuses("aprs missing.txt --gpx map.gpx", "", 1, "missing.txt");
    folder.refuses("aprs map.gpx --gpx map.gpx", "", 2, "would be overwritten");
    assert_eq!(std::fs::read_to_string(folder.path("map.gpx")).unwrap(), gpx);
}

#[test]
fn a_decoded_frame_says_what_it_means_only_when_asked() {
    let folder = Folder::new();
    folder.run("encode afsk1200 -o a.wav", format!("{CAR}\nN0CALL>ID:Hello"));
    let lines = |options: &str| {
        String::from_utf8(folder.run(&format!("decode afsk1200 a.wav {options}"), "").stdout)
            .unwrap()
    };
    assert_eq!(lines("--geojson map.json"), format!("{CAR}\nN0CALL>ID:Hello\n"));
    assert!(
        lines("--aprs")
            .lines()
            .map(|line| line.starts_with("  # car at "))
            .eq([false, true, false])
    );
    assert!(
        std::fs::read_to_string(folder.path("map.json")).unwrap().contains(r#""name":"N0CALL-9""#)
    );
    let events = folder.json("decode afsk1200 a.wav");
    assert!(events[0]["aprs"]["speed_knots"] == 36.0 && events[1].get("aprs").is_none());
}

#[test]
fn the_igate_outlives_its_server_queues_nothing_and_keeps_the_passcode_to_itself() {
    let (folder, (mock, address)) = (Folder::new(), Mock::new());
    let mut igate = Running::start(&mut folder.command(&format!(
        "decode afsk1200 {RAW} --igate {address} --call n1call-10 --passcode 13022"
    )));
    let hear = |igate: &mut Running, line: &str| {
        igate.feed(heard(&folder, line));
        igate.says(line);
    };
    let session = mock.log_in("unverified");
    igate.says("has not verified N1CALL-10");
    hear(&mut igate, "N2CALL>APRS:>unverified");
    drop(session);
    igate.says("nothing is gated until it is back");
    hear(&mut igate, "N2CALL>APRS:>away");
    let mut session = mock.log_in("verified");
    igate.says("the IGate is logged in");
    hear(&mut igate, "N2CALL>APRS,NOGATE:>private");
    hear(&mut igate, "N2CALL>APRS,N0DIGI*,WIDE2-1:>a<0x00><0xb0> <0x0d>N3CALL>APRS:>forged");
    assert_eq!(session.line(), r"N2CALL>APRS,N0DIGI*,WIDE2-1,qAO,N1CALL-10:>a\x00\xb0 ");
    igate.stop("INT");
    igate.says("IGate: 1 gated, 1 withheld by the rules, 2 missed");
    assert!(!igate.log().contains("13022"));
}

#[test]
fn the_igate_is_not_held_up_by_its_standard_output() {
    for is_closed in [false, true] {
        let (folder, (mock, address)) = (Folder::new(), Mock::new());
        let mut command = folder.command(&format!(
            "decode g3ruh {RAW} --json --igate {address} --call N1CALL-10 --passcode 13022"
        ));
        let mut igate = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        igate.stdout.take_if(|_| is_closed);
        let mut session = mock.log_in("verified");
        let mut remarks = BufReader::new(igate.stderr.take().unwrap()).lines();
        assert!(remarks.any(|line| line.unwrap().contains("logged in")));
        // As JSON, these are more than a pipe holds.
        let frames = Vec::from_iter((0..60).map(|n| format!("N2CALL>APRS:>{n:0250}")));
        let mut input = igate.stdin.take().unwrap();
        let audio = folder.run("encode g3ruh -o - --raw s16", frames.join("\n")).stdout;
        let feeder = std::thread::spawn(move || input.write_all(&audio));
        frames
            .iter()
            .for_each(|frame| assert_eq!(session.line(), frame.replace(':', ",qAO,N1CALL-10:")));
        feeder.join().unwrap().unwrap();
        assert!(igate.wait().unwrap().success());
    }
}

#[test]
fn a_tnc_gates_and_beacons_by_its_settings() {
    let (folder, (mock, address)) = (Folder::new(), Mock::new());
    let settings = include_str!("../settings-aprs.toml").replace("127.0.0.1:14580", &address);
    folder.write("settings.toml", settings.as_bytes());
    let (mut tnc, _) = start(
        &folder,
        &format!("afsk1200 --input - {RAW} -o out.raw --settings settings.toml --aprs --igate"),
    );
    let mut session = mock.log_in("verified");
    assert_eq!(session.line(), "N1CALL-10>APZMSP,TCPIP*:!4903.50NR07201.75W&/A=000328Receive only");
    tnc.feed(heard(&folder, CAR));
    assert_eq!(session.line(), CAR.replace(':', ",qAO,N1CALL-10:"));
    tnc.says("  # car at ");
    tnc.says("(sent) N1CALL-1>BEACON,WIDE1-1,WIDE2-1:>Net on Monday");
}

#[test]
fn a_station_that_is_set_up_wrongly_does_not_start() {
    let folder = Folder::new();
    folder.write("old.wav", b"");
    for (options, cause) in [
        ("--igate", "needs a server"),
        ("--settings settings.toml", "--igate"),
        ("--igate 127.0.0.1:1 --call N0CALL", "needs your APRS-IS passcode"),
        ("--igate 127.0.0.1:1 --call N0CALL --passcode -1", "from 0 to 32767"),
        ("old.wav --igate 127.0.0.1:1", "this is a recording"),
    ] {
        folder.refuses(&format!("decode afsk1200 {options}"), "", 2, cause);
    }
    for (table, cause) in [
        ("[igate]\npasscode = 1302.2", "line 3: the passcode must be a number"),
        ("[[beacon]]\ntext = 'x'", "line 2: this beacon cannot be sent: it needs a `call`"),
        ("[[beacon]]\ntext = 'x'\npath = 'WIDE2-2'\nminutes = 5", "with a path at least 10"),
        ("[[beacon]]\nlatitude = 4903.5\nlongitude = 1", "the latitude is out of range"),
    ] {
        folder.write("settings.toml", format!("version = 1\n{table}").as_bytes());
        folder.refuses("tnc afsk1200 --settings settings.toml", "", 1, cause);
    }
}

#[test]
#[ignore = "needs aprx"]
fn we_gate_what_aprx_does() {
    let folder = Folder::new();
    let [(ours, our_address), (theirs, their_address)] = [(); 2].map(|()| Mock::new());
    let login = format!("--igate {our_address} --call N1CALL-10 --passcode 13022");
    let (mut tnc, kiss) = start(&folder, &format!("afsk1200 --input - {RAW} -o out.raw {login}"));
    let our_session = ours.log_in("verified");
    let [server, device] = [their_address, kiss].map(|address| address.replace(':', " "));
    let settings = format!(
        "mycall N1CALL-10\n<aprsis>\npasscode 13022\nserver {server}\n</aprsis>\n<logging>\npidfile {}\n</logging>\n\
         <interface>\ntcp-device {device} KISS\ntx-ok false\ntelem-to-is false\n</interface>\n",
        folder.path("aprx.pid").display()
    );
    folder.write("aprx.conf", settings.as_bytes());
    let _aprx =
        Running::start(Command::new("aprx").args(["-i", "-f"]).arg(folder.path("aprx.conf")));
    let their_session = theirs.log_in("verified");
    tnc.says("the IGate is logged in");
    tnc.says("has connected");
    let frames = [
        "N2CALL>APRS,N0DIGI*,WIDE2-1:!4903.50N/07201.75W>Spaces  <0x20>",
        "N2CALL-15>TY57W3:`v*<0x1c>m6O>/<0x00><0xb0><0x0d>more",
        "N2CALL>APRS:>twice<0x0a>N3CALL>APRS:>forged",
        "N2CALL>APRS:>twice<0x0a>N3CALL>APRS:>forged",
        "N2CALL>APRS,NOGATE:>no",
        "N2CALL>APRS,WIDE1*,RFONLY:>no",
        "N2CALL>APRS,TCPXX*:>no",
        "N2CALL>APRS:?APRS?",
        "N2CALL>APRS:",
        "N2CALL>APRS:}N3CALL>APRS,TCPIP,N2CALL*:>no",
        "N2CALL>APRS,WIDE1-1:}N3CALL>APRS,N2CALL*:>inner",
        "N2CALL>APRS:>last",
    ];
    frames.iter().for_each(|frame| tnc.feed(heard(&folder, frame)));
    let [ours, theirs] = [our_session, their_session].map(|mut session| {
        Vec::from_iter(
            std::iter::repeat_with(|| session.line()).take_while(|line| !line.ends_with(">last")),
        )
    });
    // aprx says qAR even when it cannot transmit.
    assert_eq!(ours, Vec::from_iter(theirs.iter().map(|line| line.replace(",qAR,", ",qAO,"))));
    assert_eq!(ours.len(), 5);
}
