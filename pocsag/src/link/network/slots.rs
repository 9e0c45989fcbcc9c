//! The master's clock, and the sixteen slots on it.

use core::fmt;
use core::ops::Range;
use core::str::FromStr;
use core::time::Duration;

const TICK_MS: u64 = 100;
const SLOT_MS: u64 = 64 * TICK_MS;
const SLOTS: u64 = 16;

/// The master's clock: ours, and the steps that the master has ordered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Clock {
    steps: u16,
}

impl Clock {
    /// Adds so many tenths of a second.
    pub(super) fn step(&mut self, ticks: i32) {
        self.steps = self.steps.wrapping_add(ticks as u16);
    }

    fn millis(self, now: Duration) -> u64 {
        (now.as_millis() % u128::from(TICK_MS << u16::BITS)) as u64
            + u64::from(self.steps) * TICK_MS
    }

    /// Its reading, in tenths of a second.
    pub fn ticks(self, now: Duration) -> u16 {
        (self.millis(now) / TICK_MS) as u16
    }

    /// The present slot, from 0 to 15.
    pub fn slot(self, now: Duration) -> u8 {
        (self.millis(now) / SLOT_MS % SLOTS) as u8
    }

    /// How long the present slot still lasts.
    pub fn left_in_slot(self, now: Duration) -> Duration {
        Duration::from_millis(SLOT_MS - self.millis(now) % SLOT_MS)
            - Duration::from_nanos((now.subsec_nanos() % 1_000_000).into())
    }
}

/// The text is not a list of slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a slot is a hex digit from 0 to F, not {0:?}")]
pub struct SlotsError(char);

/// The slots in which a transmitter may send. They are written as hex digits, such as `048C`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slots(u16);

impl Slots {
    /// The length of a slot.
    pub const LENGTH: Duration = Duration::from_millis(SLOT_MS);
    /// All sixteen.
    pub const ALL: Self = Self(u16::MAX);

    /// Bit `n` stands for slot `n`.
    pub const fn from_bits(bits: u16) -> Self {
        Self(bits)
    }

    /// Whether this slot is one of them.
    pub const fn contains(self, slot: u8) -> bool {
        (slot as u64) < SLOTS && self.0 >> slot & 1 != 0
    }

    /// Whether there is none.
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The most time without a break.
    pub(super) fn longest_run(self) -> Duration {
        let slots = (0..u16::BITS).map(|slot| self.0.rotate_right(slot).trailing_ones()).max();
        if self == Self::ALL { Duration::MAX } else { Self::LENGTH * slots.unwrap_or(0) }
    }

    /// The run of adjacent slots that holds `now`, or else the next, less `guard` at each end.
    pub(super) fn run(
        self,
        clock: Clock,
        now: Duration,
        guard: Duration,
    ) -> Option<Range<Duration>> {
        if self == Self::ALL {
            return Some(Duration::ZERO..Duration::MAX);
        }
        let ahead = Some(self.0.rotate_right(clock.slot(now).into())).filter(|&bits| bits != 0)?;
        let (wait, slot_end) =
            (ahead.trailing_zeros(), now.saturating_add(clock.left_in_slot(now)));
        let behind = if wait == 0 { ahead.leading_ones() } else { 0 };
        let last = wait + (ahead >> wait).trailing_ones() - 1;
        let start = slot_end.saturating_add(Self::LENGTH * wait + guard);
        let end = slot_end.saturating_add(Self::LENGTH * last);
        Some(start.saturating_sub(Self::LENGTH * (behind + 1))..end.saturating_sub(guard))
    }
}

impl FromStr for Slots {
    type Err = SlotsError;

    fn from_str(text: &str) -> Result<Self, SlotsError> {
        text.chars().try_fold(Self(0), |slots, digit| {
            Ok(Self(slots.0 | 1 << digit.to_digit(16).ok_or(SlotsError(digit))?))
        })
    }
}

impl fmt::Display for Slots {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (0..SLOTS as u8)
            .filter(|&slot| self.contains(slot))
            .try_for_each(|slot| write!(f, "{slot:X}"))
    }
}
