//! Text to send, as people type and save it.

use std::io;

use anyhow::{Context, Result, anyhow, ensure};

use crate::failure::remark;

/// Everything is checked before anything is sent, so it is all held. This is hours of any mode.
const MOST_MIB: u64 = 4;

/// The lines to send, from the command line or else from standard input.
#[derive(Debug)]
pub(crate) struct Messages {
    lines: Vec<String>,
    /// What a line is called in an error.
    noun: &'static str,
}

impl Messages {
    pub(crate) fn from_arguments(lines: Vec<String>) -> Self {
        Self { lines, noun: "message" }
    }

    pub(crate) fn from_stdin() -> Result<Self> {
        let bytes = crate::small_file::read_all(io::stdin(), MOST_MIB).context("standard input")?;
        let text = unix_line_ends(&decode(&bytes)?);
        Ok(Self { lines: text.lines().map(str::to_owned).collect(), noun: "line" })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    /// Parses every line that is not blank. An error gives the line's number.
    pub(crate) fn parse<'a, T>(
        &'a self,
        mut parse: impl FnMut(&'a str) -> Result<T>,
    ) -> Result<Vec<T>> {
        let lines = self.lines.iter().zip(1..).filter(|(line, _)| !line.trim().is_empty());
        let parsed: Vec<T> = lines
            .map(|(line, number)| parse(line).with_context(|| format!("{} {number}", self.noun)))
            .collect::<Result<_>>()?;
        ensure!(!parsed.is_empty(), "there is nothing to send");
        Ok(parsed)
    }

    /// All the lines, blank ones too, each ending in CR LF. `check` gets every character.
    pub(crate) fn teleprinter_text(
        &self,
        mut check: impl FnMut(&str) -> Result<()>,
    ) -> Result<String> {
        let hint = |error| anyhow!("{error}; --replace takes one that it has, to send instead");
        self.parse(|line| line.split_inclusive(|_| true).try_for_each(&mut check).map_err(hint))?;
        Ok(self.lines.iter().flat_map(|line| [line, "\r\n"]).collect())
    }
}

pub(crate) fn unix_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// UTF-16 with or without a byte-order mark, UTF-8 likewise, or else Latin-1.
pub(crate) fn decode(bytes: &[u8]) -> Result<String> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let (pairs, odd) = bytes.as_chunks();
        let units: Vec<u16> = pairs.iter().copied().map(unit).collect();
        String::from_utf16(&units)
            .ok()
            .filter(|_| odd.is_empty())
            .context("the text is not valid UTF-16")
    };
    let text = match bytes {
        [0xFF, 0xFE, ..] | [(1..), 0, (1..), 0, ..] => utf16(u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, (1..), 0, (1..), ..] => utf16(u16::from_be_bytes)?,
        _ => String::from_utf8(bytes.to_vec()).unwrap_or_else(|_| {
            remark("the text is not UTF-8, so it is read as Latin-1");
            bytes.iter().copied().map(char::from).collect()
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
    for form in forms {
        assert_eq!(decode(&form).unwrap(), "Grüße");
    }
}
