//! Four values at once, for the loops that the compiler does not vectorise by itself.

use core::ops::{Add, Mul};

use num_complex::Complex32;
use wide::{f32x4, u32x4};

use crate::block::IqBlock;
use crate::internal::Blank;
use crate::math::{INVERSE_SQRT_GUESS, INVERSE_SQRT_STEP, ROUNDER, SINE_SERIES};

pub(crate) const LANES: usize = 4;

/// The first four of `values`.
#[inline(always)]
pub(crate) fn load(values: &[f32]) -> f32x4 {
    f32x4::from_array([values[0], values[1], values[2], values[3]])
}

/// Every other one of the first eight.
#[inline(always)]
pub(crate) fn every_other(values: &[f32]) -> f32x4 {
    f32x4::from_array([values[0], values[2], values[4], values[6]])
}

/// The sum of the lanes, from the first to the last.
#[inline(always)]
pub(crate) fn sum(lanes: f32x4) -> f32 {
    lanes.to_array().iter().sum()
}

/// Each lane moved one later, behind `first`.
#[inline(always)]
pub(crate) fn delayed(first: f32, lanes: f32x4) -> f32x4 {
    let lanes = lanes.to_array();
    [first, lanes[0], lanes[1], lanes[2]].into()
}

/// Every lane, held within ±`most`.
#[inline(always)]
pub(crate) fn limit(lanes: f32x4, most: f32) -> f32x4 {
    lanes.fast_max((-most).into()).fast_min(most.into())
}

/// [`crate::math::wrap`] in every lane.
#[inline(always)]
pub(crate) fn wrap(turns: f32x4) -> f32x4 {
    turns - ((turns + ROUNDER) - ROUNDER)
}

/// [`crate::math::sin`] in every lane.
#[inline(always)]
fn sin(turns: f32x4) -> f32x4 {
    let angle = wrap(turns);
    let x = angle.abs().fast_min(0.5 - angle.abs()).flipsign(angle) * core::f32::consts::TAU;
    let (xx, [a, b, c, d]) = (x * x, SINE_SERIES);
    x * (1.0 + xx * (a + xx * (b + xx * (c + xx * d))))
}

/// [`crate::filter::interpolate`] in every lane.
#[inline(always)]
pub(crate) fn interpolate(samples: &[f32], places: f32x4) -> f32x4 {
    let whole = places.fast_trunc_int();
    let t = places - whole.round_float();
    let near = |index: i32| load(&samples[index as usize - 1..][..4]);
    let [w, x, y, z] = whole.to_array();
    let [a, b, c, d] = f32x4::transpose([near(w), near(x), near(y), near(z)]);
    let cubic = (d - a) * (1.0 / 6.0) + (b - c) * 0.5;
    let square = (a + c) * 0.5 - b;
    b + t * (c - b - square - cubic + t * (square + t * cubic))
}

/// Four complex numbers.
#[derive(Clone, Copy, Debug, Default, Blank)]
pub(crate) struct Iq4 {
    pub(crate) re: f32x4,
    pub(crate) im: f32x4,
}

impl Iq4 {
    #[inline(always)]
    pub(crate) fn load<const LEN: usize>(block: &IqBlock<LEN>, start: usize) -> Self {
        Self { re: load(&block.re[start..]), im: load(&block.im[start..]) }
    }

    /// Every other one of eight samples.
    #[inline(always)]
    pub(crate) fn every_other<const LEN: usize>(block: &IqBlock<LEN>, start: usize) -> Self {
        Self { re: every_other(&block.re[start..]), im: every_other(&block.im[start..]) }
    }

    #[inline(always)]
    pub(crate) fn store<const LEN: usize>(self, block: &mut IqBlock<LEN>, start: usize) {
        block.re[start..][..LANES].copy_from_slice(self.re.as_array());
        block.im[start..][..LANES].copy_from_slice(self.im.as_array());
    }

    #[inline(always)]
    pub(crate) fn from_fn(lane: impl FnMut(usize) -> Complex32) -> Self {
        Self::load(&IqBlock::<LANES>::from_fn(lane), 0)
    }

    #[inline(always)]
    pub(crate) fn lane(self, lane: usize) -> Complex32 {
        Complex32::new(self.re.as_array()[lane], self.im.as_array()[lane])
    }

    #[inline(always)]
    pub(crate) fn splat(z: Complex32) -> Self {
        Self { re: f32x4::splat(z.re), im: f32x4::splat(z.im) }
    }

    /// [`crate::math::phasor`] in every lane.
    #[inline(always)]
    pub(crate) fn phasor(turns: f32x4) -> Self {
        Self { re: sin(turns + 0.25), im: sin(turns) }
    }

    /// `yes` in the lanes where `mask` is set, and `no` in the others.
    #[inline(always)]
    pub(crate) fn select(mask: f32x4, yes: Self, no: Self) -> Self {
        Self { re: mask.select(yes.re, no.re), im: mask.select(yes.im, no.im) }
    }

    #[inline(always)]
    pub(crate) fn conj(self) -> Self {
        Self { re: self.re, im: -self.im }
    }

    #[inline(always)]
    pub(crate) fn norm_sqr(self) -> f32x4 {
        self.re * self.re + self.im * self.im
    }

    /// As exact as [`crate::math::rough_sqrt`].
    #[inline(always)]
    pub(crate) fn norm(self) -> f32x4 {
        let (x, [a, b]) = (self.norm_sqr(), INVERSE_SQRT_STEP);
        let guess = f32x4::from_bits(u32x4::splat(INVERSE_SQRT_GUESS) - (x.to_bits() >> 1));
        x * (a * guess * (b - x * guess * guess))
    }
}

impl Add for Iq4 {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl Mul for Iq4 {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: self.re * other.re - self.im * other.im,
            im: self.re * other.im + self.im * other.re,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::{phasor, rough_sqrt};

    #[test]
    fn lanes_match_their_scalar_twins() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..1000 {
            let turns = [(); LANES].map(|()| 6.0 * rng.f32() - 3.0);
            let (samples, places) = ([(); 12].map(|()| rng.f32()), turns.map(|turns| turns + 5.0));
            let twins = places.map(|place| crate::filter::interpolate(&samples, place));
            assert_eq!(interpolate(&samples, places.into()).to_array(), twins);
            let other = Complex32::new(rng.f32(), -rng.f32());
            let z = Iq4::phasor(turns.into()).conj() * Iq4::splat(other) + Iq4::splat(other);
            for (lane, turns) in turns.into_iter().enumerate() {
                let twin = phasor(turns).conj() * other + other;
                let got = [z.re, z.im, z.norm()].map(|lanes| lanes.to_array()[lane]);
                assert_eq!(got, [twin.re, twin.im, rough_sqrt(twin.norm_sqr())]);
            }
        }
    }
}
