//! Messages in words.

use markspace_c4fm_ysf::{Command, Message, RadioType};

/// Each field is put at its place, counted from the counter, among spaces.
fn words([a, b]: [u8; 2], fields: &[(usize, &str)]) -> String {
    let mut bytes = vec![b' '; 1029];
    fields
        .iter()
        .for_each(|&(place, text)| bytes[place..][..text.len()].copy_from_slice(text.as_bytes()));
    let message = Message {
        counter: 0,
        command: Command([a, b, 0x5F]),
        radio: RadioType::FT2D,
        body: &bytes[5..],
    };
    // A message that is cut short must not panic.
    (0..200).for_each(|len| {
        drop(Message { body: &bytes[5..][..len], ..message }.details().unwrap().to_string())
    });
    format!("{}|{}", message.command, message.details().unwrap())
}

#[test]
fn requests() {
    let status = testkit::hex("21 5D 71 5F 29 20 20 20 20 20 20 20 20 20 20 03 BA");
    assert_eq!(Message::parse(&status).unwrap().details().unwrap().to_string(), "");
    assert_eq!(words([0x5D, 0x23], &[(5, "21080")]), "Wires-X connect|room 21080");
    assert_eq!(words([0x5D, 0x66], &[(5, "01021")]), "Wires-X list|from entry 21");
    assert_eq!(
        words([0x5D, 0x66], &[(5, "11001HILL")]),
        "Wires-X list|search for \"HILL\", from entry 1"
    );
    assert_eq!(
        words([0x5D, 0x67], &[(10, "021111122222")]),
        "Wires-X category request|rooms 11111, 22222"
    );
}

#[test]
fn answers() {
    let node = [(5, "12345N0CALL-ND Hilltop"), (84, "00435.000000-000.000000")];
    let linked = [(34, "1321080EVENING-NET"), (57, "042"), (70, "Chat")];
    assert_eq!(
        words([0x5D, 0x51], &[&node[..], &linked].concat()),
        "Wires-X status|node 12345 N0CALL-ND (Hilltop) is linked to room 21080 EVENING-NET (Chat) with 42 stations, on 435.000000 MHz"
    );
    assert_eq!(
        words([0x5D, 0x41], &[node[0], (34, "12")]),
        "Wires-X link status|node 12345 N0CALL-ND (Hilltop) is not linked"
    );
    let list =
        [(22, "002130\r"), (29, "511111FIRST"), (51, "007"), (79, "522222SECOND"), (101, "000")];
    assert_eq!(
        words([0x5D, 0x46], &list),
        "Wires-X room list|2 of 130 rooms: 11111 FIRST (7); 22222 SECOND (0)"
    );
}

#[test]
fn text_stays_text_with_or_without_a_position() {
    for (command, moved) in [(0x65, 0), (0x66, 18)] {
        let fields = [(35 + moved, "21080"), (50 + moved, "QRV at 8\x1B[2J\n!")];
        assert_eq!(
            words([0x47, command], &fields),
            "text message|to 21080: \"QRV at 8\u{FFFD}[2J\u{FFFD}!\""
        );
    }
    assert_eq!(
        words([0x5D, 0x54], &[(22, "N0CALL"), (62, "Hello")]),
        "Wires-X news text|by N0CALL: \"Hello\""
    );
}
