//! A link's state, what its user asks of it, and its timers' expiry. `input` has what each frame does in
//! each state, and `output` the frames that then go out.

use core::time::Duration;

use super::incoming::Incoming;
use super::outgoing::{Cut, Outgoing};
use super::timers::Timers;
use super::xid::Agreed;
use super::{Ending, Event, LONGEST_PACKET, QueueError, Route, Settings, State, Version};
use crate::{Modulus, Pid, Unnumbered};

/// Unanswered SABMEs after which the call goes on in 2.0, since some old stations ignore them.
const SABME_TRIES: u8 = 3;
/// Unanswered XIDs after which the link does without.
const XID_TRIES: u8 = 2;

/// What is to be sent when the channel is next free.
#[derive(Clone, Debug, Default)]
pub(super) struct Owed {
    /// An unnumbered response, with its F bit.
    pub(super) response: Option<(Unnumbered, bool)>,
    /// The same for XID, which may follow a UA at once.
    pub(super) xid: Option<bool>,
    pub(super) command: Option<Unnumbered>,
    pub(super) poll: bool,
    pub(super) answer_to_poll: bool,
    pub(super) reject: bool,
    pub(super) acknowledgement: bool,
}

/// The standard's exception conditions, and a few more that last no longer than a link.
#[derive(Clone, Debug, Default)]
pub(super) struct Conditions {
    pub(super) is_own_busy: bool,
    pub(super) is_peer_busy: bool,
    /// A gap has been answered with REJ.
    pub(super) is_rejecting: bool,
    /// Data waits for the answer to our XID, so that a station that fails on it loses none.
    pub(super) is_negotiating: bool,
    /// We fell back to SABM after silence, so a UA may be a late answer to SABME. I frames of the wrong
    /// modulus would pass for good ones, so none is taken until a poll has been answered in modulo 8.
    pub(super) is_modulus_unsure: bool,
    pub(super) is_closing: bool,
    /// The user has been told of the link.
    pub(super) is_announced: bool,
    /// A numbered frame has come, so the other station has heard that the link is up.
    pub(super) has_traffic: bool,
    /// RC: tries without an answer.
    pub(super) tries: u8,
    /// Times that a frame was asked for again, with no progress since.
    pub(super) setbacks: u8,
}

/// One link.
///
/// It has `SEND` bytes for our data until that is acknowledged, and `EARLY` for frames that arrive after
/// a gap. With less of either it is slower, and still right. It takes 4 KiB more.
#[derive(Clone)]
pub struct Connection<const SEND: usize = 8192, const EARLY: usize = 8192> {
    pub(super) route: Route,
    pub(super) settings: Settings,
    pub(super) agreed: Agreed,
    pub(super) state: State,
    pub(super) conditions: Conditions,
    pub(super) owed: Owed,
    pub(super) timers: Timers,
    pub(super) outgoing: Outgoing<SEND>,
    pub(super) incoming: Incoming<EARLY>,
}

impl<const SEND: usize, const EARLY: usize> core::fmt::Debug for Connection<SEND, EARLY> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Connection")
            .field("route", &self.route)
            .field("state", &self.state)
            .finish_non_exhaustive()
    }
}

impl Connection {
    /// Makes one with room for the widest window. It is disconnected, and accepts a call.
    pub fn new(route: Route, settings: Settings) -> Self {
        Self::with_capacity(route, settings)
    }
}

impl<const SEND: usize, const EARLY: usize> Connection<SEND, EARLY> {
    /// Like [`new`](Connection::new), for any sizes.
    pub fn with_capacity(route: Route, settings: Settings) -> Self {
        let settings = settings.in_range();
        Self {
            route,
            settings,
            agreed: Agreed::new(settings, Modulus::Eight),
            state: State::Disconnected,
            conditions: Conditions::default(),
            owed: Owed::default(),
            timers: Timers::default(),
            outgoing: Outgoing::default(),
            incoming: Incoming::default(),
        }
    }

    /// Who is linked to whom.
    pub fn route(&self) -> &Route {
        &self.route
    }

    /// How the link stands.
    pub fn state(&self) -> State {
        self.state
    }

    /// How its frames are numbered: 128 in version 2.2, and 8 in 2.0.
    pub fn modulus(&self) -> Modulus {
        self.agreed.modulus
    }

    /// Whether it is disconnected, and has nothing left to send.
    pub fn is_idle(&self) -> bool {
        self.state == State::Disconnected
            && self.owed.response.is_none()
            && self.owed.command.is_none()
    }

    /// The frames that wait to be sent, or to be acknowledged.
    pub fn outstanding(&self) -> usize {
        self.outgoing.frames(self.agreed.settings.info_len)
    }

    /// Calls the other station, if it is disconnected.
    pub fn connect(&mut self) {
        if self.state == State::Disconnected {
            self.call(if self.settings.version == Version::V2_0 {
                Modulus::Eight
            } else {
                Modulus::OneTwentyEight
            });
        }
    }

