//! The messages to send, and where they come from.

use std::io;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use markspace::engine::{Encoder, Error, Message, Refusal};

use crate::console::failure::{remark, usage};
use crate::files::picture;
use crate::files::small_file::read_all;
use crate::files::text::{decode, unix_line_ends};

/// Everything is checked before anything is sent, so it is all held. This is hours of any mode.
const MOST_MIB: u64 = 4;

/// The lines to send, from the command line or else from standard input.
#[derive(Debug)]
pub(super) struct Messages {
    lines: Vec<String>,
    /// What a line is called in an error.
    noun: &'static str,
}

impl Messages {
    pub(super) fn from_arguments(lines: Vec<String>) -> Self {
        Self { lines, noun: "message" }
    }

    pub(super) fn from_stdin() -> Result<Self> {
        let bytes = read_all(io::stdin(), MOST_MIB).context("standard input")?;
        let text = unix_line_ends(&decode(&bytes)?);
        Ok(Self { lines: text.lines().map(str::to_owned).collect(), noun: "line" })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    /// Warns of an argument that was probably meant as a file to send.
    pub(super) fn check_for_file_names(&self) {
        let is_file = |line: &&String| {
            Path::new(line).is_file() || !line.contains([' ', ':']) && line.ends_with(".txt")
        };
        for name in self.lines.iter().filter(is_file) {
            remark(format_args!(
                "the word {name} is sent, and no file; to send a file's lines, write < {name}"
            ));
        }
    }

    pub(super) fn send_as_text(&self, encoder: &mut Encoder) -> Result<()> {
        let messages: Vec<_> = self.lines.iter().map(|line| Message::Text(line)).collect();
        if encoder
            .send_adapted(&messages)
            .map_err(|error| explain(error, |index| self.place(index)))?
        {
            remark("curly quotes, long dashes and special spaces are taken as plain ones");
        }
        Ok(())
    }

    /// Takes the lines for the names of PNG files.
    pub(super) fn send_as_pictures(
        &self,
        encoder: &mut Encoder,
        width: usize,
        most_rows: usize,
    ) -> Result<()> {
        ensure!(!self.is_empty(), usage("name the PNG pictures to send"));
        self.lines.iter().enumerate().try_for_each(|(index, name)| {
            let picture = picture::load(Path::new(name), width, most_rows)
                .with_context(|| self.place(index))?;
            encoder
                .send(&[Message::Picture(&picture)])
                .map_err(|error| explain(error, |_| self.place(index)))
        })
    }

    fn place(&self, index: usize) -> String {
        format!("{} {}", self.noun, index + 1)
    }
}

/// Adds where a message that was refused came from, and the option that would help.
pub(super) fn explain(error: Error, place: impl FnOnce(usize) -> String) -> anyhow::Error {
    let Error::Message { index, cause, .. } = error else { return error.into() };
    let remedy = match &cause {
        Refusal::FullRateSpeech => return usage(cause),
        Refusal::NotInAlphabet(_) => "; --replace takes one that it has, to send instead".into(),
        Refusal::NotInCharset { others, .. } if others.is_empty() => {
            ", and neither has any other for pagers".into()
        }
        Refusal::NotInCharset { others, .. } => {
            format!("; --charset {} has it", others.join(" or "))
        }
        _ => String::new(),
    };
    anyhow!("{}: {cause}{remedy}", place(index))
}
