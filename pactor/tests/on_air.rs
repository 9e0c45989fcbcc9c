//! Contacts and broadcasts, from audio.

use std::f32::consts::TAU;

use fsk_dsp::channel::{self, Fading};
use fsk_dsp::modulate::FskModulator;
use markspace_pactor::{Config, Event, Received, Receiver, Tones};
use proptest::prelude::*;
use testkit::pactor::{Air, CYCLE, break_in, call, packet, packets};
use testkit::{noise, through};

const RATE: u32 = 8000;
const TEXT: &str =
    "The quick brown fox jumps over the lazy dog, and then 1234567890 times more. 73!";

fn air() -> Air {
    Air::new(RATE, 1500.0)
}

fn path(snr_db: f32) -> channel::Config {
    channel::Config::new(RATE).with_signal_level(0.5, 0.354).with_snr(snr_db, 3000.0)
}

fn events<'a>(
    receiver: &mut Receiver,
    blocks: impl IntoIterator<Item = &'a [f32]>,
) -> Vec<Received> {
    let mut heard = Vec::new();
    blocks.into_iter().for_each(|block| receiver.process(block, |received| heard.push(received)));
    receiver.flush(|received| heard.push(received));
    heard
}

fn shown(events: &[Received]) -> String {
    let words = |received: &Received| match received.event() {
        Event::Character(character) => character.to_string(),
        Event::Call(callsign) => format!("[{callsign}]"),
        other => format!("[{other:?}]"),
    };
    events.iter().map(words).collect()
}

fn read(audio: &[f32]) -> String {
    shown(&events(&mut Receiver::new(Config::new(RATE)).unwrap(), [audio]))
}

fn heard(air: &Air) -> String {
    read(&through(path(10.0), &air.audio))
}

#[test]
fn a_whole_contact_is_read_at_either_speed_and_on_the_long_path() {
    for (baud, period) in [(100, CYCLE), (200, CYCLE), (200, 1.4)] {
        let mut air = air();
        air.period = period;
        air.send(&[call("N1CALL", period > CYCLE)], 4);
        air.send(&[packet(baud, b"1N0CALL\r", 1)], 3)
            .send(&[packet(baud, b"Hi\x1CB1 Al", 0x42)], 1);
        air.change_over().send(&[break_in(baud, b"Hello")], 2);
        air.send(&[packet(baud, b"", 1), packet(baud, b", 73", 2)], 1);
        air.send(&[packet(baud, b"LLAC0N", 0x83)], 3);
        assert_eq!(heard(&air), "[N1CALL]1N0CALL\rHiAl[ChangeOver]Hello, 73[End]", "{baud}");
    }
}

#[test]
fn text_that_is_cut_anew_for_the_lower_speed_prints_once() {
    let fast = [packet(200, b"One ", 1), packet(200, b"two three four ", 2)];
    let slow = [packet(100, b"two thre", 2), packet(100, b"e four f", 3), packet(100, b"ive ", 0)];
    let mut air = air();
    air.send(&fast, 2).send(&slow, 1).send(&[packet(200, b"six", 1)], 1);
    assert_eq!(heard(&air), "One two three four five six[End]");
}

#[test]
fn a_missed_packet_is_marked_and_a_silent_link_ends() {
    let (mut air, sent) = (air(), packets(100, TEXT));
    air.send(&sent[..2], 1).now += CYCLE;
    air.send(&sent[3..4], 1).now += 40.0;
    air.send(&sent[..2], 1);
    assert_eq!(heard(&air), "The quick brown \u{FFFD}s over t[End]The quick brown [End]");
}

#[test]
fn broadcasts_are_read_at_any_spacing() {
    for (baud, period, copies, snr_db) in
        [(100, 0.96, 2, 10.0), (200, 1.0125, 1, 10.0), (200, 1.1, 5, -4.0)]
    {
        let mut air = air();
        air.period = period;
        air.send(&packets(baud, TEXT), copies);
        assert_eq!(read(&through(path(snr_db), &air.audio)), format!("{TEXT}[End]"), "{period}");
    }
}

#[test]
fn it_holds_through_mistuning_drift_clock_error_static_and_fading() {
    let paths = [
        path(6.0).with_offset(70.0),
        path(6.0).with_offset(-70.0),
        path(6.0).with_drift(5.0),
        path(6.0).with_clock_error(1000.0),
        path(10.0).with_static(5.0, 20.0),
        path(15.0).with_fading(Fading::POOR),
    ];
    for (baud, path) in [100, 200].into_iter().flat_map(|baud| paths.map(|path| (baud, path))) {
        let audio = through(path, &air().send(&packets(baud, TEXT), 3).audio);
        assert_eq!(read(&audio), format!("{TEXT}[End]"), "{baud} {path:?}");
    }
}

