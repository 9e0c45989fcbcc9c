//! Frames, text and HDLC: known answers and properties.

use markspace_ax25::line::{Nrzi, Scrambler};
use markspace_ax25::*;
use proptest::prelude::*;
use testkit::{bits, hex};

const HELLO: &str = "82a0a4a64040e0 9c60868298986f 03f0 48656c6c6f";

fn decode(bits: impl IntoIterator<Item = bool>) -> Vec<Vec<u8>> {
    let mut decoder = hdlc::Decoder::new();
    bits.into_iter().filter_map(|bit| decoder.push(bit).map(<[u8]>::to_vec)).collect()
}

fn emit(frame: &Frame<'_>) -> Vec<u8> {
    frame.emit(&mut [0; MAX_FRAME_LEN]).unwrap().to_vec()
}

#[test]
fn known_answers() {
    assert_eq!(hdlc::fcs(b"123456789"), 0x906E);
    assert_eq!(hdlc::fcs(&hex(HELLO)), 0x3717);
    assert_eq!(emit(&Frame::from_tnc2("n0call-7>APRS:Hello", &mut [0; 5]).unwrap()), hex(HELLO));
    let mut scrambler = Scrambler::default();
    let ones: Vec<usize> = (0..40).filter(|&n| scrambler.encode(n == 0)).collect();
    assert_eq!(ones, [0, 12, 17, 24, 34, 36]);
    let mut nrzi = Nrzi::default();
    assert_eq!(
        bits("01100").into_iter().map(|bit| nrzi.encode(bit)).collect::<Vec<_>>(),
        bits("11101")
    );
}

#[test]
fn connected_mode_frames_show_their_type() {
    let shown = |tail: &str, modulus| {
        Frame::parse_modulo(&hex(&format!("9c6086829898e2 9c608682989865 {tail}")), modulus)
            .unwrap()
            .to_string()
    };
    assert_eq!(shown("3f", Modulus::Eight), "N0CALL-2>N0CALL-1:(SABM cmd, p=1)");
    assert_eq!(
        shown("b6f061", Modulus::Eight),
        "N0CALL-2>N0CALL-1:(I cmd, n(s)=3, n(r)=5, p=1, pid=0xf0)a"
    );
    assert_eq!(
        shown("0dc6", Modulus::OneTwentyEight),
        "N0CALL-2>N0CALL-1:(SREJ cmd, n(r)=99, p=0)"
    );
}

#[test]
fn text_from_the_air_stays_text() {
    let info = "\x1b[2J\u{9b}\u{202e}ü<0x41> ".as_bytes();
    let shown = "<0x1b>[2J<0xc2><0x9b><0xe2><0x80><0xae>ü<0x3c>0x41><0x20>";
    assert_eq!(Escaped(info).to_string(), shown);
}

#[test]
fn errors_name_the_cause() {
    let error = |text| Frame::from_tnc2(text, &mut [0; 4]).unwrap_err().to_string();
    assert_eq!(error("N0CALLS>APRS:"), "a callsign has 1 to 6 characters, not 7");
    assert_eq!(error("N0CALL-16>APRS:"), "the SSID is 16, but must be from 0 to 15");
    assert_eq!(error("N0CÄLL>APRS:"), "a callsign has only letters and digits, not 'Ä'");
    assert_eq!(error("A>B,C,C,C,C,C,C,C,C,C:"), "a path holds at most 8 digipeaters");
    assert_eq!(error("A>B:12345"), "the information field is longer than 4 bytes");
    assert!(error("A>B").starts_with("there is no ':'"));
    let call = "N0CALL".parse().unwrap();
    let late = Frame::new(call, call, Control::S { kind: Supervisory::Rr, nr: 8 });
    assert_eq!(
        late.emit(&mut [0; 20]).unwrap_err().to_string(),
        "the sequence number is 8, but must be below 8"
    );
    assert_eq!(
        Frame::ui(call, call, &[0; 2049]).emit(&mut [0; 3000]),
        Err(EmitError::InfoTooLong(2049))
    );
}

#[test]
fn flags_may_be_shared_and_an_abort_drops_only_its_frame() {
    let frame = hex(HELLO);
    let one: Vec<bool> = hdlc::encode(&frame).collect();
    assert_eq!(decode([&one[..], &one[8..]].concat()).len(), 2);
    assert_eq!(decode([&one[..], &one[1..]].concat()).len(), 2);
    assert_eq!(decode([&one[..150], &[true; 7], &one[..]].concat()), [frame]);
    assert!(decode(hdlc::encode(&[0x55; MIN_FRAME_LEN - 1])).is_empty());
    assert_eq!(decode(hdlc::encode(&[0xFF; MAX_FRAME_LEN])).len(), 1);
    assert!(decode(hdlc::encode(&[0xFF; MAX_FRAME_LEN + 1])).is_empty());
}

fn address() -> impl Strategy<Value = Address> {
    ("[A-Z0-9]{1,6}", 0..16u8).prop_map(|(callsign, ssid)| Address::new(&callsign, ssid).unwrap())
}

