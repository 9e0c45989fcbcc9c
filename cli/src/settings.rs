//! The settings file that the stations share.

use std::fmt::Display;
use std::ops::Range;
use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Context, Result, anyhow};
use clap::Args;
use markspace::dsp::ConfigError;
use serde::de::Error;
use serde::{Deserialize, Deserializer};
use toml::Spanned;

use crate::commands::{pager, terminal};
use crate::geography::Locator;
use crate::small_file::read_text;
use crate::station::Radio;

/// Of the file's format. A later one must still read this one.
const VERSION: i64 = 1;
const MOST_MIB: u64 = 1;

#[derive(Debug, Args)]
pub(crate) struct SettingsOption {
    /// The settings, which options override [default: markspace/settings.toml in your configuration folder]
    #[arg(long, value_name = "FILE")]
    settings: Option<PathBuf>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Station {
    pub(crate) call: Option<Spanned<String>>,
    pub(crate) locator: Option<Locator>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    version: i64,
    pub(crate) station: Station,
    pub(crate) radio: Radio,
    pub(crate) pager: pager::Table,
    pub(crate) terminal: terminal::Table,
    #[serde(skip)]
    pub(crate) source: Source,
}

/// The file's name and text, for errors.
#[derive(Default)]
pub(crate) struct Source {
    pub(crate) path: PathBuf,
    text: String,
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

    fn parse<'a, T: Deserialize<'a>>(&'a self) -> Result<T> {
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

    fn settings(self) -> Result<Settings> {
        #[derive(Deserialize)]
        struct Head {
            version: Option<Spanned<i64>>,
        }
        match self.parse::<Head>()?.version {
            None => Err(self
                .error(Some(0..0), format_args!("the file must start with `version = {VERSION}`"))),
            Some(version) if *version.get_ref() != VERSION => Err(self.error(
                Some(version.span()),
                format_args!("this markspace reads version {VERSION}, not {version}"),
            )),
            Some(_) => {
                let settings = self.parse()?;
                Ok(Settings { source: self, ..settings })
            }
        }
    }
}

impl Settings {
    pub(crate) fn from_text(path: PathBuf, text: &str) -> Result<Self> {
        Source { path, text: crate::messages::unix_line_ends(text) }.settings()
    }
}

impl SettingsOption {
    /// The default file need not exist.
    pub(crate) fn load(&self) -> Result<Settings> {
        let default =
            || dirs::config_dir().unwrap_or_default().join("markspace").join("settings.toml");
        let path = self.settings.clone().unwrap_or_else(default);
        if self.settings.is_none() && !path.exists() {
            return Ok(Settings {
                source: Source { path, text: String::new() },
                ..Settings::default()
            });
        }
        let text = read_text(&path, MOST_MIB).with_context(|| path.display().to_string())?;
        Settings::from_text(path, &text)
    }
}

/// A string that is read as on the command line.
pub(crate) fn parsed<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
    from: D,
) -> Result<T, D::Error> {
    String::deserialize(from)?
        .trim()
        .parse()
        .map_err(|error| D::Error::custom(format_args!("{error:#}")))
}

/// A number from `MIN` to `MAX`.
pub(crate) fn within<'de, D: Deserializer<'de>, T: From<f32>, const MIN: i32, const MAX: i32>(
    from: D,
) -> Result<T, D::Error> {
    let value = ConfigError::check("the value", f32::deserialize(from)?, MIN as f32..=MAX as f32);
    value.map(T::from).map_err(D::Error::custom)
}

#[test]
fn a_file_of_version_1_is_read_whole() {
    let settings =
        Settings::from_text("v1".into(), include_str!("../tests/settings-v1.toml")).unwrap();
    let Radio { rate, level, latency, longest, .. } = settings.radio;
    assert_eq!((rate, level, latency, longest), (24_000, -0.25, Some(40.0), Some(120.0)));
    assert_eq!(settings.station.locator.unwrap().to_string(), "FN31PR");
}
