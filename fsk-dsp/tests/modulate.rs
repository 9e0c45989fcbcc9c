//! Modulators against their definitions.

use std::f64::consts::TAU;

use markspace_fsk_dsp::demodulate::Discriminator;
use markspace_fsk_dsp::modulate::{BasebandModulator, FmModulator, FskModulator, Pulse};
use markspace_fsk_dsp::{Complex32, Tones};

const BELL_202: Tones = Tones::new(1200.0, 2200.0);

fn bits(count: usize) -> impl Iterator<Item = bool> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..count).map(move |_| rng.bool())
}

/// The power at a frequency in cycles a sample, over the whole signal without a window.
fn power_db(audio: &[f32], frequency: f64) -> f64 {
    let part = |f: fn(f64) -> f64| {
        audio
            .iter()
            .zip(0..)
            .map(|(&x, n)| f64::from(x) * f(TAU * frequency * f64::from(n)))
            .sum::<f64>()
    };
    10.0 * (part(f64::sin).powi(2) + part(f64::cos).powi(2)).log10()
}

#[test]
fn fsk_keeps_its_frequencies_and_its_baud_at_an_odd_ratio() {
    let mut modulator = FskModulator::new(11_025, 1200.0, BELL_202, 1.0).unwrap();
    let mut iq = vec![Complex32::ZERO; 60_000];
    let len = modulator.fill_iq(&mut iq, bits(6000));
    let ramp = modulator.ramp_samples() as usize;
    assert_eq!(len - 2 * ramp, 6000 * 11_025 / 1200);
    for (n, bit) in bits(6000).enumerate() {
        let middle = ramp + ((n as f64 + 0.5) * 11_025.0 / 1200.0) as usize;
        let hz = (iq[middle + 1] * iq[middle].conj()).arg() * 11_025.0 / TAU as f32;
        assert!((hz - if bit { 1200.0 } else { 2200.0 }).abs() < 0.5, "bit {n}: {hz}");
    }
    assert!(!modulator.is_keyed());
}

#[test]
fn keying_makes_no_clicks() {
    let mut audio = vec![0.0; 4800];
    let len = FskModulator::new(48_000, 1200.0, BELL_202, 1.0)
        .unwrap()
        .fill(&mut audio, [true; 20].into_iter());
    let at = |hz: f64| power_db(&audio[..len], hz / 48_000.0);
    // Without ramps, a burst of this length is only 50 dB down here.
    assert!((0..20).all(|n| at(1200.0) - at(5000.0 + f64::from(n) * 23.0) > 75.0));
    assert!(audio[0].abs() < 1e-5 && audio[len - 1].abs() < 1e-5);
}

#[test]
fn root_raised_cosine_has_its_known_values() {
    let pulse = Pulse::RootRaisedCosine(0.2);
    assert!((pulse.at(0.0) - 1.0546).abs() < 1e-4);
    for t in [1.25, -1.25, 1.2505] {
        assert!((pulse.at(t) + 0.2).abs() < 1e-3);
    }
}

#[test]
fn four_level_pulses_pass_through_their_symbols_and_stay_in_their_band() {
    let mut rng = fastrand::Rng::with_seed(1);
    let symbols: Vec<f32> = (0..300).map(|_| [-3.0, -1.0, 1.0, 3.0][rng.usize(..4)]).collect();
    let mut audio = vec![0.0; 4000];
    let mut modulator =
        BasebandModulator::new(48_000, 9600.0, Pulse::RaisedCosine(0.5), 0.2).unwrap();
    let len = modulator.fill(&mut audio, symbols.iter().copied());
    for (n, symbol) in symbols.iter().enumerate() {
        assert!((audio[5 * (n + 8)] - 0.2 * symbol).abs() < 1e-3);
    }
    let band = |from: f64| {
        (0..40)
            .map(|n| power_db(&audio[..len], (from + f64::from(n) * 20.0) / 48e3))
            .fold(f64::MIN, f64::max)
    };
    assert!(band(500.0) - band(7800.0) > 55.0);
}

#[test]
fn the_discriminator_undoes_the_fm_modulator() {
    let (mut modulator, mut discriminator) =
        (FmModulator::new(48_000, 3000.0).unwrap(), Discriminator::default());
    for n in 0..1000 {
        let audio = (n as f32 / 7.0).sin();
        let hz = 48_000.0 * discriminator.demodulate(modulator.modulate(audio, true));
        assert!(n < 2 || (hz - 3000.0 * audio).abs() < 0.5);
    }
    let tail: Vec<f32> = (0..100).map(|_| modulator.modulate(0.0, false).norm()).collect();
    assert!(
        tail[0] > 0.99 && tail[99] < 1e-5 && tail.windows(2).all(|pair| pair[0] - pair[1] < 0.02)
    );
}

#[test]
fn errors_name_the_setting_and_its_range() {
    let error = FskModulator::new(48_000, 1200.0, BELL_202, 2.0).unwrap_err();
    assert_eq!(error.to_string(), "the level is 2, but must be from -1 to 1");
    assert!(FskModulator::new(48_000, f32::NAN, BELL_202, 1.0).is_err());
}
