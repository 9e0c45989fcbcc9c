//! Soft-decision decoding of a codeword, by Chase's method.

use fsk_dsp::internal::math::exp;

use crate::Codeword;
use crate::codec::codeword::{errors, syndrome};

/// The weakest bits, which are tried both ways.
const WEAK_BITS: usize = 6;
/// The fewest bits in which two codewords differ.
const MIN_DISTANCE: usize = 6;
/// One error pattern in this many, of those with the right parity, leads to a codeword.
const PATTERNS_PER_CODEWORD: f32 = 1024.0;
/// A log-likelihood ratio. It keeps the odds of eight errors within the range of an `f32`.
const SUREST_BIT: f32 = 10.0;

/// The syndrome of an error in each place.
static SYNDROMES: [u32; 32] = {
    let (mut table, mut place) = ([0; 32], 0);
    while place < 32 {
        table[place] = syndrome(1 << place);
        place += 1;
    }
    table
};

/// The result of [`Codeword::decode_soft`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SoftDecision {
    /// The likeliest codeword.
    pub codeword: Codeword,
    /// The bits in which it differs from the signs of the input.
    pub corrected_bits: u32,
    /// The chance that it is the one that was sent, given that one was.
    pub confidence: f32,
}

fn places(mut bits: u32) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        place
    })
}

/// By number of errors, the summed odds of all error patterns within `bits`.
fn odds_by_weight(odds: &[f32; 32], bits: u32) -> [f32; MIN_DISTANCE + 1] {
    let mut sums = [0.0; MIN_DISTANCE + 1];
    sums[0] = 1.0;
    for place in places(bits) {
        for weight in (1..=MIN_DISTANCE).rev() {
            sums[weight] += sums[weight - 1] * odds[place];
        }
    }
    sums
}

/// The odds to expect of the codewords that the search misses, which are those with three or more
/// errors among the strong bits. None lies near the best one, which has `found` errors.
fn odds_missed(odds: &[f32; 32], weak: u32, found: usize) -> f32 {
    let (weak, strong) = (odds_by_weight(odds, weak), odds_by_weight(odds, !weak));
    let splits = (0..=WEAK_BITS)
        .flat_map(|among_weak| (3..=MIN_DISTANCE).map(move |rest| (among_weak, rest)));
    let possible =
        splits.filter(|(a, b)| a + b + found >= MIN_DISTANCE && (a + b + found).is_multiple_of(2));
    possible.map(|(among_weak, rest)| weak[among_weak] * strong[rest]).sum::<f32>()
        / PATTERNS_PER_CODEWORD
}

impl Codeword {
    /// Finds the likeliest codeword. It corrects any errors among the six weakest bits, and two more.
    ///
    /// `llrs` are in the order sent: the natural logarithm of the odds that each bit is a 1.
    pub fn decode_soft(llrs: &[f32; 32]) -> SoftDecision {
        let hard = llrs.iter().fold(0, |bits, &llr| bits << 1 | u32::from(llr > 0.0));
        // By place in the word, the odds that the bit is wrong. NaN says nothing.
        let size = |llr: f32| if llr.is_nan() { 0.0 } else { llr.abs().min(SUREST_BIT) };
        let odds: [f32; 32] = core::array::from_fn(|place| exp(-size(llrs[31 - place])));
        let mut order: [u32; 32] =
            core::array::from_fn(|place| !odds[place].to_bits() & !31 | place as u32);
        order.select_nth_unstable(WEAK_BITS);
        let weak = order[..WEAK_BITS].iter().fold(0, |weak, key| weak | 1 << (key & 31));

        let mut tries = [(0, syndrome(hard)); 1 << WEAK_BITS];
        for (index, place) in places(weak).enumerate() {
            for earlier in 0..1 << index {
                let (flips, syndrome) = tries[earlier];
                tries[1 << index | earlier] = (flips | 1 << place, syndrome ^ SYNDROMES[place]);
            }
        }
        // If no try decodes, the data bits as they came are the best guess.
        let (mut best, mut best_odds, mut total) = (hard ^ Self::with_data_of(hard).0, 0.0, 0.0);
        for (flips, syndrome) in tries {
            // Correcting a weak bit would only find again what another try finds.
            let Some(more) = errors(syndrome).filter(|more| more & weak == 0) else { continue };
            let odds: f32 = places(flips | more).map(|place| odds[place]).product();
            total += odds;
            if odds > best_odds {
                (best, best_odds) = (flips | more, odds);
            }
        }
        let corrected_bits = best.count_ones();
        total += odds_missed(&odds, weak, corrected_bits as usize);
        SoftDecision { codeword: Self(hard ^ best), corrected_bits, confidence: best_odds / total }
    }
}
