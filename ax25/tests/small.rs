//! The integer modem, and the types for one modem.

use std::io::Write;
use std::mem::MaybeUninit;
use std::process::{Command, Stdio};

use fsk_dsp::channel;
use markspace_ax25::*;
use proptest::prelude::*;
use testkit::{drain, through};

fn frames(count: u8) -> Vec<Vec<u8>> {
    let mut rng = fastrand::Rng::with_seed(count.into());
    let frame = |_| {
        let info = [(); 40].map(|()| rng.alphanumeric() as u8);
        Frame::ui("N0CALL".parse().unwrap(), "APRS".parse().unwrap(), &info)
            .emit(&mut [0; 99])
            .unwrap()
            .to_vec()
    };
    (0..count).map(frame).collect()
}

/// By the floating-point transmitter, each frame alone.
fn transmit(config: Config, frames: &[Vec<u8>]) -> Vec<f32> {
    let mut transmitter =
        afsk::Transmitter::new(config.with_tx_delay(std::time::Duration::from_millis(100)))
            .unwrap();
    let burst = |frame: &Vec<u8>| {
        transmitter.send_bytes(frame).unwrap();
        [drain(|buffer| transmitter.fill(buffer)), vec![0.0; 777]].concat()
    };
    frames.iter().flat_map(burst).collect()
}

fn digitised(audio: &[f32], scale: f32, offset: f32) -> Vec<i16> {
    audio.iter().map(|sample| (offset + scale * sample) as i16).collect()
}

fn hear(
    receiver: &mut small::Receiver,
    samples: &[i16],
    block: usize,
) -> Vec<(Vec<u8>, Reception)> {
    let mut heard = Vec::new();
    let mut keep = |frame: Received<'_>| heard.push((frame.bytes().to_vec(), frame.reception()));
    samples.chunks(block).for_each(|block| receiver.process(block, &mut keep));
    receiver.flush(keep);
    heard
}

fn count(rate: u32, samples: &[i16], sent: &[Vec<u8>]) -> usize {
    let heard = hear(&mut small::Receiver::new(Config::new(rate)).unwrap(), samples, 96);
    assert!(heard.iter().all(|(bytes, _)| sent.contains(bytes)));
    heard.len()
}

#[test]
fn it_takes_any_rate_and_any_adc() {
    let sent = frames(10);
    for rate in [8000, 9600, 11_025, 13_200, 22_050, 44_100, 48_000, 96_000] {
        let noisy = through(
            channel::Config::new(rate).with_snr(10.0, 1200.0),
            &transmit(Config::new(rate), &sent),
        );
        // 8 bits, 12 bits, a faint signal beside a large offset, and one that clips.
        for (scale, offset) in [(25.0, 128.0), (400.0, 2048.0), (40.0, -30_000.0), (30_000.0, 0.0)]
        {
            assert!(count(rate, &digitised(&noisy, scale, offset), &sent) >= 9, "{rate} {scale}");
        }
    }
}

#[test]
fn it_takes_twist_hum_a_wrong_clock_and_jumps_in_level() {
    let (sent, config) = (frames(12), Config::new(48_000));
    let clean = transmit(config, &sent);
    let mut low = 0.0;
    let de_emphasised: Vec<f32> = clean
        .iter()
        .map(|x| {
            low += 0.04 * (x - low);
            4.0 * low
        })
        .collect();
    let pre_emphasised: Vec<f32> = clean.windows(2).map(|pair| 4.0 * (pair[1] - pair[0])).collect();
    let with = |change: fn(f32, f32) -> f32| {
        clean.iter().enumerate().map(|(n, &x)| change(x, n as f32 / 48_000.0)).collect()
    };
    let fast = |share: f32| {
        transmit(config.with_modem(Modem::afsk(1200.0 * share, Tones::new(1200.0, 2200.0))), &sent)
    };
    for (name, audio) in [
        ("de-emphasis", de_emphasised),
        ("pre-emphasis", pre_emphasised),
        ("fast", fast(1.03)),
        ("slow", fast(0.97)),
    ] {
        let noisy = through(channel::Config::new(48_000).with_snr(15.0, 1200.0), &audio);
        assert_eq!(count(48_000, &digitised(&noisy, 8000.0, 0.0), &sent), 12, "{name}");
    }
    let (hum, jumps): (Vec<f32>, Vec<f32>) =
        (with(|x, t| x + (628.0 * t).sin()), with(|x, t| if t % 0.6 < 0.3 { x } else { x / 10.0 }));
    assert_eq!(count(48_000, &digitised(&hum, 8000.0, 0.0), &sent), 12);
    assert!(count(48_000, &digitised(&jumps, 8000.0, 0.0), &sent) >= 11);
}

#[test]
fn it_hears_weak_frames_repairs_some_and_tells_where_they_end() {
    let (sent, config) = (frames(60), Config::new(9600));
    let noisy = through(channel::Config::new(9600).with_snr(7.0, 1200.0), &transmit(config, &sent));
    let heard =
        hear(&mut small::Receiver::new(config).unwrap(), &digitised(&noisy, 8000.0, 0.0), 96);
    assert!(
        heard.len() > 35 && heard.iter().any(|(_, reception)| reception.corrected_bits > 0),
        "{}",
        heard.len()
    );
    let mut others = Vec::new();
    Receiver::new(config)
        .unwrap()
        .process(&noisy, |frame| others.push((frame.bytes().to_vec(), frame.reception())));
    for (bytes, ours) in &heard {
        let Some((_, theirs)) = others.iter().find(|(other, _)| other == bytes) else { continue };
        assert!(ours.position.abs_diff(theirs.position) <= 8, "{ours:?} {theirs:?}");
        assert!((ours.snr_db.unwrap() - theirs.snr_db.unwrap()).abs() < 3.5, "{ours:?} {theirs:?}");
    }
}

