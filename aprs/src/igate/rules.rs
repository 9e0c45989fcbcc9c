//! Which packets go from the radio to APRS-IS, and in what form.

use super::LONGEST_LINE;
use crate::Line;
use crate::line::is_name;
use crate::writer::Writer;

/// A packet with one of these in its path came from the Internet, or does not want to go there.
const BARRED: [&str; 4] = ["TCPIP", "TCPXX", "NOGATE", "RFONLY"];

/// Why a packet does not go to the server.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Withheld {
    /// There is no verified login. It must not be kept for later: a late position makes a station jump back.
    #[error("the server is away")]
    Offline,
    /// It might be false.
    #[error("it was repaired")]
    Repaired,
    /// Its path has `TCPIP`, `TCPXX`, `NOGATE` or `RFONLY`.
    #[error("its path forbids that")]
    Path,
    /// The whole network would answer it.
    #[error("it is a query")]
    Query,
    /// It has no information before its first line end.
    #[error("it is empty")]
    Empty,
    /// One of its names has other characters than letters, digits and `-`.
    #[error("its addresses are not valid")]
    Address,
    /// The server takes [`LONGEST_LINE`] bytes.
    #[error("it is too long")]
    TooLong,
}

/// Up to the first line end, so that no sender can put a line of its own on the connection.
pub(super) fn first_line<'a>(line: &Line<'a>) -> Line<'a> {
    Line {
        info: line.info.split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default(),
        ..*line
    }
}

/// The packet to pass on, which for a third-party one is that inside it.
pub(super) fn passing<'a>(heard: &Line<'a>) -> Result<Line<'a>, Withheld> {
    let mut passing = first_line(heard);
    for line in passing.layers() {
        passing = line.map_err(|_| Withheld::Address)?;
        // A q construct, too, shows that it has been on the Internet.
        let is_barred = |hop: &str| {
            let name = hop.split(['*', '-']).next().unwrap_or_default();
            BARRED.iter().any(|barred| barred.eq_ignore_ascii_case(name)) || name.starts_with("qA")
        };
        if passing.hops().any(is_barred) {
            return Err(Withheld::Path);
        }
    }
    if passing.info.starts_with(b"?") { Err(Withheld::Query) } else { Ok(passing) }
}

/// `ending` goes after the path.
pub(super) fn write<'b>(
    line: &Line<'_>,
    ending: [&str; 2],
    buffer: &'b mut [u8; LONGEST_LINE],
) -> Result<&'b [u8], Withheld> {
    let hops = line.hops().map(|hop| hop.strip_suffix('*').unwrap_or(hop));
    if !hops.chain([line.source, line.destination]).all(is_name) {
        return Err(Withheld::Address);
    } else if line.info.is_empty() {
        return Err(Withheld::Empty);
    }
    let mut writer = Writer::new(buffer);
    let path = line.hops().flat_map(|hop| [",", hop]);
    [line.source, ">", line.destination]
        .into_iter()
        .chain(path)
        .chain(ending)
        .for_each(|part| writer.put(part));
    [b":", line.info, b"\r\n"].iter().for_each(|part| writer.put(part));
    writer.finish().map_err(|_| Withheld::TooLong)
}
