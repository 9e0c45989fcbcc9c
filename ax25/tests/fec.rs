//! FX.25 and IL2P.

use std::time::Duration;

use fsk_dsp::channel;
use fsk_dsp::modulate::FskModulator;
use markspace_ax25::line::Nrzi;
use markspace_ax25::*;
use testkit::{drain, hex, items, text, through};

const RATE: u32 = 12_000;

#[derive(Clone, Debug, PartialEq)]
struct Heard {
    bytes: Vec<u8>,
    framing: Framing,
    is_repaired: bool,
}

fn frame(rng: &mut fastrand::Rng, len: usize) -> Vec<u8> {
    let (source, info) = (
        format!("N{}CALL-{}", rng.u8(..10), rng.u8(..16)),
        Vec::from_iter((0..len).map(|_| rng.u8(..))),
    );
    Frame::ui(source.parse().unwrap(), "APRS".parse().unwrap(), &info)
        .emit(&mut [0; 2100])
        .unwrap()
        .to_vec()
}

fn transmit(config: Config, frames: &[Vec<u8>]) -> Vec<f32> {
    let mut transmitter = fec::Transmitter::new(config).unwrap();
    frames.iter().for_each(|frame| transmitter.send_bytes(frame).unwrap());
    assert_eq!(transmitter.queued(), frames.len());
    drain(|buffer| transmitter.fill(buffer))
}

fn receive(config: Config, audio: &[f32], block: usize) -> Vec<Heard> {
    let (mut receiver, mut heard) = (fec::Receiver::new(config).unwrap(), Vec::new());
    let mut keep = |frame: Received<'_>| {
        heard.push(Heard {
            bytes: frame.bytes().to_vec(),
            framing: frame.framing(),
            is_repaired: frame.is_repaired(),
        })
    };
    audio.chunks(block).for_each(|block| receiver.process(block, &mut keep));
    receiver.flush(keep);
    heard
}

fn afsk(symbols: impl Iterator<Item = bool>) -> Vec<f32> {
    let (mut modulator, mut symbols) =
        (FskModulator::new(RATE, 1200.0, Tones::new(1200.0, 2200.0), 0.5).unwrap(), symbols.fuse());
    drain(|buffer| modulator.fill(buffer, &mut symbols))
}

/// Bytes as FX.25 sends them, between so many flags.
fn as_fx25(bytes: &[u8], [before, after]: [usize; 2]) -> Vec<f32> {
    let (all, mut nrzi) =
        ([&vec![0x7E; before], bytes, &vec![0x7E; after]].concat(), Nrzi::default());
    afsk(
        all.into_iter()
            .flat_map(|byte| (0..8).map(move |bit| byte >> bit & 1 != 0))
            .map(|bit| nrzi.encode(bit)),
    )
}

fn as_il2p(bytes: &[u8], is_inverted: bool) -> Vec<f32> {
    let all = [&[0x55; 45][..], &[0xF1, 0x5E, 0x48], bytes, &[0x55; 5]].concat();
    afsk(
        all.into_iter()
            .flat_map(|byte| (0..8).rev().map(move |bit| (byte >> bit & 1 != 0) != is_inverted)),
    )
}

fn frames_in(audio: &[f32]) -> Vec<Vec<u8>> {
    receive(Config::new(RATE), audio, 999).into_iter().map(|heard| heard.bytes).collect()
}

#[test]
fn every_framing_carries_each_frame_once_in_every_modem() {
    let mut rng = fastrand::Rng::with_seed(1);
    let short = frame(&mut rng, 0);
    let sent = [
        short.clone(),
        short.clone(),
        frame(&mut rng, 1007),
        short,
        b"not shifted, no end bit".to_vec(),
        frame(&mut rng, 150),
    ];
    for modem in [Modem::AFSK_1200, Modem::AFSK_300, Modem::G3RUH_9600, Modem::bpsk(1200.0)] {
        for &framing in Framing::ALL {
            let config = Config::new(24_000).with_modem(modem).with_framing(framing);
            let audio: Vec<f32> = transmit(config, &sent).iter().map(|sample| -sample).collect();
            let expected = sent.clone().map(|bytes| {
                let is_too_long = matches!(framing, Framing::Fx25(_)) && bytes.len() > 239;
                Heard {
                    bytes,
                    framing: if is_too_long { Framing::Hdlc } else { framing },
                    is_repaired: false,
                }
            });
            let heard = receive(config, &audio, 777);
            assert!(
                heard == expected,
                "{modem:?} {framing:?}: {:?}",
                heard
                    .iter()
                    .map(|heard| (heard.bytes.len(), heard.framing, heard.is_repaired))
                    .collect::<Vec<_>>()
            );
        }
    }
}

