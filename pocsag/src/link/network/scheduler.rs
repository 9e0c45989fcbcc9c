//! Which pages go out, and when.

use core::time::Duration;

use super::queue::{Entry, Queue, Queued};
use super::{Clock, Slots};
use crate::codec::encoder::{bits_through, idle_before, transmission_bits};
use crate::{Address, Baud, Page, skyper};

/// The longest that the key may be down.
const LONGEST: Duration = Duration::from_secs(30);
/// Left free at both ends of the slots. The clocks are compared in whole tenths of a second.
const GUARD: Duration = Duration::from_millis(150);
/// What must be left of that when the clock is stepped during a transmission.
const LEAST_GUARD: Duration = Duration::from_millis(40);
/// How late the caller may be at the start of a slot, for a page that needs all of it.
const LATENESS: Duration = Duration::from_millis(50);
/// Between two transmissions, so that the key really comes up.
const REST: Duration = Duration::from_millis(200);
/// What the modulator's filter adds to a transmission.
const FILTER_BITS: usize = 16;
/// Skyper's, and Swissphone's and AlphaPoc's in UTC and local time.
const TIME_ADDRESSES: [Address; 5] =
    [skyper::TIME_ADDRESS, Address(200), Address(208), Address(216), Address(224)];

/// How a [`Scheduler`] plans.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// How much longer than the signal the key is down: the key-up delay and the audio's latency.
    pub overhead: Duration,
    /// The longest that the key may be down. More than 30 s counts as 30 s.
    pub longest: Duration,
    /// A time page that is older than this would set the pagers' clocks wrong, and is dropped.
    pub stale_after: Duration,
}

impl Settings {
    /// An overhead of 150 ms, and time pages that keep for 15 s.
    pub const fn new() -> Self {
        Self {
            overhead: Duration::from_millis(150),
            longest: LONGEST,
            stale_after: Duration::from_secs(15),
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self::new()
    }
}

/// Why a page was not queued.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SendError {
    /// There will be room once pages have been sent.
    #[error("the queue is full")]
    Full,
    /// It is longer than the slots, than 30 s, or than the whole queue.
    #[error("the page fits no transmission that is allowed")]
    NeverFits,
}

/// Why a page that was queued will not be sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Dropped {
    /// It is a time page, and too old.
    #[error("its time is stale")]
    Stale,
    /// The slots or the settings have changed since it was queued.
    #[error("it fits no transmission that is allowed")]
    NeverFits,
}

/// A transmission. [`Scheduler::on_air`] has its pages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Burst {
    /// Its speed.
    pub baud: Baud,
    /// The length of its signal.
    pub airtime: Duration,
    /// The key must be up by then, whether or not the signal has ended.
    pub deadline: Duration,
}

/// What the transmitter must do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    /// Key the radio at once. Afterwards, call [`Scheduler::sent`] or [`Scheduler::cut_off`].
    Transmit(Burst),
    /// Ask again at this time, or when the master has said something.
    WaitUntil(Duration),
    /// Ask again when the master has said something.
    Idle,
}

fn time_of(bits: usize, baud: Baud) -> Duration {
    Duration::from_micros((1_000_000 * (bits + FILTER_BITS) as u64).div_ceil(baud.get().into()))
}

fn airtime(words: usize, baud: Baud) -> Duration {
    time_of(transmission_bits(words), baud)
}

fn is_time(entry: &Entry) -> bool {
    TIME_ADDRESSES.contains(&entry.address)
}

/// Holds pages, and packs them into transmissions that lie within the slots and last at most 30 s.
///
/// Time pages go first, then the oldest page that fits; the rest follow in the order that wastes
/// the least. Pages for one address keep their order. The queue has room for `PAGES` pages with
/// `TEXT` characters in all.
#[derive(Clone, Debug)]
pub struct Scheduler<const PAGES: usize = 256, const TEXT: usize = 20_480> {
    settings: Settings,
    queue: Queue<PAGES, TEXT>,
    clock: Clock,
    slots: Option<Slots>,
    burst: Option<Burst>,
    /// When the key is to come up after that transmission.
    planned_end: Duration,
    rested_at: Duration,
}

