//! Frames through the modems.

use std::time::Duration;

use fsk_dsp::channel;
use markspace_ax25::*;
use proptest::prelude::*;
use testkit::{drain, noise, split, through};

const MODEMS: [Modem; 5] = [
    Modem::AFSK_1200,
    Modem::AFSK_300,
    Modem::G3RUH_9600,
    Modem::bpsk(1200.0),
    Modem::bpsk(9600.0),
];

fn frame(info: &[u8]) -> Vec<u8> {
    let frame = Frame::ui("N0CALL-7".parse().unwrap(), "APRS".parse().unwrap(), info);
    frame.emit(&mut [0; MAX_FRAME_LEN]).unwrap().to_vec()
}

fn transmit(config: Config, frames: &[Vec<u8>]) -> Vec<f32> {
    let mut transmitter = Transmitter::<10_000>::with_capacity(config).unwrap();
    frames.iter().for_each(|frame| transmitter.send_bytes(frame).unwrap());
    drain(|buffer| transmitter.fill(buffer))
}

fn receive(config: Config, audio: &[f32], sizes: &[usize]) -> Vec<(Vec<u8>, Reception)> {
    let (mut receiver, mut heard) = (Receiver::new(config).unwrap(), Vec::new());
    let mut keep = |frame: Received<'_>| heard.push((frame.bytes().to_vec(), frame.reception()));
    split(audio, sizes).for_each(|block| receiver.process(block, &mut keep));
    receiver.flush(keep);
    heard
}

fn frames_in(config: Config, audio: &[f32]) -> Vec<Vec<u8>> {
    receive(config, audio, &[4096]).into_iter().map(|(bytes, _)| bytes).collect()
}

#[test]
fn every_modem_carries_the_shortest_the_longest_and_lawless_frames() {
    let g3ruh = [1200.0, 4800.0, 19_200.0].into_iter().flat_map(|baud| {
        [true, false].map(|scrambled| Modem::g3ruh(baud).with_scrambler(scrambled))
    });
    let sent =
        [frame(b"")[..15].to_vec(), vec![0xFF; MAX_FRAME_LEN], b"not shifted, no end bit".to_vec()];
    for modem in MODEMS.into_iter().chain(g3ruh) {
        for effort in [Effort::Full, Effort::Light] {
            let config = Config::new(44_100).with_modem(modem).with_effort(effort);
            assert!(frames_in(config, &transmit(config, &sent)) == sent, "{modem:?} {effort:?}");
        }
    }
}

#[test]
fn a_frame_sent_four_times_comes_out_four_times_at_any_sample_rate() {
    let sent = vec![frame(b"")[..15].to_vec(); 4];
    for (modem, lowest) in MODEMS.into_iter().zip([8000, 8000, 19_200, 8000]) {
        for rate in [lowest, 22_050, 48_000, 192_000] {
            let config = Config::new(rate).with_modem(modem);
            assert_eq!(frames_in(config, &transmit(config, &sent)), sent, "{modem:?} {rate}");
        }
    }
}

#[test]
fn a_frame_tells_its_position_and_its_mistuning() {
    for modem in MODEMS {
        let config = Config::new(48_000).with_modem(modem).with_tx_tail(Duration::from_secs(1));
        let audio = transmit(config, &[frame(b"position")]);
        let late =
            receive(config, &audio, &[100])[0].1.position as f32 - (audio.len() - 48_000) as f32;
        // The signal's own end comes a ramp or a pulse's tail after its last bit.
        assert!((-9.0..0.0).contains(&(late * modem.baud() / 48_000.0)), "{modem:?}: {late}");
    }
    let config = Config::new(8000).with_modem(Modem::AFSK_300);
    let audio = through(
        channel::Config::new(8000).with_offset(-40.0),
        &transmit(config, &[frame(&[b'x'; 60])]),
    );
    let offset = receive(config, &audio, &[100])[0].1.offset_hz.unwrap();
    assert!((offset + 40.0).abs() < 10.0, "{offset}");
}

