//! The serial port or the socket on which a vocoder is reached.

use std::io::ErrorKind;
use std::net::{SocketAddr, UdpSocket};
use std::path::Path;
use std::time::Instant;

use anyhow::{Result, bail, ensure};
use serial2::SerialPort;

use crate::signal::udp;

const NO_ANSWER: &str = "it does not answer";

pub(super) enum Line {
    Serial(SerialPort),
    Udp(UdpSocket),
}

impl Line {
    pub(super) fn serial(device: &Path, baud: u32) -> Result<Self> {
        let port = match SerialPort::open(device, baud) {
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                bail!(
                    "{error}; add your user to the group dialout (on some systems uucp), and log in again"
                )
            }
            other => other?,
        };
        port.discard_input_buffer()?;
        Ok(Self::Serial(port))
    }

    pub(super) fn udp(address: SocketAddr) -> Result<Self> {
        let socket = udp::bind_for(address, 0)?;
        socket.connect(address)?;
        Ok(Self::Udp(socket))
    }

    pub(super) fn send(&mut self, packet: &[u8]) -> Result<()> {
        match self {
            Self::Serial(port) => port.write_all(packet)?,
            Self::Udp(socket) => _ = socket.send(packet)?,
        }
        Ok(())
    }

    /// A datagram, or the next bytes.
    pub(super) fn receive(&mut self, deadline: Instant) -> Result<Vec<u8>> {
        let mut buffer = [0; 1024];
        loop {
            let left = deadline.saturating_duration_since(Instant::now());
            ensure!(!left.is_zero(), NO_ANSWER);
            let outcome = match self {
                Self::Serial(port) => {
                    port.set_read_timeout(left).and_then(|()| port.read(&mut buffer))
                }
                Self::Udp(socket) => {
                    socket.set_read_timeout(Some(left)).and_then(|()| socket.recv(&mut buffer))
                }
            };
            match outcome {
                Ok(0) if matches!(self, Self::Serial(_)) => bail!("it has been unplugged"),
                Ok(len) => return Ok(buffer[..len].into()),
                Err(error) if udp::is_no_news(&error) => {}
                Err(error) => return Err(error.into()),
            }
        }
    }
}
