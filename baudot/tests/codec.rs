//! Alphabets, shifts and framing: known answers and properties.

use markspace_baudot::*;
use proptest::prelude::*;
use testkit::{bits, hex, items, number, reference_json, text};

fn encode(mut encoder: Encoder, text: &str) -> Vec<u8> {
    text.chars().flat_map(|character| encoder.encode(character).unwrap()).map(Code::get).collect()
}

fn decode(mut decoder: Decoder, codes: &[u8]) -> String {
    codes.iter().filter_map(|&code| decoder.decode(Code::new(code).unwrap())).collect()
}

#[test]
fn each_kind_of_sender_has_its_known_shifts() {
    let sent = |unshift| encode(Encoder::new(Alphabet::Us).with_unshift(unshift), "59 01 a");
    assert_eq!(sent(Unshift::Either), [27, 16, 24, 4, 27, 22, 23, 4, 31, 3]);
    assert_eq!(sent(Unshift::OnSpace), [27, 16, 24, 4, 27, 22, 23, 4, 3]);
    assert_eq!(sent(Unshift::Never), [27, 16, 24, 4, 22, 23, 4, 31, 3]);
    assert_eq!(decode(Decoder::new(Alphabet::Us), &sent(Unshift::Never)), "59 PQ A");
}

#[test]
fn the_alphabets_differ_in_eight_figures() {
    let codes = [27, 9, 13, 26, 20, 11, 5, 30, 17];
    assert_eq!(decode(Decoder::new(Alphabet::Us), &codes), "$!&#'\x07;\"");
    assert_eq!(decode(Decoder::new(Alphabet::Ita2), &codes), "\x05\u{FFFD}\u{FFFD}\u{FFFD}\x07'=+");
}

#[test]
fn a_missing_character_is_named_or_replaced_but_never_dropped() {
    for character in ['@', '~', 'é', '+'] {
        assert_eq!(
            Encoder::new(Alphabet::Us).encode(character).err(),
            Some(MissingCharacter(character))
        );
    }
    assert_eq!(encode(Encoder::new(Alphabet::Us).with_replacement('?'), "a@"), [31, 3, 27, 25]);
    assert_eq!(
        Encoder::new(Alphabet::Us).with_replacement('*').encode('@').err(),
        Some(MissingCharacter('@'))
    );
}

#[test]
fn framing_has_its_known_answers() {
    let line = |format: Format, data, stop| format.half_bits(data, stop).collect::<Vec<_>>();
    assert_eq!(
        line(Format::Baudot(Alphabet::Us), 10, StopBits::OneAndAHalf),
        bits("000011001100111")
    );
    assert_eq!(
        line(Format::Ascii7(Parity::Even), b'C', StopBits::One),
        line(Format::Ascii8(Parity::None), 0xC3, StopBits::One)
    );
    assert_eq!(
        line(Format::Ascii7(Parity::Odd), b'C', StopBits::Two),
        bits("0011110000000011001111")
    );
}

#[test]
#[ignore = "needs the reference data"]
fn the_reference_vectors_agree() {
    let vectors = reference_json("vectors/teleprinter.json");
    for (table, alphabet, case) in [
        ("letters", Alphabet::Us, Case::Letters),
        ("figures_us", Alphabet::Us, Case::Figures),
        ("figures_ita2", Alphabet::Ita2, Case::Figures),
    ] {
        for (meaning, code) in items(&vectors["ita2"][table]).iter().zip(0..) {
            assert_eq!(
                alphabet.character(Code::new(code).unwrap(), case),
                meaning.as_str().and_then(|text| text.chars().next())
            );
        }
    }
    for case in items(&vectors["rtty"]) {
        let codes: Vec<u8> = items(&case["codes"]).iter().map(number).collect();
        let alphabet = if case["table"] == "us" { Alphabet::Us } else { Alphabet::Ita2 };
        let mut encoder = Encoder::new(alphabet).with_unshift(if case["sender"] == "plain" {
            Unshift::Never
        } else {
            Unshift::Either
        });
        encoder.set_case(Some(Case::Letters));
        assert_eq!(encode(encoder, text(&case["text"])), codes[1..]);
        assert_eq!(
            decode(Decoder::new(alphabet), &codes),
            *case.get("usos_receiver_prints").unwrap_or(&case["text"])
        );
    }
    let parity = &vectors["ascii_parity"];
    for (name, format) in
        [("7E", Format::Ascii7(Parity::Even)), ("7O", Format::Ascii7(Parity::Odd))]
    {
        for (byte, wide) in
            text(&parity["text"]).bytes().zip(hex(text(&parity["as_8_bits_hex"][name])))
        {
            assert!(
                format
                    .half_bits(byte, StopBits::One)
                    .eq(Format::Ascii8(Parity::None).half_bits(wide, StopBits::One))
            );
        }
    }
}

proptest! {
    #![proptest_config(testkit::seeded(500))]

    #[test]
    fn by_default_both_kinds_of_receiver_read_the_text(text in "[a-cX-Z0-3 ?\r\n]{0,40}", first in 0..32u8) {
        for unshift_on_space in [true, false] {
            let mut decoder = Decoder::new(Alphabet::Ita2).with_unshift_on_space(unshift_on_space);
            decoder.decode(Code::new(first).unwrap());
            prop_assert_eq!(decode(decoder, &encode(Encoder::new(Alphabet::Ita2), &text)), text.to_uppercase());
        }
    }
}

#[test]
fn only_a_space_unshifts_and_a_reset_returns_to_letters() {
    for unshift in [Unshift::Either, Unshift::OnSpace] {
        let encoder = Encoder::new(Alphabet::Ita2).with_unshift(unshift);
        assert_eq!(encode(encoder, "1\r\n2E"), hex("1b 17 08 02 13 1f 01"));
    }
    let mut decoder = Decoder::new(Alphabet::Ita2);
    decoder.decode(Code::FIGS);
    decoder.reset();
    assert_eq!(decode(decoder, &[1]), "E");
}
