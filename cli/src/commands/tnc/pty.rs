//! KISS on a pseudo-terminal, for programs that want a serial port.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::termios::{SetArg, cfmakeraw, tcgetattr, tcsetattr};

use super::clients::{Clients, Outbox};
use super::session;
use crate::failure::remark;
use crate::interrupt;
use crate::station::packet::Station;

/// Our end. It drops what is written while no program has the other end open, so that the next
/// one gets no stale frames.
struct Master(File);

impl Write for Master {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut wanted = [PollFd::new(self.0.as_fd(), PollFlags::POLLOUT)];
        poll(&mut wanted, PollTimeout::NONE)?;
        let is_closed =
            wanted[0].revents().is_some_and(|events| events.contains(PollFlags::POLLHUP));
        if is_closed { Ok(bytes.len()) } else { self.0.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The link is removed when this is dropped.
pub(super) struct Link(PathBuf);

impl Drop for Link {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

pub(super) fn serve(
    path: &Path,
    station: &'static Station,
    clients: &'static Clients,
) -> Result<Link> {
    // A link to a terminal is what an earlier TNC left behind.
    if fs::read_link(path).is_ok_and(|target| {
        ["/dev/pts/", "/dev/ttys"].iter().any(|start| target.to_string_lossy().starts_with(start))
    }) {
        fs::remove_file(path)?;
    }
    ensure!(path.symlink_metadata().is_err(), "it exists already");
    let pty = nix::pty::openpty(None, None)?;
    let mut modes = tcgetattr(&pty.slave)?;
    cfmakeraw(&mut modes);
    tcsetattr(&pty.slave, SetArg::TCSANOW, &modes)?;
    let (device, master) = (nix::unistd::ttyname(&pty.slave)?, File::from(pty.master));
    let client = Outbox::new(path.display().to_string(), Master(master.try_clone()?));
    std::os::unix::fs::symlink(&device, path)?;
    clients.add(&client);
    remark(format_args!("KISS is on {}, which links to {}", path.display(), device.display()));
    std::thread::spawn(move || {
        loop {
            // Reading fails for as long as the other end is closed.
            session::serve(&master, &client, station);
            std::thread::sleep(interrupt::POLL);
        }
    });
    Ok(Link(path.into()))
}
