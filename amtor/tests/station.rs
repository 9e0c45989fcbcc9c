//! Mode A and mode L on audio.

use std::time::Duration;

use fsk_dsp::channel::{self, Channel, Fading};
use markspace_amtor::arq::{LinkEvent, LinkState, Listener, Station};
use markspace_amtor::{Config, Event, Received};
use proptest::prelude::*;

const RATE: u32 = 8000;
const TEXTS: [&str; 2] = ["CQ DE N0CALL ......... 599 +?", "QSL 73 AAAAAAAAA SK"];

#[derive(Clone)]
struct Path {
    channel: channel::Config,
    seed: u64,
    /// One way, and the size of a sound card's block, in samples.
    delay: usize,
    block: usize,
    /// Samples during which nothing gets through.
    outage: std::ops::Range<usize>,
    stall: Option<Stall>,
}

/// One station is held up, and neither hears nor sends meanwhile.
#[derive(Clone, Debug)]
struct Stall {
    side: usize,
    samples: std::ops::Range<usize>,
    is_told: bool,
}

const CLEAR: Path = Path {
    channel: channel::Config::new(RATE).with_snr(10.0, 3000.0),
    seed: 0,
    delay: 0,
    block: 80,
    outage: 0..0,
    stall: None,
};

/// Holds a contact. Returns what each station read, and what each sent.
fn contact(config: Config, path: &Path) -> ([String; 2], [Vec<f32>; 2]) {
    let selcal = "N0CALL".parse().unwrap();
    let mut stations =
        [config, config.with_selcal(selcal)].map(|config| Station::new(config).unwrap());
    stations[0].call(selcal).unwrap();
    stations.iter_mut().zip(TEXTS).for_each(|(station, text)| station.send(text).unwrap());
    let mut channels =
        [1, 2].map(|seed| Channel::new(path.channel.with_seed(path.seed + seed)).unwrap());
    let mut arriving = [(); 2].map(|()| vec![0.0; path.delay]);
    let (mut read, mut sent): ([String; 2], [Vec<f32>; 2]) = Default::default();
    let mut block = vec![0.0; path.block];
    while sent[0].len() < 120 * RATE as usize && !read.iter().all(|text| text.ends_with(']')) {
        let now = sent[0].len();
        // The part of this block during which a station runs.
        let running = |side| match &path.stall {
            Some(Stall { side: stalled, samples, .. })
                if *stalled == side && samples.contains(&now) =>
            {
                (samples.end - now).min(path.block)..
            }
            _ => 0..,
        };
        if let Some(stall) =
            path.stall.as_ref().filter(|stall| stall.is_told && stall.samples.start == now)
        {
            stations[stall.side]
                .rephase(Duration::from_secs(1) * stall.samples.len() as u32 / RATE);
        }
        for side in 0..2 {
            block.fill(0.0);
            stations[side].fill(&mut block[running(side)]);
            sent[side].extend(&block);
            block
                .iter_mut()
                .filter(|_| path.outage.contains(&now))
                .for_each(|sample| *sample = 0.0);
            channels[side].process(&block, |sample| arriving[1 - side].push(sample));
        }
        for side in 0..2 {
            // A station hears nothing while it sends.
            let heard = arriving[side].iter().skip(now).zip(&sent[side][now..]);
            let heard: Vec<f32> =
                heard.map(|(&heard, &own)| if own == 0.0 { heard } else { 0.0 }).collect();
            assert_eq!(heard.len(), path.block);
            stations[side].process(&heard[running(side)], |event| match event {
                LinkEvent::Character(character) => read[side].push(character),
                LinkEvent::Closed | LinkEvent::Abandoned { .. } => {
                    read[side] += &format!("[{event:?}]")
                }
                _ => {}
            });
        }
        if stations[1].state() == LinkState::Sending {
            stations[1].close();
        }
    }
    (read, sent)
}

#[track_caller]
fn succeeds(config: Config, path: Path) -> [Vec<f32>; 2] {
    let (read, sent) = contact(config, &path);
    assert_eq!(read, [TEXTS[1], TEXTS[0]].map(|text| format!("{text}[Closed]")));
    sent
}

#[test]
fn a_contact_holds_within_the_stated_latency() {
    succeeds(Config::new(RATE), CLEAR);
    succeeds(Config::new(RATE), Path { delay: 160, block: 160, ..CLEAR });
    succeeds(
        Config::new(RATE).with_audio_latency(Duration::from_millis(40)),
        Path { block: 320, ..CLEAR },
    );
}

