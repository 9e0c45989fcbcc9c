//! Connected mode.

use std::time::Duration;

use markspace_ax25::connection::{self, *};
use markspace_ax25::{Control, Frame, Modulus, Pid, Role, Supervisory, Unnumbered};
use testkit::{hex, items, text};

use crate::bad_link::{Faults, contact};

/// A station under test, with the frames and the events that it has given.
struct Station {
    link: Connection,
    now: Duration,
    events: Vec<String>,
}

impl Station {
    fn new(route: Route, settings: Settings) -> Self {
        Self { link: Connection::new(route, settings), now: Duration::ZERO, events: Vec::new() }
    }

    fn usual() -> Self {
        Self::new(route(), Settings::new())
    }

    fn hear(&mut self, frame: &[u8]) {
        self.link.receive(frame, self.now, |event| self.events.push(words(event)));
    }

    fn hear_from_remote(&mut self, control: Control, role: Role, poll_final: bool, info: &[u8]) {
        let mut frame = Frame::new(route().remote(), route().own(), control);
        (frame.role, frame.poll_final, frame.info, frame.modulus) =
            (role, poll_final, info, self.link.modulus());
        self.hear(frame.emit(&mut [0; 400]).unwrap());
    }

    fn answer(&mut self, kind: Unnumbered) {
        self.hear_from_remote(Control::U(kind), Role::Response, true, &[]);
    }

    fn frames(&mut self) -> Vec<Vec<u8>> {
        let frames = std::iter::from_fn(|| {
            self.link.transmit(self.now, &mut [0; LONGEST_FRAME]).map(<[u8]>::to_vec)
        })
        .collect();
        self.link.sent(self.now);
        frames
    }

    /// Their types, with the numbers of I frames.
    fn sent(&mut self) -> String {
        let frames = self.frames();
        let name = |bytes: &Vec<u8>| match Frame::parse_modulo(bytes, self.link.modulus())
            .unwrap()
            .control
        {
            Control::I { ns, .. } => format!("I{ns}"),
            other => other.name().into(),
        };
        frames.iter().map(name).collect::<Vec<_>>().join(" ")
    }

    /// Runs the clock to the next timer, and returns how long that took.
    fn time_out(&mut self) -> f32 {
        let due = self.link.poll(self.now, false, |_| {}).unwrap();
        self.link.poll(due, false, |event| self.events.push(words(event)));
        (due - std::mem::replace(&mut self.now, due)).as_secs_f32()
    }

    fn called_by(kind: Unnumbered) -> Self {
        let mut station = Self::usual();
        station.hear_from_remote(Control::U(kind), Role::Command, true, &[]);
        assert_eq!(station.sent(), "UA");
        station
    }
}

fn words(event: Event<'_>) -> String {
    match event {
        Event::Data(_, bytes) => String::from_utf8_lossy(bytes).into(),
        other => format!("{other:?}"),
    }
}

fn route() -> Route {
    Route::new("N0CALL-1".parse().unwrap(), "N0CALL-2".parse().unwrap())
}

fn s(kind: Supervisory, nr: u8) -> Control {
    Control::S { kind, nr }
}

