//! The connections to masters.

use std::io::{ErrorKind, Read, Write};
use std::net::{IpAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use markspace::pocsag::network::{Event, LineError, Session, TURNED_AWAY};

use super::rota::{Failure, Rota};
use super::station::Station;
use super::system_time;
use super::table::{Network, Server};
use crate::console::failure::remark;
use crate::console::interrupt::POLL;
use crate::station::{Trouble, release_keys_by};

/// For the master to take an answer.
const TIMEOUT: Duration = Duration::from_secs(10);
const MOST_MASTERS: usize = 16;
/// Of a master's line, in a log.
const SHOWN_CHARACTERS: usize = 100;
const SILENT: &str = "the master has fallen silent";

/// How a connection ended, if not by an error.
enum Ending {
    Closed,
    Refused(String),
    Silent,
    /// We have all that we wanted.
    Done,
}

pub(super) struct Masters {
    pub(super) station: &'static Station,
    pub(super) network: Network,
    /// Whether to hang up once the clock and the slots are known.
    pub(super) wants_only_slots: bool,
}

/// What a master's bytes led to. It is acted on once the queue is unlocked.
#[derive(Default)]
struct Reaction {
    answers: String,
    remarks: Vec<String>,
    refusal: Option<String>,
    /// Whether the clock or the slots have changed.
    has_replanned: bool,
}

impl Masters {
    /// A master may repeat our first line.
    fn quote(&self, line: &[u8]) -> String {
        let line = String::from_utf8_lossy(line).into_owned();
        let line = self.network.key.iter().fold(line, |line, key| line.replace(key, "(the key)"));
        line.chars().take(SHOWN_CHARACTERS).collect()
    }

    fn react(&self, event: Event<'_>, reaction: &mut Reaction) {
        reaction.has_replanned |= matches!(event, Event::ClockStepped(_) | Event::Slots(_));
        match event {
            Event::Answer(line) => reaction.answers += line,
            Event::ClockStepped(ticks) => reaction
                .remarks
                .push(format!("the clock is stepped by {:+.1} s", ticks as f32 / 10.0)),
            Event::Slots(slots) if slots.is_empty() => {
                reaction.remarks.push("the master allows no slot, so pages will wait".into())
            }
            Event::Slots(slots) => reaction.remarks.push(format!("the slots are {slots}")),
            Event::Rejected(line, LineError::Stray) => reaction.remarks.push(format!(
                "a page has a line feed, and goes out without what follows it: {}",
                self.quote(line)
            )),
            Event::Rejected(line, why) => {
                reaction.remarks.push(format!("refused, because {why}: {}", self.quote(line)))
            }
            Event::LoginRefused(why) => reaction.refusal = Some(self.quote(why)),
            _ => {}
        }
    }

    fn serve(&self, mut stream: TcpStream) -> Result<Ending> {
        crate::station::tcp::prepare(&stream)?;
        stream.set_read_timeout(Some(4 * POLL))?;
        stream.set_write_timeout(Some(TIMEOUT))?;
        stream.write_all(&self.network.greeting)?;
        let (station, mut buffer, mut unread) = (self.station, [0; 4096], 0..0);
        let begin = if self.network.key.is_some() { Session::with_core } else { Session::new };
        let mut session = begin(station.now());
        loop {
            let mut reaction = Reaction::default();
            if session.is_holding() {
                station.wait(POLL);
            } else if unread.is_empty() {
                match stream.read(&mut buffer) {
                    Ok(count @ 1..) => unread = 0..count,
                    Err(error)
                        if matches!(
                            error.kind(),
                            ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted
                        ) => {}
                    end => {
                        session.flush(|event| self.react(event, &mut reaction));
                        let refusal = reaction.refusal.map(Ending::Refused);
                        return Ok(refusal.map_or_else(|| end.map(|_| Ending::Closed), Ok)?);
                    }
                }
            }
            let line = buffer[unread.clone()]
                .split_inclusive(|&byte| byte == b'\n')
                .next()
                .unwrap_or_default();
            let (mut state, now, was_holding) =
                (station.lock(), station.now(), session.is_holding());
            if state.is_closed || self.wants_only_slots && session.is_established() {
                return Ok(Ending::Done);
            }
            ensure!(
                !session.is_established() || state.scheduler.slots().is_some(),
                "the clock must be set anew"
            );
            unread.start += session
                .process(line, now, &mut state.scheduler, |event| self.react(event, &mut reaction));
            let deadline =
                state.scheduler.burst().map(|_| state.scheduler.deadline(now).unwrap_or(now));
            let key_up_by = deadline.map(|deadline| Instant::now() + deadline.saturating_sub(now));
            // Under the lock, so that it cannot reach the next transmission.
            key_up_by.filter(|_| reaction.has_replanned).into_iter().for_each(release_keys_by);
            drop(state);
            if !reaction.answers.is_empty() {
                station.changed.notify_all();
                // The core forgets a page as soon as it has the answer.
                station.keep(system_time());
            }
            reaction.remarks.iter().for_each(remark);
            if session.is_holding() && !was_holding {
                remark("the queue is full, so the master is held back");
            }
            if let Some(why) = reaction.refusal {
                return Ok(Ending::Refused(why));
            }
            stream.write_all(reaction.answers.as_bytes())?;
            if session.is_dead(now, self.network.patience) {
                ensure!(session.is_established(), "it has not given the slots");
                return Ok(Ending::Silent);
            }
        }
    }

    /// Returns only when no master is needed any more.
    pub(super) fn dial(&self, servers: &[Server]) {
        let mut rota = Rota::new(servers.len());
        let mut troubles: Vec<Trouble> = servers.iter().map(|_| Trouble::default()).collect();
        loop {
            let (server, trouble, start) =
                (&servers[rota.present], &mut troubles[rota.present], Instant::now());
            let connection = crate::station::tcp::connect(&server.host, server.port);
            let is_reachable = connection.is_ok();
            let ending = connection.and_then(|stream| {
                *trouble = Trouble::default();
                self.station.set_link(format!("connected to {server}"));
                self.serve(stream)
            });
            let (why, failure) = match ending {
                Ok(Ending::Done) => return,
                Ok(Ending::Refused(why)) => {
                    // Its slots may be another transmitter's by now.
                    self.station.lock().scheduler.set_slots(None);
                    (format!("the login is refused: {why}"), Failure::Refused)
                }
                Ok(Ending::Silent) => (SILENT.into(), Failure::Silent),
                Ok(Ending::Closed) => ("it has hung up".into(), Failure::Lost(start.elapsed())),
                Err(error) => {
                    (format!("{error:#}"), Failure::Lost(start.elapsed() * is_reachable.into()))
                }
            };
            let wait = rota.after(failure);
            let when =
                if wait.is_zero() { "now".into() } else { format!("in {} s", wait.as_secs()) };
            let link = match &servers[rota.present] {
                next if next == server => format!("{server}: {why}; trying again {when}"),
                next => format!("{server}: {why}; trying {next} {when}"),
            };
            if is_reachable {
                remark(&link);
            } else {
                trouble.report(self.station.now(), &link);
            }
            self.station.lock().link = link;
            std::thread::sleep(wait);
        }
    }

    pub(super) fn listen(&'static self, listener: &TcpListener, allowed: &[IpAddr]) {
        static CONNECTED: AtomicUsize = AtomicUsize::new(0);
        loop {
            let Ok((mut stream, peer)) = listener.accept() else {
                std::thread::sleep(POLL);
                continue;
            };
            if !allowed.iter().any(|master| master.to_canonical() == peer.ip().to_canonical()) {
                let _ = stream.write_all(TURNED_AWAY.as_bytes());
                remark(format_args!("{peer} is turned away, because it is not among the masters"));
            } else if CONNECTED.load(Ordering::Relaxed) >= MOST_MASTERS {
                remark(format_args!(
                    "{peer} is turned away, because {MOST_MASTERS} masters are connected"
                ));
            } else {
                let count = CONNECTED.fetch_add(1, Ordering::Relaxed) + 1;
                self.station.set_link(format!("{peer} has connected; masters: {count}"));
                std::thread::spawn(move || {
                    let why = match self.serve(stream) {
                        Ok(Ending::Silent) => format!(" ({SILENT})"),
                        Ok(_) => String::new(),
                        Err(error) => format!(" ({error:#})"),
                    };
                    let count = CONNECTED.fetch_sub(1, Ordering::Relaxed) - 1;
                    self.station.set_link(format!("{peer} has gone{why}; masters: {count}"));
                });
            }
        }
    }
}
