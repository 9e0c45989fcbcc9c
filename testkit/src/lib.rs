//! What the tests of every mode share.

pub mod band;
pub mod pactor;

use std::path::PathBuf;

use fsk_dsp::channel::{self, Channel};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Settings for a property test that is the same on every run.
pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}

/// A file of the reference data: other people's recordings and known answers, which lie outside
/// the project. Tests that read it are `#[ignore]`d, and `.ci/run` runs them.
pub fn reference(name: &str) -> Vec<u8> {
    let beside = || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../shared");
    let path =
        std::env::var_os("MARKSPACE_REFERENCE").map_or_else(beside, PathBuf::from).join(name);
    std::fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// A JSON file of the reference data.
pub fn reference_json(name: &str) -> serde_json::Value {
    serde_json::from_slice(&reference(name)).expect("valid JSON")
}

/// A 16-bit mono WAV file of the reference data: its sample rate, and its samples.
pub fn reference_wav(name: &str) -> (u32, Vec<f32>) {
    let bytes = reference(name);
    let reader = hound::WavReader::new(&bytes[..]).unwrap();
    let rate = reader.spec().sample_rate;
    (
        rate,
        reader.into_samples::<i16>().map(|sample| f32::from(sample.unwrap()) / 32_768.0).collect(),
    )
}

/// The items of a JSON array, which must have some.
pub fn items(list: &serde_json::Value) -> &[serde_json::Value] {
    list.as_array().filter(|items| !items.is_empty()).expect("a list with items")
}

/// A JSON string.
pub fn text(value: &serde_json::Value) -> &str {
    value.as_str().expect("a string")
}

/// A JSON number that is whole and fits `T`.
pub fn number<T: TryFrom<u64>>(value: &serde_json::Value) -> T {
    value.as_u64().and_then(|number| number.try_into().ok()).expect("a number in range")
}

/// Bytes from hex digits, with any spaces between them.
pub fn hex(digits: &str) -> Vec<u8> {
    let digits = digits.replace(' ', "");
    let byte = |n| u8::from_str_radix(&digits[n..n + 2], 16).expect("hex digits");
    (0..digits.len()).step_by(2).map(byte).collect()
}

/// Bits from a string of `0` and `1`.
pub fn bits(digits: &str) -> Vec<bool> {
    digits.chars().map(|digit| digit == '1').collect()
}

/// All the audio of a transmitter's `fill`.
pub fn drain(mut fill: impl FnMut(&mut [f32]) -> usize) -> Vec<f32> {
    let (mut audio, mut buffer) = (Vec::new(), [0.0; 1000]);
    while let n @ 1.. = fill(&mut buffer) {
        audio.extend(&buffer[..n]);
    }
    audio
}

/// Audio after a simulated channel.
pub fn through(config: channel::Config, audio: &[f32]) -> Vec<f32> {
    let (mut channel, mut heard) = (Channel::new(config).expect("a valid channel"), Vec::new());
    channel.process(audio, |sample| heard.push(sample));
    channel.flush(|sample| heard.push(sample));
    heard
}

/// Seeded white noise of this RMS level.
pub fn noise(len: usize, rms: f32, seed: u64) -> Vec<f32> {
    let mut noise = channel::Noise::new(seed);
    (0..len).map(|_| rms * noise.sample()).collect()
}

/// Cuts `audio` into blocks of these sizes, in turn.
pub fn split<'a>(mut audio: &'a [f32], sizes: &'a [usize]) -> impl Iterator<Item = &'a [f32]> {
    sizes.iter().cycle().map_while(move |&size| {
        (!audio.is_empty()).then(|| audio.split_off(..size.min(audio.len())).expect("in range"))
    })
}

/// Sizes for [`split`], with empty and single-sample blocks among them.
pub fn block_sizes() -> impl Strategy<Value = Vec<usize>> {
    prop::collection::vec(prop_oneof![0..3usize, 0..3000usize], 0..8).prop_map(|mut sizes| {
        sizes.push(1);
        sizes
    })
}

/// Runs of any `f32` at all: NaN, infinities, denormals, huge values and silence.
pub fn hostile_samples() -> impl Strategy<Value = Vec<f32>> {
    let sample = prop_oneof![prop::num::f32::ANY, -1e5f32..1e5, -1f32..1.0, Just(0.0)];
    prop::collection::vec((sample, prop_oneof![Just(1), 1..400usize]), 0..200)
        .prop_map(|runs| runs.into_iter().flat_map(|(sample, len)| vec![sample; len]).collect())
}

/// How many characters must be added, dropped or changed to turn one text into the other.
pub fn edit_distance(sent: &str, heard: &str) -> usize {
    strsim::levenshtein(sent, heard)
}
