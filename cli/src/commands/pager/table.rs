//! The `[pager]` table of the settings.

use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use anyhow::Result;
use markspace::pocsag::network::{Greeting, GreetingError};
use serde::Deserialize;
use toml::{Spanned, Value};

use crate::settings::{Settings, within};
use crate::signal::udp::socket_address;

const SOFTWARE: &str = concat!("markspace v", env!("CARGO_PKG_VERSION"));
const DAPNET_PORT: u16 = 43_434;

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Table {
    server: Option<Spanned<String>>,
    key: Option<Spanned<String>>,
    listen: Option<Spanned<Value>>,
    masters: Vec<IpAddr>,
    software: Option<Spanned<String>>,
    /// In ms.
    #[serde(deserialize_with = "within::<_, _, 0, 3000>")]
    pub(super) key_up_delay: f32,
    /// In seconds.
    #[serde(deserialize_with = "within::<_, _, 1, 86_400>")]
    patience: f32,
}

impl Default for Table {
    /// The patience outlasts the 20 minutes between a core's time pages.
    fn default() -> Self {
        Self {
            server: None,
            key: None,
            listen: None,
            masters: Vec::new(),
            software: None,
            key_up_delay: 50.0,
            patience: 1500.0,
        }
    }
}

pub(super) enum Way {
    Dial { host: String, port: u16 },
    Listen { address: SocketAddr, masters: Vec<IpAddr> },
}

/// How to reach the master. It has no `Debug`, because it holds the key.
pub(super) struct Network {
    pub(super) way: Way,
    pub(super) greeting: Vec<u8>,
    pub(super) key: Option<String>,
    pub(super) patience: Duration,
}

fn host_and_port(server: &str) -> Option<(&str, u16)> {
    let (host, port) = match server.rsplit_once(':') {
        Some((host, port)) if !host.contains(':') || host.ends_with(']') => {
            (host, port.parse().ok()?)
        }
        _ => (server, DAPNET_PORT),
    };
    let host = host.trim_matches(['[', ']']);
    (!host.is_empty() && !host.contains(['/', ' '])).then_some((host, port))
}

impl Network {
    pub(super) fn new(settings: &Settings) -> Result<Self> {
        let Settings { pager: table, station, source, .. } = settings;
        let software = table.software.as_ref();
        let mut greeting = Greeting::new(software.map_or(SOFTWARE, |name| name.get_ref()))
            .map_err(|error| source.error(software.map(Spanned::span), error))?;
        let mut secret = None;
        let way = match (&table.server, &table.listen) {
            (Some(server), None) => {
                let refuse = |message| source.error(Some(server.span()), message);
                let (host, port) = host_and_port(server.get_ref().trim())
                    .ok_or_else(|| refuse("give HOST or HOST:PORT"))?;
                let call = station
                    .call
                    .as_ref()
                    .ok_or_else(|| refuse("a server needs a `call` in [station]"))?;
                let key = table.key.as_ref().ok_or_else(|| refuse("a server needs a `key`"))?;
                let text = key.get_ref();
                greeting =
                    greeting.with_login(call.get_ref().trim(), text.trim()).map_err(|error| {
                        source.error(
                            Some(if error == GreetingError::Key {
                                key.span()
                            } else {
                                call.span()
                            }),
                            error,
                        )
                    })?;
                secret = Some(text.trim().into());
                Way::Dial { host: host.into(), port }
            }
            (None, Some(listen)) => {
                let refuse = |message: &str| source.error(Some(listen.span()), message);
                let text = match listen.get_ref() {
                    Value::Integer(port) => port.to_string(),
                    other => other.as_str().unwrap_or_default().trim().into(),
                };
                let address =
                    socket_address(&text).map_err(|_| refuse("give PORT or \"HOST:PORT\""))?;
                if table.masters.is_empty() {
                    return Err(refuse(
                        "listening needs `masters`, the addresses that may connect",
                    ));
                }
                Way::Listen { address, masters: table.masters.clone() }
            }
            (Some(_), Some(listen)) => {
                return Err(
                    source.error(Some(listen.span()), "give `server` or `listen`, not both")
                );
            }
            (None, None) if !source.path.exists() => {
                return Err(source
                    .error(None, "there is no such file; docs/pager.md says what to put in it"));
            }
            (None, None) => {
                return Err(
                    source.error(None, "it needs a [pager] table with `server` or `listen`")
                );
            }
        };
        Ok(Self {
            way,
            greeting: greeting.encode().collect(),
            key: secret,
            patience: Duration::from_secs_f32(table.patience),
        })
    }
}
