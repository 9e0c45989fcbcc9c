//! A stream of text, line by line, in bounded memory.

use std::io::{self, BufRead, ErrorKind};

use super::text::{BYTE_ORDER_MARK, utf16_order};

const DOS_END: u16 = 0x1A;

/// Lines that end with CR, LF or both. UTF-16 becomes UTF-8, and any other bytes stay as they are.
pub(crate) struct Lines<R> {
    reader: R,
    /// How two bytes make a unit, in UTF-16.
    utf16: Option<fn([u8; 2]) -> u16>,
    longest: usize,
    was_return: bool,
}

impl<R: BufRead> Lines<R> {
    /// A line of more than `longest` bytes is given with one more, and without its rest.
    pub(crate) fn new(mut reader: R, longest: usize) -> io::Result<Self> {
        let utf16 = utf16_order(reader.fill_buf()?);
        Ok(Self { reader, utf16, longest, was_return: false })
    }

    fn unit(&mut self) -> io::Result<Option<u16>> {
        let mut bytes = [0; 2];
        match self.reader.read_exact(&mut bytes[..1 + usize::from(self.utf16.is_some())]) {
            Ok(()) => Ok(Some(self.utf16.unwrap_or(u16::from_le_bytes)(bytes))),
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => Ok(None),
            Err(error) => Err(error),
        }
    }

    pub(crate) fn read(&mut self) -> io::Result<Option<Vec<u8>>> {
        let mut units = Vec::new();
        loop {
            let unit = self.unit()?;
            let was_return = std::mem::replace(&mut self.was_return, unit == Some(13));
            match unit {
                Some(10) if was_return => {}
                None if units.is_empty() || units == [DOS_END] => return Ok(None),
                None | Some(10 | 13) => break,
                Some(unit) => units.extend((units.len() <= self.longest).then_some(unit)),
            }
        }
        let line = match self.utf16 {
            Some(_) => String::from_utf16_lossy(&units).into_bytes(),
            None => units.into_iter().map(|unit| unit as u8).collect(),
        };
        // Files that were joined have a mark at each join.
        Ok(Some(
            line.strip_prefix(BYTE_ORDER_MARK)
                .filter(|_| line.len() <= self.longest)
                .unwrap_or(&line)
                .into(),
        ))
    }
}

#[test]
fn every_encoding_and_line_end_gives_the_same_lines() {
    let text = "\u{FEFF}Grüße\r\n\r0123456789ABCDEF\nlast";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    for bytes in [text.as_bytes().to_vec(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
        let mut lines = Lines::new(&bytes[..], 10).unwrap();
        let lines = Vec::from_iter(std::iter::from_fn(|| lines.read().unwrap()));
        assert_eq!(lines, ["Grüße", "", "0123456789A", "last"].map(str::as_bytes));
    }
}
