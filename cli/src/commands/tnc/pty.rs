//! KISS on a pseudo-terminal, for programs that want a serial port.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::termios::{FlushArg, SetArg, cfmakeraw, tcflush, tcgetattr, tcsetattr};

use super::clients::Clients;
use super::session;
use crate::console::failure::remark;
use crate::console::interrupt;
use crate::station::packet::Station;
use crate::station::{Outbox, Trouble, uptime};

/// Our end. It drops what is written while no program has the other end open, so that the next
/// one gets no stale frames.
struct Master(File);

/// Whether no program has the other end open. If one has, it may first wait for room to write.
fn is_closed(master: &File, patience: PollTimeout) -> io::Result<bool> {
    let mut wanted = [PollFd::new(master.as_fd(), PollFlags::POLLOUT)];
    poll(&mut wanted, patience)?;
    Ok(wanted[0].revents().is_some_and(|events| events.contains(PollFlags::POLLHUP)))
}

/// Drops what the last program left unread, which the terminal would keep for the next.
fn drop_unread(master: &File) -> io::Result<()> {
    if is_closed(master, PollTimeout::ZERO)? {
        tcflush(master, FlushArg::TCOFLUSH)?;
        // Only this reaches what the other end has already taken in.
        tcsetattr(master, SetArg::TCSAFLUSH, &tcgetattr(master)?)?;
    }
    Ok(())
}

impl Write for Master {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if is_closed(&self.0, PollTimeout::NONE)? { Ok(bytes.len()) } else { self.0.write(bytes) }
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
    let client = Outbox::to_writer(path.display().to_string(), Master(master.try_clone()?));
    std::os::unix::fs::symlink(&device, path)?;
    clients.add(&client, &client);
    remark(format_args!("KISS is on {}, which links to {}", path.display(), device.display()));
    std::thread::spawn(move || {
        let mut trouble = Trouble::default();
        loop {
            // Reading fails for as long as the other end is closed.
            session::serve(&master, &client, station);
            if let Err(error) = drop_unread(&master) {
                trouble.report(
                    uptime(),
                    format_args!("{}: old frames cannot be cleared: {error}", client.name()),
                );
            }
            std::thread::sleep(interrupt::POLL);
        }
    });
    Ok(Link(path.into()))
}

#[test]
fn a_new_client_gets_nothing_that_the_last_left_unread() {
    use std::io::Read;
    let pty = nix::pty::openpty(None, None).unwrap();
    let device = nix::unistd::ttyname(&pty.slave).unwrap();
    let mut master = Master(pty.master.into());
    master.write_all(&b"stale\n".repeat(999)).unwrap();
    drop(pty.slave);
    drop_unread(&master.0).unwrap();
    master.write_all(b"unheard\n").unwrap();
    let (mut client, mut line) = (File::open(device).unwrap(), [0; 6]);
    master.write_all(b"fresh\n").unwrap();
    client.read_exact(&mut line).unwrap();
    assert_eq!(&line, b"fresh\n");
}
