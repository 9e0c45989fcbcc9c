//! Text as people type and save it.

use anyhow::{Context, Result};

use crate::console::failure::remark;

/// What Windows-1252 has from 0x80 on, where Latin-1 has control codes. Five places are empty.
const WINDOWS_1252: [char; 32] = [
    '€', '�', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '�', 'Ž', '�', '�', '‘', '’',
    '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '�', 'ž', 'Ÿ',
];

fn windows_1252(byte: u8) -> char {
    WINDOWS_1252.get(usize::from(byte ^ 0x80)).copied().unwrap_or(byte.into())
}

pub(crate) fn unix_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

pub(crate) const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

/// How two bytes make a unit, if text that starts so is UTF-16.
pub(super) fn utf16_order(start: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    match start {
        [0xFF, 0xFE, ..] | [(1..), 0, (1..), 0, ..] => Some(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, (1..), 0, (1..), ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}

/// UTF-16 with or without a byte-order mark, UTF-8 likewise, or else Windows-1252, which has
/// all the letters of Latin-1.
pub(crate) fn decode(bytes: &[u8]) -> Result<String> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let (pairs, odd) = bytes.as_chunks();
        let units: Vec<u16> = pairs.iter().copied().map(unit).collect();
        String::from_utf16(&units)
            .ok()
            .filter(|_| odd.is_empty())
            .context("the text is not valid UTF-16")
    };
    let text = match utf16_order(bytes) {
        Some(unit) => utf16(unit)?,
        None => String::from_utf8(bytes.to_vec()).unwrap_or_else(|_| {
            remark("the text is not UTF-8, so it is read as Windows-1252");
            bytes.iter().copied().map(windows_1252).collect()
        }),
    };
    // Files that were joined have a mark at each join, and DOS ends a file with Ctrl-Z.
    Ok(text.trim_end_matches('\x1A').replace('\u{FEFF}', ""))
}

#[test]
fn every_encoding_gives_the_same_text() {
    let units = |text: &'static str| text.encode_utf16();
    let forms: [Vec<u8>; 6] = [
        "Grüße".into(),
        "\u{FEFF}Grüße".into(),
        b"Gr\xFC\xDFe".into(),
        units("\u{FEFF}Grüße").flat_map(u16::to_le_bytes).collect(),
        units("\u{FEFF}Grüße").flat_map(u16::to_be_bytes).collect(),
        units("Grüße").flat_map(u16::to_le_bytes).collect(),
    ];
    assert_eq!(decode(b"\x93It\x92s 5 \x80\x94\xA0\x9F").unwrap(), "“It’s 5 €”\u{A0}Ÿ");
    for form in forms {
        assert_eq!(decode(&form).unwrap(), "Grüße");
    }
}
