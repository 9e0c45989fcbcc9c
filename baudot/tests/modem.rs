//! Text through the modem.

use fsk_dsp::channel::{self, Fading};
use markspace_baudot::*;
use proptest::prelude::*;
use testkit::{drain, edit_distance, noise, split, through};

const TEXT: &str = "CQ DE N0CALL 599 001 QTH JO30, OK?\r\n";

fn transmit(config: Config, text: &str) -> Vec<f32> {
    let mut transmitter = Transmitter::<4000>::with_capacity(config).unwrap();
    transmitter.send(text).unwrap();
    drain(|buffer| transmitter.fill(buffer))
}

fn receive(config: Config, audio: &[f32], sizes: &[usize]) -> Vec<Received> {
    let (mut receiver, mut heard) = (Receiver::new(config).unwrap(), Vec::new());
    split(audio, sizes).for_each(|block| receiver.process(block, |received| heard.push(received)));
    receiver.flush(|received| heard.push(received));
    heard
}

fn text_in(config: Config, audio: &[f32]) -> String {
    receive(config, audio, &[4096]).iter().filter_map(Received::character).collect()
}

#[test]
fn every_preset_works_and_follows_mistuning_of_a_quarter_of_its_shift() {
    let shifts = [Shift::Hz170, Shift::Hz425, Shift::Hz850];
    let amateur =
        shifts.into_iter().flat_map(|shift| [Preset::HighTones(shift), Preset::LowTones(shift)]);
    for preset in amateur.chain([Preset::GermanWeather, Preset::Tdd]) {
        let config = Config::new(8000).with_preset(preset);
        for offset in [-0.25, 0.0, 0.25].map(|share| share * config.tones().shift_hz()) {
            let channel = channel::Config::new(8000).with_offset(offset).with_snr(5.0, 3000.0);
            let audio = through(channel, &[vec![0.0; 24_000], transmit(config, TEXT)].concat());
            assert_eq!(text_in(config, &audio), TEXT, "{preset:?} {offset}");
            let measured = receive(config, &audio, &[999])[20].reception().offset_hz.unwrap();
            assert!((measured - offset).abs() < 6.0, "{preset:?} {offset}: {measured}");
        }
    }
}

#[test]
fn any_stop_length_is_received_in_every_format_at_any_speed() {
    let parities = [Parity::None, Parity::Even, Parity::Odd, Parity::Mark, Parity::Space];
    let ascii =
        parities.into_iter().flat_map(|parity| [Format::Ascii7(parity), Format::Ascii8(parity)]);
    let signals = [
        (45.45, 170.0, 8000),
        (75.0, 850.0, 192_000),
        (110.0, 170.0, 44_100),
        (300.0, 200.0, 11_025),
        (300.0, 850.0, 48_000),
    ];
    for (index, format) in [Format::Baudot(Alphabet::Ita2); 5].into_iter().chain(ascii).enumerate()
    {
        let (baud, shift, rate) = signals[index % signals.len()];
        let config = Config::new(rate)
            .with_format(format)
            .with_baud(baud)
            .with_tones(Tones::new(1500.0 + shift, 1500.0));
        for stop in [StopBits::One, StopBits::OneAndAHalf, StopBits::Two] {
            assert_eq!(
                text_in(config, &transmit(config.with_stop_bits(stop), TEXT)),
                TEXT,
                "{format:?} {baud} {stop:?}"
            );
        }
    }
}

#[test]
fn wrong_parity_is_marked_and_raw_codes_pass_both_ways() {
    let config = Config::new(8000).with_baud(110.0);
    let audio = transmit(config.with_format(Format::Ascii7(Parity::Mark)), "ACACAC");
    assert_eq!(
        text_in(config.with_format(Format::Ascii7(Parity::Even)), &audio),
        "\u{FFFD}C".repeat(3)
    );

    let (mut transmitter, codes) = (Transmitter::new(config).unwrap(), Vec::from_iter(0..32));
    assert_eq!(transmitter.send_codes(&[1, 32]), Err(SendError::Code(32)));
    assert_eq!(transmitter.send("a@"), Err(MissingCharacter('@').into()));
    transmitter.send_codes(&codes).unwrap();
    let heard = receive(config, &drain(|buffer| transmitter.fill(buffer)), &[100]);
    assert_eq!(heard.iter().map(Received::code).collect::<Vec<_>>(), codes);
    let stop_ends = 8000.0 * (0.5 + (0.5 + 7.0) / 110.0);
    assert!((heard[0].reception().position as f32 - stop_ends).abs() < 20.0, "{:?}", heard[0]);
}

