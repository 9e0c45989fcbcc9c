//! The receiver on signals that are made here from the standard's numbers, and on our own.

use std::f64::consts::TAU;

use fsk_dsp::channel::{self, Fading};
use markspace_wefax::*;
use proptest::prelude::*;
use testkit::{items, text};

const RATE: u32 = 8000;

/// A station whose clock is `ppm` fast. Shades are from 0 for black to 1 for white.
struct Station {
    audio: Vec<f32>,
    phase: f64,
    time: f64,
    speed: f64,
    line: f64,
}

impl Station {
    fn new(lpm: f64, ppm: f64) -> Self {
        Self { audio: Vec::new(), phase: 0.0, time: 0.0, speed: 1.0 + ppm * 1e-6, line: 60.0 / lpm }
    }

    fn play(&mut self, seconds: f64, shade: impl Fn(f64) -> f64) -> &mut Self {
        let start = self.time;
        self.time += seconds;
        while let now = self.audio.len() as f64 * self.speed / f64::from(RATE)
            && now < self.time
        {
            let step = self.speed / f64::from(RATE);
            let mean =
                (0..4).map(|n| shade(now - start + step * f64::from(n) / 4.0)).sum::<f64>() / 4.0;
            self.phase += (1500.0 + 800.0 * mean) * step;
            self.audio.push(0.5 * (TAU * self.phase).sin() as f32);
        }
        self
    }

    fn tone(&mut self, hz: f64, seconds: f64) -> &mut Self {
        self.play(seconds, |time| f64::from((time * hz).fract() < 0.5))
    }

    /// `shade` gets the row, and the share of the width.
    fn lines(&mut self, count: usize, shade: impl Fn(usize, f64) -> f64) -> &mut Self {
        let line = self.line;
        self.play(count as f64 * line, |time| shade((time / line) as usize, (time / line).fract()))
    }

    fn opening(&mut self) -> &mut Self {
        self.tone(300.0, 5.13).lines(60, |_, x| f64::from(!(0.025..0.975).contains(&x)))
    }

    fn closing(&mut self) -> &mut Self {
        self.tone(450.0, 5.0).play(10.0, |_| 0.0)
    }

    fn heard(&self, channel: channel::Config) -> Vec<f32> {
        testkit::through(channel.with_signal_level(0.5, 0.354), &self.audio)
    }

    fn charts_at(&self, snr_db: f32, seed: u64) -> Vec<(Chart, Vec<u8>)> {
        charts(&self.heard(channel::Config::new(RATE).with_snr(snr_db, 3000.0).with_seed(seed)))
    }
}

/// White, with a thin upright line at a tenth of the width, and fronts that wander across the rest.
fn map(row: usize, x: f64) -> f64 {
    let front = |n: f64| (x - 0.15 * n - 0.07 * (row as f64 / (40.0 * n) + n).sin()).abs() < 0.002;
    f64::from((x - 0.1).abs() > 0.0015 && ![2.0, 3.0, 4.0, 5.0, 6.0].into_iter().any(front))
}

fn charts_with(config: Config, audio: &[f32], sizes: &[usize]) -> Vec<(Chart, Vec<u8>)> {
    let (mut receiver, mut charts, mut open) = (Receiver::new(config).unwrap(), Vec::new(), None);
    let mut keep = |received: Received<'_>| match received.event() {
        Event::Start(_) => assert!(open.replace(Vec::new()).is_none()),
        Event::Line(line) => open.as_mut().unwrap().extend(line),
        Event::End(chart) => {
            let mut pixels = open.take().unwrap()[..chart.width() * chart.height()].to_vec();
            chart.straighten(&mut pixels);
            charts.extend((chart.height() > 0).then_some((chart, pixels)));
        }
        _ => {}
    };
    testkit::split(audio, sizes).for_each(|block| receiver.process(block, &mut keep));
    receiver.flush(keep);
    charts
}

fn charts(audio: &[f32]) -> Vec<(Chart, Vec<u8>)> {
    charts_with(Config::new(RATE), audio, &[4096])
}

