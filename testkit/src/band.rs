//! A band of IQ with FM stations in it.

use std::f64::consts::TAU;

/// The sample rate of the stations' audio.
pub const AUDIO_RATE: u32 = 48_000;

/// White noise, to which transmissions are added.
#[derive(Debug)]
pub struct Band {
    rate: f64,
    /// I and Q in turn. The noise has a power of 1.
    pub values: Vec<f32>,
}

impl Band {
    /// Makes so many seconds of noise.
    pub fn new(sample_rate: u32, seconds: f64, seed: u64) -> Self {
        let rate = f64::from(sample_rate);
        Self { rate, values: crate::noise(2 * (seconds * rate) as usize, 0.5f32.sqrt(), seed) }
    }

    /// Adds a carrier from `start` seconds on, whose frequency is `hz` and the `swing`, which is in Hz at
    /// [`AUDIO_RATE`]. Its level is `db` above the noise in 1 Hz.
    pub fn add(&mut self, start: f64, hz: f64, db: f64, swing: &[f32]) {
        let (size, mut turns) = ((10f64.powf(db / 10.0) / self.rate).sqrt(), 0.0);
        let samples = self.values.as_chunks_mut().0.iter_mut().skip((start * self.rate) as usize);
        for (n, [i, q]) in samples.enumerate() {
            let place = n as f64 * f64::from(AUDIO_RATE) / self.rate;
            let Some(&[before, after]) = swing.get(place as usize..).and_then(<[f32]>::first_chunk)
            else {
                return;
            };
            turns = (turns
                + (hz + f64::from(before) + place.fract() * f64::from(after - before)) / self.rate)
                .fract();
            let (sin, cos) = ((TAU * turns) as f32).sin_cos();
            (*i, *q) = (*i + size as f32 * cos, *q + size as f32 * sin);
        }
    }
}

/// The swing of something like speech: noise in the voice band, which comes and goes.
pub fn speech(seconds: f64, seed: u64) -> Vec<f32> {
    let noise = crate::noise((seconds * f64::from(AUDIO_RATE)) as usize + 16, 500.0, seed);
    let loudness =
        |n: usize| (n as f32 / 3000.0).sin().max(0.0) * (1.2 + (n as f32 / 17_000.0).sin());
    noise
        .windows(16)
        .enumerate()
        .map(|(n, window)| 0.5 * loudness(n) * window.iter().sum::<f32>())
        .collect()
}
