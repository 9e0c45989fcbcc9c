//! What was decoded, as readable lines or as JSON.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal, Write};

use markspace::dsp::{Reception, control_name, is_printable};
use serde_json::{Map, Value};

use crate::attachments::Attachment;
use crate::progress;
use crate::signal::Tuning;

/// The kind of event that is a piece of a running text.
const TEXT: &str = "text";
/// The kind that tells the operator of a setting that seems wrong.
const ADVICE: &str = "advice";
/// Running text from one of several channels waits for its line's end, but not beyond so many
/// characters, or a pause of so many seconds.
const LONGEST_LINE: usize = 80;
const LONGEST_PAUSE: f64 = 8.0;

/// Something that a mode decoded.
#[derive(Clone, Debug)]
pub(crate) struct Event {
    kind: &'static str,
    pub(crate) reception: Reception,
    fields: Map<String, Value>,
    /// What a person sees, with its own line end.
    readable: String,
    /// Whether a program reads that line, so that nothing may be put before it.
    verbatim: bool,
    /// What two copies of a message share, if it stands alone.
    pub(crate) identity: Option<String>,
    /// The mode that decoded it, if `auto` chose that.
    pub(crate) mode: Option<&'static str>,
    pub(crate) found: Option<Found>,
    pub(crate) attachment: Option<Attachment>,
    /// Whether it might have come out otherwise if the input had gone on.
    pub(crate) is_provisional: bool,
}

/// A signal that `auto` has recognised.
#[derive(Clone, Debug)]
pub(crate) struct Found {
    /// What selects it after `decode`.
    pub(crate) options: String,
    /// In IQ, how far from the channel's centre the dial is to which the tones refer.
    pub(crate) dial_hz: Option<f64>,
}

impl Event {
    /// `fields` is a JSON object. Those of them that are null are left out.
    pub(crate) fn new(kind: &'static str, reception: Reception, fields: Value) -> Self {
        let Value::Object(fields) = fields else { unreachable!("the modes give objects") };
        Self {
            kind,
            reception,
            fields,
            readable: String::new(),
            verbatim: false,
            identity: None,
            mode: None,
            found: None,
            attachment: None,
            is_provisional: false,
        }
    }

    pub(crate) fn found(options: &str, position: u64) -> Self {
        let mut event = Self::new("found", Reception::default(), serde_json::json!({}));
        event.reception.position = position;
        Self { found: Some(Found { options: options.into(), dial_hz: None }), ..event }
    }

    pub(crate) fn advising(advice: &str, reception: Reception) -> Self {
        Self::new(ADVICE, reception, serde_json::json!({ ADVICE: advice }))
    }

    pub(crate) fn advice(&self) -> Option<&str> {
        self.fields.get(ADVICE)?.as_str()
    }

    pub(crate) fn provisional_if(self, is_provisional: bool) -> Self {
        Self { is_provisional, ..self }
    }

    /// Whether a person would take the two for the same.
    pub(crate) fn reads_like(&self, other: &Self) -> bool {
        (self.kind, self.mode, &self.readable) == (other.kind, other.mode, &other.readable)
    }

    pub(crate) fn without_attachment(&self) -> Self {
        Self { attachment: None, ..self.clone() }
    }

    /// The character, if this is a piece of running text.
    pub(crate) fn text(&self) -> Option<char> {
        self.fields.get("text").filter(|_| self.kind == TEXT)?.as_str()?.chars().next()
    }

    pub(crate) fn identified_by(self, identity: String) -> Self {
        Self { identity: Some(identity), ..self }
    }

    pub(crate) fn for_a_program(self) -> Self {
        Self { verbatim: true, ..self }
    }

    /// One character of a running text. NUL only fills pauses.
    pub(crate) fn character(character: char, reception: Reception) -> Option<Self> {
        let mut event = Self::new(TEXT, reception, serde_json::json!({ "text": character }));
        event.readable = match control_name(character) {
            _ if character == '\n' || is_printable(character) => character.into(),
            Some("CR") => String::new(),
            Some(name) => format!("<{name}>"),
            None => format!("<{:#04x}>", u32::from(character)),
        };
        (character != '\0').then_some(event)
    }

    pub(crate) fn with_line(self, line: impl std::fmt::Display) -> Self {
        Self { readable: format!("{line}\n"), ..self }
    }

    pub(crate) fn with_attachment(self, attachment: Attachment) -> Self {
        Self { attachment: Some(attachment), ..self }
    }

    /// Says that the attachment starts a file of this name.
    pub(crate) fn note_file(&mut self, name: &str) {
        self.fields.insert("file".into(), name.into());
        self.readable = format!("[writing {name}]\n");
    }

    /// Says that the attachment is the whole of this file.
    pub(crate) fn note_saved(&mut self, name: &str) {
        self.fields.insert("file".into(), name.into());
        self.readable.insert_str(0, &format!("{}: ", crate::failure::escaped(name)));
    }
}

/// Where an event came from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin<'a> {
    pub(crate) mode: &'a str,
    pub(crate) seconds: f64,
    /// Given when there are several inputs.
    pub(crate) input: Option<&'a str>,
    /// Given when the input has several audio channels, counted from 1.
    pub(crate) channel: Option<usize>,
    /// Given when the input is IQ.
    pub(crate) tuning: Option<Tuning>,
    /// Whether other channels of the IQ are printed too.
    pub(crate) is_one_of_many: bool,
}

