//! What the audio looks like, and how well it is being read.

use std::collections::VecDeque;

use markspace::dsp::search::{FskSignal, Spectrum, find_fsk};
use markspace::dsp::{Complex32, ConfigError, Reception};

use super::tuning::Tuning;

/// In Hz.
const RESOLUTION: f32 = 16.0;
/// In seconds: one look at the spectrum, the audio that a search gets, and how long a reading stands.
const LOOK: f32 = 0.15;
const SEARCHED: usize = 6;
const READING: f32 = 3.0;
/// The share of the way that a level falls in one look. It rises at once.
const FALL: f32 = 0.3;
const FLOOR_DB: f32 = -100.0;
/// The looks that the waterfall keeps.
const MOST_LOOKS: usize = 64;
/// In seconds: the audio that the scope shows.
const TRACE: f32 = 0.2;
/// The scope's filters are this share of the shift wide, which leaves the usual thin ellipses.
const SCOPE_WIDTH: f32 = 0.3;
/// It shows a tone that changes by less than this share of the peak in a quarter of a bit.
const STEADY: f32 = 0.08;

pub(super) struct Meter {
    sample_rate: u32,
    spectrum: Spectrum,
    in_look: usize,
    /// Frequencies in Hz, and levels in dB.
    levels: Vec<(f32, f32)>,
    /// The levels of each look alone, the newest first.
    looks: VecDeque<Vec<f32>>,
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
            looks: VecDeque::new(),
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
            self.looks
                .push_front(self.spectrum.levels().map(|(_, level)| level.max(FLOOR_DB)).collect());
            self.looks.truncate(MOST_LOOKS);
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

    /// The same for each look, from the newest back.
    pub(super) fn past_levels(&self, from_hz: f32, to_hz: f32) -> impl Iterator<Item = f32> + '_ {
        let [from, to] =
            [from_hz, to_hz].map(|edge| self.levels.partition_point(|&(hz, _)| hz < edge));
        self.looks.iter().map(move |look| look[from..to].iter().copied().fold(FLOOR_DB, f32::max))
    }

    /// The latest audio through a mark filter and a space filter, as a teleprinter's scope has them across
    /// and up. No value is beyond ±1.
    pub(super) fn trace(&self, tuning: Tuning) -> Vec<(f64, f64)> {
        let (rate, tones) = (self.sample_rate as f32, tuning.tones());
        let radius = 1.0 - std::f32::consts::PI * SCOPE_WIDTH * tuning.shift_hz / rate;
        let poles = [tones.mark_hz, tones.space_hz]
            .map(|hz| Complex32::from_polar(radius, std::f32::consts::TAU * hz / rate));
        let latest = self.recent.range(self.recent.len().saturating_sub((TRACE * rate) as usize)..);
        let filtered: Vec<[Complex32; 2]> = latest
            .scan([Complex32::ZERO; 2], |states, &sample| {
                *states = [0, 1]
                    .map(|n| states[n] * poles[n] + if sample.is_finite() { sample } else { 0.0 });
                Some(*states)
            })
            // The filters ring at first.
            .skip((TRACE * rate) as usize / 4)
            .collect();
        let peak = filtered
            .as_flattened()
            .iter()
            .fold(f32::MIN_POSITIVE, |peak, tone| peak.max(tone.norm()));
        // On a real scope the changes of tone are faint. Here they would fill the cross in.
        let quarter_bit = (rate / tuning.baud / 4.0) as usize;
        let is_steady = |(before, now): &(&[Complex32; 2], &[Complex32; 2])| {
            (0..2).all(|n| (now[n].norm() - before[n].norm()).abs() < STEADY * peak)
        };
        let steady = filtered.iter().zip(filtered.iter().skip(quarter_bit)).filter(is_steady);
        steady
            .map(|(_, [mark, space])| ((mark.re / peak).into(), (space.re / peak).into()))
            .collect()
    }

    /// The strongest first.
    pub(super) fn signals(&mut self) -> Vec<FskSignal> {
        find_fsk(self.recent.make_contiguous(), self.sample_rate).unwrap_or_default()
    }
}
