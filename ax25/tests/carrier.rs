//! Carrier detect.

use std::f64::consts::TAU;

use fsk_dsp::channel;
use markspace_ax25::*;
use testkit::{drain, noise, through};

const RATE: u32 = 48_000;
const MODEMS: [Modem; 6] = [
    Modem::AFSK_1200,
    Modem::AFSK_300,
    Modem::G3RUH_9600,
    Modem::G3RUH_9600.with_scrambler(false),
    Modem::bpsk(1200.0),
    Modem::bpsk(9600.0),
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Usual,
    Small,
}

fn receivers() -> impl Iterator<Item = (Modem, Kind)> {
    MODEMS.into_iter().map(|modem| (modem, Kind::Usual)).chain([(Modem::AFSK_1200, Kind::Small)])
}

fn transmit(config: Config, info: &[u8]) -> Vec<f32> {
    let mut transmitter = Transmitter::new(config).unwrap();
    transmitter.send(&Frame::ui("N0CALL".parse().unwrap(), "APRS".parse().unwrap(), info)).unwrap();
    drain(|buffer| transmitter.fill(buffer))
}

/// For each 16 samples whether the carrier was on, and the samples that each frame spanned.
fn listen(
    config: Config,
    audio: &[f32],
    modem: Modem,
    kind: Kind,
) -> (Vec<bool>, Vec<std::ops::Range<usize>>) {
    let (mut receiver, mut frames) = (Receiver::new(config).unwrap(), Vec::new());
    let mut small = (kind == Kind::Small).then(|| small::Receiver::new(config).unwrap());
    let states = audio.chunks(16).map(|block| {
        let keep = |frame: Received<'_>| {
            let len = (8 * frame.bytes().len()) as f32 * RATE as f32 / modem.baud();
            let end = frame.reception().position as usize;
            frames.push(end.saturating_sub(len as usize)..end);
        };
        if let Some(small) = &mut small {
            small.process(
                &block.iter().map(|sample| (8000.0 * sample) as i16).collect::<Vec<_>>(),
                keep,
            );
            return small.carrier_detected();
        }
        receiver.process(block, keep);
        receiver.carrier_detected()
    });
    (states.collect(), frames)
}

fn share(states: &[bool]) -> f32 {
    states.iter().filter(|&&is_on| is_on).count() as f32 / states.len() as f32
}

fn wave(seconds: u32, shape: impl Fn(f64) -> f64) -> Vec<f32> {
    (0..seconds * RATE).map(|n| shape(f64::from(n) / f64::from(RATE)) as f32).collect()
}

/// Syllables: the harmonics of a gliding pitch, under two formants that move.
fn speech() -> Vec<f32> {
    wave(6, |t| {
        let (pitch, turns) = (130.0 + 30.0 * (2.0 * t).cos(), 130.0 * t + 15.0 * (2.0 * t).sin());
        let formants = [600.0 + 250.0 * (7.0 * t).sin(), 1600.0 + 600.0 * (4.3 * t).cos()];
        let gain = |hz: f64| {
            formants
                .iter()
                .map(|formant| 1.0 / (1.0 + ((hz - formant) / 90.0).powi(2)))
                .sum::<f64>()
        };
        let harmonics = (1..24).map(f64::from).map(|k| gain(k * pitch) * (TAU * k * turns).sin());
        0.2 * (11.0 * t).sin().max(0.0) * harmonics.sum::<f64>()
    })
}