/// Where the upright line is in each band of 20 rows, less where it should be.
fn errors((chart, pixels): &(Chart, Vec<u8>), place: f64) -> Vec<f64> {
    let width = chart.width();
    let error = |band: &[u8]| {
        let ink =
            |x: usize| band.chunks(width).map(|row| 255.0 - f64::from(row[x % width])).sum::<f64>();
        let near = (place * width as f64) as usize + width;
        let peak = (near - 40..near + 40)
            .max_by(|&a, &b| (ink(a - 1) + ink(a + 1)).total_cmp(&(ink(b - 1) + ink(b + 1))))
            .unwrap();
        let columns = peak - 5..=peak + 5;
        let middle = columns.clone().map(|x| x as f64 * ink(x).powi(2)).sum::<f64>()
            / columns.map(|x| ink(x).powi(2)).sum::<f64>();
        middle + 0.5 - (1.0 + place) * width as f64
    };
    pixels.chunks_exact(20 * width).map(error).collect()
}

fn spread(errors: &[f64]) -> f64 {
    errors.iter().copied().fold(f64::MIN, f64::max)
        - errors.iter().copied().fold(f64::MAX, f64::min)
}

fn summary(charts: &[(Chart, Vec<u8>)]) -> Vec<(usize, Option<Ending>)> {
    charts.iter().map(|(chart, _)| (chart.height(), chart.ending())).collect()
}

#[test]
fn a_full_chart_at_200_ppm_and_10_db_is_straight_within_2_pixels() {
    for (ppm, seed) in [(200.0, 1), (-200.0, 2), (200.0, 3)] {
        let charts =
            Station::new(120.0, ppm).opening().lines(1200, map).closing().charts_at(10.0, seed);
        assert_eq!(summary(&charts), [(1200, Some(Ending::Stop))]);
        let errors = errors(&charts[0], 0.1);
        println!("{ppm} ppm: straight within {:.2} pixels", spread(&errors));
        assert!(spread(&errors) < 2.0 && errors[0].abs() < 2.0, "{errors:?}");
    }
}

#[test]
fn every_speed_index_and_kind_of_phasing_is_recognised() {
    let patterns: [fn(usize, f64) -> f64; 3] = [
        |_, x| f64::from(!(0.025..0.975).contains(&x)),
        |_, x| f64::from((0.025..0.975).contains(&x)),
        |_, x| f64::from(x < 0.5),
    ];
    for (index, &lpm) in Lpm::ALL.iter().enumerate() {
        for (kind, pattern) in patterns.into_iter().enumerate() {
            let (ioc, hz) = [(Ioc::I576, 300.0), (Ioc::I288, 675.0)][(index + kind) % 2];
            let mut station = Station::new(lpm.get().into(), -900.0);
            station
                .tone(hz, 5.0)
                .lines(usize::from(lpm.get()) / 2, pattern)
                .lines(60, map)
                .closing();
            let charts = station.charts_at(12.0, 1);
            assert_eq!(summary(&charts), [(60, Some(Ending::Stop))], "{lpm} {kind}");
            let chart = charts[0].0;
            assert!(
                (chart.ioc(), chart.lpm()) == (ioc, lpm)
                    && (chart.clock_error_ppm() + 900.0).abs() < 30.0,
                "{chart:?}"
            );
            assert!(errors(&charts[0], 0.1).iter().all(|error| error.abs() < 3.0), "{lpm} {kind}");
        }
    }
}

#[test]
fn hatching_dark_areas_and_fading_do_not_end_a_chart() {
    let mut station = Station::new(120.0, 50.0);
    station.opening().lines(20, map);
    for hz in [450.0, 300.0, 675.0] {
        station.tone(hz, 6.0).lines(20, |_, x| f64::from((0.025..0.975).contains(&x)));
    }
    station.lines(40, |_, x| f64::from(!(0.025..0.975).contains(&x))).lines(20, map);
    let fade = station.audio.len();
    station.lines(120, map).closing().audio[fade..][..40 * RATE as usize].fill(0.0);
    assert_eq!(summary(&station.charts_at(15.0, 1)), [(296, Some(Ending::Stop))]);

    for seed in 0..4 {
        let hf = channel::Config::new(RATE)
            .with_fading(Fading::MODERATE)
            .with_snr(15.0, 3000.0)
            .with_seed(seed);
        let charts =
            charts(&Station::new(120.0, 50.0).opening().lines(200, map).closing().heard(hf));
        assert!(
            matches!(summary(&charts)[..], [(195..=215, _)]) && charts[0].0.is_phased(),
            "{:?}",
            summary(&charts)
        );
    }
}

