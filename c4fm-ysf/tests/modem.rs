//! Frames through the modem.

use std::time::Duration;

use fsk_dsp::channel::{self, FmLink};
use markspace_c4fm_ysf::*;
use proptest::prelude::*;
use testkit::{drain, split, through};

const CONFIG: Config = Config::new(48_000).with_tx_delay(Duration::ZERO);

fn call(deviation: Deviation) -> Vec<Frame> {
    let mut call = Call::new("N0CALL".parse().unwrap());
    call.deviation = deviation;
    let mut sender = Sender::new(call);
    let mut speech = (0..40u8).map(|n| Speech::HalfRate([n, !n, n, 0x5A, n / 2, n * 3, 0]));
    let mut frames = vec![sender.header()];
    frames.extend(std::iter::from_fn(|| sender.voice(&mut speech).unwrap()));
    frames.into_iter().chain([sender.terminator()]).collect()
}

fn transmit(config: Config, frames: &[Frame]) -> Vec<f32> {
    let mut transmitter = Transmitter::new(config).unwrap();
    frames.iter().for_each(|frame| transmitter.send(frame).unwrap());
    drain(|buffer| transmitter.fill(buffer))
}

fn receive(config: Config, audio: &[f32], sizes: &[usize]) -> Vec<(Frame, Reception)> {
    let (mut receiver, mut heard) = (Receiver::new(config).unwrap(), Vec::new());
    let mut keep = |received: Received<'_>| {
        if let Event::Frame(frame) = received.event() {
            heard.push((frame.clone(), received.reception()));
        }
    };
    split(audio, sizes).for_each(|block| receiver.process(block, &mut keep));
    receiver.flush(keep);
    heard
}

fn frames_in(config: Config, audio: &[f32]) -> Vec<Frame> {
    receive(config, audio, &[4096]).into_iter().map(|(frame, _)| frame).collect()
}

#[test]
fn any_deviation_polarity_and_sample_rate_is_received_without_a_preamble() {
    for rate in [9600, 22_050, 48_000, 192_000] {
        for (deviation, level) in [(Deviation::Wide, 0.5), (Deviation::Narrow, -0.01)] {
            let (config, sent) = (
                Config::new(rate).with_tx_delay(Duration::ZERO).with_level(level),
                call(deviation),
            );
            assert!(frames_in(config, &transmit(config, &sent)) == sent, "{rate} {deviation:?}");
        }
    }
}

#[test]
fn the_preamble_has_its_known_swing_and_a_frame_tells_where_it_ended() {
    for (deviation, swing) in [(Deviation::Wide, 3818.0), (Deviation::Narrow, 1909.0)] {
        let audio = transmit(Config::new(48_000), &call(deviation));
        let peak = audio[1000..4000].iter().fold(0f32, |peak, sample| peak.max(*sample));
        assert!((peak / 0.5 * 2700.0 - swing).abs() < 0.02 * swing, "{peak}");
        // The first symbol's centre comes 8 symbols in.
        assert!(receive(CONFIG, &audio, &[100])[0].1.position.abs_diff(75 + 2 * 4800) <= 3);
    }
}

#[test]
fn a_sync_that_comes_early_is_caught() {
    let sent = call(Deviation::Wide);
    let audio = [&transmit(CONFIG, &sent[..1])[..3900], &transmit(CONFIG, &sent[4..])].concat();
    let heard = frames_in(CONFIG, &audio);
    assert!(heard[0].fich() == sent[0].fich() && heard[1..] == sent[4..]);
}

#[test]
fn a_frame_whose_sync_is_lost_is_still_read() {
    let sent = call(Deviation::Wide);
    let mut audio = transmit(CONFIG, &sent);
    audio[3 * 4800 + 100..][..140].fill(0.0);
    assert!(frames_in(CONFIG, &audio) == sent);
}

#[test]
fn noise_is_corrected_and_counted() {
    let link =
        channel::Config::new(48_000).with_fm_link(FmLink::new(2700.0).with_bandwidth(12_500.0));
    let sent = call(Deviation::Wide);
    let heard = receive(
        CONFIG,
        &through(link.with_offset(700.0).with_snr(8.0, 9600.0), &transmit(CONFIG, &sent)),
        &[999],
    );
    assert_eq!(heard.len(), sent.len());
    for ((frame, reception), sent) in heard.iter().zip(&sent) {
        assert!(
            frame.fich() == sent.fich()
                && frame.data().eq(sent.data())
                && reception.corrected_bits > 0
        );
    }
}

#[test]
fn a_receiver_fits_in_32_kib() {
    assert!(size_of::<Receiver>() <= 32 << 10, "{}", size_of::<Receiver>());
}

proptest! {
    #![proptest_config(testkit::seeded(32))]

    #[test]
    fn neither_blocks_nor_what_came_before_matter(before in testkit::hostile_samples(), sizes in testkit::block_sizes()) {
        let sent = call(Deviation::Wide);
        let audio = [before, transmit(Config::new(48_000), &sent)].concat();
        let whole = receive(CONFIG, &audio, &[usize::MAX]);
        prop_assert_eq!(whole.iter().map(|(frame, _)| frame.fich().to_bytes()).collect::<Vec<_>>(), sent.iter().map(|frame| frame.fich().to_bytes()).collect::<Vec<_>>());
        prop_assert!(receive(CONFIG, &audio, &sizes) == whole);
    }
}

#[test]
fn noise_behind_a_good_sync_makes_no_frame() {
    // Each of these gives the FICH decoder a chance that noise alone would give it once in a while.
    let sync = &transmit(CONFIG, &call(Deviation::Wide))[..280];
    let mut audio = testkit::noise(280 * 5 * 15_000, 0.8, 4);
    audio.chunks_mut(280 * 5).for_each(|stretch| stretch[..280].copy_from_slice(sync));
    assert_eq!(frames_in(CONFIG, &audio), []);
}
