//! The test pattern PRBS-15, and a counter of the errors in it.
//!
//! ```
//! use markspace_fsk_dsp::prbs::{ErrorCounter, Prbs15};
//!
//! let mut counter = ErrorCounter::new();
//! Prbs15::new().zip(0..10_000).for_each(|(bit, n)| counter.push(bit ^ (n == 5000)));
//! assert_eq!(counter.errors(), 1);
//! ```

const STAGES: u32 = 15;
/// Bits that are judged together. The pattern is lost if more than a quarter of them are wrong.
const WINDOW: u32 = 128;
const MOST_ERRORS: u32 = WINDOW / 4;

/// The endless pattern of 1 + x¹⁴ + x¹⁵, which repeats after 32 767 bits.
#[derive(Clone, Debug)]
pub struct Prbs15 {
    /// The latest bits, newest in bit 0.
    history: u16,
}

impl Prbs15 {
    /// Starts the pattern just after its longest run of ones.
    pub const fn new() -> Self {
        Self { history: u16::MAX }
    }

    fn step(&mut self) -> bool {
        let bit = (self.history >> 13 ^ self.history >> 14) & 1;
        self.history = self.history << 1 | bit;
        bit != 0
    }
}

impl Default for Prbs15 {
    fn default() -> Self {
        Self::new()
    }
}

impl Iterator for Prbs15 {
    type Item = bool;

    fn next(&mut self) -> Option<bool> {
        Some(self.step())
    }
}

/// The pattern that the received bits are held against.
#[derive(Clone, Debug)]
struct Reference {
    pattern: Prbs15,
    is_inverted: bool,
    /// Bits and errors of this window, and the errors of the last. That counts only once this one
    /// is good too, so that the end of a signal adds no errors.
    bits: u32,
    errors: u32,
    pending: Option<u32>,
}

/// Finds PRBS-15 in received bits, in either polarity, and counts the errors.
///
/// Where the pattern is lost, as when a clock or a phase slips, it is found again. Up to a few
/// hundred bits are not counted then, so the [`slips`](Self::slips) belong to the result.
#[derive(Clone, Debug, Default)]
pub struct ErrorCounter {
    /// The latest bits, newest in bit 0.
    recent: u64,
    reference: Option<Reference>,
    bits: u64,
    errors: u64,
    slips: u64,
    was_lost: bool,
}

impl ErrorCounter {
    /// A counter that has seen nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes a bit.
    pub fn push(&mut self, bit: bool) {
        self.recent = self.recent << 1 | u64::from(bit);
        let Some(reference) = &mut self.reference else { return self.search() };
        reference.errors += u32::from(reference.pattern.step() != (bit ^ reference.is_inverted));
        reference.bits += 1;
        if reference.errors > MOST_ERRORS {
            (self.reference, self.was_lost) = (None, self.bits > 0);
        } else if reference.bits == WINDOW {
            if let Some(errors) = reference.pending.replace(reference.errors) {
                self.bits += u64::from(WINDOW);
                self.errors += u64::from(errors);
                self.slips += u64::from(core::mem::take(&mut self.was_lost));
            }
            (reference.bits, reference.errors) = (0, 0);
        }
    }

    /// Looks for sixteen bits that follow from the fifteen before them.
    fn search(&mut self) {
        for (bits, is_inverted) in [(self.recent, false), (!self.recent, true)] {
            if (bits ^ bits >> (STAGES - 1) ^ bits >> STAGES) as u16 == 0 && bits as u16 != 0 {
                let pattern = Prbs15 { history: bits as u16 };
                self.reference =
                    Some(Reference { pattern, is_inverted, bits: 0, errors: 0, pending: None });
            }
        }
    }

    /// The bits that were compared.
    pub fn bits(&self) -> u64 {
        self.bits
    }

    /// Those of them that were wrong.
    pub fn errors(&self) -> u64 {
        self.errors
    }

    /// How often the pattern was lost and found again.
    pub fn slips(&self) -> u64 {
        self.slips
    }
}

/// The share of the bits that an ideal receiver of BPSK gets wrong in white noise.
pub fn bpsk_error_rate(eb_n0_db: f32) -> f64 {
    0.5 * libm::erfc(libm::sqrt(crate::math::from_db(eb_n0_db).into()))
}