#[test]
#[ignore = "needs the reference data"]
fn it_sends_what_dire_wolf_does() {
    for case in items(&testkit::reference_json("vectors/ax25.json")["connected_mode"]["cases"]) {
        let (name, steps) = (text(&case["name"]), items(&case["events"]));
        let first = hex(text(&steps.iter().find(|step| step["event"] == "tx").unwrap()["hex"]));
        let mut settings = Settings::new();
        settings.info_len = if name.contains("N1 = 8") { 8 } else { 256 };
        // The caller's T1 is 1 s there, and the longer one is agreed.
        settings.answer_time = Duration::from_secs(if name.contains("128, XID") { 1 } else { 3 });
        let mut station = Station::new(Route::of_link(&first).unwrap().reversed(), settings);
        let (mut ours, mut theirs, mut told) = (Vec::new(), Vec::new(), Vec::new());
        for step in steps {
            let bytes = step["hex"].as_str().map(hex).unwrap_or_default();
            match text(&step["event"]) {
                "connect_request" => station.link.connect(),
                "disconnect_request" => station.link.disconnect(|_| {}),
                "send_request" => station.link.send_packet(Pid::NO_LAYER_3, &bytes).unwrap(),
                "rx" => station.hear(&bytes),
                "tx" => theirs.push(bytes),
                other => told.push(other),
            }
            // How T1 grows is each station's own choice.
            if ours.len() < theirs.len() || station.events.len() < told.len() {
                station.time_out();
            }
            ours.extend(station.frames());
        }
        // Dire Wolf also offers multi-SREJ, which we obey but do not send.
        theirs
            .iter_mut()
            .filter(|frame| frame.len() > 27 && frame[25..28] == [0x86, 0xA8, 0x22])
            .for_each(|frame| frame[27] = 0x02);
        assert_eq!(ours, theirs, "{name}");
        assert_eq!(station.events.len(), told.len(), "{name}: {:?}", station.events);
    }
}

#[test]
fn over_a_bad_link_every_byte_arrives_once_and_in_order_or_the_loss_is_told() {
    let (mut rng, mut whole) = (fastrand::Rng::with_seed(1), 0);
    for seed in 0..300 {
        let data =
            [(); 2].map(|()| (0..rng.usize(1..40_000)).map(|_| rng.u8(..)).collect::<Vec<_>>());
        let mut settings = Settings::new();
        (settings.version, settings.window) =
            ([Version::V2_0, Version::V2_2][seed % 2], rng.u8(1..=32));
        let lost = [0.0, 0.05, 0.2, 0.3, 0.6][seed % 5];
        let faults = Faults {
            lost,
            repeated: 0.3 * rng.f32(),
            delay: Duration::from_millis(rng.u64(..4000)),
        };
        let outcome = contact(settings, faults, [&data[0], &data[1]], seed as u64);
        for side in [0, 1] {
            let (heard, sent) = (&outcome.heard[1 - side], &data[side]);
            assert!(sent.starts_with(heard), "{seed}: wrong bytes");
            let missing = outcome.endings[side].map_or(sent.len(), |(_, lost)| lost);
            assert!(
                heard.len() + missing >= sent.len(),
                "{seed}: a loss was not told: {side} {} {} {:?}",
                heard.len(),
                sent.len(),
                outcome.endings
            );
        }
        let is_whole = outcome.heard[0] == data[1] && outcome.heard[1] == data[0];
        assert!(is_whole || lost > 0.1, "{seed}: {:?} {faults:?}", outcome.endings);
        whole += usize::from(is_whole);
    }
    assert!(whole > 220, "{whole}");
}

#[test]
fn a_station_that_fails_on_xid_or_ignores_it_still_gets_the_data() {
    for failure in [Some(Unnumbered::Frmr), Some(Unnumbered::Dm), None] {
        let mut station = Station::usual();
        station.link.connect();
        station.link.send(b"x").unwrap();
        assert_eq!(station.sent(), "SABME");
        station.answer(Unnumbered::Ua);
        assert_eq!(station.sent(), "XID");
        if let Some(failure) = failure {
            station.answer(failure);
            assert_eq!(station.sent(), "SABM");
            station.answer(Unnumbered::Ua);
        } else {
            station.time_out();
            assert_eq!(station.sent(), "XID");
            station.time_out();
        }
        assert_eq!(
            (station.sent().as_str(), &station.events[..]),
            ("I0", &["Connected".to_owned()][..])
        );
    }
}

