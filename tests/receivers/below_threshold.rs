//! The detectors of the carrier's phase, on every kind of FM transmitter and at every level.

use std::f32::consts::TAU;

use markspace::dsp::Effort;
use markspace::dsp::channel::{Config, FmLink};
use markspace::{ax25, pocsag};
use testkit::{drain, through};

use crate::modes::{Mode, Path, antenna, share_heard};

const MODE: Mode = Mode::Afsk1200;
const RATE: u32 = 48_000;

fn channel(deviation_hz: f32, level: f32) -> Config {
    MODE.channel(Path::Fm, RATE, level)
        .with_fm_link(FmLink::new(deviation_hz).with_bandwidth(12_500.0))
}

/// With 6 dB an octave, and the upper tone as loud as it was.
fn pre_emphasised(audio: &[f32]) -> Vec<f32> {
    let gain = RATE as f32 / (TAU * 2200.0);
    audio.windows(2).map(|pair| (gain * (pair[1] - pair[0])).clamp(-0.5, 0.5)).collect()
}

/// The levels are those from IQ and from flat audio. Without the carrier's phase, none gives a message.
#[test]
fn any_deviation_with_and_without_pre_emphasis() {
    let (flat, messages) = MODE.traffic(RATE, 10);
    let bright = pre_emphasised(&flat);
    for (audio, deviation_hz, levels) in [
        (&flat, 1500.0, [12.5, 14.5]),
        (&flat, 3000.0, [10.5, 11.5]),
        (&flat, 5000.0, [10.5, 11.5]),
        (&bright, 1500.0, [15.5, 17.0]),
        (&bright, 3000.0, [11.0, 12.5]),
        (&bright, 5000.0, [10.5, 11.5]),
    ] {
        let heard = [
            MODE.receive_iq(RATE, &antenna(channel(deviation_hz, levels[0]), audio)),
            MODE.receive(RATE, Effort::Full, &through(channel(deviation_hz, levels[1]), audio)),
        ];
        let shares = heard.map(|heard| share_heard(&messages, &heard));
        assert!(
            shares.iter().all(|&share| share >= 0.6),
            "{deviation_hz} Hz, {levels:?}: {shares:?}"
        );
    }
}

/// Two oscillators that run freely, with a switch between them.
fn switched(text: &str) -> Vec<f32> {
    let audio = MODE.transmit(RATE, 1.0, text);
    let tone = |hz: f32, n: usize| {
        markspace::dsp::Complex32::cis(TAU * (hz * n as f32 / RATE as f32).fract())
    };
    let bit = |(index, samples): (usize, &[f32])| {
        let size = |hz| {
            samples
                .iter()
                .enumerate()
                .map(|(n, x)| tone(hz, n) * x)
                .sum::<markspace::dsp::Complex32>()
                .norm()
        };
        let hz = if size(1200.0) > size(2200.0) { 1200.0 } else { 2200.0 };
        (0..40).map(move |n| 0.5 * tone(hz + 3.0, 40 * index + n).im)
    };
    audio.chunks_exact(40).enumerate().flat_map(bit).collect()
}

#[test]
fn a_transmitter_that_jumps_in_phase_is_still_read_by_the_other_detectors() {
    let messages: Vec<_> = (0..8).map(|n| MODE.message(n)).collect();
    let audio: Vec<f32> =
        messages.iter().flat_map(|text| [switched(text), vec![0.0; 4000]]).flatten().collect();
    assert_eq!(
        share_heard(&messages, &MODE.receive_iq(RATE, &antenna(channel(3000.0, 21.0), &audio))),
        1.0
    );
    assert_eq!(
        share_heard(
            &messages,
            &MODE.receive(RATE, Effort::Full, &through(channel(3000.0, 21.0), &audio))
        ),
        1.0
    );
}

/// The costly detectors rest through the clean start, and must take the frame over.
#[test]
fn a_frame_that_starts_clean_and_ends_weak_gets_the_sensitive_detectors() {
    for (mode, path, level) in [(Mode::Afsk1200, Path::White, 7.5), (Mode::G3ruh, Path::Fm, 8.0)] {
        let messages: Vec<_> = (0..20).map(|n| mode.message(n)).collect();
        let fading = |(text, seed): (&String, u64)| {
            let clean = [mode.transmit(RATE, 1.0, text), vec![0.0; 2000]].concat();
            let [strong, weak] = [40.0, level]
                .map(|level| through(mode.channel(path, RATE, level).with_seed(seed), &clean));
            let middle = (clean.len() - 2000) * 2 / 5 + 7 * seed as usize;
            [&strong[..middle], &weak[middle..]].concat()
        };
        let audio: Vec<f32> = messages.iter().zip(1..).flat_map(fading).collect();
        let [light, full] = [Effort::Light, Effort::Full]
            .map(|effort| share_heard(&messages, &mode.receive(RATE, effort, &audio)));
        assert!(light < 0.4 && full > 0.7, "{mode:?}: {light} and {full}");
    }
}

#[test]
fn weak_frames_do_not_depend_on_how_the_input_is_cut() {
    let audio = through(channel(3000.0, 11.5), &MODE.traffic(RATE, 6).0);
    let [whole, cut] = [audio.len(), 77].map(|block| {
        let (mut receiver, mut heard) =
            (ax25::Receiver::new(ax25::Config::new(RATE)).unwrap(), Vec::new());
        audio.chunks(block).for_each(|block| {
            receiver.process(block, |frame| heard.push((frame.to_string(), frame.reception())))
        });
        heard
    });
    assert!(whole.len() >= 3 && whole == cut, "{whole:?}");
}

/// The lowest addresses have 17 equal bits, soon after a preamble that has no two alike.
#[test]
fn a_long_run_after_the_preamble_is_read_at_every_level() {
    let mut missed = Vec::new();
    for baud in pocsag::Baud::ALL {
        let mode = Mode::Pocsag(baud);
        let mut transmitter =
            pocsag::Transmitter::new(pocsag::Config::new(RATE).with_baud(baud)).unwrap();
        transmitter.send(&pocsag::Page::alphanumeric("8".parse().unwrap(), "Hi").unwrap()).unwrap();
        let page = drain(|buffer| transmitter.fill(buffer));
        for (level, seed) in (26..80).map(|half_db| (half_db as f32 / 2.0, half_db)) {
            let audio = [&vec![0.0; 5000 + 131 * seed], &page[..]].concat();
            let channel = mode.channel(Path::Fm, RATE, level).with_seed(seed as u64);
            let heard = [
                mode.receive_iq(RATE, &antenna(channel, &audio)),
                mode.receive(RATE, Effort::Full, &through(channel, &audio)),
            ];
            if heard != ["8/3: Hi"; 2] {
                missed.push((baud, level, heard));
            }
        }
    }
    assert!(missed.is_empty(), "{missed:?}");
}
