use std::hint::black_box;

use criterion::Criterion;
use markspace::dsp::internal::kernel::correlate_onto;
use markspace::dsp::resample::{AntiAlias, AudioDownconverter, Resampler};

use crate::{keep, measure};

pub(crate) fn bench(criterion: &mut Criterion) {
    let (input, taps) = (testkit::noise(4096 + 63, 1.0, 1), testkit::noise(64, 1.0, 2));
    measure(criterion, "dsp/64-tap FIR", 4096, || {
        let mut output = [0.0; 4096];
        correlate_onto(&mut output, black_box(&taps), black_box(&input));
        output
    });
    let mut resampler = Resampler::new(44_100.0, 9600.0, AntiAlias::MEDIUM).unwrap();
    measure(criterion, "dsp/resample", input.len(), || resampler.process(&input, keep));
    let mut downconverter =
        AudioDownconverter::new(48_000.0, 1700.0, 2400.0, AntiAlias::MEDIUM).unwrap();
    measure(criterion, "dsp/downconvert", input.len(), || downconverter.process(&input, keep));
}
