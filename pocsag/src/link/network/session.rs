//! One connection to a master.

use core::fmt::Write;
use core::time::Duration;

use super::line::{self, LineError, Order};
use super::{Scheduler, SendError, Slots};
use crate::{Baud, Page};

/// The longest line from a master, in bytes.
pub const MAX_LINE_LEN: usize = 2048;
/// A master has this long to give the slots. A core allows itself half of it.
const HANDSHAKE: Duration = Duration::from_secs(60);
/// A DAPNET core asks for the clock this often. The older masters ask 16 times.
const CORE_QUERIES: u8 = 5;
const REFUSAL: &[u8] = b"7 ";

/// What a [`Session`] wants done, or known.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Send this to the master.
    Answer(&'a str),
    /// The scheduler's clock was stepped by so many tenths of a second.
    ClockStepped(i32),
    /// The scheduler was given these slots, which ends the handshake.
    Slots(Slots),
    /// The scheduler has taken this page.
    Queued(Page<'a>, Baud),
    /// This line was refused.
    Rejected(&'a [u8], LineError),
    /// The master refuses our login, for this reason.
    LoginRefused(&'a [u8]),
}

/// Reads a master's lines, acts on them and answers them. Send a [`Greeting`](super::Greeting) first.
///
/// A DAPNET core passes a line feed in a page's text on as it is, so whoever writes a page can make
/// any line. After a core's handshake, the session therefore obeys nothing but numbered pages.
#[derive(Clone, Debug)]
pub struct Session {
    /// With room for the CR before the LF.
    line: heapless::Vec<u8, { MAX_LINE_LEN + 1 }>,
    is_too_long: bool,
    /// The line is whole, and waits for room in the queue.
    is_held: bool,
    is_established: bool,
    is_core: bool,
    clock_queries: u8,
    opened: Duration,
    last_line: Duration,
}

impl Session {
    /// For a connection that has just been made. It tells a core by its handshake.
    pub const fn new(now: Duration) -> Self {
        let line = heapless::Vec::new();
        Self {
            line,
            is_too_long: false,
            is_held: false,
            is_established: false,
            is_core: false,
            clock_queries: 0,
            opened: now,
            last_line: now,
        }
    }

    /// The same for a master that is known to be a core, as one is that takes a login.
    pub fn with_core(now: Duration) -> Self {
        Self { is_core: true, ..Self::new(now) }
    }

    fn takes_only_pages(&self) -> bool {
        self.is_core && self.is_established
    }

    /// Takes bytes from the master, and returns how many.
    ///
    /// A page that finds the queue full is not answered, which holds the master back. The session
    /// [is then holding](Self::is_holding) and takes no more. Call again, with what is left or with
    /// nothing, when pages have left the queue.
    pub fn process<const PAGES: usize, const TEXT: usize>(
        &mut self,
        bytes: &[u8],
        now: Duration,
        scheduler: &mut Scheduler<PAGES, TEXT>,
        mut sink: impl FnMut(Event<'_>),
    ) -> usize {
        if self.is_held {
            self.end_line(now, scheduler, &mut sink);
        }
        for (taken, &byte) in bytes.iter().enumerate() {
            match byte {
                _ if self.is_held => return taken,
                b'\n' => self.end_line(now, scheduler, &mut sink),
                _ => self.is_too_long |= self.line.push(byte).is_err(),
            }
        }
        bytes.len()
    }

    /// Call it when the connection has closed. A core's refusal has no line end, and so shows only here.
    pub fn flush(&mut self, mut sink: impl FnMut(Event<'_>)) {
        let refusal = self.line.strip_prefix(REFUSAL).filter(|_| !self.takes_only_pages());
        refusal.into_iter().for_each(|why| sink(Event::LoginRefused(why)));
        *self = Self::new(self.last_line);
    }

    /// Whether a page waits for room in the queue.
    pub fn is_holding(&self) -> bool {
        self.is_held
    }

    /// Whether the master has given the slots.
    pub fn is_established(&self) -> bool {
        self.is_established
    }

    /// Whether the master has sent no line for `patience`, or no slots in the first minute. The
    /// protocol has no ping; a core sends time pages every 2 to 20 minutes.
    pub fn is_dead(&self, now: Duration, patience: Duration) -> bool {
        let is_late = !self.is_established && now.saturating_sub(self.opened) > HANDSHAKE;
        is_late || !self.is_held && now.saturating_sub(self.last_line) > patience
    }

    fn end_line<const PAGES: usize, const TEXT: usize>(
        &mut self,
        now: Duration,
        scheduler: &mut Scheduler<PAGES, TEXT>,
        sink: &mut dyn FnMut(Event<'_>),
    ) {
        let whole = self.line.strip_suffix(b"\r").unwrap_or(&self.line);
        let (number, rest) = line::sequence(whole);
        let is_too_long = self.is_too_long || whole.len() > MAX_LINE_LEN;
        let mut answer = heapless::String::<24>::new();
        self.last_line = now;
        let is_stray = self.takes_only_pages() && number.is_none();
        let event = match if is_too_long { Err(LineError::TooLong) } else { line::parse(rest) } {
            _ if whole.is_empty() => None,
            _ if is_stray => Some(Event::Rejected(whole, LineError::Stray)),
            _ if whole.starts_with(REFUSAL) => Some(Event::LoginRefused(&whole[REFUSAL.len()..])),
            Err(error) => Some(Event::Rejected(whole, error)),
            Ok(Order::ClockQuery(_) | Order::ClockStep(_) | Order::Slots(_))
                if self.takes_only_pages() =>
            {
                Some(Event::Rejected(whole, LineError::Malformed("type")))
            }
            Ok(Order::ClockQuery(reading)) => {
                self.clock_queries = self.clock_queries.saturating_add(1);
                let _ = write!(answer, "2:{reading}:{:04x}\r\n", scheduler.clock().ticks(now));
                None
            }
            Ok(Order::ClockStep(ticks)) => {
                scheduler.step_clock(ticks);
                Some(Event::ClockStepped(ticks))
            }
            Ok(Order::Slots(slots)) => {
                scheduler.set_slots(Some(slots));
                self.is_core |= !self.is_established && self.clock_queries == CORE_QUERIES;
                self.is_established = true;
                Some(Event::Slots(slots))
            }
            Ok(Order::Page(page, baud)) => match scheduler.send(&page, baud, now) {
                Ok(()) => Some(Event::Queued(page, baud)),
                Err(SendError::NeverFits) => Some(Event::Rejected(whole, LineError::NeverFits)),
                Err(SendError::Full) => return self.is_held = true,
            },
        };
        // A core hangs up on a bare sign after a page, so a page's number is always given back.
        let _ = match (&event, number) {
            (Some(Event::LoginRefused(_)), _) => Ok(()),
            _ if whole.is_empty() || is_stray => Ok(()),
            (Some(Event::Rejected(..)), Some(number)) => write!(answer, "#{number:02X} -\r\n"),
            (Some(Event::Rejected(..)), None) => write!(answer, "-\r\n"),
            (_, Some(number)) => write!(answer, "#{:02X} +\r\n", number.wrapping_add(1)),
            (_, None) => write!(answer, "+\r\n"),
        };
        event
            .into_iter()
            .chain((!answer.is_empty()).then_some(Event::Answer(&answer)))
            .for_each(sink);
        self.line.clear();
        (self.is_too_long, self.is_held) = (false, false);
    }
}
