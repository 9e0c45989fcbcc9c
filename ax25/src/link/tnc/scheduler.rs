//! Which frames go out, and when.

use core::time::Duration;

use super::queue::{Entry, Origin, Queue};
use super::{Settings, Ticket};
use crate::SendError;
use crate::codec::framing::plain_bits;
use crate::csma::{Access, Csma};
use crate::{Control, Frame, Framing};

/// A frame within which so many transmissions have broken off is given up.
const MOST_CUTS: u8 = 3;
/// Bits by which a frame may end later than planned: the fewest opening flags, and the filters.
const SLACK_BITS: u16 = 48;

/// Why a frame that was queued will not be sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Dropped {
    /// It does not fit [`Settings::longest`].
    #[error("it would take longer than a transmission may")]
    TooLong,
    /// It was to be digipeated, and [`Settings::repeat_within`] has passed.
    #[error("it is too old to repeat")]
    Stale,
    /// Nothing could be sent for [`Settings::patience`].
    #[error("nothing could be sent for too long")]
    NoTransmitter,
    /// Three transmissions broke off within it.
    #[error("its transmission was cut off {MOST_CUTS} times")]
    CutOff,
    /// [`Scheduler::clear`] was called.
    #[error("the station has ended")]
    Cleared,
}

/// What became of a frame, or of the channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// This frame went out whole.
    Sent(Ticket, &'a [u8]),
    /// This frame is given up.
    Dropped(Ticket, &'a [u8], Dropped),
    /// A carrier has lasted for half of [`Settings::busy_limit`].
    ChannelStuck,
    /// That carrier has ended.
    ChannelFree,
}

/// What the station must do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    /// Key the radio at once, and [`feed`](Scheduler::feed) the transmitter. Afterwards, call
    /// [`Scheduler::sent`] or [`Scheduler::cut_off`].
    Transmit,
    /// Ask again at this time, or when a frame is queued or the carrier changes.
    WaitUntil(Duration),
    /// Ask again when a frame is queued or the carrier changes.
    Idle,
}

/// Holds frames, waits for the channel, and packs them into transmissions.
///
/// Digipeated frames go first, and the others keep their order. The queue has room for `FRAMES`
/// frames with `BYTES` bytes in all, of which a ninth is kept for digipeated ones.
#[derive(Clone, Debug)]
pub struct Scheduler<const FRAMES: usize = 18, const BYTES: usize = 4608> {
    settings: Settings,
    framing: Framing,
    /// A pointer, so that only a firmware that sets the framing links the others.
    bits: fn(Framing, &[u8]) -> Option<usize>,
    queue: Queue<FRAMES, BYTES>,
    csma: Csma,
    /// When the carrier came, and whether it has been reported.
    carrier: Option<(Duration, bool)>,
    /// Since when frames have waited for the channel.
    waiting_since: Option<Duration>,
    /// When the last transmission ended, and the last one that sent a frame.
    keyed_until: Option<Duration>,
    last_success: Duration,
    /// Where the last frame ends in the transmission that is under way.
    planned: Option<Duration>,
}

impl Scheduler {
    /// Makes a scheduler for 16 frames of 256 bytes. Stations on one channel need different seeds.
    pub fn new(settings: Settings, seed: u64) -> Self {
        Self::with_capacity(settings, seed)
    }
}

impl<const FRAMES: usize, const BYTES: usize> Scheduler<FRAMES, BYTES> {
    /// Like [`new`](Scheduler::new), for any size.
    pub fn with_capacity(settings: Settings, seed: u64) -> Self {
        Self {
            settings,
            framing: Framing::Hdlc,
            bits: |_, frame| Some(plain_bits(frame)),
            queue: Queue::default(),
            csma: Csma::new(seed),
            carrier: None,
            waiting_since: None,
            keyed_until: None,
            last_success: Duration::ZERO,
            planned: None,
        }
    }

