//! AX.25 frames. They are taken as bytes, because many satellites' addresses do not parse.

use serde_json::json;

use super::{DECODERS, Record};

const ADDRESS_LEN: usize = 7;
const POLL_FINAL: u8 = 0x10;
const UI: u8 = 0x03;
const NO_LAYER_3: u8 = 0xF0;
/// multimon-ng has no names for the types that AX.25 2.2 added.
const UNNUMBERED: [(u8, &str); 6] =
    [(UI, "UI"), (0x0F, "DM"), (0x2F, "SABM"), (0x43, "DISC"), (0x63, "UA"), (0x87, "FRMR")];
const SUPERVISORY: [&str; 4] = ["RR", "RNR", "REJ", "unknown S (0xd)"];

struct Address {
    call: String,
    ssid: u8,
    /// The command bit, or in the path whether it has repeated the frame.
    flag: bool,
}

fn printable(byte: u8) -> char {
    if (b' '..=b'~').contains(&byte) { byte.into() } else { '.' }
}

/// The destination, the source and the path, and what follows them.
fn split(frame: &[u8]) -> Option<(Vec<Address>, u8, &[u8])> {
    let fields = frame.as_chunks::<ADDRESS_LEN>().0;
    let count = fields
        .iter()
        .skip(1)
        .position(|field| field[6] & 1 == 1)
        .map_or(fields.len(), |last| last + 2);
    let address = |&[ref call @ .., last]: &[u8; ADDRESS_LEN]| Address {
        call: call
            .iter()
            .map(|byte| printable(byte >> 1))
            .filter(|&letter| letter != ' ')
            .collect(),
        ssid: last >> 1 & 15,
        flag: last >> 7 == 1,
    };
    let (&control, rest) = frame[count * ADDRESS_LEN..].split_first().filter(|_| count >= 2)?;
    Some((fields[..count].iter().map(address).collect(), control, rest))
}

fn kind(control: u8) -> String {
    let (received, low, plain) = (control >> 5, control >> 1 & 7, control & !POLL_FINAL);
    match (control & 3, UNNUMBERED.iter().find(|known| known.0 == plain)) {
        (1, _) => format!("{}{received}", SUPERVISORY[usize::from(low >> 1)]),
        (3, Some((_, name))) => (*name).into(),
        (3, None) => format!("unknown U ({plain:#x})"),
        _ => format!("I{received}{low}"),
    }
}

/// Information has lines of its own, so a frame could otherwise pass for a page or an alarm.
fn defused(line: String) -> String {
    let names = DECODERS.iter().chain(&["APRS", "FMS"]);
    names.fold(line, |line, name| line.replace(&format!("{name}:"), &format!("{name}.")))
}

pub(super) fn monitor(decoder: &str, frame: &[u8]) -> Option<Record> {
    let (addresses, control, rest) = split(frame)?;
    let names: Vec<_> =
        addresses.iter().map(|address| format!("{}-{}", address.call, address.ssid)).collect();
    let via =
        if names.len() > 2 { format!(" via {}", names[2..].join(",")) } else { String::new() };
    let marks = match (addresses[0].flag, addresses[1].flag) {
        (true, false) => ['^', '+'],
        (false, true) => ['v', '-'],
        _ => [' ', '!'],
    };
    let mark = marks[usize::from(control & POLL_FINAL != 0)];
    let pid = rest.first().map_or(String::new(), |pid| format!(" pid={pid:02X}"));
    let header = format!("fm {} to {}{via} {}{mark}{pid}", names[1], names[0], kind(control));
    let pieces = rest.get(1..).unwrap_or_default().split(|&byte| byte == b'\r');
    let info: Vec<String> = pieces
        .filter(|line| !line.is_empty())
        .map(|line| line.iter().copied().map(printable).collect())
        .collect();
    let json = json!({ "demod_name": decoder, "header": header, "info": info.join("\n") });
    let lines = [format!("{decoder}: {header}")].into_iter().chain(info.into_iter().map(defused));
    Some(Record::new(lines.map(String::into_bytes).collect(), json))
}

/// An IGate needs the information's own bytes, so only a line end inside it is changed.
pub(super) fn aprs(frame: &[u8]) -> Option<Record> {
    let (addresses, UI, [NO_LAYER_3, info @ ..]) = split(frame)? else { return None };
    let name = |(index, address): (usize, &Address)| {
        let ssid = if address.ssid == 0 { String::new() } else { format!("-{}", address.ssid) };
        format!("{}{ssid}{}", address.call, if index >= 2 && address.flag { "*" } else { "" })
    };
    let mut names: Vec<_> = addresses.iter().enumerate().map(name).collect();
    let source = names.remove(1);
    let header = format!("{source}>{}:", names.join(","));
    let is_line_end = |byte: &u8| b"\r\n".contains(byte);
    let (text, end) =
        info.split_at(info.iter().rposition(|byte| !is_line_end(byte)).map_or(0, |last| last + 1));
    let kept = |byte: &u8| {
        if is_line_end(byte) { format!("<{byte:#04x}>").into_bytes() } else { vec![*byte] }
    };
    let ending = end.first().copied().filter(|&byte| byte == b'\r');
    let line = format!("APRS: {header}")
        .into_bytes()
        .into_iter()
        .chain(text.iter().flat_map(kept))
        .chain(ending);
    let json = json!({ "demod_name": "APRS", "tnc2": format!("{header}{}", ax25::Escaped(info)) });
    Some(Record::new(vec![line.collect()], json))
}
