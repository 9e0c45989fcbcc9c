//! Pages through the modem.

use fsk_dsp::channel::{self, FmLink};
use markspace_pocsag::*;
use proptest::prelude::*;
use testkit::{drain, split, through};

fn transmit(config: Config, number: u32, text: &str) -> Vec<f32> {
    let mut transmitter = Transmitter::new(config).unwrap();
    transmitter.send(&Page::alphanumeric(Address::new(number).unwrap(), text).unwrap()).unwrap();
    drain(|buffer| transmitter.fill(buffer))
}

fn receive(config: Config, audio: &[f32], sizes: &[usize]) -> Vec<(String, Reception)> {
    let (mut receiver, mut heard) = (Receiver::new(config).unwrap(), Vec::new());
    let mut keep = |page: Received<'_>| {
        let polarity = if page.is_inverted() { '-' } else { '+' };
        heard.push((format!("{}{polarity} {page}", page.baud().unwrap()), page.reception()));
    };
    split(audio, sizes).for_each(|block| receiver.process(block, &mut keep));
    receiver.flush(keep);
    heard
}

fn pages_in(config: Config, audio: &[f32]) -> Vec<String> {
    receive(config, audio, &[4096]).into_iter().map(|(page, _)| page).collect()
}

#[test]
fn one_receiver_takes_every_speed_and_polarity_at_any_sample_rate() {
    for rate in [8000, 22_050, 48_000, 192_000] {
        let (config, mut audio, mut sent) = (Config::new(rate), Vec::new(), Vec::new());
        for (baud, level) in Baud::ALL.into_iter().flat_map(|baud| [(baud, 0.5), (baud, -0.01)]) {
            audio.extend(transmit(config.with_baud(baud).with_level(level), 1234, "Hello"));
            sent.push(format!("{baud}{} 1234/3: Hello", if level < 0.0 { '-' } else { '+' }));
        }
        assert_eq!(pages_in(config, &audio), sent, "{rate}");
        assert_eq!(pages_in(config.with_baud(Baud::B512), &audio), sent[..2]);
    }
}

#[test]
fn a_one_is_a_negative_sample_and_a_page_tells_where_it_ended() {
    let config = Config::new(12_000);
    let audio = transmit(config, 8, "A");
    // The first bit's centre comes after 8 bits of silence.
    assert!((audio[80] + 0.5).abs() < 1e-4 && (audio[90] - 0.5).abs() < 1e-4);
    let end = 75 + 10 * (576 + 3 * 32);
    assert!(receive(config, &audio, &[100])[0].1.position.abs_diff(end) < 5);
}

#[test]
fn the_noise_after_a_transmission_makes_no_page() {
    let config = Config::new(24_000).with_baud(Baud::B2400);
    let burst = transmit(config, 8, "Hello");
    let audio: Vec<f32> = (0..150)
        .flat_map(|n| [&burst[..burst.len() - 320 * (n % 12)], &[0.0; 6000]].concat())
        .collect();
    let link =
        channel::Config::new(24_000).with_fm_link(FmLink::new(4500.0)).with_snr(20.0, 2400.0);
    assert_eq!(pages_in(config, &through(link, &audio)), vec!["2400+ 8/3: Hello"; 150]);
}

proptest! {
    #![proptest_config(testkit::seeded(48))]

    #[test]
    fn neither_blocks_nor_what_came_before_matter(
        baud in prop::sample::select(Baud::ALL.to_vec()),
        (number, text) in (0..2_000_000u32, "[ -~]{1,80}"),
        before in testkit::hostile_samples(),
        sizes in testkit::block_sizes(),
    ) {
        let config = Config::new(22_050);
        let audio = [before, transmit(config.with_baud(baud), number, &text)].concat();
        let whole = receive(config, &audio, &[usize::MAX]);
        prop_assert_eq!(whole.iter().map(|(page, _)| page.clone()).collect::<Vec<_>>(), [format!("{baud}+ {number}/3: {text}")]);
        prop_assert_eq!(receive(config, &audio, &sizes), whole);
    }
}

#[test]
fn every_transmission_starts_with_the_tx_delay() {
    let (config, page) = (Config::new(8000), Page::tone(Address::MAX).unwrap());
    let delayed = config.with_tx_delay(std::time::Duration::from_millis(250));
    let [plain, delayed] = [config, delayed].map(|config| {
        let mut transmitter = Transmitter::new(config).unwrap();
        [(); 2].map(|()| {
            transmitter.send(&page).unwrap();
            testkit::drain(|buffer| transmitter.fill(buffer))
        })
    });
    assert!(delayed == plain.map(|audio| [vec![0.0; 2000], audio].concat()));
}
