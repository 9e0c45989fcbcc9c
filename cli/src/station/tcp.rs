//! What the stations' TCP connections share.

use std::net::TcpStream;
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};

/// This finds a peer that has vanished, and keeps routers from forgetting the connection.
const KEEPALIVE: Duration = Duration::from_secs(60);
/// Between probes that get no answer. The system gives up after about nine.
const PROBE_EVERY: Duration = Duration::from_secs(10);

/// For a connection that lasts long and carries short messages.
pub(crate) fn prepare(stream: &TcpStream) -> std::io::Result<()> {
    stream.set_nodelay(true)?;
    SockRef::from(stream)
        .set_tcp_keepalive(&TcpKeepalive::new().with_time(KEEPALIVE).with_interval(PROBE_EVERY))
}