#[test]
fn it_is_off_for_noise_dc_hum_tones_and_speech_even_straight_after_a_frame() {
    let mut others = vec![
        ("noise".to_owned(), noise(1_000_000, 0.3, 1)),
        ("DC".to_owned(), wave(2, |_| -0.01)),
        ("speech".to_owned(), speech()),
    ];
    for hz in [50.0, 60.0, 100.0, 120.0] {
        others.push((format!("buzz {hz}"), wave(2, |t| 0.1 * (t * hz).fract())));
        others
            .push((format!("hum {hz}"), wave(2, |t| 0.1 * (TAU * t * hz).sin().clamp(-0.5, 0.7))));
    }
    for hz in
        [600.0, 1000.0, 1200.0, 1340.0, 1500.0, 1700.0, 1750.0, 2060.0, 2200.0, 2400.0, 4800.0]
    {
        others.push((format!("tone {hz}"), wave(2, |t| 0.3 * (TAU * t * hz).sin())));
    }
    let mut busy = Vec::new();
    for ((modem, kind), (name, other)) in
        receivers().flat_map(|modem| others.iter().map(move |other| (modem, other)))
    {
        let config = Config::new(RATE).with_modem(modem);
        let frame = transmit(config, b"x");
        let settled = frame.len() + (400.0 * RATE as f32 / modem.baud()) as usize;
        let audio = [&frame[..], other].concat();
        let hissing = through(channel::Config::new(RATE).with_snr(70.0, 3000.0), &audio);
        // A closed squelch gives no hiss, but a tone comes with some.
        for audio in [hissing].into_iter().chain((!name.starts_with("tone")).then_some(audio)) {
            let on = share(&listen(config, &audio, modem, kind).0[settled / 16..]);
            busy.extend((on > 0.03).then(|| format!("{modem:?} {kind:?} {name}: {on}")));
        }
    }
    assert!(busy.is_empty(), "{busy:#?}");
}

#[test]
fn it_is_on_for_the_whole_of_a_weak_frame_whatever_that_holds() {
    let text = b"The quick brown fox jumps over the lazy dog. ".repeat(2);
    let mut off = Vec::new();
    for (modem, kind) in receivers() {
        let config = Config::new(RATE)
            .with_modem(modem)
            .with_tx_delay(std::time::Duration::from_secs_f32(240.0 / modem.baud()));
        for (info, eb_n0) in [(&text[..], 8.0), (&[b' '; 200], 20.0), (&[0xFF; 200], 20.0)] {
            let traffic = [transmit(config, info), vec![0.0; 9000]].concat().repeat(10);
            let audio = through(channel::Config::new(RATE).with_snr(eb_n0, modem.baud()), &traffic);
            let (states, frames) = listen(config, &audio, modem, kind);
            let during: Vec<bool> = frames
                .iter()
                .flat_map(|frame| &states[frame.start / 16..frame.end / 16])
                .copied()
                .collect();
            if frames.len() < 3 || share(&during) < 0.98 {
                off.push(format!(
                    "{modem:?} {kind:?} {}: {} frames, {}",
                    info[0],
                    frames.len(),
                    share(&during)
                ));
            }
        }
    }
    assert!(off.is_empty(), "{off:#?}");
}

#[test]
fn it_comes_on_in_the_middle_of_a_frame() {
    for (modem, kind) in receivers() {
        let config = Config::new(RATE).with_modem(modem).with_tx_delay(std::time::Duration::ZERO);
        let audio = transmit(config, &b"The quick brown fox jumps over the lazy dog. ".repeat(8));
        assert!(
            share(&listen(config, &audio[audio.len() / 4..], modem, kind).0) > 0.85,
            "{modem:?} {kind:?}"
        );
    }
}

#[test]
#[ignore = "needs the reference data"]
fn it_is_on_for_the_frames_of_real_recordings() {
    for name in ["ao27.wav", "aprs_repeats.wav", "tanusha3_pm.wav"] {
        let (rate, audio) = testkit::reference_wav(&format!("recordings/ax25/{name}"));
        let mut resampled = Vec::new();
        fsk_dsp::resample::Resampler::new(
            rate.into(),
            RATE.into(),
            fsk_dsp::resample::AntiAlias::LONG,
        )
        .unwrap()
        .process(&audio, |sample| resampled.push(sample));
        let (states, frames) = listen(Config::new(RATE), &resampled, Modem::AFSK_1200, Kind::Usual);
        let during: Vec<bool> = frames
            .iter()
            .flat_map(|frame| &states[frame.start / 16..frame.end / 16])
            .copied()
            .collect();
        assert!(share(&during) > 0.98, "{name}: {}", share(&during));
    }
}
