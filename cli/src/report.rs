//! What was decoded, as readable lines or as JSON.

use std::collections::BTreeMap;
use std::io::{self, Write};

use markspace::dsp::{Reception, control_name, is_printable};
use serde_json::{Map, Value};

use crate::attachments::Attachment;

/// The kind of event that is a piece of a running text.
const TEXT: &str = "text";

/// Something that a mode decoded.
#[derive(Debug)]
pub(crate) struct Event {
    kind: &'static str,
    pub(crate) reception: Reception,
    fields: Map<String, Value>,
    /// What a person sees, with its own line end.
    readable: String,
    pub(crate) attachment: Option<Attachment>,
}

impl Event {
    /// `fields` is a JSON object. Those of them that are null are left out.
    pub(crate) fn new(kind: &'static str, reception: Reception, fields: Value) -> Self {
        let Value::Object(fields) = fields else { unreachable!("the modes give objects") };
        Self { kind, reception, fields, readable: String::new(), attachment: None }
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
}

/// Where an event came from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin<'a> {
    pub(crate) mode: &'a str,
    pub(crate) seconds: f64,
    /// Given when there are several inputs.
    pub(crate) input: Option<&'a str>,
}

/// Rounds, so that JSON shows no digits that mean nothing.
pub(crate) fn rounded(value: impl Into<f64>, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    (value.into() * scale).round() / scale + 0.0
}

fn json_line(event: Event, origin: Origin<'_>) -> String {
    let Reception { snr_db, offset_hz, corrected_bits, .. } = event.reception;
    let mut object = Map::new();
    object.insert("mode".into(), origin.mode.into());
    object.insert("kind".into(), event.kind.into());
    object.insert("time".into(), rounded(origin.seconds, 4).into());
    object.insert("input".into(), origin.input.into());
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
    /// How many events of each kind there have been.
    tally: BTreeMap<&'static str, u64>,
}

impl Printer {
    pub(crate) fn new(json: bool) -> Self {
        Self { json, mid_line: false, tally: BTreeMap::new() }
    }

    pub(crate) fn print(&mut self, event: Event, origin: Origin<'_>) -> io::Result<()> {
        *self.tally.entry(event.kind).or_default() += 1;
        if event.kind != TEXT {
            self.end_line()?;
        }
        self.write(&if self.json { json_line(event, origin) } else { event.readable })
    }

    /// What has been printed since the last call, in words.
    pub(crate) fn take_tally(&mut self) -> String {
        let counts = std::mem::take(&mut self.tally).into_iter().filter_map(|(kind, count)| {
            let noun = match kind {
                TEXT => "character",
                "data" | "end" | "over" => return None,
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
        let mut stdout = io::stdout().lock();
        stdout.write_all(text.as_bytes())?;
        stdout.flush()
    }
}