#[test]
fn a_contact_holds_through_fading_mistuning_and_an_outage() {
    succeeds(
        Config::new(RATE),
        Path { channel: CLEAR.channel.with_fading(Fading::POOR).with_offset(25.0), ..CLEAR },
    );
    succeeds(Config::new(RATE), Path { channel: CLEAR.channel.with_snr(-4.0, 3000.0), ..CLEAR });
    for start in [30_000, 80_000] {
        succeeds(Config::new(RATE), Path { outage: start..start + 160_000, ..CLEAR });
    }
}

/// Holds a station up for each of these times, at many points of the contact and of its cycle.
/// Returns how many contacts came whole, and how many there were.
fn stalled_contacts(lengths: &[usize], is_told: bool) -> (usize, usize) {
    let (mut whole, mut count, mut wrong) = (0, 0, Vec::new());
    for (n, &len) in lengths.iter().cycle().take(12 * lengths.len()).enumerate() {
        let start = CLEAR.block * (50 + n * 277 % 1100);
        let stall = Stall { side: n / lengths.len() % 2, samples: start..start + len, is_told };
        let (read, _) = contact(
            Config::new(RATE),
            &Path { stall: Some(stall.clone()), seed: n as u64, ..CLEAR },
        );
        let was_abandoned = read[1].starts_with("[Abandoned");
        let is_true = |(read, sent): (&String, &str)| {
            // A call that was answered just before the gap can be given up, and then be made again.
            let read = read.strip_prefix("[Abandoned { unconfirmed: 22 }]").unwrap_or(read);
            let (text, end) = read.split_once('[').unwrap_or((read, ""));
            sent.starts_with(text) && (text == sent || end != "Closed]" || was_abandoned)
        };
        if !read.iter().zip([TEXTS[1], TEXTS[0]]).all(is_true) {
            wrong.push((stall, read.clone()));
        }
        (whole, count) = (whole + usize::from(read[0].starts_with(TEXTS[1])), count + 1);
    }
    assert!(wrong.is_empty(), "{wrong:?}");
    (whole, count)
}

#[test]
fn a_station_that_was_held_up_rephases_and_never_prints_wrong_text() {
    let (whole, count) = stalled_contacts(&[80, 170, 555, 2400, 3600, 3680, 20_000], true);
    assert!(10 * whole >= 9 * count, "{whole} of {count}");
    stalled_contacts(&[80_000, 120_000, 190_000, 250_000, 500_000], true);
}

#[test]
fn a_few_samples_that_are_lost_unnoticed_make_no_wrong_text() {
    let (whole, count) = stalled_contacts(&[20, 40, 60, 80, 100, 160, 240, 560], false);
    assert!(10 * whole >= 8 * count, "{whole} of {count}");
}

#[test]
fn the_end_of_the_masters_burst_and_the_start_of_the_slaves_keep_their_places() {
    let [master, slave] = succeeds(Config::new(RATE), CLEAR);
    let edges = |audio: &[f32], rising: bool| -> Vec<usize> {
        let keyed: Vec<bool> =
            audio.chunks(8).map(|ms| ms.iter().any(|&sample| sample != 0.0)).collect();
        (1..keyed.len())
            .filter(|&ms| keyed[ms] == rising && keyed[ms - 1] != rising)
            .map(|ms| ms % 450)
            .collect()
    };
    for places in [edges(&master, false), edges(&slave, true)] {
        assert!(
            places.len() > 20 && places.iter().all(|place| place.abs_diff(places[0]) <= 2),
            "{places:?}"
        );
    }
}

fn listen(config: Config, audio: &[f32], sizes: &[usize]) -> Vec<Received> {
    let (mut listener, mut heard) = (Listener::new(config).unwrap(), Vec::new());
    testkit::split(audio, sizes)
        .for_each(|block| listener.process(block, |received| heard.push(received)));
    listener.flush(|received| heard.push(received));
    heard
}

fn transcript(heard: &[Received]) -> String {
    let shown = |received: &Received| match received.event() {
        Event::Character(character) => character.to_string(),
        other => format!("[{other:?}]"),
    };
    heard.iter().map(shown).collect()
}

/// A contact with many repeats, as a third station hears it: the slave 10 dB weaker.
fn overheard() -> Vec<f32> {
    let path =
        Path { channel: CLEAR.channel.with_fading(Fading::POOR).with_snr(3.0, 3000.0), ..CLEAR };
    let [master, slave] = succeeds(Config::new(RATE), path);
    let both: Vec<f32> =
        master.iter().zip(slave).map(|(master, slave)| master + 0.3 * slave).collect();
    testkit::through(CLEAR.channel.with_snr(15.0, 3000.0), &both)
}

