//! A cheap look at an excerpt, which spares an empty channel the cost of trying every mode.
//!
//! Data has a steadier size than noise of any colour, so its kurtosis is lower. A signal that is too narrow
//! to show in that has a peak in the spectrum.

use fsk_dsp::Complex32;
use fsk_dsp::internal::kernel::{dot, sum};
use fsk_dsp::search::Spectrum;

/// Samples whose kurtosis is measured at once. That is shorter than a packet at any usual rate.
const BLOCK: usize = 2048;
/// In Hz, and in dB. Noise ripples by less than this over so many windows.
const RESOLUTION: f32 = 10.0;
const PROMINENCE: f32 = 6.0;
const WINDOWS: usize = 32;

pub(super) trait Sample: Copy {
    /// Noise stays above this. It has 3 in audio and 2 in IQ, where a tone has 1.5 and 1.
    const DATA_KURTOSIS: f32;

    /// Each sample's power, without the mean.
    fn powers(block: &[Self; BLOCK]) -> [f32; BLOCK];
    fn add_to(spectrum: &mut Spectrum, samples: &[Self]);
}

impl Sample for f32 {
    const DATA_KURTOSIS: f32 = 2.4;

    fn powers(block: &[Self; BLOCK]) -> [f32; BLOCK] {
        let mean = sum(block) / BLOCK as f32;
        block.map(|sample| (sample - mean) * (sample - mean))
    }

    fn add_to(spectrum: &mut Spectrum, samples: &[Self]) {
        spectrum.process(samples);
    }
}

impl Sample for Complex32 {
    const DATA_KURTOSIS: f32 = 1.75;

    fn powers(block: &[Self; BLOCK]) -> [f32; BLOCK] {
        let mean = block.iter().sum::<Self>() / BLOCK as f32;
        block.map(|sample| (sample - mean).norm_sqr())
    }

    fn add_to(spectrum: &mut Spectrum, samples: &[Self]) {
        spectrum.process_iq(samples);
    }
}

pub(super) struct Glance {
    /// Of windows that are spread over the excerpt.
    pub(super) spectrum: Spectrum,
    pub(super) has_signal: bool,
}

pub(super) fn glance<S: Sample>(excerpt: &[S], sample_rate: u32) -> Option<Glance> {
    let mut spectrum = Spectrum::new(sample_rate, RESOLUTION).ok()?;
    let window = 2 * spectrum.stride();
    for part in excerpt.chunks((excerpt.len() / WINDOWS).max(window)) {
        S::add_to(&mut spectrum, &part[..part.len().min(window)]);
        spectrum.break_off();
    }
    let is_data = |block| {
        let powers = S::powers(block);
        BLOCK as f32 * dot(&powers, &powers) < S::DATA_KURTOSIS * sum(&powers).powi(2)
    };
    let has_signal =
        excerpt.as_chunks().0.iter().any(is_data) || !spectrum.peaks(PROMINENCE).is_empty();
    Some(Glance { spectrum, has_signal })
}

#[test]
fn noise_is_passed_over_but_a_burst_or_a_weak_tone_is_not() {
    use fsk_dsp::channel::Noise;
    let mut noise = Noise::new(1);
    let quiet: Vec<f32> = (0..500_000).map(|_| noise.sample()).collect();
    let with = |signal: &dyn Fn(usize) -> f32| {
        let audio: Vec<f32> =
            quiet.iter().enumerate().map(|(n, noise)| noise + signal(n)).collect();
        glance(&audio, 48_000).unwrap().has_signal
    };
    assert!(!with(&|_| 0.0));
    assert!(with(&|n| 0.2 * (n as f32 * 0.3).sin()));
    let bit = |n: usize| {
        if (n / 5).wrapping_mul(n / 5).count_ones().is_multiple_of(2) { 2.0 } else { -2.0 }
    };
    assert!(with(&|n| if (103_000..108_000).contains(&n) { bit(n) } else { 0.0 }));
}