#[test]
fn a_late_answer_to_sabme_does_not_let_frames_of_the_wrong_modulus_in() {
    let mut station = Station::usual();
    station.link.connect();
    for call in ["SABME", "SABME", "SABME"] {
        assert_eq!(station.sent(), call);
        station.time_out();
    }
    assert_eq!(station.sent(), "SABM");
    station.answer(Unnumbered::Ua);
    assert_eq!(station.sent(), "RR");
    station.hear_from_remote(
        Control::I { ns: 0, nr: 0, pid: Pid(0) },
        Role::Command,
        false,
        b"\xf0x",
    );
    station.hear_from_remote(s(Supervisory::Rr, 0), Role::Response, false, &[1]);
    station.time_out();
    assert_eq!((station.sent().as_str(), station.events.len()), ("SABM", 1));
}

#[test]
fn version_2_0_can_be_forced_and_has_no_segments() {
    let mut settings = Settings::new();
    settings.version = Version::V2_0;
    let mut station = Station::new(route(), settings);
    station.hear_from_remote(Control::U(Unnumbered::Sabme), Role::Command, true, &[]);
    station.link.connect();
    assert_eq!(station.sent(), "DM SABM");
    station.answer(Unnumbered::Ua);
    station.link.send_packet(Pid::IPV4, &[7; 600]).unwrap();
    let pids: Vec<_> =
        station.frames().iter().map(|frame| Frame::parse(frame).unwrap().control.pid()).collect();
    assert_eq!(pids, [Some(Pid::IPV4); 3]);
}

#[test]
fn segments_are_joined_and_a_broken_packet_is_told() {
    let mut station = Station::called_by(Unnumbered::Sabme);
    for (ns, info) in
        (0..).zip([&b"\x82\xccab"[..], b"\x01cd", b"\x00e", b"\x82\xccfg", b"\x00h", b"\x00i"])
    {
        station.hear_from_remote(
            Control::I { ns, nr: 0, pid: Pid::SEGMENT },
            Role::Command,
            false,
            info,
        );
    }
    assert_eq!(station.events, ["Called", "abcde", "PacketLost"]);
    assert_eq!(
        station.link.send_packet(Pid::IPV4, &[0; 2049]),
        Err(QueueError::TooLong(connection::LONGEST_PACKET))
    );
}

#[test]
fn an_xid_in_the_middle_of_a_packet_keeps_its_segments_countable() {
    let mut station = Station::called_by(Unnumbered::Sabme);
    station.link.send_packet(Pid::IPV4, &[7; 600]).unwrap();
    station.link.transmit(station.now, &mut [0; LONGEST_FRAME]).unwrap();
    let only_8_bytes = hex("8280 0003 060140");
    station.hear_from_remote(Control::U(Unnumbered::Xid), Role::Command, true, &only_8_bytes);
    let to_come: Vec<u8> = station.frames()[1..].iter().map(|frame| frame[17]).collect();
    assert_eq!(to_come, [1, 0]);
}

#[test]
fn a_hang_up_that_nobody_answers_is_a_lost_link() {
    let mut station = Station::called_by(Unnumbered::Sabm);
    station.link.disconnect(|_| {});
    while station.sent() == "DISC" {
        station.time_out();
        if station.link.is_idle() {
            break;
        }
    }
    assert_eq!(station.events, ["Called", "Ended(NoAnswer, 0)"]);
}

#[test]
fn t1_counts_from_when_a_frame_left_and_hardly_while_the_channel_is_busy() {
    let mut station = Station::called_by(Unnumbered::Sabm);
    station.link.send(b"x").unwrap();
    station.link.transmit(station.now, &mut [0; LONGEST_FRAME]).unwrap();
    station.now = Duration::from_secs(100);
    assert_eq!(station.link.poll(station.now, true, |_| {}), None);
    station.link.sent(station.now);
    station.now += Duration::from_secs(32);
    assert_eq!((station.time_out(), station.sent().as_str()), (2.0, "RR"));
}

