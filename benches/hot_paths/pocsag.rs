use std::hint::black_box;

use criterion::Criterion;
use markspace::pocsag::{Address, Codeword, Config, Page, Receiver, Transmitter};

use crate::{SAMPLE_RATE, keep, measure, on_air};

pub(crate) fn bench(criterion: &mut Criterion) {
    let text = "The quick brown fox jumps over the lazy dog. ".repeat(4);
    let page = Page::alphanumeric(Address::new(1_234_567).unwrap(), &text).unwrap();
    let mut transmitter = Transmitter::new(Config::new(SAMPLE_RATE)).unwrap();
    let mut transmit = || {
        transmitter.send(&page).unwrap();
        testkit::drain(|buffer| transmitter.fill(buffer))
    };
    let audio = on_air(&transmit());
    measure(criterion, "pocsag/transmit", audio.len() / 2, transmit);
    let mut receiver = Receiver::new(Config::new(SAMPLE_RATE)).unwrap();
    measure(criterion, "pocsag/receive", audio.len(), || {
        receiver.process(&audio, |page| keep(page))
    });
    let llrs = testkit::noise(32, 4.0, 1).try_into().unwrap();
    measure(criterion, "pocsag/soft-decode words", 1, || Codeword::decode_soft(black_box(&llrs)));
    measure(criterion, "pocsag/correct words", 1, || Codeword::correct(black_box(0x4B5A_1A26)));
}
