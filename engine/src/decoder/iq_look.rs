//! Tells whether two channels of audio are really I and Q.
//!
//! I and Q have the same power and no correlation, but so has the noise of two radios. A signal
//! shows the difference: it lies on one side of 0 Hz, or its samples lie on a circle.

use fsk_dsp::Complex32;
use fsk_dsp::search::Spectrum;

/// Samples that are judged at once, and the fewest such windows that give a steady spectrum.
const WINDOW: usize = 1024;
const FEWEST_WINDOWS: usize = 16;
/// A cheap SDR's two paths differ by up to this factor in power, and are correlated by this much.
const MOST_IMBALANCE: f32 = 2.0;
const MOST_CORRELATION: f32 = 0.3;
/// The kurtosis is 1 on a circle, 1.25 for two unrelated tones, and 2 in noise.
const CIRCLE_KURTOSIS: f32 = 1.15;
/// In dB: by how much a frequency must exceed its mirror image.
const LEAST_ASYMMETRY: f32 = 10.0;

pub(super) fn looks_like_iq(left: &[f32], right: &[f32], sample_rate: u32) -> bool {
    let mut samples: Vec<_> = left.iter().zip(right).map(|(&i, &q)| Complex32::new(i, q)).collect();
    let offset = samples.iter().sum::<Complex32>() / samples.len() as f32;
    samples.iter_mut().for_each(|sample| *sample -= offset);
    let sum = |samples: &[Complex32], value: fn(&Complex32) -> f32| {
        samples.iter().map(value).sum::<f32>()
    };
    let (i, q) = (sum(&samples, |z| z.re * z.re), sum(&samples, |z| z.im * z.im));
    let is_balanced = i.max(q) < MOST_IMBALANCE * i.min(q)
        && sum(&samples, |z| z.re * z.im).abs() < MOST_CORRELATION * (i * q).sqrt();
    let is_circle = |window: &[Complex32]| {
        let power = sum(window, Complex32::norm_sqr);
        WINDOW as f32 * sum(window, |z| z.norm_sqr().powi(2)) < CIRCLE_KURTOSIS * power * power
    };
    let is_one_sided = |mut spectrum: Spectrum| {
        spectrum.process_iq(&samples);
        let levels: Vec<f32> = spectrum.levels().skip(1).map(|(_, db)| db).collect();
        levels.iter().zip(levels.iter().rev()).any(|(level, image)| level - image > LEAST_ASYMMETRY)
    };
    is_balanced
        && samples.len() >= FEWEST_WINDOWS * WINDOW
        && (samples.chunks_exact(WINDOW).any(is_circle)
            || Spectrum::new(sample_rate, sample_rate as f32 / WINDOW as f32)
                .is_ok_and(is_one_sided))
}