#[test]
fn figures_survive_a_diddle() {
    let config = Config::new(8000).with_unshift_on_space(false);
    let (mut transmitter, mut audio) = (Transmitter::new(config).unwrap(), vec![0.0; 24_000]);
    transmitter.set_hold(true);
    transmitter.send("12").unwrap();
    assert_eq!(transmitter.fill(&mut audio), 24_000);
    transmitter.send("34").unwrap();
    transmitter.set_hold(false);
    audio.extend(drain(|buffer| transmitter.fill(buffer)));
    assert_eq!(text_in(config, &audio), "1234");
    assert!(
        receive(config, &audio, &[999])
            .iter()
            .filter(|received| received.code() == Code::LTRS.get())
            .count()
            > 10
    );
}

#[test]
fn the_squelch_keeps_the_first_character_and_drops_the_noise() {
    let config = Config::new(8000);
    let over = [vec![0.0; 80_000], transmit(config, TEXT)].concat();
    let audio = through(
        channel::Config::new(8000).with_snr(-3.0, 3000.0),
        &[&over.repeat(10)[..], &[0.0; 80_000]].concat(),
    );
    let heard = text_in(config, &audio);
    assert_eq!(heard.matches(TEXT).count(), 10, "{heard:?}");
    assert!(heard.len() <= 10 * TEXT.len() + 5, "{heard:?}");
    assert!(text_in(config.with_squelch(false), &noise(400_000, 0.1, 1)).len() > 20);
}

#[test]
fn one_tone_alone_carries_the_text_and_fading_costs_little() {
    let config = Config::new(8000);
    let text = TEXT.repeat(10);
    // An echo half a cycle of the space tone later takes that tone out, and leaves most of mark.
    let (clean, delay) = (transmit(config, &text), 26);
    let notched: Vec<f32> =
        clean.iter().zip(&clean[delay..]).map(|(early, late)| 0.5 * (early + late)).collect();
    let channel = channel::Config::new(8000).with_snr(5.0, 3000.0);
    assert!(edit_distance(&text, &text_in(config, &through(channel, &notched))) <= 2);
    assert!(
        edit_distance(&text, &text_in(config, &through(channel.with_fading(Fading::POOR), &clean)))
            <= 12
    );
}

#[test]
fn a_stronger_signal_next_door_is_ignored() {
    let config = Config::new(8000);
    let wanted = transmit(config.with_level(0.03), TEXT);
    for centre in [2210.0 - 400.0, 2210.0 + 400.0] {
        let neighbour = transmit(
            config.with_baud(50.0).with_tones(config.tones().centred_on(centre)),
            &"RY THE QUICK FOX ".repeat(9),
        );
        let audio: Vec<f32> = wanted.iter().zip(&neighbour[8000..]).map(|(a, b)| a + b).collect();
        assert_eq!(text_in(config, &audio), TEXT, "24 dB stronger at {centre} Hz");
    }
}

#[test]
fn a_receiver_fits_in_32_kib() {
    assert!(size_of::<Receiver>() <= 32 << 10, "{}", size_of::<Receiver>());
}

proptest! {
    #![proptest_config(testkit::seeded(32))]

    #[test]
    fn neither_blocks_nor_what_came_before_matter(text in "[A-Z0-9 ]{5,20}", before in testkit::hostile_samples(), sizes in testkit::block_sizes()) {
        let config = Config::new(8000);
        let audio = [before, transmit(config, &text)].concat();
        let whole = receive(config, &audio, &[usize::MAX]);
        let heard: String = whole.iter().filter_map(Received::character).collect();
        prop_assert!(heard.ends_with(&text), "{heard:?}");
        prop_assert_eq!(receive(config, &audio, &sizes), whole);
    }
}
