//! What the targets share: settings that are mostly sane, and signals that are mostly real.

pub use arbitrary::{Result, Unstructured as Dice};
use markspace::dsp::Complex32;

/// Defines a target from a function of the fuzzer's bytes. Running out of them is no fault.
#[macro_export]
macro_rules! target {
    ($check:ident) => {
        libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
            let _ = $check(&mut $crate::Dice::new(bytes));
        });
    };
}

/// The usual value, a multiple of it, or any number at all.
pub fn setting(dice: &mut Dice<'_>, usual: f32) -> Result<f32> {
    Ok(match dice.int_in_range(0..=9)? {
        8 => usual * (f32::from(dice.arbitrary::<i8>()?) / 16.0).exp2(),
        9 => dice.arbitrary()?,
        _ => usual,
    })
}

pub fn rate(dice: &mut Dice<'_>, usual: u32) -> Result<u32> {
    Ok(setting(dice, usual as f32)? as u32)
}

/// Up to `most` samples of a transmitter's signal.
pub fn audio(most: usize, mut fill: impl FnMut(&mut [f32]) -> usize) -> Vec<f32> {
    let mut audio = vec![0.0; most];
    let len = fill(&mut audio);
    audio.truncate(len);
    assert!(audio.iter().all(|sample| sample.is_finite() && sample.abs() < 3.0));
    audio
}

/// Overwrites stretches with any values, NaN included, or scales them. Returns whether it did.
pub fn damage(dice: &mut Dice<'_>, samples: &mut Vec<f32>) -> Result<bool> {
    let count = dice.int_in_range(0..=6)?;
    for _ in 0..count {
        let (start, len) = (dice.int_in_range(0..=samples.len())?, dice.int_in_range(1..=4000)?);
        let (pattern, is_gain): ([f32; 3], bool) = dice.arbitrary()?;
        samples.resize(samples.len().max(start + len), 0.0);
        for (sample, value) in samples[start..][..len].iter_mut().zip(pattern.iter().cycle()) {
            *sample = if is_gain { *sample * pattern[0] } else { *value };
        }
    }
    Ok(count > 0)
}

pub fn as_iq(samples: &[f32]) -> Vec<Complex32> {
    samples.as_chunks().0.iter().map(|&[re, im]| Complex32::new(re, im)).collect()
}

/// Runs a receiver over the samples whole, and after its flush again in blocks. Both must give the
/// same, with sane reports. The result is what `$keep` made of each thing received.
#[macro_export]
macro_rules! receive {
    ($dice:ident, $receiver:expr, $samples:expr, |$received:ident| $keep:expr) => {{
        let (mut receiver, block) = ($receiver, $dice.int_in_range(1..=999)?);
        let [whole, cut] = [usize::MAX, block].map(|block| {
            let mut heard = Vec::new();
            for block in $samples.chunks(block) {
                receiver.process(block, |$received| heard.push(($keep, $received.reception())));
            }
            receiver.flush(|$received| heard.push(($keep, $received.reception())));
            heard
        });
        let numbers =
            whole.iter().flat_map(|(_, reception)| [reception.snr_db, reception.offset_hz]);
        assert!(numbers.flatten().all(f32::is_finite), "{whole:?}");
        assert_eq!(whole, cut);
        Vec::from_iter(whole.into_iter().map(|(kept, _)| kept))
    }};
}

#[track_caller]
pub fn assert_printable(text: impl ToString) {
    assert!(text.to_string().chars().all(markspace::dsp::is_printable), "{:?}", text.to_string());
}
