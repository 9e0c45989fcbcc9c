//! What operators meet: short overs, pauses, a dropped carrier and wrong settings.

use std::time::Duration;

use fsk_dsp::Tones;
use fsk_dsp::channel::{self, Fading};
use markspace_baudot::*;
use testkit::{drain, through};

const RATE: u32 = 8000;
const CONFIG: Config = Config::new(RATE);
/// Samples in a bit at 45.45 baud, and in what the transmitter sends before its first shift.
const BIT: usize = 176;
const LEAD: usize = 23 * BIT;
const TEXT: &str = "THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG 1234567890 ";

fn transmit(config: Config, text: &str) -> Vec<f32> {
    let mut transmitter = Transmitter::<4000>::with_capacity(config).unwrap();
    transmitter.send(text).unwrap();
    drain(|buffer| transmitter.fill(buffer))
}

fn text_in(config: Config, audio: &[f32]) -> String {
    let (mut receiver, mut text) = (Receiver::new(config).unwrap(), String::new());
    receiver.process(audio, |received| text.extend(received.character()));
    receiver.flush(|received| text.extend(received.character()));
    text
}

fn with_snr(snr_db: f32) -> channel::Config {
    channel::Config::new(RATE).with_snr(snr_db, 3000.0)
}

#[test]
fn every_over_of_a_contest_is_read_from_its_start_and_the_pauses_print_nothing() {
    let (mut sent, mut audio) = (String::new(), Vec::new());
    for n in 0..30usize {
        let over = format!("N{}CALL 599 {} ", n % 10, 100 + 7 * n);
        let (offset_hz, gain) =
            ((n * 47 % 121) as f32 - 60.0, 10f32.powf(-((n * 13 % 25) as f32) / 20.0));
        let tones = CONFIG.tones().centred_on(CONFIG.tones().centre_hz() + offset_hz);
        audio.extend(vec![0.0; 2400 + n * 1009 % 7000]);
        audio.extend(
            transmit(CONFIG.with_tones(tones), &over)[LEAD - 5 * BIT..].iter().map(|x| gain * x),
        );
        sent += &over;
    }
    assert_eq!(text_in(CONFIG, &through(with_snr(30.0), &audio)), sent);
}

#[test]
fn a_text_telephone_drops_its_carrier_between_keys() {
    let (config, typed) = (CONFIG.with_preset(Preset::Tdd), "HELLO THERE GA");
    let keys = typed.chars().zip(0..).flat_map(|(key, n)| {
        [
            vec![0.0; 900 + n * 1777 % 6000],
            transmit(config, &key.to_string())[LEAD - 7 * BIT..].to_vec(),
        ]
    });
    let audio = through(with_snr(25.0), &keys.flatten().collect::<Vec<_>>());
    assert_eq!(text_in(config, &audio), typed);
}

#[test]
fn dips_and_flat_fading_cost_nothing_at_any_speed_and_shift() {
    let dips =
        with_snr(45.0).with_dips(20.0, Duration::from_millis(250), Duration::from_millis(730));
    let fading = with_snr(50.0).with_fading(Fading::new(0.0, 1.0));
    for (baud, shift) in
        [(45.45, 170.0), (50.0, 85.0), (50.0, 450.0), (75.0, 850.0), (300.0, 200.0)]
    {
        let config = CONFIG.with_baud(baud).with_tones(Tones::new(1500.0, 1500.0 + shift));
        for channel in [dips, fading] {
            assert_eq!(
                text_in(config, &through(channel, &transmit(config, TEXT))),
                TEXT,
                "{baud} {shift}"
            );
        }
    }
}

#[test]
fn a_neighbour_that_was_there_first_does_not_take_the_tuning() {
    for hz in [-300.0, -250.0, 250.0, 300.0] {
        let tones = CONFIG.tones().centred_on(CONFIG.tones().centre_hz() + hz);
        let neighbour =
            transmit(CONFIG.with_tones(tones).with_baud(45.6), &"CQ TEST DE N1CALL ".repeat(6));
        let wanted = [vec![0.0; 16_000], transmit(CONFIG, TEXT)].concat();
        let audio: Vec<f32> =
            wanted.iter().zip(neighbour).map(|(x, other)| x + 5.0 * other).collect();
        assert!(text_in(CONFIG, &through(with_snr(15.0), &audio)).contains(&TEXT[4..]), "{hz}");
    }
}

#[test]
fn without_afc_the_frequency_is_held() {
    let audio = through(with_snr(20.0).with_drift(20.0), &transmit(CONFIG, TEXT));
    assert_eq!(text_in(CONFIG, &audio), TEXT);
    let held = text_in(CONFIG.with_afc(false), &audio);
    assert!(held.starts_with("THE ") && !held.contains("DOG"), "{held}");
}

#[test]
fn a_good_signal_is_printed_within_16_bits() {
    let (mut receiver, mut delays) = (Receiver::new(CONFIG).unwrap(), Vec::new());
    for (n, bit) in through(with_snr(15.0), &transmit(CONFIG, TEXT)).chunks(BIT / 4).enumerate() {
        let now = ((n + 1) * BIT / 4) as u64;
        receiver
            .process(bit, |received| delays.push((now - received.reception().position) as usize));
    }
    // The squelch holds the first ones.
    assert!(delays.len() > 50 && delays[4..].iter().all(|&delay| delay < 16 * BIT), "{delays:?}");
}

#[test]
fn ascii_is_told_from_baudot() {
    let (baudot, ascii) = (Format::Baudot(Alphabet::Us), Format::Ascii8(Parity::None));
    for (sent, set) in [(baudot, baudot), (baudot, ascii), (ascii, baudot), (ascii, ascii)] {
        let mut receiver = Receiver::new(CONFIG.with_format(set)).unwrap();
        let audio = transmit(CONFIG.with_format(sent), &TEXT.repeat(2));
        receiver.process(&through(with_snr(10.0), &audio), |_| {});
        let is_baudot = receiver.other_format().map(|format| matches!(format, Format::Baudot(_)));
        assert_eq!(is_baudot, (sent != set).then_some(sent == baudot), "{sent:?} as {set:?}");
    }
}

#[test]
fn a_shift_below_the_baud_is_not_mistuned_by_a_steady_mark_and_is_pulled_in() {
    let at = |offset_hz: f32| {
        CONFIG.with_baud(300.0).with_tones(Tones::new(1500.0 + offset_hz, 1700.0 + offset_hz))
    };
    for start in 0..20 {
        let audio = [vec![0.0; 211 * start], transmit(at(0.0), TEXT)].concat();
        assert_eq!(text_in(at(0.0), &through(with_snr(30.0), &audio)), TEXT, "{start}");
    }
    for offset_hz in [-80.0, -40.0, 50.0, 80.0] {
        let audio = through(with_snr(20.0), &transmit(at(offset_hz), &TEXT.repeat(4)));
        let text = text_in(at(0.0), &audio);
        assert!(text.ends_with(&TEXT.repeat(2)), "{offset_hz}: {text}");
    }
}
