//! The channel simulator against its statistics.

use std::f64::consts::TAU;
use std::time::Duration;

use markspace_fsk_dsp::channel::{Channel, Config, Fading, FmLink};
use testkit::through;

fn tone(hz: f64, rate: u32, seconds: u32) -> Vec<f32> {
    (0..rate * seconds)
        .map(|n| 0.5 * (TAU * hz * f64::from(n) / f64::from(rate)).sin() as f32)
        .collect()
}

fn power(samples: &[f32]) -> f64 {
    samples.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() / samples.len() as f64
}

fn rising_crossings(samples: &[f32]) -> usize {
    samples.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count()
}

#[test]
fn noise_has_the_stated_level_and_gaussian_tails() {
    let config = Config::new(12_000).with_snr(10.0, 3000.0);
    let noise = through(config, &vec![0.0; 400_000]);
    // A tone of 0.5 has a power of 1/8, and the whole band is twice 3 kHz.
    assert!((power(&noise) / (0.125 / 10.0 * 2.0) - 1.0).abs() < 0.01);
    let beyond_3_sigma = noise.iter().filter(|x| x.abs() > 3.0 * 0.025f32.sqrt()).count();
    assert!(beyond_3_sigma.abs_diff(1080) < 120, "{beyond_3_sigma}");
    assert_eq!(through(config, &[0.0; 100]), noise[..100]);
    assert_ne!(through(config.with_seed(2), &[0.0; 100]), noise[..100]);
}

#[test]
fn offset_and_clock_error_move_a_tone() {
    let hz = |config| rising_crossings(&through(config, &tone(1000.0, 8000, 3))[8000..16_000]);
    assert!(hz(Config::new(8000).with_offset(37.0)).abs_diff(1037) <= 1);
    assert!(hz(Config::new(8000).with_clock_error(-20_000.0)).abs_diff(980) <= 1);
}

#[test]
fn fading_is_rayleigh_at_the_stated_spread() {
    let faded =
        through(Config::new(4000).with_fading(Fading::new(0.002, 4.0)), &tone(1000.0, 4000, 300));
    assert!((power(&faded) / 0.125 - 1.0).abs() < 0.08);
    let excess: Vec<f32> =
        faded.chunks_exact(8).map(|block| (power(block) / 0.125 - 0.1) as f32).collect();
    let deep = excess.iter().filter(|&&x| x < 0.0).count() as f64 / excess.len() as f64;
    assert!((deep - 0.095).abs() < 0.015, "{deep}");
    // Rice's formula: 2√π σ ρ exp(-ρ²) fades a second, with σ = 2 Hz and ρ² = 0.1.
    assert!((rising_crossings(&excess) as f64 / 300.0 - 2.03).abs() < 0.25);
}

#[test]
fn an_fm_link_keeps_the_level_shows_mistuning_as_dc_and_hisses_without_a_carrier() {
    let config = Config::new(48_000)
        .with_fm_link(FmLink::new(3000.0))
        .with_offset(600.0)
        .with_snr(40.0, 15_000.0);
    let heard = through(config, &tone(1000.0, 48_000, 1));
    let steady = &heard[4800..43_200];
    assert!((steady.iter().sum::<f32>() / 38_400.0 - 0.1).abs() < 0.002);
    assert!((power(steady) - 0.125 - 0.01).abs() < 0.003);
    assert!(power(&through(config, &[0.0; 9600])) > 0.25);

    let mut antenna = 0.0;
    let mut channel = Channel::new(config.with_snr(0.0, 4800.0)).unwrap();
    channel.process_iq(&tone(1000.0, 48_000, 1), |sample| antenna += sample.norm_sqr() / 48_000.0);
    assert!((antenna - 11.0).abs() < 0.2);
}

#[test]
fn a_speaker_has_five_db_of_twist() {
    let config = Config::new(48_000).with_fm_link(FmLink::new(2000.0).with_speaker());
    let level = |hz| 10.0 * power(&through(config, &tone(hz, 48_000, 1))[4800..43_200]).log10();
    assert!((level(1200.0) - level(2200.0) - 4.9).abs() < 0.3);
}

#[test]
fn drift_dips_agc_and_the_spike_are_as_large_as_asked() {
    let (config, tone) = (Config::new(8000), tone(1000.0, 8000, 3));
    let drifted = through(config.with_drift(20.0), &tone);
    assert!(rising_crossings(&drifted[8000..16_000]).abs_diff(1030) <= 1);

    let dips = config.with_dips(20.0, Duration::from_millis(500), Duration::from_secs(1));
    let depth = |audio: Vec<f32>| power(&audio[13_000..15_000]) / power(&audio[11_000..11_800]);
    assert!((depth(through(dips, &tone)) - 100.0).abs() < 1.0);
    assert!((depth(through(dips.with_agc(Duration::from_millis(50)), &tone)) - 1.0).abs() < 0.05);

    let mean = through(config.with_spike(20.0), &tone).iter().sum::<f32>() / tone.len() as f32;
    assert!((mean - 5.0).abs() < 0.01, "{mean}");
}

#[test]
fn static_comes_as_often_as_asked_and_far_above_the_signal() {
    let audio = through(Config::new(8000).with_static(5.0, 30.0), &vec![0.0; 800_000]);
    let is_loud = |part: &[f32]| part.iter().any(|x| x.abs() > 2.0);
    let loud: Vec<bool> = audio.chunks(16).map(is_loud).collect();
    let crashes = loud.windows(2).filter(|pair| !pair[0] && pair[1]).count();
    assert!(crashes.abs_diff(500) < 75, "{crashes}");
}
