//! BPSK against the theory, and the pattern that measures it.

use markspace_fsk_dsp::Complex32;
use markspace_fsk_dsp::channel::{Config, IqChannel};
use markspace_fsk_dsp::demodulate::{BpskDemodulator, BpskIqDemodulator, Symbols};
use markspace_fsk_dsp::modulate::BpskModulator;
use markspace_fsk_dsp::prbs::{ErrorCounter, Prbs15, bpsk_error_rate};

fn count(counter: &mut ErrorCounter) -> impl FnMut(&Symbols) {
    |symbols| symbols.soft().iter().for_each(|&soft| counter.push(soft > 0.0))
}

#[track_caller]
fn assert_near_theory(counter: &ErrorCounter, sent: usize, eb_n0: f32, loss_db: f32) {
    let rate = counter.errors() as f64 / counter.bits() as f64;
    let bounds = bpsk_error_rate(eb_n0 + 0.3)..bpsk_error_rate(eb_n0 - loss_db);
    assert!(bounds.contains(&rate), "{rate} is not in {bounds:?}");
    assert!(counter.slips() == 0 && counter.bits() as usize > sent - 1200, "{counter:?}");
}

#[test]
fn the_pattern_is_that_of_the_polynomial() {
    let bits: Vec<bool> = Prbs15::new().take(70_000).collect();
    assert_eq!(bits[..32], testkit::bits("00000000000000100000000000001100"));
    assert_eq!(bits[..32_767].iter().filter(|&&bit| bit).count(), 16_384);
    assert_eq!(bits[..30_000], bits[32_767..][..30_000]);
    assert!((bpsk_error_rate(9.588) / 1e-5 - 1.0).abs() < 0.01);
}

#[test]
fn errors_and_slips_are_counted_in_either_polarity_and_noise_is_not() {
    let (mut counter, mut rng) = (ErrorCounter::new(), fastrand::Rng::with_seed(1));
    let mut noise =
        |counter: &mut ErrorCounter| (0..200_000).for_each(|_| counter.push(rng.bool()));
    noise(&mut counter);
    (0..1000).for_each(|_| counter.push(false));
    assert_eq!(counter.bits(), 0);
    Prbs15::new()
        .zip(0..20_000)
        .for_each(|(bit, n)| counter.push(bit ^ (n % 1000 == 500) ^ (n > 10_000)));
    noise(&mut counter);
    assert_eq!((counter.errors(), counter.slips()), (20, 1));
    assert!((19_400..20_000).contains(&counter.bits()));
}

#[test]
fn iq_is_within_half_a_decibel_of_the_theory() {
    for (rate, baud, offset, ppm, eb_n0, bits) in [
        (2_457_600, 1_228_800.0, 55_900.0, 100.0, 4.0, 100_000),
        (2_457_600, 1_228_800.0, -55_900.0, -100.0, 8.0, 2_000_000),
        (3_200_000, 1_228_800.0, 20_000.0, 0.0, 6.0, 200_000),
        (48_000, 9600.0, -3800.0, -3000.0, 6.0, 200_000),
        (48_000, 1200.0, 3800.0, 3000.0, 6.0, 100_000),
    ] {
        let mut iq = vec![Complex32::ZERO; (bits as f32 * rate as f32 / baud) as usize];
        BpskModulator::for_iq(rate, baud, 0.5).unwrap().fill_iq(&mut iq, Prbs15::new());
        let config = Config::new(rate).with_signal_level(1.0, 0.5).with_snr(eb_n0, baud);
        let mut heard = Vec::new();
        IqChannel::new(config.with_offset(offset).with_clock_error(ppm))
            .unwrap()
            .process(&iq, |z| heard.push(z));
        let mut counter = ErrorCounter::new();
        BpskIqDemodulator::new(rate, baud).unwrap().process(&heard, count(&mut counter));
        assert_near_theory(&counter, bits, eb_n0, 0.5);
    }
}

/// The transmitter here shares nothing with ours: plain rectangles, on a carrier that sweeps.
#[test]
fn audio_is_found_unaided_and_followed_through_doppler() {
    for (baud, start_hz, hz_per_second) in [
        (1200.0, 2000.0, -60.0),
        (1200.0, 1150.0, 100.0),
        (9600.0, 13_600.0, -200.0),
        (9600.0, 9000.0, 100.0),
    ] {
        let bits: Vec<bool> = Prbs15::new().take(8 * baud as usize).collect();
        let sample = |n: u32| {
            let time = f64::from(n) / 192e3;
            let carrier = (std::f64::consts::TAU * time * (start_hz + hz_per_second * time / 2.0))
                .cos() as f32;
            carrier * if bits[(time * baud * 0.997) as usize] { 0.5 } else { -0.5 }
        };
        let audio: Vec<f32> = (0..8 * 192_000).map(sample).collect();
        let heard = testkit::through(Config::new(192_000).with_snr(5.0, baud as f32), &audio);
        let mut counter = ErrorCounter::new();
        BpskDemodulator::new(192_000, baud as f32, 1.25 * baud as f32)
            .unwrap()
            .process(&heard, count(&mut counter));
        assert_near_theory(&counter, bits.len(), 5.0, 1.6);
    }
}

/// A millisecond of the fast link is 1229 symbols.
#[test]
fn a_burst_is_locked_within_400_symbols() {
    for (rate, baud, offset, ppm) in [
        (2_457_600, 1_228_800.0, 55_900.0, 100.0),
        (48_000, 9600.0, -3000.0, -3000.0),
        (48_000, 9600.0, 500.0, 8000.0),
        (48_000, 1200.0, 3800.0, 3000.0),
    ] {
        let per_symbol = rate as f32 / baud;
        let waits = (0..100).map(|seed: usize| {
            let mut iq = vec![Complex32::ZERO; (4000.0 * per_symbol) as usize];
            let start = (500.0 * per_symbol) as usize + 37 * seed / 3;
            BpskModulator::for_iq(rate, baud, 0.5)
                .unwrap()
                .fill_iq(&mut iq[start..], Prbs15::new().skip(999));
            let config = Config::new(rate)
                .with_signal_level(1.0, 0.5)
                .with_snr(7.0, baud)
                .with_seed(seed as u64);
            let (mut heard, mut counter) = (Vec::new(), ErrorCounter::new());
            IqChannel::new(config.with_offset(offset).with_clock_error(ppm))
                .unwrap()
                .process(&iq, |z| heard.push(z));
            let mut first = None;
            BpskIqDemodulator::new(rate, baud).unwrap().process(&heard, |symbols| {
                count(&mut counter)(symbols);
                first = first.or((counter.bits() > 0).then(|| symbols.reception(0).position));
            });
            // The counter vouches for bits 280 after they began.
            first
                .filter(|_| counter.slips() == 0)
                .map_or(9999, |first| ((first as f32 - start as f32) / per_symbol) as i32 - 280)
        });
        let mut waits: Vec<i32> = waits.collect();
        waits.sort();
        assert!(waits[97] < 400, "{baud} {ppm}: {waits:?}");
    }
}
