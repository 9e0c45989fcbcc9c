//! The inner loops, shaped so that they run in vector registers.

use num_complex::Complex32;
use wide::f32x4;

use crate::lanes::load;

/// Independent sums in a dot product: two SSE or NEON registers, or one AVX register.
pub(crate) const LANES: usize = 8;
/// From this length on a product has twice as many sums, so that no addition waits for the last.
const LONG: usize = 48;
const WIDE: usize = 2 * LANES;
/// Outputs of a FIR filter that are summed at once, which is as many as stay in registers.
const FIR_OUTPUTS: usize = 32;

/// Runs `work` with the widest vectors that the processor has, which takes `std` to find out. No
/// operation is fused or reordered, so the result is the same to the bit. Only what is inlined into
/// `work` gains.
#[cfg_attr(
    feature = "std",
    multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))
)]
// On a microcontroller, the buffers of `work` must leave the stack when it ends.
#[cfg_attr(target_os = "none", inline(never))]
#[cfg_attr(not(target_os = "none"), inline)]
pub fn widened<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// The sum of `term` over the vectors of two slices, and the samples that fill no vector.
#[inline(always)]
fn reduce<'a>(
    a: &'a [f32],
    b: &'a [f32],
    term: impl Fn(f32x4, f32x4) -> f32x4,
) -> (f32, &'a [f32], &'a [f32]) {
    let (a_chunks, a_rest) = a.as_chunks::<LANES>();
    let (b_chunks, b_rest) = b[..a.len()].as_chunks::<LANES>();
    let (mut low, mut high) = (f32x4::ZERO, f32x4::ZERO);
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        low += term(load(a), load(b));
        high += term(load(&a[4..]), load(&b[4..]));
    }
    (total(low + high), a_rest, b_rest)
}

/// The sum of the products of two slices of one length.
#[inline(always)]
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    let (total, a, b) = reduce(a, b, |a, b| a * b);
    a.iter().zip(b).fold(total, |total, (a, b)| total + a * b)
}

/// The dot products of two slices with a third, whose length is a multiple of 8, as real and
/// imaginary part.
#[inline(always)]
pub(crate) fn dot_pair(pair: [&[f32]; 2], shared: &[f32]) -> Complex32 {
    let [re, im] = partial_dot_pair(pair, shared).map(total);
    Complex32::new(re, im)
}

/// The [`total`] of each of four vectors.
#[inline(always)]
pub(crate) fn totals(vectors: [f32x4; 4]) -> f32x4 {
    let [w, x, y, z] = f32x4::transpose(vectors);
    (w + y) + (x + z)
}

/// [`dot`] for a length that is a multiple of 8, with the lanes not yet added up.
#[inline(always)]
pub(crate) fn partial_dot(a: &[f32], b: &[f32]) -> f32x4 {
    let [sums] = partial_dots([a], b);
    sums
}

/// The dot products of several slices with one more, with the lanes not yet added up.
#[inline(always)]
fn partial_dots<const N: usize>(slices: [&[f32]; N], shared: &[f32]) -> [f32x4; N] {
    let slices = slices.map(|slice| &slice[..shared.len()]);
    let done = if shared.len() >= LONG { shared.len() / WIDE * WIDE } else { 0 };
    let mut sums = [[f32x4::ZERO; 2]; N];
    if done > 0 {
        // Hidden from the optimiser, which would otherwise narrow the loop to suit what follows it.
        let wide = core::hint::black_box(lane_sums::<N, WIDE>(slices, &shared[..done]));
        sums = wide.map(|wide| [0, 4].map(|n| load(&wide[n..]) + load(&wide[LANES + n..])));
    }
    for (index, shared) in shared[done..].as_chunks::<LANES>().0.iter().enumerate() {
        for ([low, high], slice) in sums.iter_mut().zip(slices) {
            let own = &slice[done + index * LANES..][..LANES];
            (*low, *high) =
                (*low + load(own) * load(shared), *high + load(&own[4..]) * load(&shared[4..]));
        }
    }
    sums.map(|[low, high]| low + high)
}

/// Plain arrays fill whatever vectors there are.
#[inline(always)]
fn lane_sums<const N: usize, const WIDTH: usize>(
    slices: [&[f32]; N],
    shared: &[f32],
) -> [[f32; WIDTH]; N] {
    let shared = shared.as_chunks::<WIDTH>().0;
    let slices = slices.map(|slice| &slice.as_chunks::<WIDTH>().0[..shared.len()]);
    let mut sums = [[0.0; WIDTH]; N];
    for (index, shared) in shared.iter().enumerate() {
        for (sums, slice) in sums.iter_mut().zip(slices) {
            for n in 0..WIDTH {
                sums[n] += slice[index][n] * shared[n];
            }
        }
    }
    sums
}

/// [`dot_pair`], with the lanes not yet added up.
#[inline(always)]
pub(crate) fn partial_dot_pair([re, im]: [&[f32]; 2], shared: &[f32]) -> [f32x4; 2] {
    partial_dots([re, im], shared)
}

/// In a fixed order, so that every processor gets the same bits.
#[inline(always)]
pub(crate) fn total(lanes: f32x4) -> f32 {
    let [w, x, y, z] = lanes.to_array();
    (w + y) + (x + z)
}

/// The sum of a slice.
#[inline(always)]
pub fn sum(values: &[f32]) -> f32 {
    let (total, rest, _) = reduce(values, values, |value, _| value);
    rest.iter().fold(total, |total, value| total + value)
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
            let shared = &numbers(len, 3)[..len / LANES * LANES];
            assert_eq!(
                dot_pair([&a, &b], shared),
                Complex32::new(plain_dot(&a, shared), plain_dot(&b, shared))
            );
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
