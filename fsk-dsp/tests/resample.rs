//! Resampling against exact tones.

use std::f64::consts::TAU;

use markspace_fsk_dsp::resample::{AntiAlias, AudioDownconverter, Resampler};
use proptest::prelude::*;

fn tone(hz: f64, rate: f64, len: usize) -> Vec<f32> {
    (0..len).map(|n| (TAU * hz * n as f64 / rate).cos() as f32).collect()
}

fn resample(input: &[f32], rates: (f64, f64), filter: AntiAlias, sizes: &[usize]) -> Vec<f32> {
    let (mut resampler, mut output) =
        (Resampler::new(rates.0, rates.1, filter).unwrap(), Vec::new());
    testkit::split(input, sizes)
        .for_each(|block| resampler.process(block, |sample| output.push(sample)));
    output
}

#[test]
fn a_tone_keeps_its_time_and_level_at_any_ratio() {
    for rates in
        [(48e3, 9600.0), (44_100.0, 38_400.0), (8000.0, 48e3), (22_050.0, 2048.0), (192e3, 1000.0)]
    {
        let hz = 0.1 * f64::min(rates.0, rates.1);
        let output =
            resample(&tone(hz, rates.0, rates.0 as usize), rates, AntiAlias::MEDIUM, &[1000]);
        assert!(output.len().abs_diff(rates.1 as usize) < 40);
        for (got, wanted) in output.iter().zip(tone(hz, rates.1, output.len())).skip(40) {
            assert!((got - wanted).abs() < 0.02, "{rates:?}: {got} {wanted}");
        }
    }
}

#[test]
fn what_would_fold_into_the_passband_is_40_db_down() {
    for (filter, passband) in [(AntiAlias::MEDIUM, 0.2), (AntiAlias::LONG, 0.4)] {
        for share in [1.0 - passband, 1.0, 1.0 + passband, 2.0 - passband] {
            let output = resample(
                &tone(share * 8000.0, 44_100.0, 20_000),
                (44_100.0, 8000.0),
                filter,
                &[999],
            );
            assert!(output[40..].iter().all(|sample| sample.abs() < 0.01), "{filter:?} {share}");
        }
    }
}

#[test]
fn the_downconverter_moves_its_centre_to_zero() {
    let mut output = Vec::new();
    let mut downconverter =
        AudioDownconverter::new(44_100.0, 1700.0, 2400.0, AntiAlias::MEDIUM).unwrap();
    downconverter.process(&tone(1800.0, 44_100.0, 44_100), |sample| output.push(sample));
    assert!(output.len() > 2390);
    for (n, sample) in output.iter().enumerate().skip(10) {
        let wanted =
            markspace_fsk_dsp::Complex32::from_polar(0.5, (TAU * n as f64 / 24.0 % TAU) as f32);
        assert!((sample - wanted).norm() < 0.01);
    }
}

proptest! {
    #![proptest_config(testkit::seeded(64))]

    #[test]
    fn blocks_do_not_matter(ratio in -4f64..9.0, sizes in testkit::block_sizes(), input in testkit::hostile_samples()) {
        let rates = (ratio.exp(), 1.0);
        let whole = resample(&input, rates, AntiAlias::LONG, &[usize::MAX]);
        prop_assert!(whole.iter().all(|sample| sample.is_finite()));
        prop_assert_eq!(resample(&input, rates, AntiAlias::LONG, &sizes), whole);
    }
}
