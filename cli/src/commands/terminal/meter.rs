//! What the audio looks like, and how well it is being read.

use std::collections::VecDeque;

use markspace::dsp::search::{FskSignal, Spectrum, find_fsk};
use markspace::dsp::{ConfigError, Reception};

/// In Hz.
const RESOLUTION: f32 = 16.0;
/// In seconds: one look at the spectrum, the audio that a search gets, and how long a reading stands.
const LOOK: f32 = 0.15;
const SEARCHED: usize = 6;
const READING: f32 = 3.0;
/// The share of the way that a level falls in one look. It rises at once.
const FALL: f32 = 0.3;
const FLOOR_DB: f32 = -100.0;

pub(super) struct Meter {
    sample_rate: u32,
    spectrum: Spectrum,
    in_look: usize,
    /// Frequencies in Hz, and levels in dB.
    pub(super) levels: Vec<(f32, f32)>,
    recent: VecDeque<f32>,
    /// The last character's, and the samples since.
    reading: Option<(Reception, usize)>,
    pub(super) is_clipping: bool,
}

impl Meter {
    pub(super) fn new(sample_rate: u32) -> Result<Self, ConfigError> {
        let spectrum = Spectrum::new(sample_rate, RESOLUTION)?;
        let levels = spectrum.levels().map(|(hz, _)| (hz, FLOOR_DB)).collect();
        Ok(Self {
            sample_rate,
            spectrum,
            in_look: 0,
            levels,
            recent: VecDeque::new(),
            reading: None,
            is_clipping: false,
        })
    }

    pub(super) fn hear(&mut self, samples: &[f32]) {
        let rate = self.sample_rate as f32;
        self.recent.extend(samples);
        self.recent.drain(..self.recent.len().saturating_sub(SEARCHED * self.sample_rate as usize));
        self.reading = self
            .reading
            .map(|(last, age)| (last, age + samples.len()))
            .filter(|(_, age)| (*age as f32) < READING * rate);
        self.spectrum.process(samples);
        self.in_look += samples.len();
        if self.in_look as f32 >= LOOK * rate {
            for ((_, shown), (_, level)) in self.levels.iter_mut().zip(self.spectrum.levels()) {
                *shown = level.max(*shown + FALL * (level.max(FLOOR_DB) - *shown));
            }
            self.is_clipping = self
                .recent
                .iter()
                .rev()
                .take(self.in_look)
                .filter(|sample| sample.abs() > 0.99)
                .count()
                > 2;
            self.spectrum.clear();
            self.in_look = 0;
        }
    }

    pub(super) fn note(&mut self, reception: Option<Reception>) {
        self.reading = reception.map(|reception| (reception, 0));
    }

    pub(super) fn reading(&self) -> Option<Reception> {
        self.reading.map(|(reception, _)| reception)
    }

    /// The highest level between two frequencies.
    pub(super) fn level(&self, from_hz: f32, to_hz: f32) -> f32 {
        let within = self.levels.iter().filter(|(hz, _)| (from_hz..to_hz).contains(hz));
        within.fold(FLOOR_DB, |highest, (_, level)| highest.max(*level))
    }

    pub(super) fn strongest(&mut self) -> Option<FskSignal> {
        find_fsk(self.recent.make_contiguous(), self.sample_rate).ok()?.into_iter().next()
    }
}
