//! The audio level and the twist, by which an operator sets a radio up.

use fsk_dsp::internal::math::{Phase, TINY, max, phasor, sqrt, to_db};
use fsk_dsp::{Complex32, ConfigError};

use super::{Config, Modem};
use crate::Received;

/// Bits in one reading, and the readings that are kept.
const READING_BITS: u64 = 32;
const READINGS: usize = 32;
/// A frame is measured over so many readings, which the shortest one spans.
const FRAME_READINGS: u64 = 3;
/// A bit's time holds one tone alone if that has so many times the other's power.
const ALONE: f32 = 4.0;

/// How a frame's audio came in.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Levels {
    /// Half the swing from peak to peak, where 1 is full scale.
    pub peak: f32,
    /// In AFSK, the dB by which the higher tone is the stronger. De-emphasis makes it negative.
    pub twist_db: Option<f32>,
}

#[derive(Clone, Copy, Debug)]
struct Reading {
    lowest: f32,
    highest: f32,
    /// For the lower and the higher tone: the sum of its sizes when it was alone, and their count.
    tones: [(f32, u8); 2],
}

impl Reading {
    const EMPTY: Self = Self { lowest: f32::MAX, highest: f32::MIN, tones: [(0.0, 0); 2] };

    fn peak(&self) -> f32 {
        max(self.highest - self.lowest, 0.0) / 2.0
    }
}

#[derive(Clone, Copy, Debug)]
struct Correlator {
    phase: Phase,
    step: f32,
    sum: Complex32,
}

/// Measures the audio that a [`Receiver`](crate::Receiver) gets. Give it each block first, and
/// keep the blocks shorter than 700 bits.
#[derive(Clone, Debug)]
pub struct Meter {
    samples_per_bit: u64,
    samples: u64,
    correlators: Option<[Correlator; 2]>,
    readings: [Reading; READINGS],
}

impl Meter {
    /// Makes a meter.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        config.check()?;
        let rate = config.sample_rate as f32;
        let correlator =
            |hz: f32| Correlator { phase: Phase::default(), step: hz / rate, sum: Complex32::ZERO };
        let correlators = match config.modem {
            Modem::Afsk { tones, .. } => Some(
                [-0.5, 0.5].map(|side| correlator(tones.centre_hz() + side * tones.shift_hz())),
            ),
            _ => None,
        };
        let samples_per_bit = ((rate / config.modem.baud() + 0.5) as u64).max(1);
        Ok(Self { samples_per_bit, samples: 0, correlators, readings: [Reading::EMPTY; READINGS] })
    }

    fn reading_at(&self, sample: u64) -> u64 {
        sample / (READING_BITS * self.samples_per_bit)
    }

    /// Takes any number of samples.
    pub fn process(&mut self, samples: &[f32]) {
        for &sample in samples {
            let sample = if sample.is_finite() { sample } else { 0.0 };
            let reading = &mut self.readings[self.reading_at(self.samples) as usize % READINGS];
            if self.samples.is_multiple_of(READING_BITS * self.samples_per_bit) {
                *reading = Reading::EMPTY;
            }
            (reading.lowest, reading.highest) =
                (reading.lowest.min(sample), reading.highest.max(sample));
            self.samples += 1;
            let Some(correlators) = &mut self.correlators else { continue };
            for Correlator { phase, step, sum } in correlators.iter_mut() {
                phase.advance(*step);
                *sum += phasor(phase.turns()) * (sample - (reading.lowest + reading.highest) / 2.0);
            }
            if self.samples.is_multiple_of(self.samples_per_bit) {
                let powers =
                    correlators.each_mut().map(|tone| core::mem::take(&mut tone.sum).norm_sqr());
                let stronger = usize::from(powers[1] > powers[0]);
                if powers[stronger] > ALONE * powers[1 - stronger] {
                    let (sum, count) = &mut reading.tones[stronger];
                    (*sum, *count) = (*sum + sqrt(powers[stronger]), *count + 1);
                }
            }
        }
    }

    /// The level of the last 32 bits' time, as in [`Levels::peak`].
    pub fn peak(&self) -> f32 {
        let latest = self.reading_at(self.samples) as usize + READINGS - 1;
        self.readings[latest % READINGS].peak()
    }

    /// The levels of a frame that has just been received; `None` if it ended too long ago.
    pub fn levels(&self, frame: &Received<'_>) -> Option<Levels> {
        let end = self.reading_at(frame.reception.position);
        let first = end.checked_sub(FRAME_READINGS)?;
        let age = self.reading_at(self.samples).checked_sub(first)?;
        let readings = (first..end).map(|n| &self.readings[n as usize % READINGS]);
        let [low, high] = [0, 1].map(|tone| {
            let sizes = readings.clone().map(|reading| reading.tones[tone]);
            let (sum, count) = sizes.fold((0.0, 0), |a, b| (a.0 + b.0, a.1 + b.1));
            (count > 0).then(|| sum / f32::from(count) + TINY)
        });
        (age < READINGS as u64).then(|| Levels {
            peak: readings.map(Reading::peak).sum::<f32>() / FRAME_READINGS as f32,
            twist_db: low.zip(high).map(|(low, high)| 2.0 * to_db(high / low)),
        })
    }
}
