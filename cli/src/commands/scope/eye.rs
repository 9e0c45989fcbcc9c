//! The eye pattern: the demodulated signal, folded on its own symbol clock.

use std::f32::consts::TAU;

use anyhow::Result;
use markspace::dsp::demodulate::Discriminator;
use markspace::dsp::modulate::Pulse;
use markspace::dsp::resample::{AntiAlias, AudioDownconverter, Resampler};
use markspace::dsp::{Complex32, Tones};

use super::Detail;
use super::canvas::{Axis, COLUMNS, Canvas, ROWS};

const PER_SYMBOL: usize = 16;
/// Symbols that share one estimate of timing and level, and symbols across the picture.
const BURST: usize = 128;
const SHOWN: usize = 2;
/// Symbols that the receive filter reaches to each side.
const REACH: usize = 6;
/// A burst has a clock if its line has this many times the power of the frequencies beside it.
const CLOCK_ABOVE: f32 = 7.0;
/// The height of the picture, as a multiple of the signal's RMS level to each side.
const HEIGHT: f32 = 2.4;

enum Front {
    Pulses(Box<Resampler>),
    Tones(Box<(AudioDownconverter, Resampler)>, Discriminator),
}

pub(super) struct Eye {
    baud: f32,
    front: Front,
    taps: Vec<f32>,
    waiting: Vec<f32>,
    /// Hits for each pixel and the count of bursts: for those without a clock, and those with one.
    patterns: [(Vec<f32>, u64); 2],
}

impl Eye {
    fn new(baud: f32, front: Front, filter: Pulse, width: f32) -> Self {
        let time = |n: usize| (n as f32 / PER_SYMBOL as f32 - REACH as f32) / width;
        let taps = (0..=2 * REACH * PER_SYMBOL).map(|n| filter.at(time(n))).collect();
        Self {
            baud,
            front,
            taps,
            waiting: Vec::new(),
            patterns: [(); 2].map(|()| (vec![0.0; COLUMNS * ROWS], 0)),
        }
    }

    pub(super) fn of_pulses(sample_rate: u32, baud: f32, pulse: Pulse) -> Result<Self> {
        let rate = f64::from(baud) * PER_SYMBOL as f64;
        let front =
            Front::Pulses(Box::new(Resampler::new(sample_rate.into(), rate, AntiAlias::LONG)?));
        // A raised cosine wants no second filter, only one that passes it.
        Ok(Self::new(
            baud,
            front,
            pulse,
            if let Pulse::RaisedCosine(_) = pulse { 0.6 } else { 1.0 },
        ))
    }

    pub(super) fn of_tones(sample_rate: u32, baud: f32, tones: Tones) -> Result<Self> {
        // The first rate is the band that the tones need; the discriminator then runs at that.
        let band = f64::from(tones.shift_hz() + 1.5 * baud);
        let downconverter = AudioDownconverter::new(
            sample_rate.into(),
            tones.centre_hz(),
            band,
            AntiAlias::MEDIUM,
        )?;
        let resampler = Resampler::new(band, f64::from(baud) * PER_SYMBOL as f64, AntiAlias::LONG)?;
        let front = Front::Tones(Box::new((downconverter, resampler)), Discriminator::default());
        Ok(Self::new(baud, front, Pulse::Rounded(0.3), 0.7))
    }

    fn fold(&mut self, burst: &mut [f32]) {
        let (low, high) =
            burst.iter().fold((f32::MAX, f32::MIN), |(low, high), &x| (low.min(x), high.max(x)));
        burst.iter_mut().for_each(|sample| *sample -= (low + high) / 2.0);
        let rms = (burst.iter().map(|x| x * x).sum::<f32>() / burst.len() as f32).sqrt();
        if !rms.is_normal() {
            return;
        }
        let line = |cycles: usize| -> Complex32 {
            let step = TAU * cycles as f32 / (BURST * PER_SYMBOL) as f32;
            let squares = burst.iter().map(|x| (x / rms).powi(2) - 1.0).zip(0u16..);
            squares
                .take(BURST * PER_SYMBOL)
                .map(|(square, n)| Complex32::from_polar(square, step * f32::from(n)))
                .sum()
        };
        let beside = (3..9)
            .flat_map(|bins| [BURST - bins, BURST + bins])
            .map(|cycles| line(cycles).norm_sqr());
        let clock = line(BURST);
        let has_clock = clock.norm_sqr() > CLOCK_ABOVE * beside.sum::<f32>() / 12.0;
        let (hits, bursts) = &mut self.patterns[usize::from(has_clock)];
        *bursts += 1;
        if !has_clock && *bursts > 64 {
            return;
        }
        // The eye is widest where the squared signal is greatest; that goes in the middle.
        let first = (clock.arg() / TAU).rem_euclid(1.0);
        for start in (0..BURST - SHOWN).step_by(SHOWN.max(1 + *bursts as usize / 64)) {
            for column in 0..COLUMNS {
                let place = (first + start as f32 + (SHOWN * column) as f32 / COLUMNS as f32)
                    * PER_SYMBOL as f32;
                let (a, b) = (burst[place as usize], burst[place as usize + 1]);
                let row =
                    (0.5 + (a + place.fract() * (b - a)) / (2.0 * HEIGHT * rms)) * ROWS as f32;
                hits[column * ROWS + (row as usize).min(ROWS - 1)] += 1.0;
            }
        }
    }
}

impl Detail for Eye {
    fn process(&mut self, audio: &[f32]) {
        let mut keep = |sample| self.waiting.push(sample);
        match &mut self.front {
            Front::Pulses(resampler) => resampler.process(audio, keep),
            Front::Tones(stages, discriminator) => {
                let (downconverter, resampler) = &mut **stages;
                downconverter.process(audio, |sample| {
                    resampler.process(&[discriminator.demodulate(sample)], &mut keep)
                });
            }
        }
        let len = (BURST + 1) * PER_SYMBOL;
        while self.waiting.len() >= len + self.taps.len() {
            let filtered =
                |window: &[f32]| window.iter().zip(&self.taps).map(|(x, tap)| x * tap).sum();
            let mut burst: Vec<f32> =
                self.waiting.windows(self.taps.len()).take(len).map(filtered).collect();
            self.fold(&mut burst);
            self.waiting.drain(..BURST * PER_SYMBOL);
        }
    }

    fn draw(&self, canvas: &mut Canvas, _seconds: f64) {
        let [(unclocked, without), (clocked, with)] = &self.patterns;
        let (hits, share) = if *with > without / 200 {
            (clocked, format!("from the {} symbols with a clear clock", with * BURST as u64))
        } else {
            (unclocked, "but no clock was found at this speed".into())
        };
        let height = f64::from(HEIGHT);
        canvas.panel(
            &format!("Eye over two symbols at {} baud, {share}", self.baud),
            Axis { range: -1.0..1.0, unit: "" },
            Axis { range: -height..height, unit: "" },
        );
        let most = hits.iter().copied().fold(1.0, f32::max);
        canvas.image(|column, row| hits[column * ROWS + row].ln_1p() / most.ln_1p());
    }
}
