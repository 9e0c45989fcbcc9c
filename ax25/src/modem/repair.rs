//! Repair of a frame by flipping its least reliable symbols, as in Chase decoding, with the FCS as
//! the test.

use core::ops::Range;

const RUNS: usize = 8;
/// The log-likelihood ratio of a soft value of 1 where repair matters: with about one error a frame.
const LLR_OF_ONE: f32 = 11.0;
/// A stronger symbol is never flipped.
const RELIABLE: f32 = 0.5;
/// A repair is tried only if it is at least this likely to be right. The FCS passes a wrong one
/// with odds of 1 in 32 768, so under 1 in 1000 repaired frames is false; and as the likelihoods
/// sum to 1, this also bounds the number of tries.
const WORTH_TRYING: f32 = 0.03;
/// A frame that is less likely than this to be free of errors is probably noise.
const PLAUSIBLE: f32 = 0.01;

/// Neighbouring symbols that are right or wrong together.
#[derive(Clone, Copy, Debug)]
struct Run {
    confidence: f32,
    first: u32,
    len: u32,
}

/// Some of a frame's least reliable runs, one bit for each.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flips(u8);

/// The weakest symbols so far, weakest first.
#[derive(Clone, Debug, Default)]
pub(super) struct LeastReliable(heapless::Vec<Run, RUNS>);

impl LeastReliable {
    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    /// Whether a symbol of this confidence would be kept.
    #[inline]
    pub(super) fn wants(&self, confidence: f32) -> bool {
        confidence <= self.0.get(RUNS - 1).map_or(RELIABLE, |run| run.confidence)
    }

    pub(super) fn note(&mut self, index: u32, confidence: f32) {
        // A sequence detector gives one margin to all the symbols in which two sequences differ.
        let twin = |run: &&mut Run| {
            run.first + run.len == index && (run.confidence - confidence).abs() <= 0.03 * confidence
        };
        if let Some(run) = self.0.iter_mut().find(twin) {
            run.len += 1;
            return;
        }
        self.0.truncate(RUNS - 1);
        let place = self.0.partition_point(|run| run.confidence < confidence);
        // Room was made above.
        let _ = self.0.insert(place, Run { confidence, first: index, len: 1 });
    }

    /// For each run, the odds that it is wrong.
    fn odds(&self) -> [f32; RUNS] {
        let odds = |run: &Run| fsk_dsp::internal::math::exp(-LLR_OF_ONE * run.confidence);
        core::array::from_fn(|n| self.0.get(n).map_or(0.0, odds))
    }

    fn chance_of_no_error(odds: &[f32; RUNS]) -> f32 {
        1.0 / odds.iter().map(|odds| 1.0 + odds).product::<f32>()
    }

    /// Whether the symbols were clear enough to have been a signal.
    pub(super) fn are_plausible(&self) -> bool {
        Self::chance_of_no_error(&self.odds()) > PLAUSIBLE
    }

    /// The repairs that are worth a try, given that the frame has an error.
    pub(super) fn repairs(&self) -> impl Iterator<Item = Flips> + use<> {
        let odds = self.odds();
        let clean = Self::chance_of_no_error(&odds);
        let enough = WORTH_TRYING * (1.0 - clean) / clean;
        let last = if odds[0] > enough { u8::MAX } else { 0 };
        (1..=last)
            .map(Flips)
            .filter(move |flips| flips.members().map(|n| odds[n]).product::<f32>() > enough)
    }

    /// The places of the symbols that a repair flips.
    pub(super) fn symbols(&self, flips: Flips) -> heapless::Vec<Range<u32>, RUNS> {
        flips.members().map(|n| self.0[n].first..self.0[n].first + self.0[n].len).collect()
    }
}

impl Flips {
    fn members(self) -> impl Iterator<Item = usize> {
        (0..RUNS).filter(move |n| self.0 >> n & 1 != 0)
    }
}
