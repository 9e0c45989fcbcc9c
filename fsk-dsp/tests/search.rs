//! The spectrum and the signal search.

use markspace_fsk_dsp::channel::{Config, Fading};
use markspace_fsk_dsp::modulate::FskModulator;
use markspace_fsk_dsp::search::{FskSignal, Spectrum, find_fsk};
use markspace_fsk_dsp::{Complex32, Tones};
use proptest::prelude::*;

const RATE: u32 = 12_000;
const SECONDS: usize = 8;

/// Random characters with this many half bits of stop, or without framing if `inner` is 0.
fn keyed(baud: f32, tones: Tones, inner: usize, stop: usize, seed: u64) -> Vec<f32> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let character = move || {
        let data: Vec<bool> = (0..inner.max(1)).flat_map(|_| [rng.bool(); 2]).collect();
        if inner == 0 { data } else { [vec![false; 2], data, vec![true; stop]].concat() }
    };
    let mut audio = vec![0.0; SECONDS * RATE as usize];
    let half_bits = std::iter::repeat_with(character).flatten();
    FskModulator::new(RATE, 2.0 * baud, tones, 0.5).unwrap().fill(&mut audio, half_bits);
    audio
}

fn is(signal: &FskSignal, baud: f32, tones: Tones, inner: usize) -> bool {
    let near = |found: f32, sent: f32| (found - sent).abs() < 0.08 * tones.shift_hz();
    near(signal.tones.mark_hz, tones.mark_hz)
        && near(signal.tones.space_hz, tones.space_hz)
        && (signal.baud / baud - 1.0).abs() < 0.04
        && signal.start_stop.map_or(0, |framing| framing.inner_bits.into()) == inner
}

/// Baud, tones, inner bits, half bits of stop, and the SNR in 3 kHz at which it must be found.
const SIGNALS: [(f32, Tones, usize, usize, f32); 12] = [
    (45.45, Tones::new(2125.0, 2295.0), 5, 3, -5.0),
    (45.45, Tones::new(1085.0, 915.0), 5, 2, -5.0),
    (45.45, Tones::new(2125.0, 2975.0), 5, 19, 0.0),
    (50.0, Tones::new(1775.0, 2225.0), 5, 3, -5.0),
    (50.0, Tones::new(957.0, 1042.0), 5, 3, -2.0),
    (75.0, Tones::new(2550.0, 1700.0), 5, 4, -3.0),
    (110.0, Tones::new(1270.0, 1070.0), 8, 4, 0.0),
    (100.0, Tones::new(1500.0, 1075.0), 7, 4, 0.0),
    (300.0, Tones::new(1830.0, 930.0), 8, 2, 4.0),
    (63.0, Tones::new(600.0, 800.0), 5, 3, -3.0),
    (100.0, Tones::new(1085.0, 915.0), 0, 0, -2.0),
    (200.0, Tones::new(2310.0, 2110.0), 0, 0, 8.0),
];

