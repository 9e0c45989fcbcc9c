//! The inner loops, shaped so that the compiler vectorises them.

/// Independent sums in a dot product: two SSE or NEON registers, or one AVX register.
pub(crate) const LANES: usize = 8;
/// Outputs of a FIR filter that are summed at once, which is as many as stay in registers.
const FIR_OUTPUTS: usize = 32;

/// The sum of the products of two slices of one length.
#[inline(always)]
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    let (a_chunks, a_rest) = a.as_chunks::<LANES>();
    let (b_chunks, b_rest) = b[..a.len()].as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest: f32 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    total(sums) + rest
}

/// The sum of a slice.
#[inline(always)]
pub fn sum(values: &[f32]) -> f32 {
    let (chunks, rest) = values.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for chunk in chunks {
        for lane in 0..LANES {
            sums[lane] += chunk[lane];
        }
    }
    total(sums) + rest.iter().sum::<f32>()
}

#[inline(always)]
fn total(sums: [f32; LANES]) -> f32 {
    let half: [f32; 4] = core::array::from_fn(|i| sums[i] + sums[i + 4]);
    (half[0] + half[2]) + (half[1] + half[3])
}

/// Adds `taps · input[n..]` to every `output[n]`.
///
/// # Panics
/// If `input` is shorter than `output.len() + taps.len() - 1`.
#[inline(always)]
pub fn correlate_onto(output: &mut [f32], taps: &[f32], input: &[f32]) {
    let (blocks, rest) = output.as_chunks_mut::<FIR_OUTPUTS>();
    let done = blocks.len() * FIR_OUTPUTS;
    for (index, block) in blocks.iter_mut().enumerate() {
        let mut sums = *block;
        let input = &input[index * FIR_OUTPUTS..][..FIR_OUTPUTS + taps.len() - 1];
        for (tap, window) in taps.iter().zip(input.windows(FIR_OUTPUTS)) {
            for n in 0..FIR_OUTPUTS {
                sums[n] += tap * window[n];
            }
        }
        *block = sums;
    }
    for (index, tap) in taps.iter().enumerate() {
        let window = &input[done + index..][..rest.len()];
        for (sum, sample) in rest.iter_mut().zip(window) {
            *sum += tap * sample;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::vec::Vec;

    /// Small whole numbers, whose sums are exact in any order.
    fn numbers(len: usize, seed: u64) -> Vec<f32> {
        let mut rng = fastrand::Rng::with_seed(seed);
        (0..len).map(|_| f32::from(rng.i8(..))).collect()
    }

    fn plain_dot(a: &[f32], b: &[f32]) -> f32 {
        a.iter().zip(b).map(|(a, b)| a * b).sum()
    }

    #[test]
    fn dot_and_sum_match_the_plain_loop_at_every_length() {
        for len in 0..=512 {
            let (a, b) = (numbers(len, 1), numbers(len, 2));
            assert_eq!(dot(&a, &b), plain_dot(&a, &b), "length {len}");
            assert_eq!(sum(&a), a.iter().sum(), "length {len}");
        }
    }

    #[test]
    fn correlation_matches_the_plain_loop_at_every_length() {
        for (outputs, taps) in (0..=100).flat_map(|n| (1..=40).map(move |taps| (n, taps))) {
            let (taps, input) = (numbers(taps, 1), numbers(outputs + taps - 1, 2));
            let start = numbers(outputs, 3);
            let mut output = start.clone();
            correlate_onto(&mut output, &taps, &input);
            for n in 0..outputs {
                assert_eq!(output[n], start[n] + plain_dot(&taps, &input[n..]));
            }
        }
    }
}
