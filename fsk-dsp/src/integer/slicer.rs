//! The centre and the size of a signal with two levels.

use super::ONE;
use super::clock::{EYE_POINTS, Strobes, SymbolClock};
use crate::internal::Blank;
use crate::stage::SPAN;

/// In tenths of the mean distance from the centre: the eye counts as fully open there, so that a click
/// does not bury the clock's line.
const EYE_LIMIT: i32 = 13;
/// An eye that is this many times smaller than the centre is only the ripple of a steady tone.
const RIPPLE: i32 = 16;
/// No soft symbol is surer than this.
const SUREST: i32 = 4 * ONE as i32;

/// The middle between each span's extremes. HDLC has both levels in every span, since it stuffs its
/// runs.
#[derive(Clone, Debug, Blank)]
struct Centre(i32);

impl Centre {
    const SPANS: i32 = 4;

    fn remove_from(&mut self, values: &mut [i32]) {
        let extremes =
            |(lowest, highest): (i32, i32), &value: &i32| (lowest.min(value), highest.max(value));
        let Some(&first) = values.first() else { return };
        let (lowest, highest) = values.iter().fold((first, first), extremes);
        // A centre outside the signal is left from another one.
        let spans = if (lowest..highest).contains(&self.0) { Self::SPANS } else { 1 };
        self.0 += ((lowest + highest) / 2 - self.0) / spans;
        values.iter_mut().for_each(|value| *value -= self.0);
    }
}

fn mean_size(values: &[i32]) -> i32 {
    values.iter().map(|value| value.abs()).sum::<i32>() / values.len().max(1) as i32
}

/// Scales symbols so that their sizes average [`ONE`].
#[derive(Clone, Debug, Blank)]
pub(super) struct Scale(i32);

impl Scale {
    const SPANS: i32 = 8;

    pub(super) fn normalise(&mut self, values: &[i32], soft: &mut [i16]) {
        // The mean stays near the latest span's, so that a jump in level does not make whole spans
        // look unreliable, or certain.
        let mean = mean_size(values);
        let step = (mean - self.0) / Self::SPANS + (mean - self.0).signum();
        self.0 = (self.0 + step).max(mean / 2).min(3 * mean).max(1);
        let spare = self.0.ilog2().saturating_sub(14);
        let (size, most) = (self.0 >> spare, self.0 * (SUREST / i32::from(ONE)));
        for (soft, value) in soft.iter_mut().zip(values) {
            *soft = ((value.max(&-most).min(&most) >> spare) * i32::from(ONE) / size) as i16;
        }
    }
}

/// Times a signal by its newest span, and decides its symbols once the strobes have come to them.
#[derive(Clone, Debug, Blank)]
pub(super) struct Slicer {
    pub(super) clock: SymbolClock,
    ahead: Centre,
    at_strobes: Centre,
    scale: Scale,
}

impl Slicer {
    pub(super) fn time(&mut self, points: &mut [i32; SPAN * EYE_POINTS]) -> Strobes {
        self.ahead.remove_from(points);
        let (size, mut eye) = (mean_size(points), [0; EYE_POINTS]);
        let limit = if size * RIPPLE > self.ahead.0.abs() { size * EYE_LIMIT / 10 } else { 0 };
        for (index, point) in points.iter().enumerate() {
            eye[index % EYE_POINTS] += point.abs().min(limit);
        }
        self.clock.advance(eye)
    }

    pub(super) fn decide(&mut self, symbols: &mut [i32], soft: &mut [i16]) {
        self.at_strobes.remove_from(symbols);
        self.scale.normalise(symbols, soft);
    }
}

#[test]
fn symbols_of_any_size_and_centre_become_ones() {
    let (mut slicer, mut soft) = (Slicer::BLANK, [0; SPAN]);
    for (centre, size) in [(0, 400_000), (-90, 40), (200_000, 50_000)] {
        for _ in 0..24 {
            slicer
                .decide(&mut [1, 1, 1, -1, 1, 1, 1, 1].map(|sign| centre + sign * size), &mut soft);
        }
        assert!(
            (soft[0] - ONE).abs() < ONE / 8 && (soft[3] + ONE).abs() < ONE / 8,
            "{size}: {soft:?}"
        );
    }
}
