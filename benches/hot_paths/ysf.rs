use std::hint::black_box;

use criterion::Criterion;
use markspace::ysf::{Call, Config, Frame, Receiver, Sender, Speech, Transmitter};

use crate::{SAMPLE_RATE, keep, measure, on_air};

pub(crate) fn bench(criterion: &mut Criterion) {
    let mut sender = Sender::new(Call::new("N0CALL".parse().unwrap()));
    let frames: Vec<Frame> =
        (0..14).map(|_| sender.voice([Speech::HALF_RATE_SILENCE]).unwrap().unwrap()).collect();
    let mut transmitter = Transmitter::new(Config::new(SAMPLE_RATE)).unwrap();
    let mut transmit = || {
        frames.iter().for_each(|frame| transmitter.send(frame).unwrap());
        testkit::drain(|buffer| transmitter.fill(buffer))
    };
    let audio = on_air(&transmit());
    measure(criterion, "ysf/transmit", audio.len() / 2, transmit);
    let mut receiver = Receiver::new(Config::new(SAMPLE_RATE)).unwrap();
    measure(criterion, "ysf/receive", audio.len(), || {
        receiver.process(&audio, |received| keep(received))
    });
    let bytes = frames[0].to_bytes();
    measure(criterion, "ysf/decode frames", 1, || Frame::from_bytes(black_box(&bytes)));
}
