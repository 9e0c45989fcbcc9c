//! One channel out of a wide band, and the radio that follows.

use markspace_fsk_dsp::demodulate::{Modulation, Radio};
use markspace_fsk_dsp::{Channeliser, Complex32};
use proptest::prelude::*;

fn tone(hz: f64, rate: f64, len: usize) -> Vec<Complex32> {
    let angle = |n: usize| std::f64::consts::TAU * (hz * n as f64 / rate % 1.0);
    (0..len).map(|n| Complex32::cis(angle(n) as f32)).collect()
}

fn run(
    mut channeliser: Channeliser,
    pieces: &mut dyn Iterator<Item = &[Complex32]>,
) -> Vec<Complex32> {
    let mut output = Vec::new();
    pieces.for_each(|piece| channeliser.process(piece, |block| output.extend(block)));
    channeliser.flush(|block| output.extend(block));
    output
}

#[test]
fn the_channel_is_flat_and_in_time_and_nothing_folds_into_it() {
    for rate in
        [8000, 48_000, 96_000, 250_000, 1_024_000, 2_400_000, 3_200_000, 10_000_000, 20_000_000]
    {
        for bandwidth in [6000.0, 24_000.0, 120_000.0] {
            let offset = -0.31 * f64::from(rate);
            let channeliser = Channeliser::new(rate, offset, bandwidth).unwrap();
            let decimation = channeliser.decimation() as usize;
            let output_rate = f64::from(rate) / decimation as f64;
            assert!(output_rate as f32 >= (2.0 * bandwidth).min(rate as f32));
            let heard = |hz: f64| {
                let input = tone(offset + hz, rate.into(), 60 * decimation);
                run(channeliser.clone(), &mut [&input[..]].into_iter())[..40]
                    .split_at(20)
                    .1
                    .to_vec()
            };
            for hz in [-0.5, -0.2, 0.0, 0.5].map(|share| share * f64::from(bandwidth)) {
                for (got, due) in heard(hz).iter().zip(&tone(hz, output_rate, 40)[20..]) {
                    assert!((got - due).norm() < 1e-3, "{rate} {bandwidth} {hz}");
                }
                for fold in (1..decimation).filter(|fold| fold < &40 || fold % 16 == 0) {
                    let size = heard(hz + fold as f64 * output_rate)[0].norm();
                    assert!(20.0 * size.log10() < -75.0, "{rate} {bandwidth} {hz} {fold}: {size}");
                }
            }
        }
    }
}

#[test]
fn each_sideband_hears_its_own_side_only() {
    let (upper, lower) =
        (Modulation::Usb { bandwidth_hz: 3000.0 }, Modulation::Lsb { bandwidth_hz: 3000.0 });
    for rate in [8000, 12_500, 48_000] {
        for (modulation, side) in [(upper, 1.0), (lower, -1.0)] {
            let heard = |hz: f64| {
                let (mut radio, mut audio) =
                    (Radio::new(rate, modulation).unwrap(), Vec::<f32>::new());
                radio.process(&tone(hz, rate.into(), rate as usize), |block| audio.extend(block));
                let due = tone(hz.abs(), radio.audio_rate().into(), audio.len());
                let sum: Complex32 = audio.iter().zip(due).map(|(got, due)| due * got).sum();
                2.0 * sum.norm() / audio.len() as f32
            };
            for hz in [700.0, 2300.0] {
                assert!((heard(side * hz) - 1.0).abs() < 0.02, "{rate} {modulation:?} {hz}");
                assert!(heard(-side * hz) < 0.003, "{rate} {modulation:?} {hz}");
            }
        }
    }
}

proptest! {
    #![proptest_config(testkit::seeded(32))]

    #[test]
    fn any_samples_in_any_pieces_give_the_same_finite_output(
        samples in testkit::hostile_samples(),
        size in 1..3000usize,
        rate in 4000..3_200_000u32,
    ) {
        let input: Vec<_> = samples.windows(2).map(|pair| Complex32::new(pair[0], pair[1])).collect();
        let channeliser = Channeliser::new(rate, 1000.0, 24_000.0).unwrap();
        let whole = run(channeliser.clone(), &mut [&input[..]].into_iter());
        prop_assert!(whole.iter().all(|z| z.is_finite()));
        prop_assert!(whole.len() >= input.len() / channeliser.decimation() as usize);
        prop_assert_eq!(whole, run(channeliser, &mut input.chunks(size)));
    }
}

#[test]
fn a_channel_as_wide_as_the_band_passes_sample_for_sample() {
    let (mut channeliser, mut output) =
        (Channeliser::new(48_000, 0.0, 48e3).unwrap(), Vec::<Complex32>::new());
    channeliser.process(&[Complex32::I; 5], |block| output.extend(block));
    channeliser.flush(|block| output.extend(block));
    assert_eq!(output, [Complex32::I; 5]);
}