#[test]
fn a_listener_reads_both_stations_once_in_either_polarity() {
    let (audio, config) = (overheard(), Config::new(RATE));
    for config in [config, config.with_tones(config.tones().reversed())] {
        let expected = format!("[Call(Selcal(NALL))]{}[ChangeOver]{}[End]", TEXTS[0], TEXTS[1]);
        assert_eq!(transcript(&listen(config, &audio, &[999])), expected);
    }
}

proptest! {
    #![proptest_config(testkit::seeded(8))]

    #[test]
    fn neither_blocks_nor_what_came_before_matter_to_a_listener(before in testkit::hostile_samples(), sizes in testkit::block_sizes()) {
        let config = Config::new(RATE);
        let [master, slave] = succeeds(config, CLEAR);
        let audio: Vec<f32> = before.into_iter().chain(master.iter().zip(slave).map(|(a, b)| a + b)).collect();
        let whole = listen(config, &audio, &[usize::MAX]);
        prop_assert!(transcript(&whole).contains(TEXTS[0]));
        prop_assert_eq!(listen(config, &audio, &sizes), whole);
    }
}

/// The 4:3 code cannot detect every error, but a false word or acknowledgement must be rare.
#[test]
fn weak_fading_contacts_seldom_deliver_wrong_text() {
    let outcomes = (0..40u8).map(|n| {
        let channel = CLEAR.channel.with_fading(Fading::POOR).with_snr(-2.0, 3000.0);
        contact(Config::new(RATE), &Path { channel, seed: 2 * u64::from(n), ..CLEAR }).0
    });
    let (mut whole, mut wrong) = (0, Vec::new());
    for (read, sent) in outcomes.flatten().zip([TEXTS[1], TEXTS[0]].iter().cycle()) {
        whole += usize::from(read.starts_with(sent));
        wrong.extend((!sent.starts_with(read.split('[').next().unwrap())).then_some(read));
    }
    assert!(whole >= 70 && wrong.len() <= 4, "{whole} whole; {wrong:?}");
}

#[test]
fn a_seven_letter_contact_with_an_answer_back_is_held_measured_and_overheard() {
    let [caller, called] = ["KTVIFUT", "PEARDBY"].map(|name| name.parse().unwrap());
    let config = Config::new(RATE).with_answer_back("N1CALL".parse().unwrap());
    let mut stations = [caller, called].map(|own| Station::new(config.with_identity(own)).unwrap());
    stations[0].call_identity(called).unwrap();
    stations[0].send("DBY HELLO\x05").unwrap();
    let path = CLEAR.channel.with_signal_level(0.5, 0.354).with_snr(0.0, 3000.0).with_offset(20.0);
    let mut channels = [1, 2].map(|seed| Channel::new(path.with_seed(seed)).unwrap());
    let (mut read, mut air) = ([String::new(), String::new()], Vec::new());
    for block in 0..1600 {
        (block == 1300).then(|| stations[0].close());
        let mut sent = [[0.0; 80]; 2];
        stations.iter_mut().zip(&mut sent).for_each(|(station, block)| station.fill(block));
        air.extend((0..80).map(|n| sent[0][n] + sent[1][n]));
        for side in 0..2 {
            let mut heard = Vec::new();
            channels[side].process(&sent[1 - side], |sample| heard.push(sample));
            stations[side].process(&heard, |event| {
                if let LinkEvent::Character(character) = event {
                    read[side].push(character);
                }
            });
        }
    }
    assert_eq!(read, ["N1CALL+?", "DBY HELLO\x05"]);
    for reception in stations.map(|station| station.reception().unwrap()) {
        // 0 dB in 3 kHz is 15 dB in a bit's bandwidth.
        assert!((11.0..19.0).contains(&reception.snr_db.unwrap()), "{reception:?}");
        assert!((10.0..30.0).contains(&reception.offset_hz.unwrap()), "{reception:?}");
    }
    let (mut listener, mut overheard) = (Listener::new(config).unwrap(), Vec::new());
    listener.process(&testkit::through(CLEAR.channel, &air), |received| overheard.push(received));
    listener.flush(|received| overheard.push(received));
    assert_eq!(
        [0, 1].map(|n| overheard[n].event()),
        [Event::CallIdentity(called), Event::Caller(caller)]
    );
    assert_eq!(
        String::from_iter(overheard.iter().filter_map(Received::character)),
        "DBY HELLO\x05N1CALL+?"
    );
}