    /// Plans the frames that are queued from now on for this framing. The transmitter must be given the same.
    pub fn set_framing(&mut self, framing: Framing) {
        (self.framing, self.bits) = (framing, Framing::bits);
    }

    /// The settings.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The settings, to change.
    pub fn settings_mut(&mut self) -> &mut Settings {
        &mut self.settings
    }

    /// Queues a frame, without its FCS.
    ///
    /// # Errors
    /// If its length is not valid, or there is no room.
    pub fn send(&mut self, frame: &[u8], now: Duration) -> Result<Ticket, SendError> {
        self.queue.push(frame, Origin::Client, now, |frame| (self.bits)(self.framing, frame))
    }

    /// Queues what a [`Digipeater`](crate::digipeat::Digipeater) made of a frame that was just heard.
    ///
    /// # Errors
    /// If its length is not valid, or there is no room.
    pub fn repeat(&mut self, frame: &[u8], now: Duration) -> Result<Ticket, SendError> {
        self.queue.push(frame, Origin::Digipeater, now, |frame| (self.bits)(self.framing, frame))
    }

    /// How many frames wait for a transmission.
    pub fn waiting(&self) -> usize {
        self.queue.entries.iter().filter(|entry| entry.end.is_none()).count()
    }

    /// When a frame that still waits is dropped, and why.
    fn expiry(&self, entry: &Entry) -> (Duration, Dropped) {
        let Settings { tx_delay, repeat_within, busy_limit, patience, .. } = self.settings;
        if !self.settings.allows(tx_delay.saturating_add(self.settings.airtime(entry.bits))) {
            (Duration::ZERO, Dropped::TooLong)
        } else if entry.cuts >= MOST_CUTS {
            (Duration::ZERO, Dropped::CutOff)
        } else if entry.origin == Origin::Digipeater {
            let is_of_link = Frame::parse(self.queue.bytes(entry))
                .is_ok_and(|frame| !matches!(frame.control, Control::Ui(_)));
            let life = if is_of_link { repeat_within.max(busy_limit) } else { repeat_within };
            (entry.since.saturating_add(life), Dropped::Stale)
        } else {
            (entry.since.max(self.last_success).saturating_add(patience), Dropped::NoTransmitter)
        }
    }