#[test]
fn il2p_in_bpsk_is_heard_at_any_timing() {
    let config = Config::new(24_000).with_modem(Modem::bpsk(1200.0)).with_framing(Framing::Il2p);
    let signal = transmit(config, &[vec![1; 30]]);
    for start in 0..100 {
        assert_eq!(
            receive(config, &[&vec![0.0; 617 * start], &signal[..]].concat(), 999).len(),
            1,
            "{start}"
        );
    }
}

#[test]
fn weak_il2p_on_hf_is_tuned_in_by_its_preamble() {
    let mut rng = fastrand::Rng::with_seed(5);
    let config = Config::new(8000).with_modem(Modem::AFSK_300).with_framing(Framing::Il2pCrc);
    let over = |_| [vec![0.0; rng.usize(3000..16_000)], transmit(config, &[frame(&mut rng, 40)])];
    let audio: Vec<f32> = (0..30).flat_map(over).flatten().collect();
    for hz in [0.0, 12.0, -25.0] {
        let channel = channel::Config::new(8000).with_snr(6.0, 300.0).with_offset(hz);
        let heard = receive(config, &through(channel, &audio), 4096).len();
        assert!(heard >= 26, "{heard} at {hz} Hz");
    }
}

#[test]
fn an_il2p_frame_that_is_cut_off_and_damaged_is_not_passed_as_sure() {
    let (mut rng, config) =
        (fastrand::Rng::with_seed(4), Config::new(RATE).with_framing(Framing::Il2p));
    for _ in 0..100 {
        // A byte takes 80 samples, and the tail 5 bytes.
        let sent = frame(&mut rng, 100);
        let mut audio = transmit(config, std::slice::from_ref(&sent));
        audio.truncate(audio.len() - 80 * (5 + 14));
        for _ in 0..3 {
            let place = audio.len() - rng.usize(200..7000);
            audio[place..place + 30].reverse();
        }
        assert!(
            receive(config, &audio, 999)
                .iter()
                .all(|heard| heard.bytes == sent || heard.is_repaired)
        );
    }
}

#[test]
fn they_work_in_iq_and_keep_the_channel_busy() {
    let sent = frame(&mut fastrand::Rng::with_seed(2), 100);
    for (modem, framing) in [Modem::AFSK_1200, Modem::bpsk(1200.0)]
        .into_iter()
        .flat_map(|modem| [3, 4].map(|n| (modem, Framing::ALL[n])))
    {
        let config = Config::new(48_000).with_modem(modem).with_framing(framing);
        let (mut transmitter, mut iq) =
            (fec::IqTransmitter::new(config).unwrap(), vec![Complex32::ZERO; 150_000]);
        transmitter.send_bytes(&sent).unwrap();
        let (len, mut receiver, mut heard) =
            (transmitter.fill(&mut iq), fec::IqReceiver::new(config).unwrap(), Vec::new());
        for (place, block) in (0..).step_by(480).zip(iq.chunks(480)) {
            receiver.process(block, |frame| {
                heard.push((frame.bytes().to_vec(), frame.reception().position as usize))
            });
            assert!(
                receiver.carrier_detected() || !(24_000..len).contains(&place),
                "{modem:?} {framing:?} at {place}"
            );
        }
        assert!(
            matches!(&heard[..], [(bytes, end)] if *bytes == sent && (len / 2..len).contains(end))
                && !receiver.carrier_detected()
        );
    }
}

#[test]
fn what_cannot_be_sent_is_refused() {
    let config = Config::new(RATE).with_framing(Framing::Il2p);
    assert!(Transmitter::new(config).is_err());
    let refusal = fec::Transmitter::new(config).unwrap().send_bytes(&[0; 1024]);
    assert_eq!(refusal, Err(SendError::TooLarge { needed: 1024, most: 1023 }));
    let plain = Config::new(RATE);
    let (mut transmitter, frame) = (Transmitter::new(plain).unwrap(), vec![0x7E; 99]);
    transmitter.send_bytes(&frame).unwrap();
    assert!(drain(|buffer| transmitter.fill(buffer)) == transmit(plain, &[frame]));
}