/// Of 200 packets of random letters: how many arrive, and how many are wrong.
fn arrivals(baud: usize, copies: usize, snr_db: f32, seed: u64) -> (usize, usize) {
    let len = if baud == 100 { 8 } else { 20 };
    let letter = |value: &f32| char::from(b'a' + ((value.abs() * 1e4) as u32 % 26) as u8);
    let text: String = noise(200 * len, 1.0, seed).iter().map(letter).collect();
    let audio =
        through(path(snr_db).with_seed(seed), &air().send(&packets(baud, &text), copies).audio);
    let mut heard = events(&mut Receiver::new(Config::new(RATE)).unwrap(), [&audio[..]]);
    heard.retain(|received| received.character().is_some_and(|character| character != '\u{FFFD}'));
    let packets = Vec::from_iter(heard.chunk_by(|a, b| a.reception() == b.reception()).map(shown));
    let right =
        packets.iter().filter(|packet| packet.len() == len && text.contains(*packet)).count();
    (right, packets.len() - right)
}

/// The manual's figures: the baud, the copies, and the SNR in 3 kHz at which half the packets arrive.
const THRESHOLDS: [(usize, usize, f32); 6] = [
    (100, 1, -6.4),
    (100, 2, -8.6),
    (100, 4, -10.7),
    (200, 1, -3.0),
    (200, 2, -5.2),
    (200, 4, -7.3),
];

#[test]
fn half_the_packets_arrive_at_the_threshold_and_repeats_lower_it() {
    let counts = THRESHOLDS.map(|(baud, copies, snr_db)| arrivals(baud, copies, snr_db, 1));
    println!("right and wrong, of 200 each: {counts:?}");
    assert!(counts.iter().all(|&(right, wrong)| right > 80 && wrong == 0), "{counts:?}");
}

/// Two tones at once, whose phases are keyed, as PACTOR-II has them.
fn phase_keyed(air: &mut Air, cycles: usize, on: f64, period: f64) {
    let (first, phases) = ((air.now * f64::from(RATE)) as usize, noise(1 << 14, 1.0, 3));
    air.audio.resize(first, 0.0);
    air.audio.extend((0..(cycles as f64 * period * f64::from(RATE)) as usize).map(|n| {
        let tone = |hz: usize, symbol: usize| {
            (TAU * (n * hz % 8000) as f32 / 8000.0).sin()
                * 0.25f32.copysign(phases[symbol % phases.len()])
        };
        let is_on = (n as f64 / f64::from(RATE)) % period < on;
        if is_on { tone(1400, n / 80) + tone(1600, (n + 40) / 80 + 5000) } else { 0.0 }
    }));
}

#[test]
fn a_link_that_goes_on_in_a_later_level_is_named_but_one_that_fades_is_not() {
    for (cycles, on, period) in [(12, 0.8, CYCLE), (4, 3.28, 3.0 * CYCLE)] {
        let mut air = air();
        phase_keyed(air.send(&[call("N0CALL", false)], 3), cycles, on, period);
        assert_eq!(heard(&air), "[N0CALL][LaterLevel]");
    }
    let mut alone = air();
    phase_keyed(&mut alone, 12, 0.8, CYCLE);
    assert_eq!(heard(&alone), "");

    let garbled = |n| noise(192, 1.0, n).iter().map(|&value| value > 0.0).collect::<Vec<_>>();
    for gain in [1.0, 0.35, 0.25, 0.18, 0.1] {
        let mut air = air();
        let start = air.send(&[call("N0CALL", false)], 3).audio.len();
        air.send(&Vec::from_iter((0..20).map(garbled)), 1);
        air.audio[start..].iter_mut().for_each(|sample| *sample *= gain);
        assert_eq!(heard(&air), "[N0CALL]", "{gain}");
    }
}

#[test]
fn noise_and_random_keying_print_nothing() {
    assert_eq!(read(&noise(600 * RATE as usize, 0.2, 1)), "");
    for baud in [100.0, 200.0] {
        let mut audio = vec![0.0; 1200 * RATE as usize];
        let bits = noise(240_000, 1.0, 2).into_iter().map(|value| value > 0.0);
        FskModulator::new(RATE, baud, Tones::new(1600.0, 1400.0), 0.5)
            .unwrap()
            .fill(&mut audio, bits);
        assert_eq!(read(&through(path(0.0), &audio)), "");
    }
}

proptest! {
    #![proptest_config(testkit::seeded(12))]

    #[test]
    fn neither_the_blocks_nor_hostile_samples_change_what_follows(
        sizes in testkit::block_sizes(),
        hostile in testkit::hostile_samples(),
    ) {
        let mut air = air();
        air.now += 1.0;
        let signal = through(path(6.0), &air.send(&packets(200, TEXT), 2).audio);
        let (audio, mut receiver) = ([hostile, signal].concat(), Receiver::new(Config::new(RATE)).unwrap());
        let whole = events(&mut receiver, [&audio[..]]);
        prop_assert_eq!(shown(&whole), format!("{TEXT}[End]"));
        prop_assert_eq!(whole, events(&mut receiver, testkit::split(&audio, &sizes)));
    }
}
