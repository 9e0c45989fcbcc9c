//! The text of the settings file, and errors that point into it.

use std::fmt::Display;
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Result, anyhow};
use serde::Deserialize;

/// The file's name and text, for errors.
#[derive(Default)]
pub(crate) struct Source {
    pub(crate) path: PathBuf,
    pub(super) text: String,
}

impl Source {
    /// It gives the line's number but not its text, which may be a key.
    pub(crate) fn error(&self, span: Option<Range<usize>>, message: impl Display) -> anyhow::Error {
        let line = |span: Range<usize>| {
            self.text.bytes().take(span.start).filter(|&byte| byte == b'\n').count() + 1
        };
        let place = span.map(|span| format!(", line {}", line(span))).unwrap_or_default();
        anyhow!("{}{place}: {message}", self.path.display())
    }

    pub(super) fn parse<'a, T: Deserialize<'a>>(&'a self) -> Result<T> {
        toml::from_str(&self.text).map_err(|error| {
            // The error for a value of the wrong type repeats it.
            let before =
                error.span().and_then(|span| self.text.get(..span.start)).unwrap_or_default();
            let is_key = before
                .trim_end()
                .strip_suffix('=')
                .is_some_and(|name| name.trim_end().ends_with("key"));
            self.error(
                error.span(),
                if is_key { "the key must be in quotes" } else { error.message() },
            )
        })
    }
}
