//! Angles and complex numbers in fixed point.

use core::ops::Add;

use crate::internal::Blank;

/// In 2⁻³² turns, so that it wraps by itself.
pub(super) type Angle = u32;

const QUARTER: Angle = 1 << 30;
const QUARTER_STEPS: usize = 256;

/// A quarter of a sine, at the middle of each step. Its error is 55 dB down.
static SINES: [i16; QUARTER_STEPS] = {
    let (mut sines, mut step) = ([0; QUARTER_STEPS], 0);
    while step < QUARTER_STEPS {
        let turns = (step as f32 + 0.5) / (4 * QUARTER_STEPS) as f32;
        sines[step] = (32_767.0 * crate::math::sin(turns)) as i16;
        step += 1;
    }
    sines
};

/// The angle by which a tone turns in one sample, for a tone below the sample rate.
pub(super) const fn turn_of(hz: u32, sample_rate: u32) -> Angle {
    // Long division in two halves needs no 64-bit routine, for rates below 2¹⁶.
    let (high, rest) = ((hz << 16) / sample_rate, (hz << 16) % sample_rate);
    (high << 16) | ((rest << 16) / sample_rate)
}

/// With 2¹⁵ for 1.
#[inline(always)]
pub(super) fn sin(angle: Angle) -> i32 {
    let mirrored = if angle & QUARTER == 0 { angle } else { !angle };
    let size = i32::from(SINES[(mirrored >> 22) as usize % QUARTER_STEPS]);
    if angle < 2 * QUARTER { size } else { -size }
}

#[derive(Clone, Copy, Debug, Blank)]
pub(super) struct Iq {
    pub(super) re: i32,
    pub(super) im: i32,
}

impl Iq {
    /// A factor for [`turned`](Self::turned) has 2 to this power for 1.
    pub(super) const FACTOR_BITS: u32 = 10;

    /// A factor of this angle and size.
    pub(super) fn factor(angle: Angle, size: i32) -> Self {
        Self { re: (sin(angle.wrapping_add(QUARTER)) * size) >> 15, im: (sin(angle) * size) >> 15 }
    }

    /// The product, for a size below 2²¹.
    #[inline(always)]
    pub(super) fn turned(self, by: Self) -> Self {
        Self {
            re: (self.re * by.re - self.im * by.im) >> Self::FACTOR_BITS,
            im: (self.re * by.im + self.im * by.re) >> Self::FACTOR_BITS,
        }
    }

    /// The magnitude within 1.3 %, by the better of two alpha-max-plus-beta-min lines.
    #[inline(always)]
    pub(super) fn size(self) -> i32 {
        let (x, y) = (self.re.abs(), self.im.abs());
        let (long, short) = (x.max(y), x.min(y));
        (128 * long + 20 * short).max(108 * long + 71 * short) >> 7
    }

    /// Within 1/1000 of a turn, for a size below 2¹⁹.
    pub(super) fn angle(self) -> Angle {
        let (x, y) = (self.re.unsigned_abs(), self.im.unsigned_abs());
        let ratio = (x.min(y) << 12) / x.max(y).max(1);
        // The arctangent of t is near t/8 + 0.0434 t (1 - t) turns.
        let octant = ratio * ((1 << 17) + 11 * ((1 << 12) - ratio));
        let quadrant = if y > x { QUARTER - octant } else { octant };
        let half = if self.re < 0 { 2 * QUARTER - quadrant } else { quadrant };
        if self.im < 0 { half.wrapping_neg() } else { half }
    }
}

impl Add for Iq {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

/// A power ratio of 1 or more in dB, within 0.5, as a float that is put together from its bits.
pub(super) fn decibels(ratio: u32, fraction_bits: u32) -> f32 {
    // The bits after the leading one, at the top of a word.
    let mantissa = |value: u32| value << (31 - value.ilog2()) << 1;
    let ratio = ratio.max(1 << fraction_bits);
    let sixteenth_octaves = (ratio.ilog2() - fraction_bits) << 4 | mantissa(ratio) >> 28;
    // An octave has 3 dB, and a straight line between octaves is on average 1/16 of one too low.
    let sixteenths = 3 * (sixteenth_octaves + 1);
    f32::from_bits((127 + sixteenths.ilog2() - 4) << 23 | mantissa(sixteenths) >> 9)
}

#[test]
fn functions_are_as_exact_as_stated() {
    for angle in (0..=Angle::MAX).step_by(1_000_003) {
        let radians = f64::from(angle) / 2f64.powi(32) * core::f64::consts::TAU;
        assert!((f64::from(sin(angle)) / 32_768.0 - radians.sin()).abs() < 0.0032);
        let z = Iq { re: (5e5 * radians.cos()) as i32, im: (5e5 * radians.sin()) as i32 };
        assert!((f64::from(z.size()) / 5e5 - 1.0).abs() < 0.013);
        assert!((z.angle().wrapping_sub(angle) as i32).unsigned_abs() < Angle::MAX / 1000);
    }
    for ratio in (256..1 << 24).step_by(37) {
        assert!(
            (decibels(ratio, 8) - 10.0 * (ratio as f32 / 256.0).log10()).abs() < 0.5,
            "{ratio}"
        );
    }
    assert_eq!(turn_of(2200, 44_100), ((2200u64 << 32) / 44_100) as Angle);
}
