//! What the stations' TCP connections share.

use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use socket2::{SockRef, TcpKeepalive};

/// This finds a peer that has vanished, and keeps routers from forgetting the connection.
const KEEPALIVE: Duration = Duration::from_secs(60);
/// Between probes that get no answer. The system gives up after about nine.
const PROBE_EVERY: Duration = Duration::from_secs(10);
/// For each of a server's addresses.
const CONNECT_TIME: Duration = Duration::from_secs(10);

/// Looks the name up afresh.
pub(crate) fn connect(host: &str, port: u16) -> Result<TcpStream> {
    let mut failure = anyhow!("it has no address");
    for address in (host, port).to_socket_addrs().context("its address cannot be found")? {
        match TcpStream::connect_timeout(&address, CONNECT_TIME) {
            Ok(stream) => return Ok(stream),
            Err(error) => failure = error.into(),
        }
    }
    Err(failure)
}

/// For a connection that lasts long and carries short messages.
pub(crate) fn prepare(stream: &TcpStream) -> std::io::Result<()> {
    stream.set_nodelay(true)?;
    SockRef::from(stream)
        .set_tcp_keepalive(&TcpKeepalive::new().with_time(KEEPALIVE).with_interval(PROBE_EVERY))
}