#[test]
fn they_hear_what_plain_frames_cannot_and_il2p_without_a_crc_passes_no_wrong_frame_as_sure() {
    // At this rate the detector for FM does not run, which would take most of the time and not help.
    const RATE: u32 = 9600;
    let mut rng = fastrand::Rng::with_seed(3);
    let sent: Vec<Vec<u8>> = (0..400).map(|n| frame(&mut rng, [0, 40][n % 2])).collect();
    let counts = [0, 2, 4, 5].map(|n| {
        let config = Config::new(RATE)
            .with_framing(Framing::ALL[n])
            .with_tx_delay(Duration::from_millis(150));
        let audio: Vec<f32> = sent
            .chunks(1)
            .flat_map(|frame| [transmit(config, frame), vec![0.0; 999]].concat())
            .collect();
        let noisy = through(channel::Config::new(RATE).with_snr(5.0, 1200.0), &audio);
        let heard = receive(config, &noisy, 4096);
        assert!(heard == receive(config, &noisy, 333));
        let wrong: Vec<_> = heard.iter().filter(|heard| !sent.contains(&heard.bytes)).collect();
        assert!(wrong.len() <= 1 && wrong.iter().all(|heard| heard.is_repaired), "{wrong:?}");
        assert!(
            receive(config.with_repair(false), &noisy, 4096).iter().all(|heard| !heard.is_repaired)
        );
        heard.iter().filter(|heard| heard.bytes.len() > 50).count()
    });
    assert!(counts[0] < 20 && counts[1..].iter().all(|&count| count > 100), "{counts:?}");
}

#[test]
#[ignore = "needs the reference data"]
fn fx25_blocks_that_dire_wolf_confirmed() {
    for case in items(&testkit::reference_json("vectors/ax25.json")["fx25"]["cases"]) {
        let [frame, on_air, most, too_many] =
            ["frame", "on_air", "max_errors", "one_too_many"].map(|name| hex(text(&case[name])));
        for block in [&on_air, &most] {
            assert_eq!(frames_in(&as_fx25(block, [45, 4])), [&frame[..]], "{}", case["tag"]);
        }
        // Soft values may still find it, but never another.
        assert!(frames_in(&as_fx25(&too_many, [45, 4])).iter().all(|heard| *heard == frame));
        if let Some(checks) =
            [(4, CheckBytes::Sixteen), (8, CheckBytes::ThirtyTwo), (11, CheckBytes::SixtyFour)]
                .iter()
                .find(|(tag, _)| case["tag"] == *tag)
        {
            assert!(
                transmit(Config::new(RATE).with_framing(Framing::Fx25(checks.1)), &[frame])
                    == as_fx25(&on_air, [45, 6])
            );
        }
    }
}

#[test]
#[ignore = "needs the reference data"]
fn il2p_frames_that_dire_wolf_confirmed_and_those_of_version_0_6() {
    let vectors = testkit::reference_json("vectors/ax25.json");
    for case in items(&vectors["il2p"]["cases"]).iter().chain(items(&vectors["il2p_v06"]["cases"]))
    {
        let [frame, mut encoded] = ["frame", "encoded"].map(|name| hex(text(&case[name])));
        if case["max_fec"] == 1 {
            assert!(
                transmit(
                    Config::new(RATE).with_framing(Framing::Il2p),
                    std::slice::from_ref(&frame)
                ) == as_il2p(&encoded, false),
                "{}",
                case["name"]
            );
        }
        let framing = if case["max_fec"].is_null() { Framing::Il2pCrc } else { Framing::Il2p };
        for is_inverted in [false, true] {
            let heard = receive(Config::new(RATE), &as_il2p(&encoded, is_inverted), 999);
            assert!(
                heard == [Heard { bytes: frame.clone(), framing, is_repaired: false }],
                "{}: {heard:?}",
                case["name"]
            );
        }
        encoded[3] ^= 0xA5;
        encoded.get_mut(16).filter(|_| frame.len() > 16).into_iter().for_each(|byte| *byte ^= 0x3C);
        assert!(frames_in(&as_il2p(&encoded, false)) == [frame], "{} with errors", case["name"]);
    }
}
