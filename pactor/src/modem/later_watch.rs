//! Notices a link that goes on in PACTOR-II or later: strong bursts in PACTOR's rhythm, which are not
//! one tone at a time.

use fsk_dsp::internal::Blank;
use fsk_dsp::internal::math::{TINY, ln, sqrt};
use fsk_dsp::internal::teleprinter::{TonePowers, Trace};

/// Steps at 200 baud in a slot of 50 ms.
const SLOT: u32 = 80;
/// Slots in three cycles, usual and long. The later levels also have bursts that take three cycles.
const ROUNDS: [usize; 2] = [75, 84];
/// The seconds that it looks back over.
pub(super) const MEMORY: f64 = 8.4;
/// The correlation of the level with that of a round before, and the natural logarithm of the bursts' power
/// over the pauses' (6 dB).
const RHYTHM: f32 = 0.7;
const DEPTH: f32 = 1.4;
/// The bursts' mean contrast. Noise and many tones have 0.5, and FSK of that depth has over 0.62.
const UNKEYED: f32 = 0.57;

#[derive(Clone, Copy, Debug, Default, Blank)]
struct Slot {
    /// The power, and once the slot is whole its logarithm.
    level: f32,
    contrast: f32,
}

#[derive(Clone, Debug, Blank)]
pub(super) struct LaterWatch {
    slots: Trace<Slot, { 2 * ROUNDS[1] }>,
    filling: Slot,
    steps: u32,
}

fn mean(values: impl Iterator<Item = f32>) -> f32 {
    let (sum, count) = values.fold((0.0, TINY), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

impl LaterWatch {
    /// Returns whether that ends a slot.
    pub(super) fn push(&mut self, powers: TonePowers) -> bool {
        self.filling.level += powers.mark + powers.space;
        self.filling.contrast += powers.contrast().abs() / SLOT as f32;
        self.steps = (self.steps + 1) % SLOT;
        if self.steps == 0 {
            let slot = core::mem::take(&mut self.filling);
            self.slots.push(Slot { level: ln(slot.level + TINY), ..slot });
        }
        self.steps == 0
    }

    pub(super) fn sees_later_level(&self) -> bool {
        ROUNDS.into_iter().any(|round| {
            let slots = || (0..2 * round).map(|age| self.slots.at(age));
            let middle = mean(slots().map(|slot| slot.level));
            let swing = |age: usize| self.slots.at(age).level - middle;
            let product =
                |a: usize, b: usize| mean((0..round).map(|age| swing(age + a) * swing(age + b)));
            let (bursts, pauses) = (
                slots().filter(|slot| slot.level > middle),
                slots().filter(|slot| slot.level <= middle),
            );
            // The slots at a burst's edges would make its pauses seem louder than they are.
            let edge = mean(pauses.clone().map(|slot| slot.level));
            let floor = mean(pauses.map(|slot| slot.level).filter(|&level| level <= edge));
            product(0, round) > RHYTHM * sqrt(product(0, 0) * product(round, round))
                && mean(bursts.clone().map(|slot| slot.level)) - floor > DEPTH
                && mean(bursts.map(|slot| slot.contrast)) < UNKEYED
        })
    }
}
