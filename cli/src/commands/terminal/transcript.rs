//! Everything that was heard and sent, for the screen and the log.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::time::{Duration, SystemTime};

use chrono::{DateTime, Utc};

use markspace::amtor::WHO_ARE_YOU;
use markspace::dsp::is_printable;

use crate::console::failure::remark;

const MOST_LINES: usize = 5000;
const LONGEST_LINE: usize = 320;
/// After this long, text starts a new line, and so gets a new time in the log.
const PAUSE: Duration = Duration::from_secs(30);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Heard,
    Sent,
    /// What happens on a link.
    Note,
}

#[derive(Debug)]
pub(super) struct Transcript {
    pub(super) lines: VecDeque<(Source, String)>,
    /// When the last line last grew, if it is not finished.
    open: Option<SystemTime>,
    /// Unbuffered, so that a crash loses nothing.
    log: Option<File>,
}

/// A character as the screen and the log have it.
pub(super) fn shown(character: char) -> char {
    match character {
        // The cross that a teleprinter prints for it.
        WHO_ARE_YOU => '✠',
        _ if is_printable(character) => character,
        _ => char::REPLACEMENT_CHARACTER,
    }
}

pub(super) fn open_log(path: &Path) -> io::Result<File> {
    path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
    let (mut file, mut last) =
        (File::options().create(true).read(true).append(true).open(path)?, [b'\n']);
    if file.metadata()?.len() > 0 {
        file.seek(SeekFrom::End(-1))?;
        file.read_exact(&mut last)?;
    }
    file.write_all(if last == [b'\n'] { b"" } else { b"\n" })?;
    Ok(file)
}

impl Transcript {
    pub(super) fn new(log: Option<File>) -> Self {
        Self { lines: VecDeque::new(), open: None, log }
    }

    fn record(&mut self, text: &str) {
        if let Some(Err(error)) = self.log.as_mut().map(|log| log.write_all(text.as_bytes())) {
            remark(format_args!("THE LOG HAS STOPPED: {error}"));
            self.log = None;
        }
    }

    pub(super) fn end_line(&mut self) {
        if self.open.take().is_some() {
            self.record("\n");
        }
    }

    pub(super) fn push(&mut self, source: Source, character: char) {
        let character = match character {
            '\r' | '\n' => return self.end_line(),
            '\0' => return,
            _ => shown(character),
        };
        let now = SystemTime::now();
        let is_recent =
            self.open.is_some_and(|last| now.duration_since(last).unwrap_or_default() < PAUSE);
        if !is_recent
            || self
                .lines
                .back()
                .is_none_or(|(last, line)| *last != source || line.len() >= LONGEST_LINE)
        {
            self.end_line();
            let tag = ["RX", "TX", "--"][source as usize];
            self.record(&format!("{} {tag} ", DateTime::<Utc>::from(now).format("%FT%TZ")));
            self.lines.drain(..(self.lines.len() + 1).saturating_sub(MOST_LINES));
            self.lines.push_back((source, String::new()));
        }
        self.lines.back_mut().into_iter().for_each(|(_, line)| line.push(character));
        self.record(character.encode_utf8(&mut [0; 4]));
        self.open = Some(now);
    }

    pub(super) fn note(&mut self, text: &str) {
        text.chars().for_each(|character| self.push(Source::Note, character));
        self.end_line();
    }

    /// The last word after a DE that looks like a callsign.
    pub(super) fn last_callsign(&self) -> Option<String> {
        let has =
            |word: &str, kind: fn(&char) -> bool| word.chars().any(|character| kind(&character));
        let in_line = |(_, line): &(Source, String)| {
            let words: Vec<_> = line
                .split(|c: char| !c.is_ascii_alphanumeric() && c != '/')
                .filter(|word| !word.is_empty())
                .collect();
            let is_call = |pair: &&[&str]| {
                pair[0].eq_ignore_ascii_case("DE")
                    && has(pair[1], char::is_ascii_digit)
                    && has(pair[1], char::is_ascii_alphabetic)
            };
            words.windows(2).rfind(is_call).map(|pair| pair[1].to_ascii_uppercase())
        };
        self.lines.iter().rev().filter(|(source, _)| *source == Source::Heard).find_map(in_line)
    }
}

impl Drop for Transcript {
    fn drop(&mut self) {
        self.end_line();
    }
}
