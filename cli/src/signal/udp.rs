//! Headerless samples in UDP datagrams, as Gqrx and GNU Radio send them.

use std::io::{self, Cursor, ErrorKind, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs, UdpSocket};
use std::path::Path;

use anyhow::{Context, Result};

use crate::console::interrupt;

/// Whole samples of every form, and with its headers just under 8 KiB of the kernel's memory.
pub(crate) const DATAGRAM_LEN: usize = 7168;
/// What we ask the kernel to hold for us while we are not running. It may grant less.
const SOCKET_BUFFER: usize = 4 << 20;
const GQRX_PORT: &str = "7355";

/// `HOST:PORT`, or a port alone, which is then on loopback.
pub(crate) fn socket_address(text: &str) -> Result<SocketAddr> {
    if let Ok(port) = text.parse() {
        return Ok((Ipv4Addr::LOCALHOST, port).into());
    }
    let addresses: Vec<_> = text.to_socket_addrs().context("give PORT or HOST:PORT")?.collect();
    // Where a name has both kinds, servers are more often found on IPv4.
    addresses.iter().copied().min_by_key(SocketAddr::is_ipv6).context("the host has no address")
}

/// Like [`socket_address`], but the port may be left out, and then the host too.
pub(crate) fn address_or_port(text: &str, usual_port: u16) -> Result<SocketAddr> {
    let has_port = text.rsplit(':').next().is_some_and(|last| last.parse::<u16>().is_ok());
    socket_address(&match text {
        "" => usual_port.to_string(),
        _ if has_port => text.into(),
        _ => format!("{text}:{usual_port}"),
    })
    .with_context(|| format!("{text} cannot be found"))
}

/// A socket from which `peer` can be reached. It is on loopback if that is.
pub(crate) fn bind_for(peer: SocketAddr, port: u16) -> io::Result<UdpSocket> {
    UdpSocket::bind(match peer {
        _ if peer.ip().is_loopback() => SocketAddr::new(peer.ip(), port),
        SocketAddr::V4(_) => (Ipv4Addr::UNSPECIFIED, port).into(),
        SocketAddr::V6(_) => (std::net::Ipv6Addr::UNSPECIFIED, port).into(),
    })
}

/// Whether a read has only run out of time, or met a signal.
pub(crate) fn is_no_news(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted)
}

/// The address that a path on the command line means, if it starts with `udp:`.
pub(super) fn address(path: &Path) -> Result<Option<SocketAddr>> {
    path.to_str()
        .and_then(|path| path.strip_prefix("udp:"))
        .map(|rest| socket_address(if rest.is_empty() { GQRX_PORT } else { rest }))
        .transpose()
}

/// It ends when the program is interrupted.
pub(super) struct Listener {
    socket: UdpSocket,
    datagram: Cursor<Vec<u8>>,
    buffer: Vec<u8>,
}

impl Listener {
    pub(super) fn bind(address: SocketAddr) -> Result<Self> {
        let socket = UdpSocket::bind(address)?;
        socket.set_read_timeout(Some(interrupt::POLL))?;
        let _ = socket2::SockRef::from(&socket).set_recv_buffer_size(SOCKET_BUFFER);
        Ok(Self { socket, datagram: Cursor::default(), buffer: vec![0; 1 << 16] })
    }
}

impl Read for Listener {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.datagram.position() == self.datagram.get_ref().len() as u64
            && !interrupt::is_requested()
        {
            match self.socket.recv(&mut self.buffer) {
                Ok(len) => self.datagram = Cursor::new(self.buffer[..len].to_vec()),
                Err(error) if is_no_news(&error) => {}
                Err(error) => return Err(error),
            }
        }
        self.datagram.read(buffer)
    }
}

/// Not connected, so that it does not fail while nobody listens.
pub(super) struct Talker(UdpSocket, SocketAddr);

impl Talker {
    pub(super) fn new(to: SocketAddr) -> Result<Self> {
        Ok(Self(bind_for(to, 0)?, to))
    }
}

impl Write for Talker {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send_to(&bytes[..bytes.len().min(DATAGRAM_LEN)], self.1)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