#[test]
fn t1_adapts_to_the_round_trip_and_allows_for_digipeaters() {
    for (round_trip, patience) in [(0.1, 1.5), (2.5, 5.0)] {
        let mut station = Station::called_by(Unnumbered::Sabm);
        for nr in 1..=60 {
            station.link.send(b"x").unwrap();
            station.sent();
            station.now += Duration::from_secs_f32(round_trip);
            station.hear_from_remote(s(Supervisory::Rr, nr % 8), Role::Response, false, &[]);
        }
        station.link.send(b"x").unwrap();
        station.sent();
        assert!((station.time_out() - patience).abs() < 0.01);
    }
    let via =
        route().via("N0DIGI".parse().unwrap()).unwrap().via("N1DIGI".parse().unwrap()).unwrap();
    let (mut caller, mut called) = (
        Station::new(via.clone(), Settings::new()),
        Station::new(route().reversed(), Settings::new()),
    );
    caller.link.connect();
    let call = caller.frames().remove(0);
    assert_eq!(caller.time_out(), 15.0);
    let mut frame = Frame::parse(&call).unwrap();
    for hop in [0, 1] {
        assert_eq!(called.sent(), "", "it has not come all its way");
        frame.path_mut()[hop].repeated = true;
        called.hear(frame.emit(&mut [0; 99]).unwrap());
    }
    assert_eq!((called.sent().as_str(), called.link.route()), ("UA", &via.reversed()));
}

#[test]
fn a_busy_station_gets_no_data_until_it_is_ready() {
    let mut station = Station::called_by(Unnumbered::Sabm);
    station.link.send(&[0; 300]).unwrap();
    assert_eq!(station.sent(), "I0 I1");
    for _ in 0..30 {
        station.hear_from_remote(s(Supervisory::Rnr, 1), Role::Response, true, &[]);
        assert_eq!(station.sent(), "");
        station.time_out();
        assert_eq!(station.sent(), "RR");
    }
    station.hear_from_remote(s(Supervisory::Rr, 1), Role::Response, true, &[]);
    assert_eq!((station.sent().as_str(), station.link.outstanding()), ("I1", 1));

    station.link.set_busy(true);
    station.hear_from_remote(
        Control::I { ns: 0, nr: 2, pid: Pid::NO_LAYER_3 },
        Role::Command,
        false,
        b"lost",
    );
    assert_eq!(station.sent(), "RNR");
    station.link.set_busy(false);
    assert_eq!((station.sent().as_str(), station.events.len()), ("REJ", 1));
}

#[test]
fn multi_srej_lists_frames_and_ranges() {
    let mut station = Station::called_by(Unnumbered::Sabme);
    station.link.send(&[0; 2560]).unwrap();
    station.sent();
    assert_eq!(station.link.modulus(), Modulus::OneTwentyEight);
    station.hear_from_remote(
        s(Supervisory::Srej, 1),
        Role::Response,
        false,
        &[2 * 3, 2 * 5 + 1, 2 * 7 + 1],
    );
    assert_eq!((station.sent().as_str(), station.link.outstanding()), ("I1 I3 I5 I6 I7", 10));
}

#[test]
fn a_call_can_be_cancelled_data_goes_before_disc_and_a_reset_is_told() {
    let mut station = Station::usual();
    station.link.connect();
    station.sent();
    station.link.disconnect(|event| assert_eq!(event, Event::Ended(Ending::Closed, 0)));
    assert!(station.sent() == "DISC" && station.link.is_idle());

    let mut station = Station::called_by(Unnumbered::Sabm);
    station.link.send(b"last words").unwrap();
    station.link.disconnect(|_| {});
    assert_eq!(
        (station.sent().as_str(), station.link.send(b"x")),
        ("I0", Err(QueueError::NotConnected))
    );
    station.hear_from_remote(s(Supervisory::Rr, 5), Role::Response, false, &[]);
    assert_eq!(station.sent(), "", "that N(R) is impossible");
    station.hear_from_remote(s(Supervisory::Rr, 0), Role::Response, false, &[]);
    station.hear_from_remote(Control::U(Unnumbered::Sabm), Role::Command, true, &[]);
    assert_eq!(station.events, ["Called", "Ended(Reset, 10)", "Called"]);
}
