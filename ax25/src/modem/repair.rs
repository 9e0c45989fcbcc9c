//! Repair of a frame by flipping its least reliable symbols, as in Chase decoding, with the FCS as
//! the test.

use core::ops::Range;

use fsk_dsp::internal::Blank;
use fsk_dsp::internal::integer::ONE;

const RUNS: usize = 8;
/// The log-likelihood ratio of a soft value of 1 where repair matters, with about one error a frame,
/// is 11. This is that in octaves of the odds.
const OCTAVES_OF_ONE: u32 = 16;
/// A stronger symbol is never flipped.
const RELIABLE: u16 = ONE as u16 / 2;
/// Odds have this for 1.
const EVEN: u32 = 1 << 15;
/// A repair is tried only if it has one chance in so many to be right. The FCS passes a wrong one
/// with odds of 1 in 32 768, so under 1 in 1000 repaired frames is false; and as the chances sum to
/// 1, this also bounds the number of tries.
const WORTH_TRYING: u32 = 33;
/// A frame that has less than one chance in so many to be free of errors is probably noise.
const PLAUSIBLE: u32 = 100;

/// Neighbouring symbols that are right or wrong together.
#[derive(Clone, Copy, Debug)]
struct Run {
    confidence: u16,
    len: u16,
    first: u32,
}

/// Some of a frame's least reliable runs, one bit for each.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flips(u8);

/// The weakest symbols so far, weakest first.
#[derive(Clone, Debug, Blank)]
pub(super) struct LeastReliable(heapless::Vec<Run, RUNS>);

/// The odds that symbols of this total confidence are all wrong.
fn odds(confidence: u32) -> u32 {
    let exponent = confidence * OCTAVES_OF_ONE;
    let (octaves, x) = (exponent / ONE as u32, exponent % ONE as u32);
    // A parabola gives 2⁻ˣ within 0.3 %: 1 - 0.672 x + 0.172 x².
    (EVEN - ((x * (22_020 - ((x * 5636) >> 10))) >> 10)).checked_shr(octaves).unwrap_or(0)
}

impl LeastReliable {
    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    /// Whether a symbol of this confidence would be kept.
    #[inline]
    pub(super) fn wants(&self, confidence: u16) -> bool {
        confidence <= self.0.get(RUNS - 1).map_or(RELIABLE, |run| run.confidence)
    }

    pub(super) fn note(&mut self, index: u32, confidence: u16) {
        // A sequence detector gives one margin to all the symbols in which two sequences differ.
        let twin = |run: &&mut Run| {
            run.first + u32::from(run.len) == index
                && run.confidence.abs_diff(confidence) <= confidence / 32
        };
        if let Some(run) = self.0.iter_mut().find(twin) {
            run.len = run.len.saturating_add(1);
            return;
        }
        self.0.truncate(RUNS - 1);
        let place = self.0.iter().take_while(|run| run.confidence < confidence).count();
        // Room was made above.
        let _ = self.0.insert(place, Run { confidence, first: index, len: 1 });
    }

    /// The odds that any of the runs is wrong.
    fn odds_of_an_error(&self) -> u32 {
        let with = |any: u32, run: &Run| {
            let own = odds(run.confidence.into());
            any + own + (((any >> 7) * own) >> 8)
        };
        self.0.iter().fold(0, with)
    }

    /// Whether the symbols were clear enough to have been a signal.
    pub(super) fn are_plausible(&self) -> bool {
        self.odds_of_an_error() < (PLAUSIBLE - 1) * EVEN
    }

    /// The next repair that is worth a try, given that the frame has an error.
    pub(super) fn repair_after(&self, last: Option<Flips>) -> Option<Flips> {
        let enough = self.odds_of_an_error() / WORTH_TRYING;
        let is_likely = |flips: &Flips| {
            odds(self.runs(*flips).map(|run| u32::from(run.confidence)).sum()) > enough
        };
        // A run that is too sure alone is too sure in company.
        let doubtful = self.0.iter().take_while(|run| odds(run.confidence.into()) > enough).count();
        (last.map_or(0, |flips| u16::from(flips.0)) + 1..1 << doubtful)
            .map(|mask| Flips(mask as u8))
            .find(is_likely)
    }

    /// The places of the symbols that a repair flips.
    pub(super) fn symbols(&self, flips: Flips) -> impl Iterator<Item = Range<usize>> {
        self.runs(flips).map(|run| run.first as usize..run.first as usize + usize::from(run.len))
    }

    fn runs(&self, flips: Flips) -> impl Iterator<Item = &Run> {
        self.0.iter().enumerate().filter(move |(n, _)| flips.0 >> n & 1 != 0).map(|(_, run)| run)
    }
}

#[test]
fn only_doubtful_symbols_are_tried_and_noise_is_not() {
    for confidence in 0..RELIABLE.into() {
        let exact = 0.5f32.powf((confidence * OCTAVES_OF_ONE) as f32 / f32::from(ONE));
        assert!((odds(confidence) as f32 / EVEN as f32 / exact - 1.0).abs() < 0.012);
    }
    let tries = |confidences: &[u16]| {
        let mut weakest = LeastReliable::BLANK;
        confidences
            .iter()
            .zip((0..).step_by(9))
            .for_each(|(&confidence, index)| weakest.note(index, confidence));
        let masks = core::iter::successors(weakest.repair_after(None), |&last| {
            weakest.repair_after(Some(last))
        });
        (masks.fold(0u32, |all, flips| all | 1 << flips.0), weakest.are_plausible())
    };
    assert_eq!(tries(&[500, 60, 100]), (0b1110, true));
    assert_eq!(tries(&[3; 8]), (0, false));
}