    fn drop_frame(&mut self, index: usize, why: Dropped, sink: &mut dyn FnMut(Event<'_>)) {
        let entry = &self.queue.entries[index];
        sink(Event::Dropped(entry.ticket, self.queue.bytes(entry), why));
        self.queue.remove(index);
    }

    /// Returns when the next frame expires.
    fn drop_expired(&mut self, now: Duration, sink: &mut dyn FnMut(Event<'_>)) -> Option<Duration> {
        while let Some(index) =
            self.queue.entries.iter().position(|entry| self.expiry(entry).0 <= now)
        {
            self.drop_frame(index, self.expiry(&self.queue.entries[index]).1, sink);
        }
        self.queue.entries.iter().map(|entry| self.expiry(entry).0).min()
    }

    /// Returns when the carrier is to be reported.
    fn watch_carrier(
        &mut self,
        now: Duration,
        is_on: bool,
        sink: &mut dyn FnMut(Event<'_>),
    ) -> Option<Duration> {
        if !is_on {
            if let Some((_, true)) = self.carrier.take() {
                sink(Event::ChannelFree);
            }
            return None;
        }
        let (since, is_reported) = self.carrier.get_or_insert((now, false));
        let due = since.saturating_add(self.settings.busy_limit / 2);
        if now >= due && !core::mem::replace(is_reported, true) {
            sink(Event::ChannelStuck);
        }
        (now < due).then_some(due)
    }

    /// When to ask again, or `None` to send now.
    fn wait_for_channel(
        &mut self,
        now: Duration,
        is_busy: bool,
        origin: Origin,
    ) -> Option<Duration> {
        let Settings { access, repeats_wait, busy_limit, .. } = self.settings;
        let limit = self.waiting_since.get_or_insert(now).saturating_add(busy_limit);
        if origin == Origin::Digipeater && !repeats_wait && !is_busy {
            let quiet_until = self.keyed_until.map(|end| end.saturating_add(access.hold_off));
            return quiet_until.filter(|&time| now < time && !access.full_duplex);
        }
        match self.csma.poll(now, is_busy, &access) {
            Access::Send => None,
            Access::Busy => Some(limit).filter(|_| now < limit),
            Access::WaitUntil(time) => Some(time),
        }
    }

    /// Says what to do now. Call it between transmissions.
    pub fn poll(
        &mut self,
        now: Duration,
        carrier_detected: bool,
        mut sink: impl FnMut(Event<'_>),
    ) -> Next {
        self.forget_transmission();
        let is_busy = carrier_detected && !self.settings.access.full_duplex;
        let report = self.watch_carrier(now, is_busy, &mut sink);
        let expiry = self.drop_expired(now, &mut sink);
        let Some(index) = self.queue.next() else {
            self.waiting_since = None;
            return report.map_or(Next::Idle, Next::WaitUntil);
        };
        match self.wait_for_channel(now, is_busy, self.queue.entries[index].origin) {
            Some(time) => {
                Next::WaitUntil(report.into_iter().chain(expiry).fold(time, Duration::min))
            }
            None => Next::Transmit,
        }
    }

    /// Offers frames to the transmitter, which says whether it took each. Call it at the start of
    /// a transmission and then now and again, with how much of the signal has been made so far.
    /// Frames join until the tail has begun.
    pub fn feed(&mut self, signal: Duration, mut take: impl FnMut(&[u8]) -> bool) {
        while let Some(index) = self.queue.next() {
            let entry = &self.queue.entries[index];
            let start = self.planned.unwrap_or(self.settings.tx_delay);
            let end = start.saturating_add(self.settings.airtime(entry.bits));
            let may_join = self.planned.is_none() || signal < start && end <= self.settings.burst;
            if !(may_join && self.settings.allows(end) && take(self.queue.bytes(entry))) {
                return;
            }
            (self.queue.entries[index].end, self.planned) = (Some(end), Some(end));
        }
    }

    /// The transmission went out whole.
    pub fn sent(&mut self, now: Duration, sink: impl FnMut(Event<'_>)) {
        self.cut_off(now, Duration::MAX, sink);
    }

    /// Only the first `aired` of the signal reached the air, which is none if the key failed.
    /// The frames within that are sent, and the others wait again.
    pub fn cut_off(&mut self, now: Duration, aired: Duration, mut sink: impl FnMut(Event<'_>)) {
        let whole = aired.saturating_sub(self.settings.airtime(SLACK_BITS));
        let first_on_air = |entries: &[Entry]| {
            entries.iter().enumerate().filter_map(|(index, entry)| Some((entry.end?, index))).min()
        };
        while let Some((end, index)) = first_on_air(&self.queue.entries) {
            if end > whole {
                self.queue.entries[index].cuts += u8::from(!aired.is_zero());
                break;
            }
            let entry = &self.queue.entries[index];
            sink(Event::Sent(entry.ticket, self.queue.bytes(entry)));
            self.queue.remove(index);
            (self.last_success, self.waiting_since) = (now, None);
        }
        self.forget_transmission();
        self.keyed_until = Some(now);
        self.csma.sent(now, &self.settings.access);
    }

    /// Drops every frame, as when the station ends.
    pub fn clear(&mut self, mut sink: impl FnMut(Event<'_>)) {
        while !self.queue.entries.is_empty() {
            self.drop_frame(0, Dropped::Cleared, &mut sink);
        }
    }

    fn forget_transmission(&mut self) {
        self.planned = None;
        self.queue.entries.iter_mut().for_each(|entry| entry.end = None);
    }
}
