//! Mode B through the modem.

use fsk_dsp::channel;
use markspace_amtor::*;
use proptest::prelude::*;
use testkit::{drain, hex, items, reference_json, split, text, through};

const TEXT: &str = "\r\nTHE QUICK BROWN FOX 1234 567 JUMPS = OVER, +/- THE LAZY DOG?\r\n";
const CONFIG: Config = Config::new(8000);
/// Samples in a bit and in a slot.
const BIT: usize = 80;
const SLOT: usize = 7 * BIT;

fn transmit(config: Config, text: &str) -> Vec<f32> {
    let mut transmitter = Transmitter::new(config).unwrap();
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
    let shown = |received: Received| match received.event() {
        Event::Character(character) => character.to_string(),
        Event::Call(selcal) => format!("[{selcal}]"),
        other => format!("[{other:?}]"),
    };
    receive(config, audio, &[4096]).into_iter().map(shown).collect()
}

/// The words on the air, read without our receiver.
fn slots(audio: &[f32]) -> Vec<u8> {
    let power = |bit: &[f32], hz: f32| {
        let turns = bit.iter().zip(0u8..).map(|(&x, n)| {
            fsk_dsp::Complex32::from_polar(x, std::f32::consts::TAU * hz * f32::from(n) / 8000.0)
        });
        turns.sum::<fsk_dsp::Complex32>().norm()
    };
    let word = |slot: &[f32]| {
        slot.chunks(BIT)
            .rfold(0, |word, bit| word << 1 | u8::from(power(bit, 1085.0) > power(bit, 915.0)))
    };
    audio[BIT..].chunks_exact(SLOT).map(word).collect()
}

#[test]
fn the_slots_are_phasing_then_each_word_twice_then_the_end_signal() {
    let expected = format!("{}5a0f550f2b5a0f550f2b{}", "660f".repeat(16), "0f0f".repeat(13));
    assert_eq!(slots(&transmit(CONFIG, "RY")), hex(&expected));
}

#[test]
#[ignore = "needs the reference data"]
fn the_reference_transmissions_agree() {
    for case in items(&reference_json("vectors/teleprinter.json")["mode_b"]) {
        let (sent, air) = (text(&case["text"]), hex(text(&case["slots_hex"])));
        let elements = air.iter().flat_map(|word| (0..7).map(move |n| word >> n & 1 != 0));
        let mut audio = vec![0.0; (air.len() + 1) * SLOT];
        fsk_dsp::modulate::FskModulator::new(8000, 100.0, CONFIG.tones(), 0.5)
            .unwrap()
            .fill(&mut audio, elements);
        let call = case["selcal"].as_str().map_or(String::new(), |selcal| format!("[{selcal}]"));
        assert_eq!(text_in(CONFIG, &audio), format!("{call}{sent}[End]"));
        // Their sender begins with LTRS, and ours with the shift of the first character that has one.
        let config = case["selcal"]
            .as_str()
            .map_or(CONFIG, |selcal| CONFIG.with_selcal(selcal.parse().unwrap()));
        let sorted = |mut words: Vec<u8>| {
            words.sort_unstable();
            words
        };
        assert_eq!(sorted(slots(&transmit(config, sent))), sorted(air));
    }
}

#[test]
fn either_polarity_and_a_baud_error_of_one_per_cent_are_received() {
    let text = TEXT.repeat(3);
    for (tones, ppm) in [(CONFIG.tones(), -10_000.0), (CONFIG.tones().reversed(), 10_000.0)] {
        let channel = channel::Config::new(8000).with_clock_error(ppm).with_snr(0.0, 3000.0);
        let audio = through(channel, &transmit(CONFIG.with_tones(tones), &text));
        assert_eq!(text_in(CONFIG, &audio), format!("{text}[End]"));
    }
}

#[test]
fn the_receiver_locks_without_phasing_at_any_point() {
    let audio = transmit(CONFIG, &TEXT.repeat(2));
    for start in (0..2 * SLOT).step_by(97) {
        let heard = text_in(CONFIG, &audio[40 * SLOT + start..]);
        assert!(
            heard.contains(&TEXT[10..]) && heard.ends_with(&format!("{TEXT}[End]")),
            "{start}: {heard:?}"
        );
    }
}

#[test]
fn one_copy_is_enough_and_a_character_with_none_is_marked() {
    let mut audio = transmit(CONFIG, "\r\nABCDEFGHIJKLMNOP");
    let mut blank = |slots: std::ops::Range<usize>| {
        audio[BIT + slots.start * SLOT..BIT + slots.end * SLOT].fill(0.0)
    };
    blank(40..45);
    blank(56..57);
    blank(61..62);
    let heard =
        text_in(CONFIG, &through(channel::Config::new(8000).with_snr(20.0, 3000.0), &audio));
    assert_eq!(heard, "\r\nABCDEFGHI\u{FFFD}KLMNOP[End]");
}

#[test]
fn selective_b_is_printed_only_by_its_station_or_by_one_without_a_selcal() {
    let [ours, other] = ["NALL", "QCXT"].map(|selcal| CONFIG.with_selcal(selcal.parse().unwrap()));
    for text in [TEXT, "ABCDEFG"] {
        let audio = [transmit(ours, text), transmit(CONFIG, "\r\nALL")].concat();
        assert_eq!(text_in(ours, &audio), format!("[NALL]{text}[End]\r\nALL[End]"));
        assert_eq!(text_in(CONFIG, &audio), text_in(ours, &audio));
        assert_eq!(text_in(other, &audio), "[NALL]\r\nALL[End]");
    }
}

