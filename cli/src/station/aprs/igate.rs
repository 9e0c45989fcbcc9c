//! The IGate's connection to APRS-IS.

use std::fmt::Display;
use std::io::{self, ErrorKind, Read, Write};
use std::net::TcpStream;
use std::sync::{Condvar, Mutex};
use std::time::Duration;

use anyhow::{Result, bail};
use markspace::aprs::igate::{Gate, Integrity, LONGEST_LINE, Login, Next, Withheld};
use markspace::engine::internal::as_line;
use socket2::SockRef;

use super::table::Server;
use crate::console::failure::remark;
use crate::console::interrupt;
use crate::station::{Trouble, tcp, uptime};
use crate::sync::{lock, wait};

/// How long the start waits for the login, so that the first frames are not lost.
const FIRST_LOGIN: Duration = Duration::from_secs(3);
/// In bytes. What lies there is as good as queued, so it is far less than the system would take.
const SEND_BUFFER: usize = 64 << 10;
/// How often the socket is read, and the timers are looked at.
const TICK: Duration = Duration::from_millis(100);

#[derive(Default)]
struct Tally {
    passed: u64,
    missed: u64,
    withheld: u64,
}

struct State {
    gate: Gate,
    /// It never blocks, so that a server cannot hold up the receiver.
    stream: Option<TcpStream>,
    /// Why a line could not be sent.
    failure: Option<io::Error>,
    has_tried: bool,
    tally: Tally,
}

impl State {
    fn send(&mut self, line: &[u8]) -> bool {
        let Some(mut stream) = self.stream.as_ref().filter(|_| self.failure.is_none()) else {
            return false;
        };
        self.failure = stream.write_all(line).err();
        self.failure.is_none()
    }
}

pub(crate) struct Igate {
    server: Server,
    state: Mutex<State>,
    tried: Condvar,
}

impl Igate {
    pub(crate) fn start((server, gate): (Server, Gate)) -> &'static Self {
        let state = Mutex::new(State {
            gate,
            stream: None,
            failure: None,
            has_tried: false,
            tally: Tally::default(),
        });
        let igate: &Self = Box::leak(Box::new(Self { server, state, tried: Condvar::new() }));
        std::thread::spawn(|| igate.keep_connected());
        let (mut state, until) = (lock(&igate.state), uptime() + FIRST_LOGIN);
        while !state.has_tried && uptime() < until && !interrupt::is_requested() {
            state = wait(&igate.tried, state, TICK);
        }
        igate
    }

    fn keep_connected(&self) {
        let (mut away, mut refused) = (Trouble::default(), Trouble::default());
        let mut has_logged_in = false;
        loop {
            while lock(&self.state).gate.poll(uptime()) != Next::Connect {
                std::thread::sleep(TICK);
            }
            let Err(error) = self.serve(|login, call| match login {
                Login::Verified => {
                    let news = format!("the IGate is logged in to {} as {call}", self.server);
                    if !std::mem::replace(&mut has_logged_in, true)
                        && !away.is_on()
                        && !refused.is_on()
                    {
                        remark(&news);
                    }
                    refused.clear("the login is verified now");
                    away.clear(news);
                }
                Login::Unverified => refused.report(
                    uptime(),
                    format_args!(
                        "{} has not verified {call}, so nothing is gated; check the passcode",
                        self.server
                    ),
                ),
            });
            away.report(
                uptime(),
                format_args!("{}: {error:#}; nothing is gated until it is back", self.server),
            );
            let mut state = lock(&self.state);
            if let Some(stream) = state.stream.take() {
                // Or the system would go on trying to deliver old packets.
                let _ = SockRef::from(&stream).set_linger(Some(Duration::ZERO));
            }
            state.gate.disconnected(uptime());
            (state.failure, state.has_tried) = (None, true);
            self.tried.notify_all();
        }
    }

    fn serve(&self, mut on_login: impl FnMut(Login, &str)) -> Result<std::convert::Infallible> {
        let mut stream = tcp::connect(&self.server.host, self.server.port)?;
        tcp::prepare(&stream)?;
        SockRef::from(&stream).set_send_buffer_size(SEND_BUFFER)?;
        stream.set_nonblocking(true)?;
        let (mut state, mut buffer) = (lock(&self.state), [0; LONGEST_LINE]);
        state.stream = Some(stream.try_clone()?);
        let login = state.gate.connected(uptime(), &mut buffer);
        state.send(login);
        drop(state);
        loop {
            let len = match stream.read(&mut buffer) {
                Ok(0) if lock(&self.state).gate.login().is_none() => {
                    bail!(
                        "it has hung up on the login, so it is full or does not take this callsign"
                    )
                }
                Ok(0) => bail!("it has closed the connection"),
                Err(error)
                    if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) =>
                {
                    0
                }
                outcome => outcome?,
            };
            let mut state = lock(&self.state);
            let (was_answered, login) =
                (state.gate.login().is_some(), state.gate.receive(&buffer[..len], uptime()));
            let is_over = state.gate.poll(uptime()) == Next::HangUp;
            match (&state.failure, was_answered) {
                (Some(error), _) if error.kind() == ErrorKind::WouldBlock => {
                    bail!("it does not take our packets")
                }
                (Some(error), _) => bail!("{error}"),
                (None, _) if !is_over => {}
                (None, true) => bail!("it has fallen silent"),
                (None, false) => bail!("it does not answer the login"),
            }
            let call = state.gate.call().to_owned();
            drop(state);
            if let Some(login) = login {
                on_login(login, &call);
                lock(&self.state).has_tried = true;
                self.tried.notify_all();
            } else if len == 0 {
                std::thread::sleep(TICK);
            }
        }
    }

    /// Takes any frame that was heard.
    pub(crate) fn heard(&self, frame: &[u8], is_repaired: bool) {
        let integrity = if is_repaired { Integrity::Repaired } else { Integrity::Whole };
        as_line(frame, |line| {
            let mut state = lock(&self.state);
            match state
                .gate
                .pass(line, integrity, &mut [0; LONGEST_LINE])
                .map(|line| state.send(line))
            {
                Ok(true) => state.tally.passed += 1,
                Ok(false) | Err(Withheld::Offline) => state.tally.missed += 1,
                Err(_) => state.tally.withheld += 1,
            }
        });
    }

    /// Sends a packet of our own. Returns whether the server was there for it.
    pub(super) fn send_own(&self, destination: &str, info: &[u8]) -> bool {
        let mut state = lock(&self.state);
        state.gate.own(destination, info, &mut [0; LONGEST_LINE]).is_ok_and(|line| state.send(line))
    }

    pub(crate) fn tally(&self) -> impl Display + use<> {
        let Tally { passed, missed, withheld } = lock(&self.state).tally;
        format!(
            "{passed} gated, {withheld} withheld by the rules, {missed} missed while the server was away"
        )
    }

    /// At the end of the program.
    pub(crate) fn close(&self) {
        remark(format_args!("IGate: {}", self.tally()));
    }
}