#[test]
fn it_hears_the_tones_of_v23_nearly_as_well() {
    let (sent, v23) = (frames(30), Modem::afsk(1200.0, Tones::new(1300.0, 2100.0)));
    let noisy = through(
        channel::Config::new(9600).with_snr(8.5, 1200.0),
        &transmit(Config::new(9600).with_modem(v23), &sent),
    );
    assert!(count(9600, &digitised(&noisy, 8000.0, 0.0), &sent) >= 22);
}

#[test]
#[ignore = "needs multimon-ng"]
fn multimon_ng_reads_its_transmitter() {
    let (mut transmitter, mut audio) =
        (small::Transmitter::new(Config::new(22_050)).unwrap(), [0; 22_050]);
    transmitter
        .send(&Frame::ui("N0CALL".parse().unwrap(), "APRS".parse().unwrap(), b">Hello"))
        .unwrap();
    transmitter.fill(&mut audio);
    let mut peer = Command::new("multimon-ng")
        .args(["-q", "-A", "-t", "raw", "-"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    peer.stdin.take().unwrap().write_all(audio.map(i16::to_ne_bytes).as_flattened()).unwrap();
    assert_eq!(peer.wait_with_output().unwrap().stdout, b"APRS: N0CALL>APRS:>Hello\n");
}

#[test]
fn its_transmitter_sends_what_the_other_does() {
    for rate in [8000, 9600, 44_100, 48_000] {
        let (config, frame) = (Config::new(rate), [vec![0xFF; 329], frames(1).remove(0)]);
        let mut place = MaybeUninit::uninit();
        let ours: &mut small::Transmitter = small::Transmitter::new_in(&mut place, config).unwrap();
        let mut receiver = Receiver::new(config.with_repair(false)).unwrap();
        for frame in frame {
            ours.send_bytes(&frame).unwrap();
            let (mut audio, mut heard) = (vec![0; 4 * rate as usize], Vec::new());
            let len = audio.chunks_mut(77).map(|block| ours.fill(block)).sum::<usize>();
            let audio: Vec<f32> =
                audio[..len].iter().map(|&sample| f32::from(sample) / 32_768.0).collect();
            // No sample steps further than the upper tone does, so the phase is continuous.
            let steepest = (core::f32::consts::PI * 2200.0 / rate as f32).sin() + 0.005;
            assert!(audio.windows(2).all(|pair| (pair[1] - pair[0]).abs() < steepest));
            assert!(
                audio[0].abs() < 0.05
                    && audio[len - 1].abs() < 0.05
                    && audio.iter().any(|&x| x > 0.49)
            );
            receiver.process(&audio, |frame| heard.push(frame.bytes().to_vec()));
            receiver.flush(|frame| heard.push(frame.bytes().to_vec()));
            assert_eq!(heard, [frame]);
        }
    }
}

#[test]
fn a_type_for_one_modem_refuses_the_others() {
    let [afsk, g3ruh, hf] = [Modem::AFSK_1200, Modem::G3RUH_9600, Modem::AFSK_300]
        .map(|modem| Config::new(48_000).with_modem(modem));
    assert_eq!(g3ruh::Receiver::new(afsk).unwrap_err().to_string(), "the modem must be G3RUH");
    assert!(afsk::Receiver::new(g3ruh).is_err() && bpsk::Receiver::new(afsk).is_err());
    assert!(afsk::Transmitter::new(g3ruh).is_err() && g3ruh::Transmitter::new(afsk).is_err());
    assert!(small::Receiver::new(hf).is_err() && small::Transmitter::new(hf).is_err());
    assert!(
        small::Receiver::new(Config::new(7999)).is_err()
            && small::Transmitter::new(Config::new(48_001)).is_err()
    );
}

proptest! {
    #![proptest_config(testkit::seeded(24))]

    /// A test build also panics if any sum overflows.
    #[test]
    fn neither_blocks_nor_what_came_before_matter(
        rate in prop::sample::select(vec![8000u32, 9600, 48_000, 384_000]),
        runs in prop::collection::vec((prop_oneof![Just(i16::MIN), Just(i16::MAX), any::<i16>()], 1..30usize), 1..6),
        block in 1..300usize,
    ) {
        let hostile: Vec<i16> = runs.iter().flat_map(|&(value, len)| vec![value; len]).cycle().take(rate as usize / 4).collect();
        let (sent, config) = (frames(2), Config::new(rate));
        let samples = [hostile, digitised(&transmit(config, &sent), 70_000.0, 0.0)].concat();
        let mut place = MaybeUninit::uninit();
        let receiver = small::Receiver::new_in(&mut place, config).unwrap();
        let first = hear(receiver, &samples, block);
        prop_assert_eq!(first.len(), 2);
        prop_assert_eq!(first, hear(receiver, &samples, 4096));
    }
}
