//! Finds start-stop characters in soft bits.

use fsk_dsp::internal::math::ln_either;
use fsk_dsp::internal::teleprinter::{Chain, STEPS_PER_BIT, SoftBit, Spacing, TonePowers, Trace};

/// Steps for which the choice of a character stays open: five in Baudot, and three in ASCII.
const UNDECIDED: usize = 336;
/// More than the longest character with two stop bits.
const LONGEST: usize = 128;
/// A character may follow this many steps early: with one stop bit, from a sender 3 % fast.
const EARLY: usize = 3;
/// In nats: after a pause, a character could start at any of about 50 steps.
const PAUSE_COST: f32 = 3.0;
/// In nats. The search picks the likeliest timing, which flatters noise by about this much.
const CHOICE_ALLOWANCE: f32 = 1.0;

/// A character counts at most this many times what its less clear tone does.
const MOST_IMBALANCE: f32 = 4.0;

/// A character as it came.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Framed {
    /// Data and parity, the first in bit 0.
    pub(crate) bits: u16,
    /// Steps since the end of its first stop bit.
    pub(crate) age: usize,
    /// The log odds that it is a signal and not noise.
    pub(crate) evidence: f32,
}

#[derive(Clone, Copy, Debug, Default)]
struct Step {
    /// The log likelihood of this bit if it may be either.
    either: f32,
    llr: f32,
}

#[derive(Clone, Debug)]
pub(crate) struct Deframer {
    /// Bits between start and stop.
    inner: usize,
    recent: Trace<Step, LONGEST>,
    /// The sum of the recent log odds over one character, which is what an idle line would score.
    idle: f64,
    history: Trace<SoftBit, { UNDECIDED + LONGEST }>,
    chain: Chain<LONGEST, UNDECIDED>,
}

impl Deframer {
    /// The most steps after its end that a character comes out.
    pub(crate) const DELAY: usize = UNDECIDED;

    pub(crate) fn new(inner: usize) -> Self {
        let shortest = (inner + 2) * STEPS_PER_BIT - EARLY;
        // From one stop bit to two, and a little more or less.
        let regular = (shortest, STEPS_PER_BIT + 2 * EARLY + 1);
        let chain = Chain::new(Spacing { shortest, regular, irregular_cost: PAUSE_COST });
        Self { inner, recent: Trace::default(), idle: 0.0, history: Trace::default(), chain }
    }

    #[inline]
    pub(crate) fn push(&mut self, bit: SoftBit) -> Option<Framed> {
        self.history.push(bit);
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
        let credit = (self.recent.at(0).either - 0.5 * bit.llr).max(0.0) / STEPS_PER_BIT as f32;
        let age =
            self.chain.push(character - 0.5 * self.idle as f32 / STEPS_PER_BIT as f32, credit)?;
        Some(self.read(age))
    }

    fn read(&self, age: usize) -> Framed {
        let bit_at = |bits_ago: usize| self.history.at(age + bits_ago * STEPS_PER_BIT);
        let bits = (1..=self.inner).fold(0, |bits, n| bits << 1 | u16::from(bit_at(n).llr > 0.0));
        // Every character has both tones. A carrier with noise on it has only one that is clear.
        let mut by_tone = [
            TonePowers::evidence(-bit_at(self.inner + 1).contrast),
            TonePowers::evidence(bit_at(0).contrast),
        ];
        for bit in (1..=self.inner).map(bit_at) {
            let is_mark = bit.llr > 0.0;
            let contrast = if is_mark { bit.contrast } else { -bit.contrast };
            by_tone[usize::from(is_mark)] +=
                TonePowers::evidence(contrast) - core::f32::consts::LN_2;
        }
        let [space, mark] = by_tone;
        let evidence =
            (space + mark).min(MOST_IMBALANCE * space.min(mark).max(0.0)) - CHOICE_ALLOWANCE;
        Framed { bits, age, evidence }
    }
}