#[test]
fn a_second_chart_is_phased_anew_without_a_stop_signal_or_a_start_signal() {
    let mut station = Station::new(120.0, 0.0);
    station.opening().lines(40, map).opening().lines(60, map).play(0.2, |_| 1.0);
    station.lines(60, |_, x| f64::from(!(0.025..0.975).contains(&x))).lines(80, map);
    let charts = station.charts_at(15.0, 1);
    let next = Some(Ending::NextChart);
    assert!(
        matches!(summary(&charts)[..], [(40, a), (60..=62, b), (80, Some(Ending::Lost))] if [a, b] == [next; 2]),
        "{:?}",
        summary(&charts)
    );
    assert!(charts.iter().flat_map(|chart| errors(chart, 0.1)).all(|error| error.abs() < 2.0));
}

#[test]
fn a_recording_that_starts_in_mid_chart_gives_a_straight_picture() {
    let mut station = Station::new(120.0, -300.0);
    station.lines(400, map).closing().audio.drain(..RATE as usize / 8);
    let charts = station.charts_at(10.0, 1);
    assert!(
        matches!(summary(&charts)[..], [(390..=400, Some(Ending::Stop))]),
        "{:?}",
        summary(&charts)
    );
    // Its white margin runs from 0.97 to 0.1 of the width, and the middle of that is now the edge.
    let margin = errors(&charts[0], 0.065);
    assert!(!charts[0].0.is_phased() && spread(&margin) < 2.0, "{margin:?}");

    let by_hand = Config::new(RATE).with_clock_error(-300.0).with_left_edge(0.75);
    let charts = charts_with(by_hand, &station.audio, &[4096]);
    assert!(
        errors(&charts[0], 0.1).iter().all(|error| error.abs() < 2.0),
        "{:?}",
        errors(&charts[0], 0.1)
    );
}

/// The map inside a black border.
fn framed(row: usize, x: f64) -> f64 {
    map(row, x) * f64::from((0.02..0.98).contains(&x))
}

fn is_in_place(chart: &(Chart, Vec<u8>)) -> bool {
    errors(chart, 0.1).iter().all(|error| error.abs() < 3.0)
}

#[test]
fn a_signal_250_hz_off_or_drifting_keeps_its_shades() {
    let greys = |_, x: f64| [0.75, 0.75, 0.75, 0.3][(4.0 * x) as usize];
    let mut phased = Station::new(120.0, 0.0);
    phased.opening().lines(40, map).lines(60, greys).lines(40, map).closing();
    let mut late = Station::new(120.0, 0.0);
    late.lines(40, framed).lines(60, greys).lines(40, framed);
    for (station, hz, drift) in [
        (&phased, 250.0, 0.0),
        (&phased, -250.0, 0.0),
        (&phased, -100.0, 1.5),
        (&late, 250.0, 0.0),
        (&late, -250.0, 0.0),
    ] {
        let channel =
            channel::Config::new(RATE).with_snr(15.0, 3000.0).with_offset(hz).with_drift(drift);
        let by_hand = Config::new(RATE).with_left_edge(1.0);
        let charts = charts_with(by_hand, &station.heard(channel), &[4096]);
        assert!(matches!(summary(&charts)[..], [(135..=141, _)]), "{hz}: {:?}", summary(&charts));
        let shade = |row: usize, x: usize| {
            charts[0].1[row * 1809 + x..][..50].iter().map(|&pixel| f32::from(pixel)).sum::<f32>()
                / 50.0
        };
        for (row, x, grey) in
            [(20, 80, 250.0), (50, 200, 191.0), (50, 1500, 77.0), (130, 80, 250.0)]
        {
            assert!((shade(row, x) - grey).abs() < 12.0, "{hz} {row}: {}", shade(row, x));
        }
    }
    let audio = phased.heard(channel::Config::new(RATE).with_offset(-150.0));
    let fixed = charts_with(Config::new(RATE).with_afc(false), &audio, &[4096]);
    assert!(fixed[0].1[20 * 1809 + 80].abs_diff(207) < 4);
}