impl Scheduler {
    /// Makes a scheduler for 256 pages of 80 characters. It sends nothing until it has slots.
    pub fn new(settings: Settings) -> Self {
        Self::with_capacity(settings)
    }
}

impl<const PAGES: usize, const TEXT: usize> Scheduler<PAGES, TEXT> {
    /// Like [`new`](Scheduler::new), for any size.
    pub fn with_capacity(settings: Settings) -> Self {
        let (queue, clock) = (Queue::default(), Clock::default());
        Self {
            settings,
            queue,
            clock,
            slots: None,
            burst: None,
            planned_end: Duration::ZERO,
            rested_at: Duration::ZERO,
        }
    }

    /// The settings, which may change at any time.
    pub fn settings_mut(&mut self) -> &mut Settings {
        &mut self.settings
    }

    /// The master's clock.
    pub fn clock(&self) -> Clock {
        self.clock
    }

    pub(super) fn step_clock(&mut self, ticks: i32) {
        self.clock.step(ticks);
    }

    /// The slots, if they are known.
    pub fn slots(&self) -> Option<Slots> {
        self.slots
    }

    /// Sets the slots without a master, or forgets them.
    pub fn set_slots(&mut self, slots: Option<Slots>) {
        self.slots = slots;
    }

    fn longest(&self) -> Duration {
        self.settings.longest.min(LONGEST)
    }

    /// Without any slot, a page is kept for the time when there are some.
    fn can_ever_fit(&self, address: Address, words: usize, baud: Baud) -> bool {
        let run =
            self.slots.filter(|slots| !slots.is_empty()).map_or(Duration::MAX, Slots::longest_run);
        let room =
            (run - 2 * GUARD - LATENESS).min(self.longest()).saturating_sub(self.settings.overhead);
        airtime(idle_before(0, address) + words, baud) <= room
    }

    /// Queues a page.
    ///
    /// # Errors
    /// If there is no room now, or never will be.
    pub fn send(&mut self, page: &Page<'_>, baud: Baud, now: Duration) -> Result<(), SendError> {
        if page.characters().count() > TEXT
            || !self.can_ever_fit(page.address(), page.codewords().count(), baud)
        {
            return Err(SendError::NeverFits);
        }
        self.queue.push(page, baud, now).then_some(()).ok_or(SendError::Full)
    }

