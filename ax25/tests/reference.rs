//! Answers that other programs confirmed, and bits taken off the air.

use markspace_ax25::line::{Nrzi, Scrambler};
use markspace_ax25::*;
use testkit::{bits, hex, items, number, reference, reference_json, text};

fn cases(group: &str) -> Vec<serde_json::Value> {
    items(&reference_json("vectors/ax25.json")[group]["cases"]).to_vec()
}

#[test]
#[ignore = "needs the reference data"]
fn fcs_and_line_codes() {
    for case in cases("fcs") {
        assert_eq!(
            hdlc::fcs(&hex(text(&case["data"]))).to_le_bytes()[..],
            hex(text(&case["bytes_on_air"]))
        );
    }
    for case in cases("line") {
        let frame = hex(text(&case["frame"]));
        let sent: Vec<bool> =
            bits(&"01111110".repeat(3)).into_iter().chain(hdlc::encode(&frame)).collect();
        assert_eq!(sent, bits(text(&case["hdlc_bits"])));
        let (mut nrzi, mut scrambler) = (Nrzi::default(), Scrambler::default());
        let levels: Vec<bool> = sent.into_iter().map(|bit| nrzi.encode(bit)).collect();
        assert_eq!(levels, bits(text(&case["nrzi"])));
        let scrambled: Vec<bool> =
            levels.into_iter().map(|level| scrambler.encode(level)).collect();
        assert_eq!(scrambled, bits(text(&case["g3ruh"])));
    }
}

#[test]
#[ignore = "needs the reference data"]
fn every_frame_type() {
    for case in cases("frames") {
        let bytes = hex(text(&case["frame"]));
        let modulus = if case["modulo"] == 8 { Modulus::Eight } else { Modulus::OneTwentyEight };
        let frame = Frame::parse_modulo(&bytes, modulus).unwrap();
        assert_eq!(frame.control.name(), case["type"]);
        assert_eq!(
            frame.role,
            if case["cr"] == "command" { Role::Command } else { Role::Response }
        );
        assert_eq!(frame.poll_final, case["pf"] == 1);
        match frame.control {
            Control::I { ns, nr, pid } => {
                assert_eq!([ns, nr, pid.0], ["ns", "nr", "pid"].map(|key| number::<u8>(&case[key])))
            }
            Control::S { nr, .. } => assert_eq!(nr, case["nr"]),
            Control::Ui(_) | Control::U(_) => assert!(case["nr"].is_null()),
        }
        assert_eq!(frame.emit(&mut [0; MAX_FRAME_LEN]).unwrap(), bytes);
    }
    for case in cases("linux_captures") {
        let bytes = hex(text(&case["frame"]));
        assert_eq!(Frame::parse(&bytes).unwrap().emit(&mut [0; MAX_FRAME_LEN]).unwrap(), bytes);
    }
}

#[test]
#[ignore = "needs the reference data"]
fn monitor_text() {
    for case in cases("tnc2") {
        let (bytes, mut buffer) = (hex(text(&case["frame"])), [0; MAX_INFO_LEN]);
        assert_eq!(Frame::parse(&bytes).unwrap().to_string(), case["text"]);
        let mut frame = Frame::from_tnc2(text(&case["text"]), &mut buffer).unwrap();
        // As Dire Wolf makes frames from text.
        frame.role = Role::BothSet;
        assert_eq!(frame.emit(&mut [0; MAX_FRAME_LEN]).unwrap(), bytes);
    }
}

#[test]
#[ignore = "needs the reference data"]
fn the_hdlc_decoder_finds_the_603_frames_of_the_wa8lmf_bits() {
    let manifest = reference_json("recordings/ax25/manifest.json");
    let entry =
        items(&manifest).iter().find(|entry| entry["file"] == "wa8lmf_track1_part.bits").unwrap();
    let (mut nrzi, mut decoder) = (Nrzi::default(), hdlc::Decoder::new());
    let frames: Vec<Vec<u8>> = reference("recordings/ax25/wa8lmf_track1_part.bits")
        .into_iter()
        .flat_map(|byte| (0..8).map(move |bit| byte >> bit & 1 != 0))
        .filter_map(|level| decoder.push(nrzi.decode(level)).map(<[u8]>::to_vec))
        .collect();
    assert_eq!(frames.len(), 603);
    assert_eq!(
        frames,
        items(&entry["expect"]).iter().map(|frame| hex(text(frame))).collect::<Vec<_>>()
    );
}

#[test]
#[ignore = "needs the reference data"]
fn kiss_as_kissutil_writes_it() {
    use kiss::{Command, Message, Port, Ticks};
    let frames =
        ["82a0a4a64040e09c6086829898e103f0c0dbdcdd", "82a0a4a64040e09c6086829898e103f078"].map(hex);
    let meanings = [
        (0, Command::TxDelay(Ticks(30))),
        (0, Command::Persistence(63)),
        (0, Command::SlotTime(Ticks(10))),
        (0, Command::TxTail(Ticks(5))),
        (0, Command::FullDuplex(true)),
        (0, Command::SetHardware(b"TNC:")),
        (2, Command::TxDelay(Ticks(192))),
        (0, Command::Data(&frames[0])),
        (12, Command::Data(&frames[1])),
    ];
    assert_eq!(cases("kiss").len(), meanings.len());
    for (case, (port, command)) in cases("kiss").iter().zip(meanings) {
        let (bytes, message) =
            (hex(text(&case["kiss"])), Message::new(Port::new(port).unwrap(), command));
        assert_eq!(message.encode().collect::<Vec<_>>(), bytes);
        let mut matches = Vec::new();
        kiss::Decoder::new().process(&bytes, |read| matches.push(read == Ok(message)));
        assert_eq!(matches, [true]);
    }
}

#[test]
#[ignore = "needs the reference data"]
fn arp_and_ip_as_wireshark_confirmed_them() {
    let vectors = &reference_json("vectors/ax25.json")["ip"];
    let [request, reply, echo] =
        ["arp_request", "arp_reply", "icmp_echo"].map(|name| hex(text(&vectors[name])));
    let [asker, answerer] = [&request, &reply].map(|bytes| Frame::parse(bytes).unwrap());
    let interface = |station, host| {
        ip::Interface::new(station, [44, 143, 22, host].into(), [255, 255, 255, 0].into())
    };
    let (mut a, mut b, mut sent) =
        (interface(asker.source, 12), interface(answerer.source, 13), Vec::new());
    let mut keep = |event: ip::Event<'_>| {
        let ip::Event::Transmit(frame) = event else { panic!("{event:?}") };
        sent.push(frame.emit(&mut [0; MAX_FRAME_LEN]).unwrap().to_vec());
    };
    a.send(&echo[16..], Default::default(), &mut keep).unwrap();
    b.receive(&asker, Default::default(), &mut keep);
    a.receive(&answerer, Default::default(), &mut keep);
    assert_eq!(sent, [request.clone(), reply.clone(), echo]);
}
