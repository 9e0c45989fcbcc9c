//! Memory ARQ: the last ten seconds as soft values, and where in them the latest burst was sent before.
//!
//! A repeat is the same bits inverted, so it shows as a negative autocorrelation. That needs neither the
//! burst's edges nor a known cycle, and so serves broadcasts too.

use fsk_dsp::internal::Blank;
use fsk_dsp::internal::math::{TINY, sqrt};
use fsk_dsp::internal::teleprinter::{STEPS_PER_BIT, Trace};

use crate::codec::burst::MOST_BITS;
use crate::link::heard::{BURST, CYCLE, LONG_CYCLE};

pub(super) const MOST_COPIES: usize = 8;
/// In standard deviations of noise's correlation: a repeat at any spacing, and one at the known spacing.
const NEW_PERIOD: f32 = 4.2;
const KNOWN_PERIOD: f32 = 2.5;
/// Steps by which a copy may lie beside its place, with the stations' clocks and the sound card's.
const SLACK: usize = 3;

/// An earlier copy of the latest burst.
#[derive(Clone, Copy, Debug)]
pub(super) struct Copy {
    /// In steps.
    pub(super) age: usize,
    /// -1 if it is inverted.
    pub(super) sign: f32,
}

/// For bursts of `BITS`, over `LEN` steps.
#[derive(Clone, Debug, Blank)]
pub(super) struct Memory<const BITS: usize, const LEN: usize> {
    soft: Trace<i8, LEN>,
    /// In steps: from a burst to its repeat, if that has been measured.
    period: Option<usize>,
    /// The newest first, without the latest burst itself.
    copies: heapless::Vec<Copy, { MOST_COPIES - 1 }>,
}

impl<const BITS: usize, const LEN: usize> Memory<BITS, LEN> {
    const SPAN: usize = BITS * STEPS_PER_BIT;

    const fn steps(seconds: f64) -> usize {
        (seconds / BURST * Self::SPAN as f64 + 0.5) as usize
    }

    pub(super) fn push(&mut self, soft: i8) {
        self.soft.push(soft);
    }

    pub(super) fn at(&self, age: usize) -> i8 {
        self.soft.at(age)
    }

    /// A bit of the burst that ended `age` steps ago.
    pub(super) fn bit(&self, age: usize, bit: usize) -> f32 {
        self.soft.at(age + (BITS - 1 - bit) * STEPS_PER_BIT).into()
    }

    pub(super) fn period_seconds(&self) -> f64 {
        self.period.map_or(CYCLE, |steps| BURST * steps as f64 / Self::SPAN as f64)
    }

    pub(super) fn copies(&self) -> &[Copy] {
        &self.copies
    }

    /// In standard deviations: how like `model` the burst that ended `age` steps ago is.
    fn likeness(&self, model: &[f32; MOST_BITS], age: usize) -> f32 {
        let products = (0..BITS).map(|bit| model[bit] * self.bit(age, bit));
        let (sum, squares) =
            products.fold((0.0, TINY), |(sum, squares), x| (sum + x, squares + x * x));
        sum / sqrt(squares)
    }

    fn best_match(
        &self,
        model: &[f32; MOST_BITS],
        sign: f32,
        ages: impl Iterator<Item = usize>,
    ) -> (usize, f32) {
        let scored = ages.map(|age| (age, sign * self.likeness(model, age)));
        scored.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, 0.0))
    }

    pub(super) fn forget_copies(&mut self) {
        self.copies.clear();
    }

    /// Looks for copies of the burst that ended `age` steps ago, no more than `reach` steps before it. Their
    /// ages count from its end. A search for the period costs a hundred times as much as the rest.
    pub(super) fn find_copies(&mut self, age: usize, reach: usize, seeks_period: bool) {
        let mut sum = core::array::from_fn(|bit| if bit < BITS { self.bit(age, bit) } else { 0.0 });
        // Room is left for the caller to read them a bit later.
        let reach = reach.min(LEN - Self::SPAN - 3 * STEPS_PER_BIT);
        if seeks_period {
            let lags = Self::SPAN - SLACK..reach.min(Self::steps(LONG_CYCLE) + 2 * SLACK);
            let (found, likeness) =
                self.best_match(&sum, -1.0, lags.step_by(2).map(|lag| age + lag));
            self.period = (likeness > NEW_PERIOD).then(|| found - age).or(self.period);
        }
        let (period, mut lag, mut sign) = (self.period.unwrap_or(Self::steps(CYCLE)), 0, 1.0);
        self.copies.clear();
        while lag + period + SLACK < reach && !self.copies.is_full() {
            (lag, sign) = (lag + period, -sign);
            let (found, likeness) =
                self.best_match(&sum, sign, age + lag - SLACK..=age + lag + SLACK);
            // A copy that faded out does not end the search.
            if likeness > KNOWN_PERIOD {
                lag = found - age;
                (0..BITS).for_each(|bit| sum[bit] += sign * self.bit(found, bit));
                self.copies.extend([Copy { age: lag, sign }]);
            }
        }
    }
}
