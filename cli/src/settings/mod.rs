//! The settings file that the stations share.

pub(crate) mod source;
pub(crate) mod station;
pub(crate) mod values;

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use serde::Deserialize;
use toml::Spanned;

use crate::commands::{pager, terminal};
use crate::files::small_file::read_text;
use crate::station::{Radio, aprs};
use source::Source;
use station::Station;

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
pub(crate) struct Settings {
    version: i64,
    pub(crate) station: Station,
    pub(crate) radio: Radio,
    pub(crate) pager: pager::Table,
    pub(crate) terminal: terminal::Table,
    pub(crate) igate: aprs::table::Table,
    pub(crate) beacon: Vec<Spanned<aprs::beacons::Table>>,
    #[serde(skip)]
    pub(crate) source: Source,
}

impl Source {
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
        Source { path, text: crate::files::text::unix_line_ends(text) }.settings()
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

#[test]
fn a_file_of_version_1_is_read_whole() {
    let settings =
        Settings::from_text("v1".into(), include_str!("../../tests/settings-v1.toml")).unwrap();
    let Radio { rate, level, latency, longest, .. } = settings.radio;
    assert_eq!((rate, level, latency, longest), (24_000, -0.25, Some(40.0), Some(120.0)));
    assert_eq!(settings.station.locator.unwrap().to_string(), "FN31PR");
}