    /// Every page that has not been sent, oldest first.
    pub fn queued(&self) -> impl ExactSizeIterator<Item = Queued<'_>> {
        self.queue.entries.iter().map(|entry| self.queue.view(entry))
    }

    /// Says what to do now. Pages that it gives up go to `on_dropped`.
    pub fn poll(&mut self, now: Duration, mut on_dropped: impl FnMut(Queued<'_>, Dropped)) -> Next {
        self.forget_burst();
        let mut index = 0;
        while let Some(entry) = self.queue.entries.get(index) {
            let why =
                if is_time(entry) && now.saturating_sub(entry.since) > self.settings.stale_after {
                    Dropped::Stale
                } else if !self.can_ever_fit(entry.address, entry.words, entry.baud) {
                    Dropped::NeverFits
                } else {
                    index += 1;
                    continue;
                };
            on_dropped(self.queue.view(entry), why);
            self.queue.remove(index);
        }
        let run = self.slots.and_then(|slots| slots.run(self.clock, now, GUARD));
        let Some(run) = run.filter(|_| !self.queue.entries.is_empty()) else { return Next::Idle };
        if now < run.start.max(self.rested_at) {
            return Next::WaitUntil(run.start.max(self.rested_at));
        }
        let deadline = run.end.min(now.saturating_add(self.longest()));
        let room = deadline.saturating_sub(now).saturating_sub(self.settings.overhead);
        self.burst = self.pack(room).map(|(baud, airtime)| Burst { baud, airtime, deadline });
        let airtime = self.burst.map_or(Duration::ZERO, |burst| burst.airtime);
        self.planned_end = now.saturating_add(self.settings.overhead).saturating_add(airtime);
        self.burst.map_or(Next::WaitUntil(run.end.saturating_add(GUARD)), Next::Transmit)
    }

    /// Gives turns to as many pages as fit.
    fn pack(&mut self, room: Duration) -> Option<(Baud, Duration)> {
        let entries = &mut self.queue.entries;
        let (mut baud, mut words) = (None, 0);
        for turn in 0..u16::MAX {
            let end = |entry: &Entry| words + idle_before(words, entry.address) + entry.words;
            let mut best = None;
            for (index, entry) in entries.iter().enumerate() {
                let waste = if turn == 0 { 0 } else { idle_before(words, entry.address) };
                let rank = (!is_time(entry), waste, index);
                let is_ahead =
                    |older: &Entry| older.turn.is_none() && older.address == entry.address;
                if entry.turn.is_none()
                    && best.is_none_or(|best| rank < best)
                    && baud.is_none_or(|baud| baud == entry.baud)
                    && airtime(end(entry), entry.baud) <= room
                    && !entries[..index].iter().any(is_ahead)
                {
                    best = Some(rank);
                }
            }
            let Some((_, _, index)) = best else { break };
            (baud, words) = (Some(entries[index].baud), end(&entries[index]));
            entries[index].turn = Some(turn);
        }
        baud.map(|baud| (baud, airtime(words, baud)))
    }

    /// The transmission that is under way.
    pub fn burst(&self) -> Option<Burst> {
        self.burst
    }

    fn turns(&self) -> impl Iterator<Item = &Entry> {
        let entry = |turn| self.queue.entries.iter().find(|entry| entry.turn == Some(turn));
        (0..u16::MAX).map_while(entry)
    }

    /// Its pages, in the order in which they must be sent.
    pub fn on_air(&self) -> impl Iterator<Item = Queued<'_>> {
        self.turns().map(|entry| self.queue.view(entry))
    }

    /// For each of those, how much of the signal a pager needs to have all of it.
    pub fn page_ends(&self) -> impl Iterator<Item = Duration> {
        self.turns().scan(0, |words, entry| {
            *words += idle_before(*words, entry.address) + entry.words;
            Some(time_of(bits_through(*words), entry.baud))
        })
    }

    /// When the key of the transmission that is under way must be up; `None` if that is at once.
    /// A master can take a slot away, or step the clock, and so bring it forward.
    pub fn deadline(&self, now: Duration) -> Option<Duration> {
        let run = self.slots?.run(self.clock, now, LEAST_GUARD).filter(|run| run.contains(&now))?;
        Some(run.end.min(self.burst?.deadline))
    }

    /// Whether the key may be down now, and until the transmission that is under way has ended.
    pub fn may_transmit(&self, now: Duration) -> bool {
        if self.burst.is_some() {
            return self.deadline(now).is_some_and(|deadline| self.planned_end <= deadline);
        }
        let run = self.slots.and_then(|slots| slots.run(self.clock, now, GUARD));
        run.is_some_and(|run| run.contains(&now))
    }

    /// The transmission went out whole, and its pages leave the queue.
    pub fn sent(&mut self, now: Duration) {
        self.cut_off(now, Duration::MAX);
    }

    /// Only the first `aired` of the signal went out. The pages that [end](Self::page_ends) within
    /// that leave the queue, and the others will be sent again.
    pub fn cut_off(&mut self, now: Duration, aired: Duration) {
        let whole = self.page_ends().take_while(|&end| end <= aired).count();
        let is_whole = |entry: &Entry| entry.turn.is_some_and(|turn| usize::from(turn) < whole);
        while let Some(index) = self.queue.entries.iter().rposition(is_whole) {
            self.queue.remove(index);
        }
        self.forget_burst();
        self.rested_at = now.saturating_add(REST);
    }

    /// Nothing of the transmission went out, and its pages will be sent again.
    pub fn failed(&mut self, now: Duration) {
        self.cut_off(now, Duration::ZERO);
    }

    fn forget_burst(&mut self) {
        self.queue.entries.iter_mut().for_each(|entry| entry.turn = None);
        self.burst = None;
    }
}
