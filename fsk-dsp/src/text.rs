//! Received text on its way to a person.

/// Whether a character can be shown as it is. Control codes cannot, nor can the invisible marks
/// that break a line or reverse its direction.
pub fn is_printable(character: char) -> bool {
    !character.is_control()
        && !matches!(character, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// The name of an ASCII control code, such as `LF`.
pub fn control_name(character: char) -> Option<&'static str> {
    const NAMES: [&str; 32] = [
        "NUL", "SOH", "STX", "ETX", "EOT", "ENQ", "ACK", "BEL", "BS", "HT", "LF", "VT", "FF", "CR",
        "SO", "SI", "DLE", "DC1", "DC2", "DC3", "DC4", "NAK", "SYN", "ETB", "CAN", "EM", "SUB",
        "ESC", "FS", "GS", "RS", "US",
    ];
    if character == '\x7F' { Some("DEL") } else { NAMES.get(character as usize).copied() }
}
