//! The Golay code of 23 bits, and of 24 with a parity bit.

/// x¹¹ + x¹⁰ + x⁶ + x⁵ + x⁴ + x² + 1.
const GENERATOR: u32 = 0xC75;
const CHECK_BITS: u32 = 11;

const fn syndrome(mut word: u32) -> u32 {
    let mut place = 12;
    while place > 0 {
        place -= 1;
        word ^= (word >> (place + CHECK_BITS) & 1) * (GENERATOR << place);
    }
    word
}

/// By syndrome, the errors among the 12 data bits. The code is perfect: every syndrome belongs to
/// exactly one pattern of up to three errors.
static DATA_ERRORS: [u16; 1 << CHECK_BITS] = {
    let (mut table, mut triple) = ([0; 1 << CHECK_BITS], 0);
    while triple < 24 * 24 * 24 {
        let errors = (1 << (triple % 24) | 1 << (triple / 24 % 24) | 1 << (triple / 576)) >> 1;
        table[syndrome(errors) as usize] = (errors >> CHECK_BITS) as u16;
        triple += 1;
    }
    table
};

pub(crate) const fn encode_23(data: u16) -> u32 {
    (data as u32) << CHECK_BITS | syndrome((data as u32) << CHECK_BITS)
}

pub(crate) const fn encode_24(data: u16) -> u32 {
    encode_23(data) << 1 | encode_23(data).count_ones() & 1
}

/// The data of the nearest codeword.
pub(crate) fn correct_23(word: u32) -> u16 {
    (word >> CHECK_BITS) as u16 ^ DATA_ERRORS[syndrome(word) as usize]
}

/// The data of the likeliest codeword, given the log odds of a 1 for each of 23 or 24 bits.
/// It tries the weakest three both ways.
pub(crate) fn decode_soft(llrs: &[f32]) -> u16 {
    let hard = llrs[..23].iter().fold(0, |word, &llr| word << 1 | u32::from(llr > 0.0));
    let mut places: [usize; 23] = core::array::from_fn(|n| n);
    places.select_nth_unstable_by(3, |&a, &b| llrs[a].abs().total_cmp(&llrs[b].abs()));
    let fit = |data: u16| -> f32 {
        llrs.iter()
            .zip((0..24).rev())
            .map(|(llr, bit)| llr * (encode_24(data) >> bit & 1) as f32)
            .sum()
    };
    let flips = |choice: usize| {
        (0..3).fold(0, |flips, n| flips | (choice as u32 >> n & 1) << (22 - places[n]))
    };
    let tries =
        (0..8).rev().map(|choice| correct_23(hard ^ flips(choice))).map(|data| (fit(data), data));
    tries.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |best| best.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_answers() {
        let rows =
            [0xC75, 0x63B, 0xF68, 0x7B4, 0x3DA, 0xD99, 0x6CD, 0x367, 0xDC6, 0xA97, 0x93E, 0x8EB];
        for (n, row) in rows.into_iter().enumerate() {
            assert_eq!(encode_24(0x800 >> n), 0x80_0000 >> n | row);
        }
    }

    #[test]
    fn any_three_errors_are_corrected_and_five_if_two_are_weak() {
        for (a, b, c) in (0..23 * 23 * 23).map(|n| (n % 23, n / 23 % 23, n / 529)) {
            let word = encode_23(0xA5C) ^ (1 << a | 1 << b | 1 << c);
            assert_eq!(correct_23(word), 0xA5C);
        }
        let mut llrs: [f32; 24] =
            core::array::from_fn(|n| (encode_24(0xA5C) >> (23 - n) & 1) as f32 * 8.0 - 4.0);
        [(0, -0.1), (5, -0.1), (7, -0.3), (13, -0.3), (20, -0.3)]
            .iter()
            .for_each(|&(n, by)| llrs[n] *= by);
        assert_eq!(decode_soft(&llrs), 0xA5C);
    }
}
