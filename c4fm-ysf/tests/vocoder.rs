//! The AMBE-3000's packets, against known answers.

use markspace_c4fm_ysf::ambe3000::{Parser, Reply, Request};
use testkit::hex;

fn replies(bytes: &[u8]) -> Vec<Reply> {
    let mut parser = Parser::new();
    bytes.iter().filter_map(|&byte| parser.push(byte)).collect()
}

#[test]
fn bits_go_to_the_chip_and_come_back_in_its_own_order() {
    for (natural, chip) in [
        ("F8 01 A9 9F 8C E0 80", "F7 4A D8 09 26 B4 00"),
        ("80 00 00 00 00 00 00", "80 00 00 00 00 00 00"),
        ("00 00 00 00 00 00 80", "00 00 00 00 02 00 00"),
        ("01 23 45 67 89 AB 80", "20 32 8E 62 B6 F1 00"),
    ] {
        let (bits, packet) =
            (hex(natural).try_into().unwrap(), hex(&format!("61 00 09 01 01 31 {chip}")));
        assert_eq!(Vec::from_iter(Request::Decode(bits).bytes()), packet);
        assert_eq!(replies(&packet), [Reply::Bits(bits)]);
    }
}

#[test]
fn replies_are_found_among_rubbish_with_or_without_parity() {
    let samples = std::array::from_fn(|n| 0x6100 - n as i16);
    let speech = Vec::from_iter(Request::Encode(&samples).bytes());
    assert!(speech.starts_with(&hex("61 01 42 02 00 A0 61 00 60 FF")));
    let rest =
        hex("61 61 00 03 00 39 2F 15  61 FF FF 00  61 00 02 00 0A 01  61 00 04 00 3F 00 2F 14");
    let found = replies(&[&[0, 7], &speech[..], &rest].concat());
    assert_eq!(
        found,
        [Reply::Samples(samples), Reply::Ready, Reply::Refused(0x0A), Reply::Done(0x3F)]
    );
    let asked = [Request::Decode([0; 7]), Request::Reset, Request::HalfRate, Request::ParityOff];
    for (n, reply) in found.iter().enumerate() {
        assert!(asked.iter().enumerate().all(|(m, request)| reply.answers(request) == (n == m)));
    }
}
