//! A receive-only IGate: the login to APRS-IS, when to connect, and which packets pass.
//!
//! Nothing here does I/O, and times count from any fixed instant. A station drives a [`Gate`] so:
//!
//! | When | Call |
//! |---|---|
//! | At the start, after each of the others, and at the time that it gave | [`poll`](Gate::poll) |
//! | The TCP connection is made | [`connected`](Gate::connected), and send what it gives |
//! | Bytes come from the server | [`receive`](Gate::receive) |
//! | The connection fails, or cannot be made | [`disconnected`](Gate::disconnected) |
//! | A UI frame with the PID `0xF0` is heard | [`pass`](Gate::pass), and send what it gives |
//!
//! ```
//! use core::time::Duration;
//! use markspace_aprs::Line;
//! use markspace_aprs::igate::{Gate, Integrity, LONGEST_LINE, Login, Next};
//!
//! let (mut gate, now) = (Gate::new("N0CALL-10", "13023".parse()?)?, Duration::ZERO);
//! let mut buffer = [0; LONGEST_LINE];
//! assert_eq!(gate.poll(now), Next::Connect);
//! assert!(gate.connected(now, &mut buffer).starts_with(b"user N0CALL-10 pass 13023 vers "));
//! assert_eq!(gate.receive(b"# logresp N0CALL-10 verified, server T1\r\n", now), Some(Login::Verified));
//!
//! let heard = Line::parse(b"N1CALL>APRS,WIDE1-1:>Hello\r")?;
//! assert_eq!(gate.pass(&heard, Integrity::Whole, &mut buffer)?, b"N1CALL>APRS,WIDE1-1,qAO,N0CALL-10:>Hello\r\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod rules;

use core::fmt;
use core::str::FromStr;
use core::time::Duration;

use crate::digits::decimal;
use crate::line::is_name;
use crate::writer::Writer;
use crate::{Line, WriteError};
pub use rules::Withheld;

/// The most bytes in a line of APRS-IS, with its end.
pub const LONGEST_LINE: usize = 512;
/// The usual TCP port.
pub const PORT: u16 = 14_580;

/// A server answers a login at once, and then sends something every 20 s.
const LOGIN_TIME: Duration = Duration::from_secs(30);
const LONGEST_SILENCE: Duration = Duration::from_secs(70);
/// The wait before connecting again. It doubles with each failure, until a login has lasted for the longest.
const FIRST_WAIT: Duration = Duration::from_secs(2);
const LONGEST_WAIT: Duration = Duration::from_secs(120);
/// Enough of a line for `# logresp`, a callsign and the verdict.
const LINE_START: usize = 40;

/// The number that verifies a login. It is never shown, even by `Debug`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Passcode(u16);

impl FromStr for Passcode {
    type Err = WriteError;

    fn from_str(text: &str) -> Result<Self, WriteError> {
        let number = decimal(text.trim().as_bytes()).filter(|&number| number < 1 << 15);
        number
            .map(|number| Self(number as u16))
            .ok_or(WriteError::Text("passcode", "a number from 0 to 32767"))
    }
}

impl fmt::Debug for Passcode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Passcode(..)")
    }
}

/// Whether a frame was received as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Integrity {
    /// It passed its checks.
    Whole,
    /// It rests on a guess.
    Repaired,
}

/// The server's answer to a login.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Login {
    /// Packets can pass.
    Verified,
    /// The passcode is wrong. The server keeps the connection but drops our packets, so tell the user.
    Unverified,
}

/// What the station is to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    /// Look the server's name up afresh, and connect.
    Connect,
    /// Nothing, until this time.
    WaitUntil(Duration),
    /// Close the connection, because the server has fallen silent or has not answered the login.
    HangUp,
}

#[derive(Clone, Copy, Debug)]
enum State {
    Away { until: Duration },
    LoggingIn { since: Duration },
    LoggedIn { login: Login, since: Duration, last_heard: Duration },
}

/// One IGate's connection to APRS-IS.
#[derive(Clone)]
pub struct Gate {
    call: [u8; 9],
    passcode: Passcode,
    state: State,
    wait: Duration,
    /// The start of the server's latest line. It may repeat our login, so it is never shown.
    line: [u8; LINE_START],
    line_len: usize,
}

impl Gate {
    /// `call` is the IGate's callsign with its SSID, which no other client of the network may use.
    ///
    /// # Errors
    /// If that is not valid.
    pub fn new(call: &str, passcode: Passcode) -> Result<Self, WriteError> {
        if !is_name(call) {
            return Err(WriteError::Text("callsign", "up to 9 letters, digits and -"));
        }
        let call = core::array::from_fn(|place| {
            call.as_bytes().get(place).map_or(b' ', u8::to_ascii_uppercase)
        });
        let state = State::Away { until: Duration::ZERO };
        Ok(Self { call, passcode, state, wait: FIRST_WAIT, line: [0; LINE_START], line_len: 0 })
    }

