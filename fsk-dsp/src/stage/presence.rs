//! Tells cheaply whether a pair of tones is there, well below the level at which it can be read.
//!
//! While a tone stays on, its correlator's output turns by the same angle in every symbol. In noise the
//! angles are random, and their mean is small. Flags repeat a tone after one symbol, and a preamble
//! of alternate bits after two, so both are measured.

use num_complex::Complex32;
use wide::f32x4;

use super::tone::{LEN, OVERSAMPLING};
use crate::block::IqBlock;
use crate::internal::Blank;
use crate::lanes::{Iq4, LANES, sum};
use crate::math::{TINY, TINY_AMPLITUDE, max};

/// The smoothing factor per span.
const GAIN: f32 = 0.25;
/// The squared coherence that noise seldom reaches, and that only a strong signal does in its first spans.
const PRESENT: f32 = 0.07;
const STRONGLY_PRESENT: f32 = 0.17;
/// Spans in a row for which a weak and a strong signal must be present to have begun. A strong one is
/// given time to reach the slicer, which may well need no help with it.
const WEAK_SPANS: u32 = 2;
const STRONG_SPANS: u32 = 5;
/// Tones have been there for a while if they were present in so many of the last eight spans.
const LASTING_SPANS: u32 = 6;

#[derive(Clone, Debug, Blank)]
pub(crate) struct Presence {
    /// For each tone: half the timings of its last two symbols, and the coherence at each distance.
    earlier: [[Iq4; 2]; 2],
    coherences: [[Complex32; 2]; 2],
    /// A bit for each of the latest spans in which the tones were present, the newest lowest.
    heard: u8,
    is_strong: bool,
}

impl Presence {
    /// Takes a span's correlations.
    #[inline(always)]
    pub(crate) fn measure(&mut self, tones: &[IqBlock<LEN>; 2]) {
        const { assert!(OVERSAMPLING == 2 * LANES) };
        let mut greatest = 0.0;
        for ((tone, earlier), coherences) in
            tones.iter().zip(&mut self.earlier).zip(&mut self.coherences)
        {
            let (mut products, mut power) =
                ([Iq4::default(); 2], earlier[0].norm_sqr() + earlier[1].norm_sqr());
            for start in (0..LEN).step_by(OVERSAMPLING) {
                let now = Iq4::every_other(tone, start);
                products = [0, 1].map(|lag| products[lag] + now * earlier[lag].conj());
                (power, *earlier) = (power + now.norm_sqr(), [now, earlier[0]]);
            }
            // Every span counts the same, so that loud noise does not hide the quieter signal after it.
            let scale = 1.0 / (sum(power) + TINY);
            for (coherence, Iq4 { re, im }) in coherences.iter_mut().zip(products) {
                let mean = |lanes: f32x4| sum(lanes) * scale + TINY_AMPLITUDE;
                *coherence += GAIN * (Complex32::new(mean(re), mean(im)) - *coherence);
                greatest = max(greatest, coherence.norm_sqr());
            }
        }
        self.heard = self.heard << 1 | u8::from(greatest > PRESENT);
        self.is_strong = greatest > STRONGLY_PRESENT;
    }

    /// Whether the tones were present in any of so many latest spans, up to eight.
    pub(crate) fn was_within(&self, spans: u32) -> bool {
        self.heard.trailing_zeros() < spans
    }

    pub(crate) fn has_begun(&self) -> bool {
        self.heard.trailing_ones() >= if self.is_strong { STRONG_SPANS } else { WEAK_SPANS }
    }

    pub(crate) fn has_lasted(&self) -> bool {
        self.heard.count_ones() >= LASTING_SPANS
    }
}

#[test]
fn a_tone_as_weak_as_the_noise_is_present_and_the_noise_is_not() {
    let mut noise = crate::channel::Noise::new(1);
    let [without, with] = [0.0, 1.0].map(|size| {
        let mut presence = Presence::BLANK;
        let spans = (0..500).map(|span| {
            let tone = |n: usize| crate::math::phasor(0.07 * (span * LEN + n) as f32) * size;
            presence.measure(&[
                IqBlock::from_fn(|_| noise.sample_iq()),
                IqBlock::from_fn(|n| tone(n) + noise.sample_iq()),
            ]);
            presence.was_within(1)
        });
        spans.skip(10).filter(|&is_present| is_present).count()
    });
    assert_eq!((without, with), (0, 490));
}
