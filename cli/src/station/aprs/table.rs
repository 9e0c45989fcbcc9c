//! The IGate's options, and the `[igate]` table of the settings.

use std::fmt;
use std::net::Ipv6Addr;
use std::path::Path;
use std::str::FromStr;

use anyhow::{Context, Result, ensure};
use clap::Args;
use markspace::aprs::igate::{Gate, PORT, Passcode};
use serde::de::Error;
use serde::{Deserialize, Deserializer};
use toml::Spanned;

use crate::console::failure::usage;
use crate::settings::Settings;
use crate::signal::is_standard;

#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Server {
    pub(super) host: String,
    pub(super) port: u16,
}

impl FromStr for Server {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        const FORM: &str = "a server is written as HOST or HOST:PORT";
        let text = text.trim();
        let (host, port) = match text
            .rsplit_once(':')
            .filter(|_| !text.ends_with(']') && text.parse::<Ipv6Addr>().is_err())
        {
            Some((host, port)) => (host, port.parse().ok().filter(|&port| port > 0).context(FORM)?),
            None => (text, PORT),
        };
        let host = host.trim_start_matches('[').trim_end_matches(']');
        ensure!(
            !["udp", "rtl_tcp"].contains(&host),
            "this is an input, and must come before --igate"
        );
        let is_name = host.starts_with(|c: char| c.is_ascii_alphanumeric())
            && host.chars().all(|c| c.is_ascii_alphanumeric() || "-._".contains(c));
        ensure!(is_name || host.parse::<Ipv6Addr>().is_ok(), FORM);
        Ok(Self { host: host.into(), port })
    }
}

impl TryFrom<String> for Server {
    type Error = anyhow::Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl fmt::Display for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} port {}", self.host, self.port)
    }
}

/// With quotes or without. No error may repeat it.
fn passcode<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Passcode>, D::Error> {
    let text = match serde_json::Value::deserialize(from) {
        Ok(serde_json::Value::String(text)) => text,
        other => other.unwrap_or_default().to_string(),
    };
    text.parse().map(Some).map_err(D::Error::custom)
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Table {
    server: Option<Server>,
    call: Option<Spanned<String>>,
    #[serde(deserialize_with = "passcode")]
    passcode: Option<Passcode>,
}

#[derive(Args)]
#[group(skip)]
#[command(next_help_heading = "APRS")]
pub(crate) struct Options {
    /// Be a receive-only IGate: pass what is heard to this APRS-IS server [without a value: the one in the settings]
    #[arg(long, value_name = "HOST[:PORT]", num_args = 0..=1)]
    igate: Option<Option<Server>>,
    /// The IGate's callsign, such as N0CALL-10 [default: the one in the settings]
    #[arg(long, value_name = "CALL", requires = "igate")]
    call: Option<String>,
    /// Its APRS-IS passcode. Other users of this computer can see it here, but not in the settings
    #[arg(long, value_name = "NUMBER", requires = "igate", allow_hyphen_values = true)]
    passcode: Option<String>,
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options").field("igate", &self.igate).finish_non_exhaustive()
    }
}

/// Old packets would make stations jump back on everyone's map.
pub(crate) fn ensure_live(input: &Path) -> Result<()> {
    let is_recording = match is_standard(input) {
        true => same_file::Handle::stdin()
            .and_then(|input| input.as_file().metadata())
            .is_ok_and(|file| file.is_file()),
        false => input.is_file(),
    };
    if is_recording {
        Err(usage("--igate needs a live input, and this is a recording"))
    } else {
        Ok(())
    }
}

impl Options {
    pub(crate) fn is_on(&self) -> bool {
        self.igate.is_some()
    }

    /// What `--call` gave, which `decode` also links to a reflector under.
    pub(crate) fn call(&self) -> Option<&str> {
        self.call.as_deref()
    }

    /// Settings alone never start an IGate, since they also serve a test with a recording.
    pub(crate) fn login(&self, settings: &Settings) -> Result<Option<(Server, Gate)>> {
        let (Some(server), table) = (&self.igate, &settings.igate) else { return Ok(None) };
        let missing = |what: &str, option: &str, name: &str| {
            usage(format_args!(
                "the IGate needs {what}: give {option}, or `{name}` under [igate] in the settings"
            ))
        };
        let server = server
            .as_ref()
            .or(table.server.as_ref())
            .ok_or_else(|| missing("a server", "--igate HOST", "server"))?;
        let passcode = self.passcode.as_deref().map(str::parse).transpose().map_err(usage)?;
        let passcode = passcode
            .or(table.passcode)
            .ok_or_else(|| missing("your APRS-IS passcode", "--passcode", "passcode"))?;
        let gate = match (&self.call, table.call.as_ref().or(settings.station.call.as_ref())) {
            (Some(call), _) => Gate::new(call.trim(), passcode).map_err(usage)?,
            (None, Some(call)) => Gate::new(call.get_ref().trim(), passcode)
                .map_err(|error| settings.source.error(Some(call.span()), error))?,
            (None, None) => return Err(missing("your callsign", "--call", "call")),
        };
        Ok(Some((server.clone(), gate)))
    }
}

#[test]
fn a_server_is_a_name_or_an_address_with_any_port() {
    let read = |text: &str| text.parse::<Server>().map(|server| server.to_string()).ok();
    assert_eq!(read(" host.example ").unwrap(), "host.example port 14580");
    assert_eq!(
        [read("::1"), read("[::1]"), read("[::1]:14580")],
        [(); 3].map(|()| Some("::1 port 14580".into()))
    );
    assert_eq!(
        ["", "host:", "host:0", "tcp://host:1", "a b", "-", "udp:7355"].map(read),
        [const { None }; 7]
    );
}