#[test]
fn the_other_sideband_is_reported_and_a_dark_picture_is_not() {
    let reports = |config: Config, station: &Station| {
        let (mut receiver, mut count) = (Receiver::new(config).unwrap(), 0);
        receiver.process(&station.audio, |received| {
            count += usize::from(received.event() == Event::LooksReversed)
        });
        count
    };
    let (usual, [mut phased, mut late, mut dark]) =
        (Config::new(RATE), [(); 3].map(|()| Station::new(120.0, 0.0)));
    phased.opening().lines(40, map).closing();
    late.lines(40, map);
    dark.opening().lines(40, |row, x| 1.0 - framed(row, x) * f64::from(x < 0.9));
    let reversed = usual.with_tones(usual.tones().reversed());
    assert_eq!([&phased, &late].map(|station| reports(reversed, station)), [1; 2]);
    assert_eq!([&phased, &late, &dark].map(|station| reports(usual, station)), [0; 3]);
}

#[test]
fn lines_are_realigned_after_lost_samples() {
    for (lost, picture) in [
        (40, framed as fn(usize, f64) -> f64),
        (1365, map),
        (2048, framed),
        (3500, map),
        (9000, framed),
    ] {
        let mut station = Station::new(120.0, 80.0);
        station.opening().lines(200, picture).closing();
        for second in [110, 65] {
            station.audio.drain(second * RATE as usize + 777..second * RATE as usize + 777 + lost);
        }
        let charts = station.charts_at(12.0, 1);
        assert!(
            charts.len() == 1 && is_in_place(&charts[0]),
            "{lost}: {:?}",
            errors(&charts[0], 0.1)
        );
    }
}

#[test]
fn a_picture_that_changes_or_slants_is_not_taken_for_lost_samples() {
    let upright = |x: f64, at: f64| f64::from((x - at).abs() > 0.002);
    let mut station = Station::new(120.0, 0.0);
    station.opening();
    for table in [0.3, 0.55, 0.42] {
        station.lines(40, |_, x| upright(x, 0.1) * upright(x, table) * upright(x, table + 0.2));
    }
    station.lines(60, |row, x| upright(x, 0.1) * upright(x, 0.2 + 0.01 * row as f64)).closing();
    assert!(is_in_place(&station.charts_at(15.0, 1)[0]));
}

#[test]
fn a_chart_that_is_joined_late_has_its_border_at_the_edge() {
    for (late, ppm) in [(300, 0.0), (1700, 250.0), (3111, -400.0)] {
        let mut station = Station::new(120.0, ppm);
        station.lines(160, framed).closing().audio.drain(..late);
        let charts = station.charts_at(12.0, 1);
        assert!(is_in_place(&charts[0]), "{late}: {:?}", errors(&charts[0], 0.1));
    }
}

#[test]
fn a_white_carrier_after_the_stop_signal_ends_a_chart_but_more_of_the_map_does_not() {
    let mut station = Station::new(120.0, 0.0);
    station.opening().lines(20, map).tone(450.0, 5.0).lines(20, map);
    station.tone(450.0, 5.0).play(60.0, |_| 1.0);
    assert_eq!(summary(&station.charts_at(12.0, 1)), [(50, Some(Ending::Stop))]);
}

#[test]
fn noise_a_carrier_and_signals_alone_give_no_chart() {
    let mut station = Station::new(120.0, 0.0);
    station.play(30.0, |_| 0.9).closing().tone(300.0, 9.0).play(30.0, |_| 0.0);
    for audio in [
        testkit::noise(600 * RATE as usize, 0.1, 1),
        station.heard(channel::Config::new(RATE).with_snr(10.0, 3000.0)),
        station.audio,
    ] {
        assert_eq!(summary(&charts(&audio)), []);
    }
}