    /// Its callsign.
    pub fn call(&self) -> &str {
        str::from_utf8(self.call.trim_ascii_end()).unwrap_or_default()
    }

    /// The server's answer on this connection, if it has come.
    pub fn login(&self) -> Option<Login> {
        if let State::LoggedIn { login, .. } = self.state { Some(login) } else { None }
    }

    /// Lets the timers run.
    pub fn poll(&mut self, now: Duration) -> Next {
        let (due, action) = match self.state {
            State::Away { until } => (until, Next::Connect),
            State::LoggingIn { since } => (since.saturating_add(LOGIN_TIME), Next::HangUp),
            State::LoggedIn { last_heard, .. } => {
                (last_heard.saturating_add(LONGEST_SILENCE), Next::HangUp)
            }
        };
        if now < due {
            return Next::WaitUntil(due);
        } else if action == Next::HangUp {
            self.disconnected(now);
        }
        action
    }

    /// Gives the line that logs in.
    pub fn connected<'b>(&mut self, now: Duration, buffer: &'b mut [u8; LONGEST_LINE]) -> &'b [u8] {
        (self.state, self.line_len) = (State::LoggingIn { since: now }, 0);
        let mut writer = Writer::new(buffer);
        write!(
            writer,
            "user {} pass {} vers markspace {}\r\n",
            self.call(),
            self.passcode.0,
            env!("CARGO_PKG_VERSION")
        );
        writer.finish().unwrap_or_default()
    }

    /// Starts the wait before the next try.
    pub fn disconnected(&mut self, now: Duration) {
        match self.state {
            State::Away { until } if now < until => return,
            State::LoggedIn { since, .. } if now.saturating_sub(since) >= LONGEST_WAIT => {
                self.wait = FIRST_WAIT
            }
            _ => {}
        }
        self.state = State::Away { until: now.saturating_add(self.wait) };
        self.wait = (2 * self.wait).min(LONGEST_WAIT);
    }

    /// Takes bytes from the server, cut anywhere. Returns its answer to the login, when that comes.
    pub fn receive(&mut self, bytes: &[u8], now: Duration) -> Option<Login> {
        let State::LoggingIn { .. } = self.state else {
            if let State::LoggedIn { last_heard, .. } = &mut self.state
                && !bytes.is_empty()
            {
                *last_heard = now;
            }
            return None;
        };
        let login = bytes.iter().find_map(|&byte| self.take(byte))?;
        self.state = State::LoggedIn { login, since: now, last_heard: now };
        Some(login)
    }

    fn take(&mut self, byte: u8) -> Option<Login> {
        if !b"\r\n".contains(&byte) {
            *self.line.get_mut(self.line_len)? = byte;
            self.line_len += 1;
            return None;
        }
        let line = self.line[..core::mem::take(&mut self.line_len)].strip_prefix(b"# logresp ")?;
        let verdict = line.split(|byte| b" ,".contains(byte)).nth(1);
        Some(if verdict == Some(b"verified") { Login::Verified } else { Login::Unverified })
    }

    fn check_online(&self) -> Result<(), Withheld> {
        if self.login() == Some(Login::Verified) { Ok(()) } else { Err(Withheld::Offline) }
    }

    /// Gives the line to send for a packet that was heard. Its information passes byte for byte, up to its
    /// first CR or LF. Duplicates pass too, since the server sorts them out.
    ///
    /// # Errors
    /// Says why it does not pass.
    pub fn pass<'b>(
        &self,
        heard: &Line<'_>,
        integrity: Integrity,
        buffer: &'b mut [u8; LONGEST_LINE],
    ) -> Result<&'b [u8], Withheld> {
        if integrity == Integrity::Repaired {
            return Err(Withheld::Repaired);
        }
        // `qAO` tells the network that we cannot pass messages back to the radio.
        let line = rules::write(&rules::passing(heard)?, [",qAO,", self.call()], buffer)?;
        self.check_online().map(|()| line)
    }

    /// Gives the line to send for a packet of the IGate's own, such as its position.
    ///
    /// # Errors
    /// Says why it cannot be sent.
    pub fn own<'b>(
        &self,
        destination: &str,
        info: &[u8],
        buffer: &'b mut [u8; LONGEST_LINE],
    ) -> Result<&'b [u8], Withheld> {
        let line =
            rules::first_line(&Line { source: self.call(), destination, path: "TCPIP*", info });
        let line = rules::write(&line, ["", ""], buffer)?;
        self.check_online().map(|()| line)
    }
}

impl fmt::Debug for Gate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Gate")
            .field("call", &self.call())
            .field("state", &self.state)
            .finish_non_exhaustive()
    }
}