    /// Hangs up once all that is queued has been acknowledged. A call that is not yet answered ends at once.
    pub fn disconnect(&mut self, sink: impl FnMut(Event<'_>)) {
        match self.state {
            State::AwaitingConnection if !self.conditions.is_announced => self.abort(sink),
            State::Disconnected => {}
            _ => self.conditions.is_closing = true,
        }
    }

    /// Ends the link at once, drops what is queued, and tells the other station once.
    pub fn abort(&mut self, mut sink: impl FnMut(Event<'_>)) {
        if self.state != State::Disconnected {
            self.give_up(Ending::Closed, &mut sink);
        }
    }

    /// Queues text or any other stream of bytes, which is cut into plain frames. It may come before the
    /// call is answered.
    ///
    /// # Errors
    /// If there is no link, or no room.
    pub fn send(&mut self, data: &[u8]) -> Result<(), QueueError> {
        self.queue(Pid::NO_LAYER_3, Cut::Anywhere, data)
    }

    /// Queues a packet. If it is longer than a frame it goes in segments, or in 2.0 in plain frames.
    ///
    /// # Errors
    /// If there is no link or no room, or it is longer than [`LONGEST_PACKET`].
    pub fn send_packet(&mut self, pid: Pid, data: &[u8]) -> Result<(), QueueError> {
        match data.len() > LONGEST_PACKET {
            true => Err(QueueError::TooLong(LONGEST_PACKET)),
            false => self.queue(pid, Cut::Segments, data),
        }
    }

    fn queue(&mut self, pid: Pid, cut: Cut, data: &[u8]) -> Result<(), QueueError> {
        match self.state == State::Disconnected || self.conditions.is_closing {
            true => Err(QueueError::NotConnected),
            false => self.outgoing.push(pid, cut, data),
        }
    }

    /// Says whether we can take no data for now. The other station is told by RNR, and waits.
    pub fn set_busy(&mut self, is_busy: bool) {
        if self.is_up() && core::mem::replace(&mut self.conditions.is_own_busy, is_busy) != is_busy
        {
            // An I frame would not tell it that we are ready again, but REJ does.
            (self.owed.acknowledgement, self.owed.reject) = (true, !is_busy);
            self.incoming.ask_again();
        }
    }

    /// The frames that [`transmit`](Self::transmit) gave have left the transmitter, or have been given up.
    /// T1 counts from now.
    pub fn sent(&mut self, now: Duration) {
        self.timers.advance(now);
        self.timers.is_sending = false;
    }

    /// Lets the timers run, and returns when to call it again. `is_busy` is whether the channel is in use
    /// from now on, by any station.
    pub fn poll(
        &mut self,
        now: Duration,
        is_busy: bool,
        mut sink: impl FnMut(Event<'_>),
    ) -> Option<Duration> {
        self.timers.advance(now);
        self.timers.is_busy = is_busy;
        if self.timers.expire(self.conditions.tries, self.idle_time()) {
            self.time_out(&mut sink);
        }
        self.timers.due(self.conditions.tries, self.idle_time())
    }

    fn idle_time(&self) -> Option<Duration> {
        (self.state == State::Connected).then_some(self.settings.idle_time)
    }

    pub(super) fn is_up(&self) -> bool {
        matches!(self.state, State::Connected | State::TimerRecovery)
    }

    fn time_out(&mut self, sink: &mut dyn FnMut(Event<'_>)) {
        let tries = self.conditions.tries.saturating_add(1);
        let is_last = tries >= self.agreed.settings.tries;
        self.conditions.tries = tries;
        match self.state {
            State::Disconnected => {}
            State::Connected if self.conditions.is_negotiating && tries < XID_TRIES => {
                self.owed.command = Some(Unnumbered::Xid)
            }
            State::Connected if self.conditions.is_negotiating => {
                (self.conditions.is_negotiating, self.conditions.tries) = (false, 0)
            }
            State::Connected => {
                (self.state, self.owed.poll, self.conditions.tries) =
                    (State::TimerRecovery, true, 0)
            }
            State::AwaitingConnection | State::AwaitingRelease if is_last => {
                self.end(Ending::NoAnswer, sink)
            }
            State::TimerRecovery if is_last => self.give_up(Ending::NoAnswer, sink),
            State::AwaitingConnection
                if tries >= SABME_TRIES.min(self.agreed.settings.tries / 2) =>
            {
                self.conditions.is_modulus_unsure |= self.agreed.modulus != Modulus::Eight;
                self.call(Modulus::Eight);
            }
            State::AwaitingConnection => self.call(self.agreed.modulus),
            State::TimerRecovery if self.conditions.is_modulus_unsure => self.call(Modulus::Eight),
            State::TimerRecovery => self.owed.poll = true,
            State::AwaitingRelease => self.owed.command = Some(Unnumbered::Disc),
        }
    }

    /// Starts the numbering afresh, for a link that nothing of ours has yet crossed.
    pub(super) fn establish(&mut self, modulus: Modulus) {
        self.agreed = Agreed::new(self.settings, modulus);
        self.timers.guess(&self.settings, self.route.path().len());
        self.timers.stop_t1();
        self.incoming.clear();
        self.outgoing.go_back();
        let Conditions { is_closing, is_announced, is_modulus_unsure, tries, .. } = self.conditions;
        self.conditions = Conditions {
            is_closing,
            is_announced,
            is_modulus_unsure,
            tries,
            ..Conditions::default()
        };
        self.owed = Owed { response: self.owed.response, ..Owed::default() };
    }

    pub(super) fn call(&mut self, modulus: Modulus) {
        self.establish(modulus);
        self.state = State::AwaitingConnection;
        self.owed.command =
            Some(if modulus == Modulus::Eight { Unnumbered::Sabm } else { Unnumbered::Sabme });
    }

    /// Ends a link on which the other station may still hear us.
    pub(super) fn give_up(&mut self, ending: Ending, sink: &mut dyn FnMut(Event<'_>)) {
        self.end(ending, sink);
        self.owed.command = Some(Unnumbered::Disc);
    }

    pub(super) fn end(&mut self, ending: Ending, sink: &mut dyn FnMut(Event<'_>)) {
        (self.state, self.conditions, self.owed) =
            (State::Disconnected, Conditions::default(), Owed::default());
        self.timers.stop_t1();
        sink(Event::Ended(ending, self.outgoing.clear()));
    }
}
