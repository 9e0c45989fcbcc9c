//! Finds start-stop characters in soft bits.

use fsk_dsp::internal::Blank;
use fsk_dsp::internal::math::ln_either;
use fsk_dsp::internal::teleprinter::{Chain, STEPS_PER_BIT, SoftBit, Spacing, Trace};

use crate::modem::quality::Quality;

/// Steps for which the choice of a character stays open: five in Baudot, and three in ASCII.
const UNDECIDED: usize = 336;
/// More than the longest character with two stop bits.
const LONGEST: usize = 128;
/// A character may follow this many steps early: with one stop bit, from a sender 3 % fast.
const EARLY: usize = 3;
/// A log-likelihood ratio: after a pause, a character could start at any of about 50 steps.
const PAUSE_COST: f32 = 3.0;
/// The share of the odds against a signal at its start bit that counts against a character. It is
/// below 1 because a deep fade also looks like no signal.
const ABSENCE_WEIGHT: f32 = 0.45;
/// A log-likelihood ratio. With this lead over every other timing, a character is given at once.
const DECISIVE_LEAD: f32 = 13.0;

/// The most bits between start and stop.
pub(crate) const MOST_INNER: usize = 9;
/// Steps in which a log-likelihood ratio of 1 is kept.
pub(crate) const LLR_STEPS: f32 = 8.0;

/// A character as it came.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Framed {
    /// The log odds of mark for the data and the parity, in the order sent and in `LLR_STEPS`.
    pub(crate) llrs: [i8; MOST_INNER],
    /// Steps since the end of its first stop bit.
    pub(crate) age: usize,
    pub(crate) quality: Quality,
}

#[derive(Clone, Copy, Debug, Default, Blank)]
struct Step {
    /// The log likelihood of this bit if it may be either.
    either: f32,
    llr: f32,
}

#[derive(Clone, Debug, Blank)]
pub(crate) struct Deframer {
    /// Bits between start and stop.
    inner: usize,
    recent: Trace<Step, LONGEST>,
    /// The sum of the recent log odds over one character, which is what an idle line would score.
    idle: f64,
    history: Trace<SoftBit, { UNDECIDED + LONGEST }>,
    chain: Chain<LONGEST, UNDECIDED>,
    /// Steps from the end of the last character to now, and to it from the one before.
    since_last: usize,
    last_spacing: usize,
}

impl Deframer {
    /// The most steps after its end that a character comes out.
    pub(crate) const DELAY: usize = UNDECIDED;

    pub(crate) fn set_up(&mut self, inner: usize) {
        let shortest = (inner + 2) * STEPS_PER_BIT - EARLY;
        // From one stop bit to two, and a little more or less.
        let regular = (shortest, STEPS_PER_BIT + 2 * EARLY + 1);
        self.chain.set_up(Spacing { shortest, regular, irregular_cost: PAUSE_COST });
        self.chain.set_decisive_lead(DECISIVE_LEAD);
        self.inner = inner;
    }

    #[inline]
    pub(crate) fn push(&mut self, bit: SoftBit) -> Option<Framed> {
        self.history.push(bit);
        self.since_last = self.since_last.saturating_add(1);
        self.recent.push(Step { either: ln_either(bit.llr), llr: bit.llr });
        let bit_at = |bits_ago: usize| self.recent.at(bits_ago * STEPS_PER_BIT);
        self.idle += f64::from(bit.llr) - f64::from(bit_at(self.inner + 2).llr);
        let data: f32 = (1..=self.inner).map(|bits_ago| bit_at(bits_ago).either).sum();
        // The line is mark before a start bit. The idle sum blurs that bit with the one before, and
        // would let a character start late at half the true cost.
        let before = |step: usize| self.recent.at((self.inner + 2) * STEPS_PER_BIT + step).llr;
        let blurred = (0..STEPS_PER_BIT).map(before).sum::<f32>() / STEPS_PER_BIT as f32;
        let character =
            0.5 * (bit.llr - bit_at(self.inner + 1).llr + (before(0) - blurred).min(0.0)) + data;
        // Noise before a carrier must not lend a start bit to the carrier's first bits.
        let absence = |bits_ago: usize| self.history.at(bits_ago * STEPS_PER_BIT).absence;
        let character =
            character - ABSENCE_WEIGHT * (absence(self.inner + 1) + absence(self.inner + 2));
        let credit = (self.recent.at(0).either - 0.5 * bit.llr).max(0.0) / STEPS_PER_BIT as f32;
        let age =
            self.chain.push(character - 0.5 * self.idle as f32 / STEPS_PER_BIT as f32, credit)?;
        Some(self.read(age))
    }

    fn read(&mut self, age: usize) -> Framed {
        let spacing = self.since_last.saturating_sub(age);
        let is_in_step = spacing.abs_diff(self.last_spacing) <= EARLY;
        (self.since_last, self.last_spacing) = (age, spacing);
        let bit_at = |bits_ago: usize| self.history.at(age + bits_ago * STEPS_PER_BIT);
        // The weakest bit keeps its sign.
        let kept = |llr: f32| (LLR_STEPS * llr + 1f32.copysign(llr)) as i8;
        let llrs =
            core::array::from_fn(
                |n| if n < self.inner { kept(bit_at(self.inner - n).llr) } else { 0 },
            );
        let data = (1..=self.inner).map(bit_at).map(|bit| (bit.llr > 0.0, bit.powers));
        let frame = [(true, 0), (false, self.inner + 1)]
            .map(|(is_mark, bits_ago)| (is_mark, bit_at(bits_ago).powers));
        Framed {
            llrs,
            age,
            quality: Quality::of(data, frame, bit_at(self.inner + 2).powers, is_in_step),
        }
    }
}
