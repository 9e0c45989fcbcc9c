//! The picture that stands for a station on a map.

use core::fmt::{self, Write};
use core::str::FromStr;

use crate::WriteError;
use crate::digits::decimal;

/// The first code of each run, and the letters that stand for it in the primary and the alternate table.
const RUNS: [(u8, [&[u8; 2]; 2]); 7] = [
    (b'!', [b"BB", b"OB"]),
    (b'0', [b"P0", b"A0"]),
    (b':', [b"MR", b"NR"]),
    (b'A', [b"PA", b"AA"]),
    (b'[', [b"HS", b"DS"]),
    (b'a', [b"LA", b"SA"]),
    (b'{', [b"J1", b"Q1"]),
];
const TABLES: [u8; 2] = *b"/\\";
/// For the SSIDs from 1 to 15.
const BY_SSID: &[u8; 15] = b"aUfbYX's><OjRkv";

/// A table and a code, written as `/>`. The table is `/`, `\`, or a digit or capital that is laid over the
/// picture of `\`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol([u8; 2]);

impl Symbol {
    /// `/>`
    pub const CAR: Self = Self(*b"/>");
    /// `/-`
    pub const HOUSE: Self = Self(*b"/-");
    /// `/_`. A position carries weather only with this code.
    pub const WEATHER: Self = Self(*b"/_");
    /// `R&`
    pub const RECEIVING_IGATE: Self = Self(*b"R&");
    const DOT: Self = Self(*b"//");

    pub(crate) fn new(table: u8, code: u8) -> Option<Self> {
        let is_valid =
            matches!(table, b'/' | b'\\' | b'0'..=b'9' | b'A'..=b'Z') && code.is_ascii_graphic();
        is_valid.then_some(Self([table, code]))
    }

    pub(crate) fn bytes(self) -> [u8; 2] {
        self.0
    }

    pub(crate) fn is_weather(self) -> bool {
        self.0[1] == b'_'
    }

    /// The table or the overlay.
    pub fn table(self) -> char {
        self.0[0].into()
    }

    /// The picture within the table.
    pub fn code(self) -> char {
        self.0[1].into()
    }

    /// What it shows, for the usual ones.
    pub fn name(self) -> Option<&'static str> {
        Some(match self.0 {
            [b'/', b'-'] => "house",
            [b'/', b'!'] => "police",
            [b'/', b'$'] => "telephone",
            [b'/', b'%'] => "DX cluster",
            [b'/', b'&'] => "HF gateway",
            [b'/', b'\''] => "small aircraft",
            [b'/', b'/'] => "dot",
            [b'/', b':'] => "fire",
            [b'/', b';'] => "campground",
            [b'/', b'<'] => "motorcycle",
            [b'/', b'='] => "train",
            [b'/', b'O'] => "balloon",
            [b'/', b'P'] => "police car",
            [b'/', b'R'] => "camper",
            [b'/', b'U'] => "bus",
            [b'/', b'X'] => "helicopter",
            [b'/', b'Y'] => "yacht",
            [b'/', b'['] => "person",
            [b'/', b'^'] => "large aircraft",
            [b'/', b'a'] => "ambulance",
            [b'/', b'b'] => "bicycle",
            [b'/', b'f'] => "fire engine",
            [b'/', b'g'] => "glider",
            [b'/', b'h'] => "hospital",
            [b'/', b'j'] => "jeep",
            [b'/', b'k'] => "truck",
            [b'/', b'r'] => "repeater",
            [b'/', b's'] => "ship",
            [b'/', b'u'] => "lorry",
            [b'/', b'v'] => "van",
            [b'R', b'&'] => "receive-only IGate",
            [b'I', b'&'] => "IGate",
            [_, b'&'] => "gateway",
            [_, b'#'] => "digipeater",
            [_, b'>'] => "car",
            [_, b'_'] => "weather station",
            _ => return None,
        })
    }

    fn of_destination(destination: &[u8]) -> Option<Self> {
        let (b"GPS" | b"SPC" | b"SYM", rest) = destination.split_first_chunk()? else {
            return None;
        };
        if let [table @ (b'C' | b'E'), digits @ ..] = rest
            && let Some(number @ 1..=94) = decimal(digits)
        {
            return Self::new(TABLES[usize::from(*table == b'E')], b' ' + number as u8);
        }
        let letters = |code: u8, table: usize| {
            let (first, names) = RUNS.iter().rfind(|(first, _)| *first <= code)?;
            Some([names[table][0], names[table][1] + (code - first)])
        };
        let (wanted, overlay) = rest.split_first_chunk()?;
        let mut all = (b'!'..=b'~').flat_map(|code| [(code, 0), (code, 1)]);
        let (code, table) = all.find(|&(code, table)| letters(code, table) == Some(*wanted))?;
        Self::new(overlay.first().copied().filter(|_| table == 1).unwrap_or(TABLES[table]), code)
    }

    /// For a packet that has none of its own. `destination` is without its SSID.
    pub(crate) fn of_addresses(source: &str, destination: &[u8]) -> Self {
        let by_ssid = || {
            let ssid = decimal(source.rsplit_once('-')?.1.as_bytes())?;
            Self::new(b'/', *BY_SSID.get(ssid.checked_sub(1)? as usize)?)
        };
        Self::of_destination(destination).or_else(by_ssid).unwrap_or(Self::DOT)
    }
}

impl FromStr for Symbol {
    type Err = WriteError;

    fn from_str(text: &str) -> Result<Self, WriteError> {
        let symbol = text
            .as_bytes()
            .try_into()
            .ok()
            .and_then(|[table, code]: [u8; 2]| Self::new(table, code));
        symbol.ok_or(WriteError::Text(
            "symbol",
            r"two characters, such as /- or R&, of which the first is /, \, a digit or a capital",
        ))
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char(self.table()).and(f.write_char(self.code()))
    }
}