fn control(modulus: Modulus) -> impl Strategy<Value = Control> {
    use {Supervisory::*, Unnumbered::*};
    let (number, pid) = (0..modulus.count(), any::<u8>().prop_map(Pid));
    prop_oneof![
        (number.clone(), number.clone(), pid.clone()).prop_map(|(ns, nr, pid)| Control::I {
            ns,
            nr,
            pid
        }),
        (prop::sample::select(vec![Rr, Rnr, Rej, Srej]), number)
            .prop_map(|(kind, nr)| Control::S { kind, nr }),
        pid.prop_map(Control::Ui),
        prop::sample::select(vec![Sabm, Sabme, Disc, Dm, Ua, Frmr, Xid, Test]).prop_map(Control::U),
    ]
}

proptest! {
    #![proptest_config(testkit::seeded(500))]

    #[test]
    fn every_frame_survives_as_bytes(
        (source, destination) in (address(), address()),
        path in prop::collection::vec((address(), any::<bool>()), 0..=8),
        (modulus, control) in prop::sample::select(vec![Modulus::Eight, Modulus::OneTwentyEight])
            .prop_flat_map(|modulus| (Just(modulus), control(modulus))),
        role in prop::sample::select(vec![Role::Command, Role::Response, Role::BothClear, Role::BothSet]),
        (poll_final, info) in any::<(bool, Vec<u8>)>(),
    ) {
        let mut frame = Frame::new(source, destination, control);
        (frame.modulus, frame.role, frame.poll_final, frame.info) = (modulus, role, poll_final, &info);
        for (address, repeated) in path {
            frame = frame.via(Hop { address, repeated }).unwrap();
        }
        let bytes = emit(&frame);
        prop_assert_eq!(Frame::parse_modulo(&bytes, modulus), Ok(frame));
    }

    #[test]
    fn any_information_survives_as_text(
        pieces in prop::collection::vec(prop_oneof![any::<u8>().prop_map(|b| vec![b]), "<0x4[1g]>| |.".prop_map(String::into_bytes)], 0..30),
    ) {
        let (call, info) = ("N0CALL".parse().unwrap(), pieces.concat());
        let frame = Frame::ui(call, call, &info);
        let (text, mut buffer) = (frame.to_string(), [0; 200]);
        prop_assert!(!text.contains(char::is_control));
        prop_assert_eq!(Frame::from_tnc2(&text, &mut buffer), Ok(frame));
    }

    #[test]
    fn any_frame_survives_the_line_and_no_flipped_bit_does(
        frame in prop::collection::vec(prop_oneof![any::<u8>(), Just(0xFF), Just(0x7E)], 15..80),
        flip in any::<prop::sample::Index>(),
    ) {
        let (mut nrzi, mut scrambler) = ([Nrzi::default(); 2], [Scrambler::default(); 2]);
        let mut heard: Vec<bool> = [false; 18].into_iter().chain(hdlc::encode(&frame))
            .map(|bit| {
                let inverted = !scrambler[0].encode(nrzi[0].encode(bit));
                nrzi[1].decode(scrambler[1].decode(inverted))
            })
            .skip(18)
            .collect();
        prop_assert_eq!(decode(heard.clone()), [frame]);
        *flip.get_mut(&mut heard) ^= true;
        prop_assert!(decode(heard).is_empty());
    }

    #[test]
    fn nothing_makes_the_parsers_panic(tail in any::<Vec<u8>>(), keep in 0..17usize, text in "[A-Z0-9>,*:<x ü-]{0,30}") {
        let bytes = [&hex(HELLO)[..keep], &tail].concat();
        if let Ok(frame) = Frame::parse_modulo(&bytes, Modulus::OneTwentyEight) {
            prop_assert_eq!(emit(&frame).len(), bytes.len());
        }
        let _ = Frame::from_tnc2(&text, &mut [0; 8]);
    }
}

#[test]
fn a_path_is_built_from_text_and_replaced() {
    let frame = Frame::ui("N0CALL".parse().unwrap(), "APRS".parse().unwrap(), b"x");
    let mut frame = frame.via("n0digi*".parse().unwrap()).unwrap();
    assert_eq!(frame.path()[0].to_string(), "N0DIGI*");
    assert!(frame.set_path(&[frame.path()[0]; 9]).is_err());
    frame.set_path(&["WIDE2-1".parse().unwrap()]).unwrap();
    assert_eq!(frame.to_string(), "N0CALL>APRS,WIDE2-1:x");
}

#[test]
fn seven_ones_abort_a_frame_that_would_be_good_without_them() {
    // Five of the ones are data and the 0 is dropped, so a decoder without the abort finds the frame.
    let frame = [&[0x1F][..], &[0; 14]].concat();
    let mut bits: Vec<bool> = hdlc::encode(&frame).collect();
    let frames = |bits: &[bool]| {
        let mut decoder = hdlc::Decoder::new();
        bits.iter().filter(|&&bit| decoder.push(bit).is_some()).count()
    };
    assert_eq!(frames(&bits), 1);
    bits.splice(13..13, [true; 2]);
    assert_eq!(frames(&bits), 0);
}