#[test]
fn a_teleprinter_in_the_channel_gives_no_chart() {
    let (mut station, bits) = (Station::new(120.0, 0.0), testkit::noise(9999, 1.0, 1));
    station.play(200.0, |time| if bits[(time / 0.022) as usize] > 0.0 { 0.78 } else { 0.99 });
    assert_eq!(summary(&station.charts_at(20.0, 1)), []);
}

fn transmit(config: Config, mut lines: &[Vec<u8>]) -> Vec<f32> {
    let mut transmitter = Transmitter::new(config).unwrap();
    testkit::drain(|buffer| {
        while lines.first().is_some_and(|line| transmitter.send(line).is_ok()) {
            lines = &lines[1..];
        }
        transmitter.fill(buffer)
    })
}

#[test]
fn the_transmitter_keeps_the_times_and_frequencies_of_the_standard() {
    let audio = transmit(Config::new(48_000), &vec![vec![0, 255, 128, 0]; 4]);
    let hz = |from: f64, len: f64| {
        let part = &audio[(from * 48e3) as usize..][..(len * 48e3) as usize];
        part.windows(2).filter(|pair| (pair[0] < 0.0) != (pair[1] < 0.0)).count() as f64
            / (2.0 * len)
    };
    for (from, len, expected) in [
        (1.0, 1.0, 1900.0),
        (5.49, 0.02, 2300.0),
        (5.52, 0.46, 1500.0),
        (35.0, 0.12, 1500.0),
        (35.13, 0.11, 2300.0),
        (36.76, 0.11, 1900.0),
        (43.0, 8.9, 1500.0),
    ] {
        assert!((hz(from, len) - expected).abs() < 26.0, "{from}");
    }
    assert_eq!(audio.len() / 480, 5200);
    assert_eq!(Transmitter::new(Config::new(RATE)).unwrap().send(&[]), Err(SendError::Length(0)));
    assert!(size_of::<Receiver>() <= 32 << 10);
}

#[test]
#[ignore = "needs the reference data"]
fn the_three_clips_are_classified() {
    for clip in items(&testkit::reference_json("recordings/wefax/manifest.json")) {
        let bytes = testkit::reference(&format!("recordings/wefax/{}", text(&clip["file"])));
        let mut reader = hound::WavReader::new(&bytes[..]).unwrap();
        let audio: Vec<f32> =
            reader.samples::<i16>().map(|sample| sample.unwrap().into()).collect();
        let config = Config::new(reader.spec().sample_rate);
        let mut receiver = Receiver::new(config).unwrap();
        receiver.process(&audio, |_| {});
        let (signal, height) = match text(&clip["expect"]["signal"]) {
            "start" => (Signal::Start(Ioc::I576), 0),
            "stop" => (Signal::Stop, 0),
            _ => (Signal::Picture, 2),
        };
        assert_eq!(receiver.signal(), Some(signal));
        assert_eq!(
            charts_with(config, &audio, &[99])
                .iter()
                .map(|(chart, _)| chart.height())
                .sum::<usize>(),
            height
        );
    }
}

proptest! {
    #![proptest_config(testkit::seeded(12))]

    #[test]
    fn greys_come_back_whatever_the_blocks_and_what_came_before(
        rate in prop::sample::select(vec![8000, 11_025, 48_000]),
        lpm in prop::sample::select(Lpm::ALL),
        greys in any::<[u8; 6]>(),
        (before, sizes) in (testkit::hostile_samples(), testkit::block_sizes()),
    ) {
        let config = Config::new(rate).with_lpm(lpm).with_tones(Tones::new(1500.0, 2300.0));
        let audio = [before, transmit(config, &vec![[&greys[..], &[255]].concat(); 10])].concat();
        let whole = charts_with(config.with_lpm(Lpm::L120), &audio, &[usize::MAX]);
        prop_assert_eq!(summary(&whole), [(10, Some(Ending::Stop))]);
        for (n, grey) in greys.into_iter().enumerate() {
            prop_assert!(whole[0].1[5 * 1809 + 129 + n * 258].abs_diff(grey) < 6, "{greys:?}: {}", whole[0].1[5 * 1809 + 129 + n * 258]);
        }
        prop_assert!(charts_with(config.with_lpm(Lpm::L120), &audio, &sizes) == whole);
    }
}
