//! What was decoded, as readable lines or as JSON.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal, Write};

use markspace::engine::{Attachment, Content, Event};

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

fn is_text(event: &Event) -> bool {
    matches!(event.content, Content::Text(_))
}

/// Prints events on standard output as they arrive.
#[derive(Debug)]
pub(crate) struct Printer {
    json: bool,
    /// Whether several channels of IQ are printed, so that each line must say which.
    is_tagged: bool,
    /// Whether running text has left a line unfinished.
    mid_line: bool,
    /// Unfinished lines by their channel's tag, each with the time of its last character.
    lines: BTreeMap<String, (String, f64)>,
    /// How many events of each kind there have been.
    tally: BTreeMap<&'static str, u64>,
}

impl Printer {
    pub(crate) fn new(json: bool, is_tagged: bool) -> Self {
        Self { json, is_tagged, mid_line: false, lines: BTreeMap::new(), tally: BTreeMap::new() }
    }

    pub(crate) fn print(&mut self, event: &Event) -> io::Result<()> {
        *self.tally.entry(event.content.kind()).or_default() += 1;
        if self.json {
            return self.write(&(event.to_json() + "\n"));
        }
        if let Some(tuning) = event.tuning.filter(|_| self.is_tagged && !event.is_verbatim()) {
            return self.print_tagged(event, format!("{tuning:>14}  "));
        }
        if !is_text(event) {
            self.end_line()?;
        }
        self.write(&readable(event))
    }

    fn print_tagged(&mut self, event: &Event, tag: String) -> io::Result<()> {
        let (mut line, _) = self.lines.remove(&tag).unwrap_or_default();
        if !is_text(event) && !line.is_empty() {
            line.push('\n');
        }
        line += &readable(event);
        if line.is_empty() || line.ends_with('\n') || line.len() >= LONGEST_LINE {
            return self.write_tagged(&tag, &line);
        }
        self.lines.insert(tag, (line, event.time));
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
                "text" => "character",
                "advice" | "data" | "end" | "found" | "over" | "start" => return None,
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
