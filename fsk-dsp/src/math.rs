//! Elementary functions without branches or calls, so that loops over them vectorise.
//!
//! Angles are in turns: one turn is 2π radians.

use crate::internal::Blank;
use core::f32::consts::TAU;

use num_complex::Complex32;

/// Added to divisors and decaying states: far below any signal's power, far above the denormals.
pub const TINY: f32 = 1e-30;
/// The same for an amplitude, whose square must stay out of the denormals too.
pub(crate) const TINY_AMPLITUDE: f32 = 1e-15;

/// Larger samples are not believed; up to here, sums of their fourth powers stay finite.
const LARGEST_SAMPLE: f32 = 1e5;
/// Samples below this are silence; their squares would soon be denormal, and slow.
const SMALLEST_SAMPLE: f32 = 1e-12;

/// Adding 1.5 · 2²³ pushes the fraction out of the mantissa.
pub(crate) const ROUNDER: f32 = 12_582_912.0;
/// Taylor's, after the first term.
pub(crate) const SINE_SERIES: [f32; 4] = [-1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0, 1.0 / 362_880.0];
/// A guess at 1/√x by halving the exponent, and a Newton step whose constants centre its error.
pub(crate) const INVERSE_SQRT_GUESS: u32 = 0x5F1F_FFF9;
pub(crate) const INVERSE_SQRT_STEP: [f32; 2] = [0.703_952_25, 2.389_244_6];

/// Makes any bit pattern a harmless sample: NaN, infinities and absurd values become 0.
#[inline(always)]
pub(crate) fn sanitise(sample: f32) -> f32 {
    let size = sample.abs();
    if (SMALLEST_SAMPLE..=LARGEST_SAMPLE).contains(&size) { sample } else { 0.0 }
}

/// The lesser of two numbers, in one instruction where [`f32::min`] must also handle NaN.
#[inline(always)]
pub(crate) const fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// The greater of two numbers, in one instruction where [`f32::max`] must also handle NaN.
#[inline(always)]
pub fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// The square root of a number that is not negative, within 1 part in 10⁶.
#[inline(always)]
pub fn sqrt(x: f32) -> f32 {
    let inverse = rough_inverse_sqrt(x);
    let root = x * inverse;
    root * (1.5 - 0.5 * root * inverse)
}

/// The square root within 7 parts in 10⁴, which is enough for a detector's magnitudes.
#[inline(always)]
pub(crate) fn rough_sqrt(x: f32) -> f32 {
    x * rough_inverse_sqrt(x)
}

#[inline(always)]
fn rough_inverse_sqrt(x: f32) -> f32 {
    let guess = f32::from_bits(INVERSE_SQRT_GUESS.wrapping_sub(x.to_bits() >> 1));
    let [a, b] = INVERSE_SQRT_STEP;
    a * guess * (b - x * guess * guess)
}

/// Folds an angle of less than 2²² turns into ±½.
#[inline(always)]
pub const fn wrap(turns: f32) -> f32 {
    turns - ((turns + ROUNDER) - ROUNDER)
}

/// The sine of an angle, within 4 · 10⁻⁶.
#[inline(always)]
pub const fn sin(turns: f32) -> f32 {
    let angle = wrap(turns);
    let x = TAU * min(angle.abs(), 0.5 - angle.abs()).copysign(angle);
    let (xx, [a, b, c, d]) = (x * x, SINE_SERIES);
    x * (1.0 + xx * (a + xx * (b + xx * (c + xx * d))))
}

/// The point on the unit circle at an angle.
#[inline(always)]
pub fn phasor(turns: f32) -> Complex32 {
    Complex32::new(sin(turns + 0.25), sin(turns))
}

/// The angle of `z`, within 3 · 10⁻⁶ turns; 0 for 0.
#[inline(always)]
pub(crate) fn angle(z: Complex32) -> f32 {
    let (x, y) = (z.re.abs(), z.im.abs());
    let t = min(x, y) / (max(x, y) + TINY);
    let tt = t * t;
    let series =
        0.999_866 + tt * (-0.330_299_5 + tt * (0.180_141 + tt * (-0.085_133 + tt * 0.020_835_1)));
    let octant = t * series * (1.0 / TAU);
    let quadrant = if y > x { 0.25 - octant } else { octant };
    (if z.re < 0.0 { 0.5 - quadrant } else { quadrant }).copysign(z.im)
}

