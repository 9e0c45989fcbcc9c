//! The throughput of the hot paths. An element is a sample, unless the name says otherwise.

mod ax25;
mod band;
mod bpsk;
mod dsp;
mod pocsag;
mod teleprinter;
mod ysf;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};

const SAMPLE_RATE: u32 = 48_000;

fn measure<T>(criterion: &mut Criterion, name: &str, elements: usize, mut work: impl FnMut() -> T) {
    let (group, name) = name.split_once('/').expect("group/name");
    let mut group = criterion.benchmark_group(group);
    group.throughput(Throughput::Elements(elements as u64));
    group.bench_function(name, |bencher| bencher.iter(&mut work));
}

/// A transmission and as long a pause, both in noise, as a receiver usually has it.
fn on_air(audio: &[f32]) -> Vec<f32> {
    let mut heard = testkit::noise(2 * audio.len(), 0.2, 1);
    heard.iter_mut().zip(audio).for_each(|(heard, sent)| *heard += sent);
    heard
}

/// Takes an event, so that the work for it is not optimised away.
fn keep<T>(event: T) {
    std::hint::black_box(event);
}

criterion_group!(
    benches,
    dsp::bench,
    band::bench,
    bpsk::bench,
    ax25::bench,
    pocsag::bench,
    teleprinter::bench,
    ysf::bench
);
criterion_main!(benches);
