//! Symbol clock recovery by the spectral-line method, as in [`crate::stage::clock`], which explains
//! it.

use super::math::{Angle, Iq};
use crate::internal::Blank;
use crate::stage::{MOST_SYMBOLS, SPAN};

/// Points of the eye in one symbol.
pub(super) const EYE_POINTS: usize = 4;
/// Symbols by which the strobes lag the newest point.
pub(super) const LOOKAHEAD: i32 = 32;
/// Time has this for one symbol.
pub(super) const SYMBOL: i32 = 1 << 16;
const SPAN_TIME: i32 = SPAN as i32 * SYMBOL;
const RESONATORS: usize = 16;
/// The greatest error of the symbol period that is followed: 4 %.
const TOLERANCE: i32 = SYMBOL / 25;
/// What is left of a resonator after a span, with 2¹⁰ for 1, so that it remembers the lookahead.
const RESONATOR_MEMORY: i32 = 796;
/// In 64ths of its size, for each place from the middle of the bank: most transmitters keep good time.
const EDGE_HANDICAP: i32 = 1;
/// A cosine has this for 1. Its mean between the clock and new spans is 0 ± 0.2 in noise.
const COSINE: i32 = 1 << 10;
const AGREEMENT_SPANS: i32 = 6;
const LOCK_ABOVE: i32 = COSINE * 7 / 10;
const UNLOCK_BELOW: i32 = COSINE / 4;
/// The loop narrows as if it fitted a line to this many spans, from lock onwards.
const FIRST_FIT: i32 = 8;
const LONGEST_FIT: i32 = 32;
/// The line has this for all of the eye. A weaker one than the second says nothing.
const WHOLE_EYE: i32 = 1 << 12;
const WEAKEST_LINE: i32 = 4;

/// The instants at which to read the symbols of one span, counted from the newest point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Strobes {
    first: i32,
    period: i32,
    pub(super) count: usize,
}

impl Strobes {
    pub(super) fn time(&self, index: usize) -> i32 {
        self.first + self.period * index as i32
    }
}

#[derive(Clone, Debug, Blank)]
pub(super) struct SymbolClock {
    resonators: [[i16; 2]; RESONATORS],
    sizes: [i16; RESONATORS],
    strength: i32,
    agreement: i32,
    /// Spans over which the loop averages; 0 while searching.
    fit: i32,
    /// The next strobe, less the lookahead.
    next: i32,
    /// The symbol period less one symbol, with 8 more bits.
    drift: i32,
}

/// The error of the symbol period to which a resonator is tuned.
fn drift_of(resonator: usize) -> i32 {
    (resonator as i32 - RESONATORS as i32 / 2) * (TOLERANCE / (RESONATORS as i32 / 2))
}

/// Where in its symbol a time lies.
fn angle_of(time: i32) -> Angle {
    (time as Angle) << 16
}

impl SymbolClock {
    pub(super) fn is_locked(&self) -> bool {
        self.fit > 0
    }

    /// Takes a span's eye opening, summed for each point of the symbol. The last point is the newest.
    pub(super) fn advance(&mut self, eye: [i32; EYE_POINTS]) -> Strobes {
        self.next -= SPAN_TIME;
        // A span is scaled to its own strength, unless that has fallen by more than 12 dB.
        self.strength = eye.iter().sum::<i32>().max(self.strength / 4).max(1);
        let spare = self.strength.ilog2().saturating_sub(18);
        let share = |part: i32| (part >> spare) * WHOLE_EYE / (self.strength >> spare);
        let line = Iq { re: share(eye[3] - eye[1]), im: share(eye[0] - eye[2]) };
        self.judge_lock(line);
        let best = self.search(line);
        self.follow(best);

        let period = SYMBOL + (self.drift >> 8);
        let count = (((period - self.next) / period).max(0) as usize).min(MOST_SYMBOLS);
        let strobes = Strobes { first: self.next - LOOKAHEAD * SYMBOL, period, count };
        self.next += period * count as i32;
        strobes
    }

    /// Where a clock with this drift expects the eye to be widest, in the middle of the newest span.
    fn expected(&self, drift: i32) -> Angle {
        let symbols_ahead = (LOOKAHEAD * SYMBOL - SPAN_TIME / 2 - self.next) >> 8;
        angle_of(self.next + ((drift * symbols_ahead) >> 8))
    }

    fn judge_lock(&mut self, line: Iq) {
        let along = line
            .turned(Iq::factor(self.expected(self.drift >> 8).wrapping_neg(), 1 << Iq::FACTOR_BITS))
            .re;
        self.agreement +=
            (COSINE * along / (line.size() + WEAKEST_LINE) - self.agreement) / AGREEMENT_SPANS;
        self.fit = match self.fit {
            0 if self.agreement > LOCK_ABOVE => FIRST_FIT,
            spans @ 1.. if self.agreement > UNLOCK_BELOW => (spans + 1).min(LONGEST_FIT),
            _ => 0,
        };
    }

    fn search(&mut self, line: Iq) -> usize {
        let mut best = (0, RESONATORS / 2);
        for (index, ([re, im], size)) in self.resonators.iter_mut().zip(&mut self.sizes).enumerate()
        {
            let turn = Iq::factor(angle_of(drift_of(index) * SPAN as i32), RESONATOR_MEMORY);
            let value = Iq { re: (*re).into(), im: (*im).into() }.turned(turn) + line;
            (*re, *im) = (value.re as i16, value.im as i16);
            let weight = 64 - EDGE_HANDICAP * index.abs_diff(RESONATORS / 2) as i32;
            *size += ((value.size() * weight / 64 - i32::from(*size)) / 4) as i16;
            if *size > best.0 {
                best = (*size, index);
            }
        }
        best.1
    }

    fn follow(&mut self, best: usize) {
        let ([re, im], drift) = (self.resonators[best], drift_of(best));
        let error = Iq { re: re.into(), im: im.into() }.angle().wrapping_sub(self.expected(drift))
            as i32
            >> 16;
        if let spans @ 1.. = self.fit {
            // The gains of a least-squares line through the last `spans` points.
            let points = spans * (spans + 1);
            self.next += (4 * spans - 2) * error / points;
            self.drift += ((6 * error) << 8) / (points * SPAN as i32);
            self.drift = self.drift.clamp(-TOLERANCE << 8, TOLERANCE << 8);
        } else {
            self.next += error;
            self.drift = drift << 8;
        }
    }
}

#[test]
fn it_finds_any_phase_and_rate_from_the_first_symbols() {
    use crate::math::{sin, wrap};
    for (start, baud_error) in
        [(0.0, 0.0), (0.25, -0.03), (0.5, 0.002), (0.77, 0.03), (0.5, -0.012)]
    {
        let (mut clock, cycle) =
            (SymbolClock::BLANK, |time: f32| (time - start) * (1.0 + baud_error));
        for span in 1..60 {
            let now = (span * SPAN) as f32;
            let height = |point: usize| 2e4 + 1e4 * sin(cycle(now - point as f32 / 4.0) + 0.25);
            let strobes = clock.advance(
                [3, 2, 1, 0].map(|back| (back..32).step_by(4).map(height).sum::<f32>() as i32),
            );
            for time in
                (0..strobes.count).map(|index| now + strobes.time(index) as f32 / SYMBOL as f32)
            {
                let most = if time > 300.0 {
                    0.04
                } else if time > 16.0 {
                    0.13
                } else {
                    1.0
                };
                assert!(
                    wrap(cycle(time)).abs() < most,
                    "{start} {baud_error} at {time}: {}",
                    wrap(cycle(time))
                );
            }
        }
        assert!(clock.is_locked());
    }
}