/// eˣ within 1 part in 10⁴, for likelihoods. `x` is clipped to ±80, so the result stays normal.
#[inline(always)]
pub fn exp(x: f32) -> f32 {
    let octaves = min(max(x, -80.0), 80.0) * core::f32::consts::LOG2_E;
    let fraction = wrap(octaves);
    let whole = f32::from_bits((((octaves - fraction) as i32 + 127) as u32) << 23);
    let y = fraction * core::f32::consts::LN_2;
    whole * (1.0 + y * (1.0 + y * (0.5 + y * (1.0 / 6.0 + y / 24.0))))
}

/// The natural logarithm of a positive number within 2 · 10⁻⁴, for likelihoods.
#[inline(always)]
pub fn ln(x: f32) -> f32 {
    let octaves = (x.to_bits() >> 23) as i32 - 127;
    let mantissa = f32::from_bits(x.to_bits() & 0x007F_FFFF | 0x3F80_0000);
    let y = (mantissa - 1.0) / (mantissa + 1.0);
    octaves as f32 * core::f32::consts::LN_2 + y * (2.0 + y * y * (2.0 / 3.0 + y * y * 0.4))
}

/// ln cosh(`llr` / 2): the log likelihood of a bit that may be either, if `llr` is its log odds.
#[inline(always)]
pub fn ln_either(llr: f32) -> f32 {
    0.5 * llr.abs() + ln(0.5 + 0.5 * exp(-llr.abs()))
}

/// A power ratio in decibels.
pub fn to_db(ratio: f32) -> f32 {
    10.0 * libm::log10f(ratio.max(TINY))
}

/// Decibels as a power ratio.
pub(crate) fn from_db(db: f32) -> f32 {
    libm::powf(10.0, db / 10.0)
}

/// sin(πx) / (πx).
pub(crate) fn sinc(x: f32) -> f32 {
    if x.abs() < 1e-4 { 1.0 } else { sin(x / 2.0) / (x * TAU / 2.0) }
}

/// A phase that wraps by itself, so that it is as exact after a year as at the start.
#[derive(Clone, Copy, Debug, Default, Blank)]
pub struct Phase(u32);

impl Phase {
    const TURN: f32 = 4_294_967_296.0;

    /// Turns it by so many turns.
    #[inline(always)]
    pub fn advance(&mut self, turns: f32) {
        self.0 = self.0.wrapping_add((wrap(turns) * Self::TURN) as i32 as u32);
    }

    /// From -½ to ½.
    #[inline(always)]
    pub fn turns(self) -> f32 {
        self.0 as i32 as f32 / Self::TURN
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn worst(error: impl Fn(f64) -> f64) -> f64 {
        (-20_000..=20_000).map(|i| error(f64::from(i) / 16_384.0).abs()).fold(0.0, f64::max)
    }

    #[test]
    fn functions_are_as_exact_as_stated() {
        let tau = core::f64::consts::TAU;
        assert!(worst(|t| f64::from(sin(t as f32)) - (t * tau).sin()) < 4e-6);
        let exact = |t: f64| Complex32::new((t * tau).cos() as f32, (t * tau).sin() as f32);
        assert!(worst(|t| f64::from(wrap(angle(exact(t)) - t as f32))) < 3e-6);
        let relative = |root: fn(f32) -> f32| {
            worst(|t| {
                let x = (40.0 * t).exp() as f32;
                f64::from(root(x)) / f64::from(x).sqrt() - 1.0
            })
        };
        assert!(worst(|t| f64::from(exp((60.0 * t) as f32)) / (60.0 * t).exp() - 1.0) < 1e-4);
        assert!(worst(|t| f64::from(ln((60.0 * t).exp() as f32)) - 60.0 * t) < 2e-4);
        assert!(relative(sqrt) < 1e-6);
        assert!(relative(rough_sqrt) < 7e-4);
        assert_eq!((sqrt(0.0), angle(Complex32::ZERO)), (0.0, 0.0));
    }

    #[test]
    fn only_sane_samples_pass() {
        for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, 1e-40] {
            assert_eq!(sanitise(bad), 0.0);
        }
        assert_eq!([sanitise(-32768.0), sanitise(1e-7)], [-32768.0, 1e-7]);
    }
}
