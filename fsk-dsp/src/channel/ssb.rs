//! What an HF path and a mistuned SSB receiver do to audio.

use core::f32::consts::PI;

use num_complex::Complex32;

use super::{Mistuning, Noise};
use crate::ConfigError;
use crate::filter::{Window, hann};
use crate::kernel::dot;
use crate::math::sqrt;

/// The Hilbert filter reaches this many seconds to each side, which passes tones from 350 Hz up.
const HILBERT_REACH: f32 = 0.003;
const HILBERT_TAPS: usize = 2 * (HILBERT_REACH * HIGHEST_RATE) as usize + 1;
const HIGHEST_RATE: f32 = 96_000.0;
const LONGEST_DELAY: f32 = 0.01;
const ECHO_SAMPLES: usize = (HIGHEST_RATE * LONGEST_DELAY) as usize + 1;
/// A path's gain is drawn this often in 1 / spread, and joined by straight lines.
const DRAWS_PER_SPREAD: f32 = 32.0;
/// The Gaussian Doppler filter, which reaches 4.4 standard deviations to each side.
const DOPPLER_TAPS: usize = 64;

/// Two equally strong paths that fade independently: the Watterson model of HF.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fading {
    delay_seconds: f32,
    spread_hz: f32,
}

impl Fading {
    /// CCIR 520 "good": 0.5 ms, 0.1 Hz.
    pub const GOOD: Self = Self::new(0.0005, 0.1);
    /// CCIR 520 "moderate": 1 ms, 0.5 Hz.
    pub const MODERATE: Self = Self::new(0.001, 0.5);
    /// CCIR 520 "poor": 2 ms, 1 Hz.
    pub const POOR: Self = Self::new(0.002, 1.0);
    /// CCIR 520 "flutter": 0.5 ms, 10 Hz.
    pub const FLUTTER: Self = Self::new(0.0005, 10.0);

    /// Paths up to 10 ms apart, with a Doppler spread (two standard deviations) of up to 100 Hz.
    pub const fn new(delay_seconds: f32, spread_hz: f32) -> Self {
        Self { delay_seconds, spread_hz }
    }
}

/// One path's gain: complex noise with a Gaussian spectrum and a mean square of ½.
#[derive(Clone, Debug, Default)]
struct PathGain {
    draws: [Window<DOPPLER_TAPS>; 2],
    from: Complex32,
    to: Complex32,
}

impl PathGain {
    fn draw(&mut self, taps: &[f32; DOPPLER_TAPS], noise: &mut Noise) {
        let (white, [re, im]) = (noise.sample_iq(), &mut self.draws);
        self.from = self.to;
        self.to = Complex32::new(re.filter(taps, white.re), im.filter(taps, white.im));
    }
}

#[derive(Clone, Debug)]
struct TwoPaths {
    noise: Noise,
    doppler: [f32; DOPPLER_TAPS],
    gains: [PathGain; 2],
    /// Progress from one draw to the next, and its step a sample.
    between: f64,
    step: f64,
    echo: [Complex32; ECHO_SAMPLES],
    echo_at: usize,
    delay: usize,
}

impl TwoPaths {
    fn new(rate: f32, fading: Fading, seed: u64) -> Result<Self, ConfigError> {
        ConfigError::check("the path delay in seconds", fading.delay_seconds, 0.0..=LONGEST_DELAY)?;
        ConfigError::check("the Doppler spread in Hz", fading.spread_hz, 0.001..=100.0)?;
        let bell: [f32; DOPPLER_TAPS] = core::array::from_fn(|n| {
            let t = PI * (n as f32 - (DOPPLER_TAPS - 1) as f32 / 2.0) / DRAWS_PER_SPREAD;
            libm::expf(-t * t)
        });
        let norm = sqrt(2.0 * bell.iter().map(|tap| tap * tap).sum::<f32>());
        let mut paths = Self {
            noise: Noise::new(seed),
            doppler: bell.map(|tap| tap / norm),
            gains: Default::default(),
            between: 0.0,
            step: f64::from(fading.spread_hz * DRAWS_PER_SPREAD / rate),
            echo: [Complex32::ZERO; ECHO_SAMPLES],
            echo_at: 0,
            delay: libm::roundf(fading.delay_seconds * rate) as usize,
        };
        (0..=DOPPLER_TAPS).for_each(|_| paths.draw());
        Ok(paths)
    }

    fn draw(&mut self) {
        self.gains.iter_mut().for_each(|gain| gain.draw(&self.doppler, &mut self.noise));
    }

    fn apply(&mut self, sample: Complex32) -> Complex32 {
        self.between += self.step;
        if self.between >= 1.0 {
            self.between -= 1.0;
            self.draw();
        }
        self.echo[(self.echo_at + self.delay) % ECHO_SAMPLES] = sample;
        let echo = self.echo[self.echo_at];
        self.echo_at = (self.echo_at + 1) % ECHO_SAMPLES;
        let gain = |path: &PathGain| path.from + (path.to - path.from) * self.between as f32;
        sample * gain(&self.gains[0]) + echo * gain(&self.gains[1])
    }
}

/// Fades and shifts audio, by way of its analytic signal.
#[derive(Clone, Debug)]
pub(super) struct SsbPath {
    hilbert: [f32; HILBERT_TAPS],
    reach: usize,
    audio: Window<HILBERT_TAPS>,
    paths: Option<TwoPaths>,
    mistuning: Mistuning,
}

impl SsbPath {
    pub(super) const LATENCY: usize = HILBERT_TAPS / 2 + ECHO_SAMPLES;

    pub(super) fn new(
        rate: f32,
        mistuning: Mistuning,
        fading: Option<Fading>,
        seed: u64,
    ) -> Result<Self, ConfigError> {
        ConfigError::check(
            "the sample rate in Hz for fading or mistuning",
            rate,
            4e3..=HIGHEST_RATE,
        )?;
        let middle = (HILBERT_REACH * rate) as i32;
        Ok(Self {
            hilbert: core::array::from_fn(|n| match middle - n as i32 {
                age if age % 2 == 0 => 0.0,
                age => 2.0 / (PI * age as f32) * hann(age as f32 / (middle + 1) as f32),
            }),
            reach: middle as usize,
            audio: Window::default(),
            paths: fading.map(|fading| TwoPaths::new(rate, fading, seed)).transpose()?,
            mistuning,
        })
    }

    pub(super) fn apply(&mut self, sample: f32) -> f32 {
        self.audio.push(sample);
        let recent = &self.audio.samples()[HILBERT_TAPS - 1 - 2 * self.reach..];
        let mut analytic = Complex32::new(recent[self.reach], dot(recent, &self.hilbert));
        if let Some(paths) = &mut self.paths {
            analytic = paths.apply(analytic);
        }
        self.mistuning.apply(analytic).re
    }
}
