//! Tells which form headerless samples really have, by minimum description length.
//!
//! Read in the right form, samples gather around zero, so a Gaussian of their power describes them
//! in few bits. Read in another, they fill the whole range or lie at its ends.

use super::RawFormat;

/// Bytes that are judged.
const EXCERPT_LEN: usize = 16 << 10;
/// In bits a byte: by how much another form must be shorter.
const LEAD: f64 = 0.3;
/// A Gaussian's entropy in bits is the logarithm of its deviation, and this.
const GAUSSIAN_BITS: f64 = 2.05;

fn bits_per_byte(format: RawFormat, bytes: &[u8]) -> f64 {
    let (encoding, mut samples) = (format.encoding(), Vec::new());
    encoding.convert(bytes, &mut samples);
    let mean = |value: &dyn Fn(f64) -> f64| {
        samples.iter().map(|&sample| value(sample.into())).sum::<f64>() / samples.len() as f64
    };
    let width = encoding.width() as f64;
    let step_bits = match format {
        // A float's steps grow with its size. Zeros are taken as well below the rest.
        RawFormat::F32 | RawFormat::Cf32 => {
            mean(&|x| if x == 0.0 { -16.0 } else { x.abs().log2() }) - 23.5
        }
        _ => 1.0 - 8.0 * width,
    };
    let bits = (mean(&|x| x * x).log2() / 2.0 - step_bits + GAUSSIAN_BITS) / width;
    if bits.is_nan() { f64::INFINITY } else { bits.max(0.0) }
}

/// Keeps the first bytes that are not digital silence.
pub(super) struct FormatGuess {
    given: RawFormat,
    excerpt: Vec<u8>,
    likelier: Option<RawFormat>,
    is_settled: bool,
}

impl FormatGuess {
    pub(super) fn new(given: RawFormat) -> Self {
        Self { given, excerpt: Vec::new(), likelier: None, is_settled: false }
    }

    pub(super) fn take(&mut self, mut bytes: &[u8]) {
        while !self.is_settled && !bytes.is_empty() {
            let taken;
            (taken, bytes) = bytes.split_at(bytes.len().min(EXCERPT_LEN - self.excerpt.len()));
            self.excerpt.extend(taken);
            if self.excerpt.len() == EXCERPT_LEN {
                self.judge();
            }
        }
    }

    fn judge(&mut self) {
        let excerpt = std::mem::take(&mut self.excerpt);
        self.is_settled = excerpt.iter().any(|&byte| byte != excerpt[0]);
        // Of audio and IQ in the same encoding, the first that is named is kept.
        let mut formats = RawFormat::ALL.to_vec();
        formats.sort_by_key(|format| format.is_iq() != self.given.is_iq());
        let lengths = formats.into_iter().map(|format| (format, bits_per_byte(format, &excerpt)));
        let enough = bits_per_byte(self.given, &excerpt) - LEAD;
        let best = lengths.min_by(|a, b| a.1.total_cmp(&b.1));
        self.likelier = best.filter(|best| self.is_settled && best.1 < enough).map(|best| best.0);
    }

    pub(super) fn likelier(&self) -> Option<RawFormat> {
        self.likelier
    }
}

#[test]
fn every_wrong_form_of_iq_is_told_and_no_right_one() {
    let forms = || RawFormat::ALL.iter().copied().filter(|format| format.is_iq());
    for level in [0.02, 0.1, 0.25] {
        let mut noise = fsk_dsp::channel::Noise::new(1);
        let values: Vec<f32> = (0..EXCERPT_LEN).map(|_| level * noise.sample()).collect();
        for (written, given) in
            forms().flat_map(|written| forms().map(move |given| (written, given)))
        {
            let (mut bytes, mut guess) = (vec![0; EXCERPT_LEN], FormatGuess::new(given));
            written.write(&values, &mut bytes);
            bytes.chunks(999).for_each(|piece| guess.take(piece));
            assert_eq!(
                guess.likelier(),
                (written != given).then_some(written),
                "{given:?} at {level}"
            );
        }
    }
}
