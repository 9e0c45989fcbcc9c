//! The ways of keying a transmitter.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::str::FromStr;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use serialport::SerialPort;

use crate::signal::udp::socket_address;

const RIGCTLD_PORT: &str = "4532";
/// How long rigctld may take. A slow radio's serial line takes a tenth of this.
const RIGCTLD_PATIENCE: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pin {
    Dtr,
    Rts,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Ptt {
    #[default]
    None,
    Serial {
        device: String,
        pin: Pin,
        is_inverted: bool,
    },
    Rigctld(SocketAddr),
}

impl FromStr for Ptt {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let (kind, place) = text.trim().split_once(':').unwrap_or((text.trim(), ""));
        let kind = kind.to_ascii_lowercase();
        let serial = |pin| Self::Serial {
            device: place.into(),
            pin,
            is_inverted: kind.ends_with("-inverted"),
        };
        Ok(match (kind.as_str(), place) {
            ("none", "") => Self::None,
            ("rigctld", "") => Self::Rigctld(socket_address(RIGCTLD_PORT)?),
            ("rigctld", _) => Self::Rigctld(socket_address(place)?),
            ("dtr" | "dtr-inverted", _) if !place.is_empty() => serial(Pin::Dtr),
            ("rts" | "rts-inverted", _) if !place.is_empty() => serial(Pin::Rts),
            _ => bail!(
                "give none, rigctld, rigctld:HOST:PORT, or dtr, rts, dtr-inverted or rts-inverted with a port, as in rts:/dev/ttyUSB0"
            ),
        })
    }
}

/// Something that keys a transmitter.
pub(super) trait Line: Send {
    fn set(&mut self, is_keyed: bool) -> Result<()>;
}

impl Ptt {
    pub(super) fn open(&self) -> Result<Box<dyn Line>> {
        Ok(match self {
            Self::None => Box::new(Vox),
            Self::Serial { device, pin, is_inverted } => {
                let port = serialport::new(device, 9600).open().with_context(|| device.clone())?;
                Box::new(Serial {
                    port,
                    device: device.clone(),
                    pin: *pin,
                    is_inverted: *is_inverted,
                })
            }
            Self::Rigctld(address) => Box::new(Rigctld { address: *address, connection: None }),
        })
    }
}

/// The radio keys itself, or there is none.
struct Vox;

impl Line for Vox {
    fn set(&mut self, _: bool) -> Result<()> {
        Ok(())
    }
}

struct Serial {
    port: Box<dyn SerialPort>,
    device: String,
    pin: Pin,
    is_inverted: bool,
}

impl Line for Serial {
    fn set(&mut self, is_keyed: bool) -> Result<()> {
        let level = is_keyed != self.is_inverted;
        let outcome = match self.pin {
            Pin::Dtr => self.port.write_data_terminal_ready(level),
            Pin::Rts => self.port.write_request_to_send(level),
        };
        outcome.with_context(|| format!("{}: its control lines cannot be set", self.device))
    }
}

struct Rigctld {
    address: SocketAddr,
    /// `None` after an error, so that the next command connects anew.
    connection: Option<TcpStream>,
}

impl Rigctld {
    fn ask(&mut self, command: &str) -> Result<String> {
        let mut stream = match self.connection.take() {
            Some(stream) => stream,
            None => TcpStream::connect_timeout(&self.address, RIGCTLD_PATIENCE)?,
        };
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(RIGCTLD_PATIENCE))?;
        stream.write_all(command.as_bytes())?;
        let mut answer = String::new();
        BufReader::new((&stream).take(256)).read_line(&mut answer).context("it does not answer")?;
        ensure!(answer.ends_with('\n'), "it closed the connection");
        self.connection = Some(stream);
        Ok(answer.trim().into())
    }
}

impl Line for Rigctld {
    fn set(&mut self, is_keyed: bool) -> Result<()> {
        let (command, was_connected) =
            (if is_keyed { "T 1\n" } else { "T 0\n" }, self.connection.is_some());
        // An old connection may have died unseen, as when rigctld was restarted.
        let answer = self
            .ask(command)
            .or_else(|error| if was_connected { self.ask(command) } else { Err(error) });
        let answer = answer.with_context(|| format!("rigctld at {}", self.address))?;
        ensure!(
            answer == "RPRT 0",
            "rigctld at {} answers {answer:?}; does its radio have PTT (-P)?",
            self.address
        );
        Ok(())
    }
}

#[test]
fn every_way_of_keying_is_read() {
    let serial =
        |device: &str, pin, is_inverted| Ptt::Serial { device: device.into(), pin, is_inverted };
    assert_eq!("RTS:/dev/ttyUSB0".parse::<Ptt>().unwrap(), serial("/dev/ttyUSB0", Pin::Rts, false));
    assert_eq!("dtr-inverted:COM3".parse::<Ptt>().unwrap(), serial("COM3", Pin::Dtr, true));
    assert_eq!("rigctld".parse::<Ptt>().unwrap(), Ptt::Rigctld(([127, 0, 0, 1], 4532).into()));
    assert!(["", "rts", "none:1", "gpio:3"].iter().all(|text| text.parse::<Ptt>().is_err()));
}
