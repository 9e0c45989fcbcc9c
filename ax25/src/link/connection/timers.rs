//! T1, which waits for an answer, and T3, which watches an idle link.

use core::time::Duration;

use super::Settings;

/// Nobody can answer on a busy channel, so T1 then runs this many times slower. It does not stop, or a
/// stuck carrier would keep a dead link for ever.
const BUSY_SLOWNESS: u32 = 32;
/// The round trip is averaged over so many answers. It may grow to so many times the first guess.
const SMOOTHING: u32 = 8;
const MOST_GROWTH: u32 = 8;
/// Each try waits longer by this share of T1, so that two stations do not collide again.
const BACK_OFF: u32 = 12;

#[derive(Clone, Debug, Default)]
pub(super) struct Timers {
    now: Duration,
    pub(super) is_busy: bool,
    /// Whether frames have been given out that are not yet on the air.
    pub(super) is_sending: bool,
    /// How long T1 has run, if it is running.
    t1: Option<Duration>,
    /// Karn's rule: an answer to something that was sent twice says nothing of the round trip.
    is_measuring: bool,
    /// T1 at its first try, and its first guess.
    patience: Duration,
    first_guess: Duration,
    idle: Duration,
}

impl Timers {
    pub(super) fn guess(&mut self, settings: &Settings, digipeaters: usize) {
        self.first_guess = settings.answer_time * (2 * digipeaters as u32 + 1);
        self.patience = self.first_guess;
    }

    pub(super) fn advance(&mut self, now: Duration) {
        let elapsed = now.saturating_sub(self.now);
        self.now = self.now.max(now);
        self.idle = self.idle.saturating_add(elapsed);
        if let Some(t1) = self.t1.as_mut().filter(|_| !self.is_sending) {
            *t1 = t1.saturating_add(elapsed / if self.is_busy { BUSY_SLOWNESS } else { 1 });
        }
    }

    pub(super) fn is_waiting(&self) -> bool {
        self.t1.is_some()
    }

    pub(super) fn start_t1(&mut self, is_measuring: bool) {
        (self.t1, self.is_measuring) = (Some(Duration::ZERO), is_measuring);
    }

    pub(super) fn stop_t1(&mut self) {
        self.t1 = None;
    }

    /// All that was sent has been acknowledged.
    pub(super) fn answered(&mut self) {
        if let Some(round_trip) = self.t1.take().filter(|_| self.is_measuring) {
            self.adapt(round_trip.saturating_mul(2));
        }
    }

    /// A frame has come from the other station.
    pub(super) fn heard(&mut self) {
        self.idle = Duration::ZERO;
    }

    fn adapt(&mut self, wanted: Duration) {
        let wanted = wanted.clamp(self.first_guess / 2, self.first_guess * MOST_GROWTH);
        self.patience = (self.patience * (SMOOTHING - 1) + wanted) / SMOOTHING;
    }

    /// How long the timer that is running has left.
    fn left(&self, tries: u8, idle_time: Option<Duration>) -> Option<Duration> {
        let limit = self.patience + self.patience / BACK_OFF * tries.into();
        match self.t1 {
            Some(_) if self.is_sending => None,
            Some(t1) => {
                Some(limit.saturating_sub(t1) * if self.is_busy { BUSY_SLOWNESS } else { 1 })
            }
            None => Some(idle_time?.saturating_sub(self.idle)),
        }
    }

    /// Whether T1 or T3 has run out, which stops it. `idle_time` is `None` where T3 does not run.
    pub(super) fn expire(&mut self, tries: u8, idle_time: Option<Duration>) -> bool {
        if self.left(tries, idle_time) != Some(Duration::ZERO) {
            return false;
        }
        // A round trip that is always longer than T1 would otherwise never be measured.
        if self.t1.take().is_some() && self.is_measuring {
            self.adapt(self.patience * 2);
        }
        self.idle = Duration::ZERO;
        true
    }

    pub(super) fn due(&self, tries: u8, idle_time: Option<Duration>) -> Option<Duration> {
        self.left(tries, idle_time).map(|left| self.now.saturating_add(left))
    }
}