#[test]
fn repair_adds_frames_and_marks_them() {
    let config = Config::new(12_000);
    let sent: Vec<_> = (0..100u8).map(|n| frame(&[n; 40])).collect();
    let audio =
        through(channel::Config::new(12_000).with_snr(6.5, 1200.0), &transmit(config, &sent));
    let (with, without) =
        (receive(config, &audio, &[999]), receive(config.with_repair(false), &audio, &[999]));
    let marked =
        |heard: &[(_, Reception)]| heard.iter().filter(|(_, how)| how.corrected_bits > 0).count();
    assert!(with.iter().all(|(bytes, _)| sent.contains(bytes)));
    assert_eq!((marked(&without), marked(&with)), (0, with.len() - without.len()));
    assert!(marked(&with) > 10);
}

#[test]
fn a_transmitter_counts_its_frames_and_can_abort_and_change_its_delay() {
    let mut transmitter = Transmitter::new(Config::new(12_000)).unwrap();
    transmitter.set_tx_delay(Duration::from_millis(100)).unwrap();
    (0..3).for_each(|_| transmitter.send_bytes(&frame(b"x")).unwrap());
    // In bits: 120 of flags, and about 161 for each frame.
    let left = [275, 10, 161].map(|bits| {
        transmitter.fill(&mut vec![0.0; 10 * bits]);
        transmitter.queued()
    });
    assert_eq!(left, [3, 2, 1]);
    transmitter.abort();
    assert!(transmitter.queued() == 0 && transmitter.fill(&mut [0.0; 999]) < 100);
    assert!(transmitter.set_tx_delay(Duration::from_secs(61)).is_err());
}

#[test]
fn calibration_gives_each_tone() {
    let mut transmitter = Transmitter::new(Config::new(48_000)).unwrap();
    for (signal, hz) in
        [(Calibration::Mark, 1200), (Calibration::Space, 2200), (Calibration::Alternating, 1700)]
    {
        transmitter.calibrate(signal, Duration::from_secs(1)).unwrap();
        let audio = drain(|buffer| transmitter.fill(buffer));
        let cycles = audio.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
        assert!(cycles.abs_diff(hz) < 15, "{signal:?}: {cycles}");
    }
}

#[test]
fn a_meter_gives_each_frame_its_level_and_twist() {
    let config = Config::new(48_000);
    let flat = transmit(config.with_level(0.2), &[frame(b"The quick brown fox")]);
    // The difference of two samples rises by 6 dB an octave, which is 5.2 dB between the tones.
    let bright: Vec<f32> = flat.windows(2).map(|pair| pair[1] - pair[0]).collect();
    for (audio, peak, twist_db) in [(flat, 0.2, 0.0), (bright, 0.057, 5.2)] {
        let (mut receiver, mut meter) =
            (Receiver::new(config).unwrap(), Meter::new(config).unwrap());
        let mut measured = Vec::new();
        // An open squelch is louder than the frame.
        for block in [audio, noise(9000, 0.3, 1)].concat().chunks(4800) {
            meter.process(block);
            receiver.process(block, |frame| measured.extend(meter.levels(&frame)));
        }
        let [levels] = measured[..] else { panic!("{measured:?}") };
        assert!((levels.peak / peak - 1.0).abs() < 0.05, "{levels:?}");
        assert!((levels.twist_db.unwrap() - twist_db).abs() < 0.7, "{levels:?}");
        assert!(meter.peak() > 0.6);
    }
}

#[test]
fn a_frame_may_be_queued_at_any_moment() {
    let config = Config::new(9600).with_tx_delay(Duration::from_millis(50));
    let sent = [frame(b"first"), frame(b"second")];
    for moment in (0..3000).step_by(37) {
        let mut transmitter = Transmitter::new(config).unwrap();
        transmitter.send_bytes(&sent[0]).unwrap();
        let mut audio = vec![0.0; moment];
        transmitter.fill(&mut audio);
        transmitter.send_bytes(&sent[1]).unwrap();
        audio.extend(drain(|buffer| transmitter.fill(buffer)));
        assert_eq!(frames_in(config, &audio), sent, "at sample {moment}");
    }
}

