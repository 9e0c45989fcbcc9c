//! What is known of one transmission, and how decided bits correct it.

use core::f32::consts::TAU;

use super::PHASES;
use super::carrier::Bit;
use super::curves::Residue;
use super::trellis::State;
use crate::internal::Blank;
use crate::math::{TINY, angle, sin, wrap};

/// In turns. 5 kHz of deviation is 0.66 at 1200 Hz, and 1.5 kHz is 0.11 at 2200 Hz.
const LEAST_SWING: f32 = 0.05;
const MOST_SWING: f32 = 0.8;
/// In cycles a bit. V.23 has two thirds.
const LEAST_SHIFT: f32 = 0.25;
/// In turns: a larger step in the tone's phase comes of a wrong decision, and counts as this.
const LARGEST_STEP: f32 = 0.15;
/// The most that the scale changes at once. A larger error does not show truly.
const LARGEST_GROWTH: f32 = 0.25;
/// What each estimate is taken to rest on already, so that a few bits cannot throw it: in bits of
/// full strength, and for the scale in clicks.
const PRIOR_BITS: f32 = 0.5;
const PRIOR_CLICKS: f32 = 2.0;
/// The inertia of the tones, the scale and the timing, as multiples of the swings'. A tone hardly
/// moves, and a wrong one shows at once in the timing.
const TONE_INERTIA: f32 = 20.0;
const SCALE_INERTIA: f32 = 1.5;
const TIMING_INERTIA: f32 = 0.3;

#[derive(Clone, Copy, Debug, Blank)]
pub(super) struct Tone {
    /// Its cycles in one bit.
    pub(super) cycles: f32,
    /// The turns by which it swings the carrier's phase: the modulation index over 2π.
    pub(super) swing: f32,
}

#[derive(Clone, Copy, Debug, Blank)]
pub(crate) struct Station {
    /// Space and mark.
    pub(super) tones: [Tone; 2],
    /// Turns of the carrier for a unit of the audio's integral.
    pub(super) scale: f32,
    /// The carrier's frequency, in turns a bit.
    pub(super) offset: f32,
    /// When the next bit starts, in bits since the start of the input.
    pub(super) time: f64,
}

impl Station {
    /// A bare carrier fits too, with no swing, and a steady tone with no shift.
    pub(super) fn is_keyed(&self) -> bool {
        self.tones.iter().all(|tone| tone.swing > LEAST_SWING)
            && (self.tones[0].cycles - self.tones[1].cycles).abs() > LEAST_SHIFT
    }
}

/// A weighted mean.
#[derive(Clone, Copy, Debug, Blank)]
struct Mean {
    sum: f32,
    weight: f32,
}

impl Mean {
    fn add(&mut self, value: f32, weight: f32) {
        (self.sum, self.weight) = (self.sum + value * weight, self.weight + weight);
    }

    fn with_prior(self, prior: f32) -> f32 {
        self.sum / (self.weight + prior)
    }
}

/// What the last bit leads one to expect of the next. Phases are in turns.
#[derive(Clone, Copy, Debug)]
struct LastBit {
    tone: usize,
    power: f32,
    tone_phase: f32,
    carrier_phase: f32,
    /// The carrier's mean phase with its clicks, from the end of the bit.
    mean_phase: f32,
}

/// By how much the bits that were decided differ from what a [`Station`] says.
#[derive(Clone, Debug, Blank)]
pub(super) struct Errors {
    swings: [Mean; 2],
    cycles: [Mean; 2],
    /// In bits, and as a share of the scale.
    lateness: Mean,
    scale: Mean,
    offset: Mean,
    last: Option<LastBit>,
}

impl Errors {
    /// Returns this bit's own measure of the offset's error.
    pub(super) fn measure(&mut self, station: &Station, bit: &Bit, state: State) -> f32 {
        let (tone, start) = (station.tones[state.tone], state.phase as f32 / PHASES as f32);
        let residue = Residue::of(&bit.samples, tone, start);
        let power = residue.carrier.norm_sqr() + TINY;
        self.swings[state.tone].add(residue.along / power, power);
        let start = start
            + (residue.across / (power * TAU * tone.swing)).clamp(-LARGEST_STEP, LARGEST_STEP);
        let (carrier_phase, mean_phase) = (angle(residue.carrier), bit.mean - residue.mean);
        let now = LastBit {
            tone: state.tone,
            power,
            tone_phase: start + tone.cycles,
            carrier_phase,
            mean_phase: mean_phase - bit.end,
        };
        let Some(last) = self.last.replace(now) else { return 0.0 };
        let (before, weight) = (station.tones[last.tone], crate::math::min(power, last.power));
        let step = wrap(start - last.tone_phase).clamp(-LARGEST_STEP, LARGEST_STEP);
        if last.tone == state.tone {
            self.cycles[state.tone].add(step, weight);
        } else {
            // If the tone changed later than was thought, the old one ran on meanwhile.
            self.lateness.add(step / (before.cycles - tone.cycles), weight);
        }
        let join = (before.swing - tone.swing) * sin(start);
        let turn = wrap(carrier_phase - last.carrier_phase - join);
        self.offset.add(turn, weight);
        // At the right scale a click leaves the carrier's phase as it was.
        let clicks = mean_phase - last.mean_phase - join - turn;
        (self.scale.sum, self.scale.weight) =
            (self.scale.sum - turn * clicks, self.scale.weight + clicks * clicks);
        turn
    }

    /// The correction that the bits so far call for, if as much weight as `inertia` bits have speaks
    /// for what is known. They are then forgotten.
    pub(super) fn correct(
        &mut self,
        station: &mut Station,
        inertia: f32,
        learns_scale: bool,
    ) -> Correction {
        let prior = PRIOR_BITS + inertia;
        for (n, tone) in station.tones.iter_mut().enumerate() {
            tone.swing =
                (tone.swing + self.swings[n].with_prior(prior)).clamp(LEAST_SWING, MOST_SWING);
            tone.cycles += self.cycles[n].with_prior(TONE_INERTIA * prior);
        }
        if learns_scale {
            let growth = 1.0
                + self
                    .scale
                    .with_prior(PRIOR_CLICKS + SCALE_INERTIA * inertia)
                    .clamp(-LARGEST_GROWTH, LARGEST_GROWTH);
            (station.scale, station.offset) = (station.scale * growth, station.offset * growth);
            station.tones.iter_mut().for_each(|tone| tone.swing *= growth);
        }
        let correction = Correction {
            lateness: self.lateness.with_prior(PRIOR_BITS + TIMING_INERTIA * inertia),
            offset: self.offset.with_prior(PRIOR_BITS),
        };
        *self = Self { last: self.last, ..Self::BLANK };
        correction
    }
}

/// The corrections that are the caller's to make.
pub(super) struct Correction {
    pub(super) lateness: f32,
    pub(super) offset: f32,
}
