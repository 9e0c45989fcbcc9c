//! A burst that passed its check, and whether it bears out another.

use fsk_dsp::Reception;

use crate::codec::burst::Burst;

/// In seconds: a burst, a cycle, and a cycle on the long path.
pub(crate) const BURST: f64 = 0.96;
pub(crate) const CYCLE: f64 = 1.25;
pub(crate) const LONG_CYCLE: f64 = 1.4;
/// In seconds: a link that has been silent for 30 cycles is over, as the stations hold too.
pub(crate) const PATIENCE: f64 = 30.0 * CYCLE;
/// By so many seconds, and this share of the time between them, two bursts may be off their cycle.
const JITTER: f64 = 0.003;
const CLOCK_ERROR: f64 = 1.2e-3;
/// In seconds. A station that has kept time for so long has shown its cycle better than that.
const KNOWN_CLOCK: f64 = 4.0;
/// In seconds. The count shows that two packets belong together only if so little lies between them.
const SOON: f64 = 8.0 * CYCLE;

#[derive(Clone, Debug)]
pub(crate) struct Heard {
    pub(crate) burst: Burst,
    pub(crate) reception: Reception,
    /// In seconds: when it ended, and the time that was last measured from a burst to its repeat.
    pub(crate) end: f64,
    pub(crate) period: f64,
    /// Whether it was read from one copy, at the first try.
    pub(crate) is_plain: bool,
    /// The seconds and the cycles for which its station had kept time by then.
    pub(crate) run: (f64, u32),
}

impl Heard {
    pub(crate) fn overlaps(&self, earlier: &Self) -> bool {
        self.end - earlier.end < BURST - 4.0 * JITTER
    }

    /// How many cycles have gone by, if it has the same place in them. A window that is one bit off holds
    /// a header as often as not, so this is as strict as the clocks allow.
    fn cycles_since(&self, earlier: &Self) -> Option<u32> {
        let (gap, (seconds, cycles)) = (self.end - earlier.end, earlier.run);
        let (periods, error) = match seconds > KNOWN_CLOCK {
            true => ([seconds / f64::from(cycles); 3], JITTER / seconds),
            false => ([CYCLE, LONG_CYCLE, self.period], CLOCK_ERROR),
        };
        (!self.overlaps(earlier) && gap < PATIENCE).then_some(())?;
        periods.into_iter().find_map(|period| {
            let count = (gap / period + 0.5) as u32;
            ((gap - period * f64::from(count)).abs() < JITTER + error * gap).then_some(count)
        })
    }

    pub(crate) fn keeps_time_with(&self, earlier: &Self) -> bool {
        self.cycles_since(earlier).is_some()
    }

    /// Makes it the next of that one's run, and returns whether it is.
    pub(crate) fn join(&mut self, last: &Self) -> bool {
        let Some(cycles) = self.cycles_since(last) else { return false };
        self.run = (last.run.0 + self.end - last.end, last.run.1.saturating_add(cycles));
        true
    }

    /// Whether the two are too well matched for either to be an accident. A 16-bit CRC alone passes
    /// now and then on any keyed signal.
    pub(crate) fn bears_out(&self, earlier: &Self) -> bool {
        let is_soon = !self.overlaps(earlier) && self.end - earlier.end < SOON;
        match (&earlier.burst, &self.burst) {
            _ if earlier.burst == self.burst && is_soon => true,
            (_, Burst::Call(_)) => false,
            _ if self.keeps_time_with(earlier) => true,
            // A broadcast may have any spacing, and the other station has another place in the cycle.
            (Burst::Packet(last), Burst::Packet(next)) if self.is_plain && earlier.is_plain => {
                is_soon && (next.is_break_in() || next.counter() == (last.counter() + 1) % 4)
            }
            _ => false,
        }
    }
}