#[test]
fn what_does_not_fit_is_refused_whole() {
    let mut transmitter = Transmitter::<40>::with_capacity(Config::new(8000)).unwrap();
    assert_eq!(transmitter.send_bytes(&[0; 14]), Err(SendError::Length(14)));
    assert!(matches!(
        transmitter.send_bytes(&[0; 40]),
        Err(SendError::TooLarge { needed: 43.., .. })
    ));
    assert_eq!(transmitter.send_bytes(&[0; 20]), Ok(()));
    assert_eq!(transmitter.send_bytes(&[1; 20]), Err(SendError::Full));
    assert_eq!(frames_in(Config::new(8000), &drain(|buffer| transmitter.fill(buffer))), [[0; 20]]);
    let error = Receiver::new(Config::new(16_000).with_modem(Modem::G3RUH_9600)).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the sample rate in Hz is 16000, but must be from 19200 to 384000"
    );
}

fn through_iq(config: Config, channel: channel::Config, sent: &[u8]) -> Vec<Vec<u8>> {
    let (mut transmitter, mut iq) =
        (IqTransmitter::new(config).unwrap(), vec![Complex32::ZERO; 3000]);
    transmitter.send_bytes(sent).unwrap();
    let mut buffer = [Complex32::ZERO; 100];
    while let n @ 1.. = transmitter.fill(&mut buffer) {
        iq.extend(&buffer[..n]);
    }
    let (mut receiver, mut heard) = (IqReceiver::new(config).unwrap(), Vec::new());
    let mut keep = |frame: Received<'_>| heard.push(frame.bytes().to_vec());
    let mut channel = channel::IqChannel::new(channel.with_signal_level(1.0, 0.5)).unwrap();
    channel.process(&iq, |sample| receiver.process(&[sample], &mut keep));
    receiver.flush(keep);
    heard
}

#[test]
fn every_modem_works_in_iq() {
    for modem in MODEMS {
        let channel = channel::Config::new(96_000).with_snr(20.0, modem.baud()).with_offset(30.0);
        let sent = frame(b"in IQ");
        assert_eq!(
            through_iq(Config::new(96_000).with_modem(modem), channel, &sent),
            [sent],
            "{modem:?}"
        );
    }
}

#[test]
fn the_fast_link_locks_within_a_preamble_of_one_millisecond() {
    let config = Config::new(2_457_600).with_modem(Modem::BPSK_FAST);
    let config = config.with_tx_delay(Duration::from_millis(1)).with_tx_tail(Duration::ZERO);
    for seed in 0..=40u8 {
        let offset = 55_900.0 * (f32::from(seed) / 20.0 - 1.0);
        let channel =
            channel::Config::new(2_457_600).with_snr(11.0, 1_228_800.0).with_seed(seed.into());
        let sent = frame(&[seed; 1500]);
        assert!(
            through_iq(config, channel.with_offset(offset).with_clock_error(50.0), &sent) == [sent],
            "{offset}"
        );
    }
}

proptest! {
    #![proptest_config(testkit::seeded(48))]

    #[test]
    fn neither_blocks_nor_what_came_before_matter(
        modem in prop::sample::select(MODEMS.to_vec()),
        info in any::<Vec<u8>>(),
        before in testkit::hostile_samples(),
        sizes in testkit::block_sizes(),
    ) {
        let config = Config::new(44_100).with_modem(modem).with_tx_delay(Duration::from_secs_f32(240.0 / modem.baud()));
        let audio = [before, transmit(config, &[frame(&info)])].concat();
        let whole = receive(config, &audio, &[usize::MAX]);
        prop_assert_eq!(whole.iter().map(|(bytes, _)| bytes.clone()).collect::<Vec<_>>(), [frame(&info)]);
        prop_assert_eq!(receive(config, &audio, &sizes), whole);
    }
}
