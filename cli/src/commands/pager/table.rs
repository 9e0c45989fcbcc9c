//! The `[pager]` table of the settings.

use std::fmt;
use std::net::{IpAddr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use markspace::pocsag::network::{Greeting, GreetingError};
use serde::Deserialize;
use toml::{Spanned, Value};

use crate::settings::source::Source;
use crate::settings::station::Station;
use crate::settings::values::within;
use crate::signal::udp::socket_address;

const SOFTWARE: &str = concat!("markspace v", env!("CARGO_PKG_VERSION"));
const DAPNET_PORT: u16 = 43_434;
/// In seconds. The public cores send time pages every minute or two, and dialling again takes a
/// moment. A master that calls us may send them only every 20 minutes, and cannot be called back.
const PATIENCE_WITH_A_CORE: f32 = 180.0;
const PATIENCE_WITH_A_CALLER: f32 = 1500.0;

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Table {
    server: Option<Spanned<Value>>,
    key: Option<Spanned<String>>,
    listen: Option<Spanned<Value>>,
    masters: Vec<IpAddr>,
    software: Option<Spanned<String>>,
    /// In ms.
    #[serde(deserialize_with = "within::<_, _, 0, 3000>")]
    pub(super) key_up_delay: f32,
    /// In seconds.
    #[serde(deserialize_with = "within::<_, _, 1, 86_400>")]
    patience: Option<f32>,
    queue: Option<PathBuf>,
    /// In minutes.
    #[serde(deserialize_with = "within::<_, _, 0, 10_080>")]
    fresh_for: f32,
}

impl Default for Table {
    fn default() -> Self {
        Self {
            server: None,
            key: None,
            listen: None,
            masters: Vec::new(),
            software: None,
            key_up_delay: 50.0,
            patience: None,
            queue: None,
            fresh_for: 60.0,
        }
    }
}

impl Table {
    /// The file for waiting pages. Transmitters on one computer have different callsigns.
    pub(super) fn queue(&self, call: Option<&str>) -> PathBuf {
        let call = call.map(|call| {
            call.trim().to_ascii_uppercase().replace(|c: char| !c.is_ascii_alphanumeric(), "_")
        });
        let name = call.map_or("pager.queue".into(), |call| format!("pager-{call}.queue"));
        self.queue
            .clone()
            .unwrap_or_else(|| dirs::data_dir().unwrap_or_default().join("markspace").join(name))
    }

    pub(super) fn fresh_for(&self) -> Duration {
        Duration::from_secs_f32(60.0 * self.fresh_for)
    }
}

#[derive(PartialEq)]
pub(super) struct Server {
    pub(super) host: String,
    pub(super) port: u16,
}

impl fmt::Display for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.host, self.port)
    }
}

pub(super) enum Way {
    Dial(Vec<Server>),
    Listen { address: SocketAddr, masters: Vec<IpAddr> },
}

/// How to reach the master. It has no `Debug`, because it holds the key.
pub(super) struct Network {
    pub(super) way: Way,
    pub(super) greeting: Vec<u8>,
    pub(super) key: Option<String>,
    pub(super) patience: Duration,
}

/// One, or a list of them.
fn servers(value: &Value) -> Option<Vec<Server>> {
    let names = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    let servers = names.iter().map(|name| host_and_port(name.as_str()?.trim()));
    servers.collect::<Option<Vec<_>>>().filter(|servers| !servers.is_empty())
}

fn host_and_port(server: &str) -> Option<Server> {
    let (host, port) = match server.rsplit_once(':') {
        Some((host, port)) if !host.contains(':') || host.ends_with(']') => {
            (host, port.parse().ok()?)
        }
        _ => (server, DAPNET_PORT),
    };
    let host = host.trim_matches(['[', ']']);
    (!host.is_empty() && !host.contains(['/', ' '])).then(|| Server { host: host.into(), port })
}

impl Network {
    pub(super) fn new(table: &Table, station: &Station, source: &Source) -> Result<Self> {
        let software = table.software.as_ref();
        let mut greeting = Greeting::new(software.map_or(SOFTWARE, |name| name.get_ref()))
            .map_err(|error| source.error(software.map(Spanned::span), error))?;
        let mut secret = None;
        let way = match (&table.server, &table.listen) {
            (Some(server), None) => {
                let refuse = |message| source.error(Some(server.span()), message);
                let servers = servers(server.get_ref())
                    .ok_or_else(|| refuse("give HOST or HOST:PORT, or a list of them"))?;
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
                Way::Dial(servers)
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
        let usual = if secret.is_some() { PATIENCE_WITH_A_CORE } else { PATIENCE_WITH_A_CALLER };
        Ok(Self {
            way,
            greeting: greeting.encode().collect(),
            key: secret,
            patience: Duration::from_secs_f32(table.patience.unwrap_or(usual)),
        })
    }
}
