//! What was decoded, as readable lines or as JSON.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal, Write};

use chrono::{DateTime, Utc};
use markspace::engine::{Aprs, Attachment, Content, Event};

use super::failure::escaped;
use super::progress;

/// Running text from one of several channels waits for its line's end, but not beyond so many
/// characters, or a pause of so many seconds.
const LONGEST_LINE: usize = 80;
const LONGEST_PAUSE: f64 = 8.0;

/// What a person sees of an event, and of the file that it started.
fn readable(event: &Event) -> String {
    match (&event.file, event.content.attachment()) {
        (None, _) => event.to_string(),
        (Some(name), Some(Attachment::Speech { .. })) => format!("[writing {name}]\n"),
        (Some(name), _) => format!("{}: {event}", escaped(name)),
    }
}

/// The line that goes under a frame. It is a comment to `markspace aprs`.
pub(crate) fn explanation(aprs: &Aprs) -> String {
    format!("  # {aprs}\n")
}

fn is_text(event: &Event) -> bool {
    matches!(event.content, Content::Text(_))
}

/// The time of day, or else the time into the input, and a gap.
fn stamp(event: &Event) -> String {
    let seconds = event.time as u64;
    match event.utc {
        Some(time) => DateTime::<Utc>::from(time).format("%FT%TZ  ").to_string(),
        None => format!("+{:02}:{:02}:{:02}  ", seconds / 3600, seconds / 60 % 60, seconds % 60),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Plain,
    /// Each line starts with its time.
    Stamped,
    Json,
}

/// Running text that waits for its line's end.
#[derive(Debug, Default)]
struct Line {
    text: String,
    /// What is printed before it.
    prefix: String,
    /// The time of its last character.
    last: f64,
}

/// Prints events on standard output as they arrive.
pub(crate) struct Printer {
    /// What takes the text in place of standard output.
    diversion: Option<Box<dyn Fn(String)>>,
    form: Form,
    /// Whether several channels of IQ are printed, so that each line must say which.
    is_tagged: bool,
    /// Whether running text has left a line unfinished.
    mid_line: bool,
    /// Unfinished lines by their channel's tag.
    lines: BTreeMap<String, Line>,
    /// How many events of each kind there have been.
    tally: BTreeMap<&'static str, u64>,
}

impl Printer {
    pub(crate) fn new(form: Form, is_tagged: bool) -> Self {
        Self {
            diversion: None,
            form,
            is_tagged,
            mid_line: false,
            lines: BTreeMap::new(),
            tally: BTreeMap::new(),
        }
    }

    pub(crate) fn divert(&mut self, take: impl Fn(String) + 'static) {
        self.diversion = Some(Box::new(take));
    }

    pub(crate) fn print(&mut self, event: &Event) -> io::Result<()> {
        *self.tally.entry(event.content.kind()).or_default() += 1;
        if self.form == Form::Json {
            return self.write(&(event.to_json() + "\n"));
        }
        if let Some(tuning) = event.tuning.filter(|_| self.is_tagged && !event.is_verbatim()) {
            return self.print_tagged(event, format!("{tuning:>14}  "));
        }
        if !is_text(event) {
            self.end_line()?;
        }
        for piece in readable(event).split_inclusive('\n') {
            let prefix =
                if self.mid_line || piece == "\n" { String::new() } else { self.stamp(event) };
            self.write(&(prefix + piece))?;
        }
        Ok(())
    }

    /// Under the frame that was just printed. JSON has it already.
    pub(crate) fn explain(&mut self, aprs: &Aprs) -> io::Result<()> {
        if self.form == Form::Json { Ok(()) } else { self.write(&explanation(aprs)) }
    }

    fn stamp(&self, event: &Event) -> String {
        if self.form == Form::Stamped { stamp(event) } else { String::new() }
    }

    fn print_tagged(&mut self, event: &Event, tag: String) -> io::Result<()> {
        let mut line = self.lines.remove(&tag).unwrap_or_default();
        if !is_text(event) {
            self.write_tagged(&std::mem::take(&mut line))?;
        }
        if line.text.is_empty() {
            line.prefix = self.stamp(event) + &tag;
        }
        line.text += &readable(event);
        if line.text.is_empty() || line.text.ends_with('\n') || line.text.len() >= LONGEST_LINE {
            return self.write_tagged(&line);
        }
        self.lines.insert(tag, Line { last: event.time, ..line });
        Ok(())
    }

    fn write_tagged(&mut self, Line { text, prefix, .. }: &Line) -> io::Result<()> {
        text.lines().try_for_each(|line| self.write(&format!("{prefix}{line}\n")))
    }

    /// Prints the unfinished lines whose channels have been quiet for long.
    pub(crate) fn advance(&mut self, seconds: f64) -> io::Result<()> {
        for (tag, line) in std::mem::take(&mut self.lines) {
            if seconds > line.last + LONGEST_PAUSE {
                self.write_tagged(&line)?;
            } else {
                self.lines.insert(tag, line);
            }
        }
        Ok(())
    }

    /// What has been printed since the last call, in words.
    pub(crate) fn take_tally(&mut self) -> String {
        let counts = std::mem::take(&mut self.tally).into_iter().filter_map(|(kind, count)| {
            let noun = match kind {
                "text" => "character",
                "advice" | "data" | "end" | "found" | "over" | "start" | "upgrade" => return None,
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
        match &self.diversion {
            Some(take) => {
                take(text.into());
                Ok(())
            }
            None => write_out(text),
        }
    }
}

pub(crate) fn write_out(text: &str) -> io::Result<()> {
    progress::aside(|| {
        let mut stdout = io::stdout().lock();
        stdout.write_all(text.as_bytes())?;
        stdout.flush()
    })
}