/// Rounds, so that JSON shows no digits that mean nothing.
pub(crate) fn rounded(value: impl Into<f64>, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    (value.into() * scale).round() / scale + 0.0
}

fn json_line(event: Event, origin: Origin<'_>) -> String {
    let Reception { snr_db, offset_hz, corrected_bits, .. } = event.reception;
    let mut object = Map::new();
    object.insert("mode".into(), event.mode.unwrap_or(origin.mode).into());
    object.insert("kind".into(), event.kind.into());
    object.insert("time".into(), rounded(origin.seconds, 4).into());
    object.insert("input".into(), origin.input.into());
    object.insert("channel".into(), origin.channel.into());
    object.insert("frequency_hz".into(), origin.tuning.and_then(Tuning::frequency_hz).into());
    object.insert("tuned_hz".into(), origin.tuning.map(|tuning| tuning.offset_hz).into());
    object.insert("options".into(), event.found.map(|found| found.options).into());
    object.extend(event.fields);
    object.insert("snr_db".into(), snr_db.map(|snr| rounded(snr, 1)).into());
    object.insert("offset_hz".into(), offset_hz.map(|offset| rounded(offset, 0)).into());
    object.insert("corrected_bits".into(), corrected_bits.into());
    object.retain(|_, value| !value.is_null());
    // JSON needs only the C0 codes escaped, but a terminal obeys more than those.
    let escape =
        |c: char| if is_printable(c) { c.to_string() } else { format!("\\u{:04x}", u32::from(c)) };
    Value::Object(object).to_string().chars().map(escape).chain(["\n".into()]).collect()
}

/// Prints events on standard output as they arrive.
#[derive(Debug)]
pub(crate) struct Printer {
    json: bool,
    /// Whether running text has left a line unfinished.
    mid_line: bool,
    /// Unfinished lines by their channel's tag, each with the time of its last character.
    lines: BTreeMap<String, (String, f64)>,
    /// How many events of each kind there have been.
    tally: BTreeMap<&'static str, u64>,
}

impl Printer {
    pub(crate) fn new(json: bool) -> Self {
        Self { json, mid_line: false, lines: BTreeMap::new(), tally: BTreeMap::new() }
    }

    pub(crate) fn print(&mut self, event: Event, origin: Origin<'_>) -> io::Result<()> {
        *self.tally.entry(event.kind).or_default() += 1;
        if self.json {
            return self.write(&json_line(event, origin));
        }
        if let Some(tuning) = origin.tuning.filter(|_| origin.is_one_of_many && !event.verbatim) {
            return self.print_tagged(&event, format!("{tuning:>14}  "), origin.seconds);
        }
        if event.kind != TEXT {
            self.end_line()?;
        }
        self.write(&event.readable)
    }

    fn print_tagged(&mut self, event: &Event, tag: String, seconds: f64) -> io::Result<()> {
        let (mut line, _) = self.lines.remove(&tag).unwrap_or_default();
        if event.kind != TEXT && !line.is_empty() {
            line.push('\n');
        }
        line += &event.readable;
        if line.is_empty() || line.ends_with('\n') || line.len() >= LONGEST_LINE {
            return self.write_tagged(&tag, &line);
        }
        self.lines.insert(tag, (line, seconds));
        Ok(())
    }

    fn write_tagged(&mut self, tag: &str, text: &str) -> io::Result<()> {
        text.lines().try_for_each(|line| self.write(&format!("{tag}{line}\n")))
    }

    /// Prints the unfinished lines whose channels have been quiet for long.
    pub(crate) fn advance(&mut self, seconds: f64) -> io::Result<()> {
        for (tag, (line, last)) in std::mem::take(&mut self.lines) {
            if seconds > last + LONGEST_PAUSE {
                self.write_tagged(&tag, &line)?;
            } else {
                self.lines.insert(tag, (line, last));
            }
        }
        Ok(())
    }

    /// What has been printed since the last call, in words.
    pub(crate) fn take_tally(&mut self) -> String {
        let counts = std::mem::take(&mut self.tally).into_iter().filter_map(|(kind, count)| {
            let noun = match kind {
                TEXT => "character",
                ADVICE | "data" | "end" | "found" | "over" | "start" => return None,
                other => other,
            };
            Some(format!("{count} {noun}{}", if count == 1 { "" } else { "s" }))
        });
        Some(counts.collect::<Vec<_>>().join(", "))
            .filter(|list| !list.is_empty())
            .unwrap_or("nothing".into())
    }

    pub(crate) fn end_line(&mut self) -> io::Result<()> {
        if self.mid_line { self.write("\n") } else { Ok(()) }
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        self.mid_line = text.chars().next_back().map_or(self.mid_line, |last| last != '\n');
        if self.mid_line && io::stdout().is_terminal() {
            // The bar would be drawn over the unfinished line.
            progress::end();
        }
        progress::aside(|| {
            let mut stdout = io::stdout().lock();
            stdout.write_all(text.as_bytes())?;
            stdout.flush()
        })
    }
}
