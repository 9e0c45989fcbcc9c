use std::hint::black_box;

use criterion::Criterion;
use markspace::{amtor, baudot};

use crate::{SAMPLE_RATE, keep, measure, on_air};

const TEXT: &str = "THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG 0123456789\r\n";

pub(crate) fn bench(criterion: &mut Criterion) {
    let config = baudot::Config::new(SAMPLE_RATE);
    let mut transmitter = baudot::Transmitter::new(config).unwrap();
    let mut transmit = || {
        transmitter.send(TEXT).unwrap();
        testkit::drain(|buffer| transmitter.fill(buffer))
    };
    let audio = on_air(&transmit());
    measure(criterion, "rtty/transmit", audio.len() / 2, transmit);
    let mut receiver = baudot::Receiver::new(config).unwrap();
    measure(criterion, "rtty/receive", audio.len(), || receiver.process(&audio, keep));

    let config = amtor::Config::new(SAMPLE_RATE);
    let mut transmitter = amtor::Transmitter::new(config).unwrap();
    transmitter.send(TEXT).unwrap();
    let audio = on_air(&testkit::drain(|buffer| transmitter.fill(buffer)));
    let mut receiver = amtor::Receiver::new(config).unwrap();
    measure(criterion, "amtor/receive mode B", audio.len(), || receiver.process(&audio, keep));
    let mut listener = amtor::arq::Listener::new(config).unwrap();
    measure(criterion, "amtor/listen", audio.len(), || listener.process(&audio, keep));
    let llrs = [3.0, -1.0, 0.5, 4.0, -2.0, 0.2, -5.0];
    measure(criterion, "amtor/soft-decode words", 1, || amtor::Word::decode_soft(black_box(&llrs)));
}
