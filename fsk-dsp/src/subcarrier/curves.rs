//! The curves that the carrier's phase can follow through one bit, and the filters matched to them.

use num_complex::Complex32;
use wide::f32x4;

use super::station::Tone;
use super::{OVERSAMPLING, PHASES};
use crate::block::IqBlock;
use crate::internal::Blank;
use crate::lanes::{Iq4, LANES, load};

/// Half a turn of the tone mirrors a curve, so only half of them are kept.
const HALF: usize = PHASES / 2;

/// For one tone. A curve is `swing · sin(tone's phase)`.
#[derive(Clone, Debug, Blank)]
pub(super) struct Curves([IqBlock<HALF>; OVERSAMPLING]);

/// The turns at which four curves start.
pub(super) fn starts(first: usize) -> f32x4 {
    (f32x4::from_array([0.0, 1.0, 2.0, 3.0]) + first as f32) * (1.0 / PHASES as f32)
}

impl Curves {
    pub(super) fn draw(&mut self, tone: Tone) {
        let step = Iq4::phasor((tone.cycles / OVERSAMPLING as f32).into());
        for first in (0..HALF).step_by(LANES) {
            let mut wave = Iq4::phasor(starts(first));
            for sample in &mut self.0 {
                Iq4::phasor(wave.im * tone.swing).store(sample, first);
                wave = wave * step;
            }
        }
    }

    /// A bit's correlation with the curve from each starting phase. A perfect match gives 1.
    #[inline(always)]
    pub(super) fn correlate(&self, bit: &IqBlock<OVERSAMPLING>) -> IqBlock<PHASES> {
        let mut matches = IqBlock::ZERO;
        for first in (0..HALF).step_by(LANES) {
            let mut sums = [f32x4::ZERO; 4];
            for (n, sample) in self.0.iter().enumerate() {
                let Iq4 { re: cos, im: sin } = Iq4::load(sample, first);
                let (re, im) = (bit.re[n], bit.im[n]);
                sums = [
                    sums[0] + cos * re,
                    sums[1] + sin * im,
                    sums[2] + cos * im,
                    sums[3] + sin * re,
                ];
            }
            let [a, b, c, d] = sums.map(|sum| sum * (1.0 / OVERSAMPLING as f32));
            Iq4 { re: a + b, im: c - d }.store(&mut matches, first);
            Iq4 { re: a - b, im: c + d }.store(&mut matches, first + HALF);
        }
        matches
    }
}

/// How a bit differs from one curve.
pub(super) struct Residue {
    /// The correlation with it.
    pub(super) carrier: Complex32,
    /// In turns of the carrier, times that correlation's power: the part of the difference that is
    /// like the curve, which shows more swing, and the part like its slope, which shows an earlier tone.
    pub(super) along: f32,
    pub(super) across: f32,
    /// The curve's mean, in turns.
    pub(super) mean: f32,
}

impl Residue {
    /// `start` is the tone's phase in turns.
    pub(super) fn of(bit: &IqBlock<OVERSAMPLING>, tone: Tone, start: f32) -> Self {
        let (mut sums, mut mean) = ([Iq4::default(); 3], f32x4::ZERO);
        for n in (0..OVERSAMPLING).step_by(LANES) {
            let times = load(&[0.0, 1.0, 2.0, 3.0]) + n as f32;
            let wave = Iq4::phasor(times * (tone.cycles / OVERSAMPLING as f32) + start);
            let left = Iq4::load(bit, n) * Iq4::phasor(wave.im * -tone.swing);
            for (sum, weight) in sums.iter_mut().zip([f32x4::ONE, wave.im, wave.re]) {
                *sum = *sum + Iq4 { re: left.re * weight, im: left.im * weight };
            }
            mean += wave.im;
        }
        let average = |lanes| crate::lanes::sum(lanes) / OVERSAMPLING as f32;
        let [carrier, sine, cosine] =
            sums.map(|sum| Complex32::new(average(sum.re), average(sum.im)));
        // A sine's mean square is ½, and a turn is 2π.
        let turns = |part: Complex32| (part * carrier.conj()).im / core::f32::consts::PI;
        Self {
            carrier,
            along: turns(sine),
            across: turns(cosine),
            mean: tone.swing * average(mean),
        }
    }
}

#[test]
fn a_bit_matches_its_own_curve_best_and_its_residue_shows_what_is_off() {
    use crate::math::{phasor, sin};
    let tone = Tone { cycles: 11.0 / 6.0, swing: 0.25 };
    let mut curves = Curves::BLANK;
    curves.draw(tone);
    for start in 0..PHASES {
        let turns = start as f32 / PHASES as f32;
        let bit = |swing: f32, early: f32| {
            let phase = |n| turns + early + tone.cycles * n as f32 / OVERSAMPLING as f32;
            IqBlock::from_fn(|n| phasor(0.3 + swing * sin(phase(n))))
        };
        let sizes = curves.correlate(&bit(tone.swing, 0.0)).sizes();
        assert!(sizes[start] > 0.999 && sizes.iter().filter(|&&size| size > 0.99).count() == 1);
        let wider = Residue::of(&bit(tone.swing + 0.02, 0.0), tone, turns).along;
        let earlier = Residue::of(&bit(tone.swing, 0.01), tone, turns).across;
        assert!((wider / 0.02 - 1.0).abs() < 0.2, "{wider}");
        assert!(
            (earlier / (0.01 * tone.swing * core::f32::consts::TAU) - 1.0).abs() < 0.2,
            "{earlier}"
        );
    }
}
