//! The bursts of one speed, from the power in the two tones.
//!
//! Nothing locks. At every bit, the 0.96 s that have just ended are tried as a burst: alone, and then with
//! more and more of their earlier copies added.

use fsk_dsp::internal::Blank;
use fsk_dsp::internal::math::{TINY, sqrt, to_db};
use fsk_dsp::internal::teleprinter::{STEPS_PER_BIT, TonePowers, Trace};

use super::memory::{Copy, Memory};
use crate::Baud;
use crate::codec::burst::{Burst, Kind, MOST_BITS, mean_size};

/// Soft values are in this fraction of the weaker tone's mean amplitude, which noise sets.
const UNIT: f32 = 8.0;
/// The smoothing factor per step of that mean: 16 bits, so that it follows a jump in level within a burst.
const NOISE_GAIN: f32 = 1.0 / 128.0;
/// The mean size of noise's soft values, and the least that is worth a CRC: some 6 dB of Eb/N0, at which
/// one bit in twelve is wrong.
const NOISE_SIZE: f32 = 0.83 * UNIT;
const READABLE_SIZE: f32 = 1.25 * UNIT;
/// The most variance that noise gives them. Any more comes of fading.
const NOISE_SCATTER: f32 = 1.4 * UNIT * UNIT;
/// Steps on each side that a bit's timing must beat, and by which a burst is therefore read late.
const REACH: usize = STEPS_PER_BIT / 2 - 1;
/// Times in a burst's length that its copies are looked for, and every how many of those the period is too.
const SEARCHES: usize = 12;
const PERIOD_EVERY: u32 = 3;

/// A burst that has just passed its check.
pub(super) struct Found {
    pub(super) burst: Burst,
    /// The step at which its last bit was measured.
    pub(super) step: u64,
    pub(super) snr_db: f32,
    pub(super) corrected_bits: u32,
    pub(super) is_plain: bool,
    /// In seconds.
    pub(super) period: f64,
}

/// For bursts of `BITS`, with a memory of `LEN` steps.
#[derive(Clone, Debug, Blank)]
pub(super) struct Lane<const BITS: usize, const LEN: usize> {
    memory: Memory<BITS, LEN>,
    noise: f32,
    /// For each step, the sum of the sizes of the burst that ends there. It peaks at the right timing.
    openings: Trace<u32, STEPS_PER_BIT>,
    steps: u64,
    /// When a burst last passed. Copies from before that would only bring it back.
    passed_at: u64,
    searched_at: u64,
    searches: u32,
}

/// Moves the slicing level to midway between the two tones' mean values, for a tone that has faded.
fn balance(soft: &mut [f32]) {
    let mut centre = 0.0;
    for _ in 0..2 {
        let mean = |is_upper: bool| {
            let side = soft.iter().filter(|&&soft| (soft > centre) == is_upper);
            let (sum, count) =
                side.fold((0.0, TINY), |(sum, count), soft| (sum + soft, count + 1.0));
            sum / count
        };
        centre = 0.5 * (mean(true) + mean(false));
    }
    soft.iter_mut().for_each(|soft| *soft -= centre);
}

/// The variance of the soft values' sizes, with that of their rounding.
fn scatter(soft: &[f32]) -> f32 {
    let mean = mean_size(soft);
    1.0 + soft.iter().map(|soft| (soft.abs() - mean) * (soft.abs() - mean)).sum::<f32>()
        / soft.len() as f32
}

impl<const BITS: usize, const LEN: usize> Lane<BITS, LEN> {
    const BAUD: Baud = if BITS == MOST_BITS { Baud::B200 } else { Baud::B100 };
    const SPAN: usize = BITS * STEPS_PER_BIT;

    pub(super) fn take(&mut self, powers: TonePowers) -> Option<Found> {
        let (mark, space) = (sqrt(powers.mark), sqrt(powers.space));
        self.noise += NOISE_GAIN * (mark.min(space) - self.noise) + TINY;
        // The cast saturates.
        let soft = (UNIT * (mark - space) / self.noise) as i8;
        self.memory.push(soft);
        let (newest, oldest) = (soft.unsigned_abs(), self.memory.at(Self::SPAN).unsigned_abs());
        self.openings
            .push(self.openings.at(STEPS_PER_BIT - 1) + u32::from(newest) - u32::from(oldest));
        self.steps += 1;

        let opening = self.openings.at(REACH);
        let is_best =
            |n| opening > self.openings.at(REACH - n) && opening >= self.openings.at(REACH + n);
        (1..=REACH).all(is_best).then(|| self.read())?
    }

    fn read(&mut self) -> Option<Found> {
        if self.steps - self.searched_at >= (Self::SPAN / SEARCHES) as u64 {
            let since = (self.steps - self.passed_at).min(2 * LEN as u64) as usize;
            (self.searched_at, self.searches) = (self.steps, (self.searches + 1) % PERIOD_EVERY);
            self.memory.find_copies(
                REACH,
                since.saturating_sub(Self::SPAN / 2),
                self.searches == 0,
            );
        }
        let found = (0..=self.memory.copies().len()).find_map(|earlier| self.read_with(earlier))?;
        self.passed_at = self.steps;
        self.memory.forget_copies();
        Some(found)
    }

    /// The latest burst with so many of its earlier copies.
    fn read_with(&self, earlier: usize) -> Option<Found> {
        let latest = Copy { age: 0, sign: 1.0 };
        let copies = || [latest].into_iter().chain(self.memory.copies()[..earlier].iter().copied());
        let bit = |copy: Copy, bit: usize| copy.sign * self.memory.bit(REACH + copy.age, bit);
        if earlier == 0 && (self.openings.at(REACH) as f32) < READABLE_SIZE * BITS as f32 {
            return None;
        }
        let head = |n: usize| copies().map(|copy| bit(copy, n)).sum();
        let mut kinds =
            Kind::all(Self::BAUD).iter().filter(|kind| kind.fits(Self::BAUD, head)).peekable();
        kinds.peek()?;

        // Each copy counts by how far it stands above noise (maximal-ratio combining).
        let (mut sum, mut squares) = ([0.0; BITS], 0.0);
        for copy in copies() {
            let mut soft: [f32; BITS] = core::array::from_fn(|n| bit(copy, n));
            balance(&mut soft);
            let size = mean_size(&soft).max(1.1 * NOISE_SIZE);
            let weight = sqrt(size * size - NOISE_SIZE * NOISE_SIZE);
            sum.iter_mut().zip(soft).for_each(|(sum, soft)| *sum += weight * soft);
            squares += weight * weight;
        }
        let scale = 1.0 / sqrt(squares);
        sum.iter_mut().for_each(|sum| *sum *= scale);
        let (size, scatter) = (mean_size(&sum), scatter(&sum));
        (size > READABLE_SIZE).then_some(())?;
        let llrs = sum.map(|soft| 2.0 * size * soft / scatter.min(NOISE_SCATTER));
        let (burst, corrected_bits) = kinds.find_map(|kind| kind.read(Self::BAUD, &llrs))?;
        Some(Found {
            burst,
            step: self.steps.saturating_sub(REACH as u64 + 1),
            snr_db: to_db(size * size / scatter),
            corrected_bits,
            is_plain: earlier == 0 && corrected_bits == 0,
            period: self.memory.period_seconds(),
        })
    }
}
