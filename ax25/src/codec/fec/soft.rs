//! Reed-Solomon words with the confidence of each bit, and generalised minimum distance (GMD) decoding:
//! the most doubtful bytes are erased, ever more of them, until a word comes out.

use super::reed_solomon::{Code, LONGEST};

/// The confidence of a clean bit.
pub(crate) const CLEAN: u8 = 48;
/// Bits that noise has turned are on average about a quarter as sure as clean ones, and others nearly
/// as sure. A correction whose bits average less than this is thus not a chance fit.
const WEAK: u32 = CLEAN as u32 * 45 / 100;
/// Nor may one byte's bits add up to more than this, or silent bytes would hide it in the average.
const DEAREST_BYTE: u32 = CLEAN as u32 * 3 / 2;
/// A bit below this may well be wrong.
const DOUBTFUL: u8 = CLEAN / 4;
/// So many numbers of erasures are tried.
const TRIES: usize = 8;
/// A code of two check bytes has no steps between 0 and 2, so it erases each pair of so many bytes.
const PAIRED: usize = 4;

/// A byte as it was received.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SoftByte {
    pub(crate) value: u8,
    /// For bit 0 first.
    pub(crate) confidence: [u8; 8],
}

impl SoftByte {
    /// One that is known without being sent.
    pub(crate) const ZERO: Self = Self { value: 0, confidence: [u8::MAX; 8] };

    /// How many of its bits may well be wrong.
    pub(crate) fn doubtful_bits(&self) -> usize {
        self.confidence.iter().filter(|&&confidence| confidence < DOUBTFUL).count()
    }
}

/// A codeword near what was received.
#[derive(Clone, Debug)]
pub(crate) struct Reading {
    pub(crate) bytes: heapless::Vec<u8, LONGEST>,
    pub(crate) used_erasures: bool,
    pub(crate) corrected_bits: u32,
    /// The confidence of those bits, in all.
    pub(crate) cost: u32,
    dearest_byte: u32,
}

impl Reading {
    /// Whether the bits that it changes are ones that noise would have turned.
    pub(crate) fn is_likely(&self) -> bool {
        self.cost <= WEAK * self.corrected_bits && self.dearest_byte <= DEAREST_BYTE
    }
}

/// The codewords that come out, the one without erasures first.
pub(crate) fn readings(code: Code, word: &[SoftByte]) -> impl Iterator<Item = Reading> {
    let received: heapless::Vec<u8, LONGEST> = word.iter().map(|byte| byte.value).collect();
    let syndromes = code.syndromes(&received);
    let mut places: heapless::Vec<u8, LONGEST> = (0..word.len() as u8).collect();
    places.sort_unstable_by_key(|&place| {
        (word[usize::from(place)].confidence.into_iter().min(), place)
    });
    let ranks = (0..code.checks).step_by((code.checks / TRIES).max(2)).map(|count| (count, None));
    let pairs = (0..PAIRED.min(word.len()))
        .flat_map(|second| (0..second).map(move |first| (2, Some([first, second]))));
    ranks.chain(pairs.filter(move |_| code.checks == 2)).filter_map(move |(count, pair)| {
        let (mut bytes, pair) =
            (received.clone(), pair.map(|ranks| ranks.map(|rank| places[rank])));
        code.correct(&mut bytes, &syndromes, pair.as_ref().map_or(&places[..count], |pair| pair))
            .then_some(())?;
        let mut reading = Reading {
            bytes,
            used_erasures: count > 0,
            corrected_bits: 0,
            cost: 0,
            dearest_byte: 0,
        };
        for (byte, heard) in
            reading.bytes.iter().zip(word).filter(|(byte, heard)| **byte != heard.value)
        {
            let turned = (0..8).filter(|bit| (byte ^ heard.value) >> bit & 1 != 0);
            let cost: u32 = turned.map(|bit| u32::from(heard.confidence[bit])).sum();
            (reading.cost, reading.dearest_byte) =
                (reading.cost + cost, reading.dearest_byte.max(cost));
            reading.corrected_bits += (byte ^ heard.value).count_ones();
        }
        Some(reading)
    })
}