#[test]
fn tones_baud_polarity_and_framing_are_found_in_noise() {
    let mut wrong = Vec::new();
    for (baud, tones, inner, stop, weakest) in SIGNALS {
        for (snr, seed) in [60.0, 15.0, weakest, weakest, weakest].into_iter().zip(1..) {
            let channel = Config::new(RATE).with_snr(snr, 3000.0).with_seed(seed);
            let audio = testkit::through(channel, &keyed(baud, tones, inner, stop, seed));
            let found = find_fsk(&audio, RATE).unwrap();
            if !matches!(&found[..], [only] if is(only, baud, tones, inner)) {
                wrong.push(format!("{baud} {tones:?} at {snr} dB: {found:?}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_fading_signal_is_found_beside_a_stronger_carrier() {
    let (baud, tones, inner, stop, _) = SIGNALS[0];
    let found = (1..=10).filter(|&seed| {
        let channel = Config::new(RATE).with_snr(8.0, 3000.0).with_fading(Fading::POOR);
        let mut audio =
            testkit::through(channel.with_seed(seed), &keyed(baud, tones, inner, stop, seed));
        audio.iter_mut().zip(0..).for_each(|(sample, n)| *sample += (0.8 * n as f32).sin());
        find_fsk(&audio, RATE).unwrap().first().is_some_and(|found| is(found, baud, tones, inner))
    });
    assert!(found.count() >= 9);
}

#[test]
fn noise_carriers_and_unrelated_morse_are_no_signal() {
    for seed in 1..=20 {
        let mut audio = testkit::noise(SECONDS * RATE as usize, 0.1, seed);
        assert_eq!(find_fsk(&audio, RATE).unwrap(), []);
        let mut rng = fastrand::Rng::with_seed(seed);
        for (step, dot) in [(0.5, 300), (0.6, 270), (0.7, usize::MAX)] {
            for (piece, index) in audio.chunks_mut(dot).zip(0..) {
                let level = f32::from(index == 0 || rng.bool());
                piece.iter_mut().zip(index * dot..).for_each(|(sample, n)| {
                    *sample += level * (step * n as f64).sin() as f32;
                });
            }
        }
        assert_eq!(find_fsk(&audio, RATE).unwrap(), []);
    }
}

#[test]
fn a_tone_has_its_frequency_and_level_in_audio_and_iq() {
    let turn = |hz: f64, n: u32| {
        Complex32::cis((std::f64::consts::TAU * (hz * f64::from(n) / 8e3 % 1.0)) as f32)
    };
    let mut spectra = [(); 2].map(|()| Spectrum::new(8000, 10.0).unwrap());
    spectra[0].process(&(0..8000).map(|n| 0.1 * turn(1230.0, n).re).collect::<Vec<_>>());
    spectra[1].process_iq(&(0..8000).map(|n| 0.1 * turn(-1230.0, n)).collect::<Vec<_>>());
    for (spectrum, hz) in spectra.iter().zip([1230.0, -1230.0]) {
        let peak = spectrum.peaks(10.0)[0];
        assert!((peak.hz - hz).abs() < 0.5 && (peak.level_db + 20.0).abs() < 0.05, "{peak:?}");
    }
}

proptest! {
    #![proptest_config(testkit::seeded(24))]

    #[test]
    fn any_samples_give_only_finite_findings(samples in testkit::hostile_samples()) {
        for signal in find_fsk(&samples, 8000).unwrap() {
            prop_assert!(signal.baud.is_finite() && signal.tones.centre_hz().is_finite());
        }
    }
}

#[test]
fn the_channeliser_costs_no_signal_to_noise_ratio() {
    const WIDE: u32 = 2_400_000;
    let (offset, mut noise) = (-487_500.0, markspace_fsk_dsp::channel::Noise::new(1));
    let mut channeliser = markspace_fsk_dsp::Channeliser::new(WIDE, offset, 24_000.0).unwrap();
    let mut spectrum = Spectrum::new(channeliser.output_rate(), 250.0).unwrap();
    let sample = |n: u32| {
        let turns = (offset + 5000.0) * f64::from(n) / f64::from(WIDE) % 1.0;
        Complex32::cis((std::f64::consts::TAU * turns) as f32)
            + Complex32::new(noise.sample(), noise.sample())
    };
    channeliser.process(&(0..WIDE).map(sample).collect::<Vec<_>>(), |channel| {
        spectrum.process_iq(channel)
    });
    let levels: Vec<(f32, f32)> =
        spectrum.levels().filter(|(hz, _)| hz.abs() <= 12_000.0).collect();
    let (near, far): (Vec<_>, Vec<_>) =
        levels.iter().partition(|(hz, _)| (hz - 5000.0).abs() < 1500.0);
    let power = |bins: &[&(f32, f32)]| bins.iter().map(|bin| 10f32.powf(bin.1 / 10.0)).sum::<f32>();
    let density = power(&far) / far.len() as f32;
    let tone = power(&near) - density * near.len() as f32;
    // The noise has a power of 2 over the whole input.
    let loss = 10.0 * (WIDE as f32 / 2.0 * density / (levels[1].0 - levels[0].0) / tone).log10();
    assert!(loss.abs() < 0.1, "{loss} dB");
}