#[test]
fn a_pause_is_filled_and_prints_nothing() {
    let (mut transmitter, mut audio) = (Transmitter::new(CONFIG).unwrap(), vec![0.0; 100 * SLOT]);
    transmitter.set_hold(true);
    transmitter.send("12").unwrap();
    assert_eq!(transmitter.fill(&mut audio), audio.len());
    transmitter.send("34").unwrap();
    transmitter.set_hold(false);
    audio.extend(drain(|buffer| transmitter.fill(buffer)));
    assert_eq!(text_in(CONFIG, &audio), "1234[End]");
}

#[test]
fn the_noise_around_a_transmission_prints_nothing() {
    let audio = [vec![0.0; 24_000], transmit(CONFIG, TEXT), vec![0.0; 24_000]].concat();
    for seed in 0..60 {
        let channel = channel::Config::new(8000).with_snr([10.0, 30.0][seed as usize % 2], 3000.0);
        assert_eq!(
            text_in(CONFIG, &through(channel.with_seed(seed), &audio)),
            format!("{TEXT}[End]"),
            "{seed}"
        );
    }
}

#[test]
fn a_recording_that_is_cut_short_gives_the_characters_that_were_sent_once() {
    let audio = transmit(CONFIG, "ABCDEFGHIJKL");
    // Sixteen pairs of phasing and a shift come first.
    let end_of_l = BIT + (2 * (16 + 1 + 11) + 1) * SLOT;
    for more in (0..2 * SLOT).step_by(97) {
        let audio =
            through(channel::Config::new(8000).with_snr(15.0, 3000.0), &audio[..end_of_l + more]);
        assert_eq!(text_in(CONFIG, &audio), "ABCDEFGHIJKL[End]", "{more}");
    }
}

#[test]
fn a_warning_that_faded_says_so_and_goes_on_and_its_repeat_is_printed() {
    let body = "BUOY AT 54-10.5N 007-30.1E ADRIFT\r\n".repeat(4);
    let clean = transmit(CONFIG, &format!("\r\nZCZC XA01\r\n{body}KEEP CLEAR\r\nNNNN\r\n"));
    for (start, seconds) in [(6.0, 1.0), (7.3, 3.0), (9.1, 3.0), (8.2, 8.0)] {
        let mut faded = clean.clone();
        faded[(start * 8000.0) as usize..][..(seconds * 8000.0) as usize].fill(0.0);
        let audio = [faded, vec![0.0; 40_000], clean.clone(), clean.clone()].concat();
        let audio = through(channel::Config::new(8000).with_snr(10.0, 3000.0), &audio);
        let (mut parser, mut filter) = (navtex::Parser::new(), navtex::Filter::new());
        let mut printed = Vec::new();
        for received in receive(CONFIG, &audio, &[4096]) {
            parser.receive(received, |message| {
                if filter.accept(&message, std::time::Duration::ZERO) {
                    printed.push((message.errors(), message.text().ends_with("KEEP CLEAR")));
                }
            });
        }
        // A character takes 0.14 s, and the repeats save two or three.
        let least = (seconds / 0.14) as usize - 3;
        assert!(
            matches!(printed[..], [(lost, true), (0, true)] if lost >= least),
            "{start}: {printed:?}"
        );
    }
}

#[test]
fn a_listener_makes_no_contact_out_of_mode_b() {
    let audio = through(
        channel::Config::new(8000).with_snr(5.0, 3000.0),
        &transmit(CONFIG, &TEXT.repeat(8)),
    );
    let mut listener = arq::Listener::new(CONFIG).unwrap();
    listener.process(&audio, |received| panic!("{received:?}"));
    listener.flush(|received| panic!("{received:?}"));
}

#[test]
fn receivers_fit_in_32_kib() {
    for size in [size_of::<Receiver>(), size_of::<arq::Listener>(), size_of::<arq::Station>()] {
        assert!(size <= 32 << 10, "{size}");
    }
}

proptest! {
    #![proptest_config(testkit::seeded(24))]

    #[test]
    fn neither_blocks_nor_what_came_before_matter(text in "[A-Z0-9 ]{1,20}", before in testkit::hostile_samples(), sizes in testkit::block_sizes()) {
        let audio = [before, transmit(CONFIG, &text)].concat();
        let whole = receive(CONFIG, &audio, &[usize::MAX]);
        prop_assert_eq!(whole.iter().filter_map(Received::character).collect::<String>(), text);
        prop_assert_eq!(receive(CONFIG, &audio, &sizes), whole);
    }
}

#[test]
fn selective_b_to_seven_letters_prints_only_there() {
    use markspace_amtor::{Config, Event, Receiver, Transmitter};
    let [called, other] = ["PEARDBY", "PEARDBV"].map(|name| name.parse().unwrap());
    let mut transmitter = Transmitter::new(Config::new(8000).with_identity(called)).unwrap();
    transmitter.send("\r\nFOR YOU").unwrap();
    let audio = testkit::drain(|buffer| transmitter.fill(buffer));
    for (own, wanted) in [(called, "\r\nFOR YOU"), (other, "")] {
        let (mut receiver, mut heard) =
            (Receiver::new(Config::new(8000).with_identity(own)).unwrap(), Vec::new());
        receiver.process(&audio, |received| heard.push(received));
        assert_eq!(heard[0].event(), Event::CallIdentity(called));
        assert_eq!(
            String::from_iter(heard.iter().filter_map(|received| received.character())),
            wanted
        );
    }
}
