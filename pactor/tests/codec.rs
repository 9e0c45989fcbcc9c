//! Packets, against known answers.

use markspace_pactor::{Baud, Packet};
use testkit::pactor::body;
use testkit::{hex, items, reference_json, text};

fn text_of(data: &[u8], status: u8) -> String {
    Packet::parse(&body(data, data.len(), status)).unwrap().text().collect()
}

#[test]
fn a_first_packet_is_read_and_any_wrong_bit_is_noticed() {
    let bytes = hex("31 4E 30 43 41 4C 4C 0D 01 6C 30");
    let packet = Packet::parse(&bytes).unwrap();
    assert_eq!(String::from_iter(packet.text()), "1N0CALL\r");
    assert_eq!((packet.baud(), packet.counter(), packet.is_break_in()), (Baud::B100, 1, false));
    for bit in 0..8 * bytes.len() {
        let mut damaged = bytes.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert_eq!(Packet::parse(&damaged), None);
    }
    assert_eq!(Packet::parse(&body(b"", 9, 0)), None);
}

#[test]
fn each_coding_is_read() {
    // Space, e, A, idle and ä, and then the start of another idle.
    let air = concat!(
        "10",
        "011",
        "00101001",
        "111100001111000",
        "111100001111010",
        "111100001111000",
        "111100"
    );
    let byte = |bits: &[bool]| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
    let data: Vec<u8> = testkit::bits(air).chunks(8).map(byte).collect();
    assert_eq!([4, 8, 12].map(|status| text_of(&data, status)), [" eAä", " Eaä", "\u{FFFD}"]);
    assert_eq!(text_of(b"a\x1E\xE9\x0E1234", 0x30), "aé\x0E1234");
    assert_eq!(text_of(b"LLAC0N \x55", 0x80), "");
}

#[test]
#[ignore = "needs the reference data"]
fn packets_from_the_air_give_their_text() {
    for known in items(&reference_json("vectors/teleprinter.json")["pactor1"]["packets"]) {
        let packet = Packet::parse(&hex(text(&known["hex"]))[1..]).unwrap();
        assert_eq!(String::from_iter(packet.text()), text(&known["text"]));
    }
}
