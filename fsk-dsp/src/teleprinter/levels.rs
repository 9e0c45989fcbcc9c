//! The present level of each tone, and of the noise.
//!
//! Each moment is given to the tone that explains it better at the last levels, and a tone's level is
//! the mean of its moments on both sides of now. That is decision-directed, but needs no bit timing.
//! On a steady channel the measurement would only add error, so it counts as much as the levels
//! really vary.

use wide::f32x4;

use super::Trace;
use crate::internal::Blank;
use crate::math::{TINY, exp, ln, max, min, sqrt};

/// Bits on each side of now that are fitted, and the distance at which their weight would reach 0.
pub(super) const REACH: usize = 7;
const WINDOW: f32 = 7.0;
/// The smoothing factors per bit of the noise, and of the mean level and its variance.
const NOISE_GAIN: f32 = 0.02;
const LEVEL_GAIN: f32 = 0.01;
/// The weaker tone's least power in a bit is this many times below the noise, as a geometric mean.
const QUIETEST: f32 = 6.0;
/// The noise is within this many nepers of what the nearby bits show, so it follows a jump at once.
const NOISE_RANGE: f32 = 1.2;
/// The fit favours the moments when noise adds to a tone, by this much of its power.
const LUCKY_NOISE: f32 = 2.5;
/// The variance of a level from one bit, as a share of the noise and of the tone's own power.
const FIT_ERROR: f32 = 0.5;
const OWN_NOISE: f32 = 0.02;
/// A level far from the mean is believed, as if this share of the squared distance were the variance.
const SURPRISE: f32 = 0.2;
/// What a level may be wrong by: shares of the fit's variance, and of the fading's.
const ERROR_BY_FIT: f32 = 1.0;
const ERROR_BY_FADING: f32 = 0.05;
/// A mean this many times the present level is that of a station that has gone.
const FORGOTTEN: f32 = 5.0;
/// Moments at a change of tone hold less than its full power. This factor makes up for them.
const EDGES: f32 = 1.1;
/// A tone that was not heard at all counts as heard for so many bits, which avoids a division by 0.
const FEWEST_BITS: f32 = 0.01;

/// One bit's part in the fit.
#[derive(Clone, Copy, Debug, Default, Blank)]
struct Bit {
    /// Of space and mark, at four moments.
    amplitudes: [f32x4; 2],
    /// The logarithm of the weaker tone's least power.
    quietest: f32,
}

#[derive(Clone, Debug, Default, Blank)]
pub(super) struct Levels {
    bits: Trace<Bit, { (2 * REACH + 1).next_power_of_two() }>,
    quietest: f32,
    /// The mean amplitude of both tones, and its variance by fading.
    mean: f32,
    variance: f32,
    /// The power of the noise.
    pub(super) noise: f32,
    /// For space and mark: the amplitude, and the variance of its error.
    pub(super) amplitudes: [f32; 2],
    pub(super) error_variances: [f32; 2],
}

fn weight(age: usize) -> f32 {
    max(1.0 - age.abs_diff(REACH) as f32 / WINDOW, 0.0)
}

impl Levels {
    /// Takes the powers of space and mark through one bit, and gives the levels [`REACH`] bits before.
    pub(super) fn push(&mut self, [space, mark]: [[f32x4; 2]; 2]) {
        let weaker = space[0].fast_min(mark[0]).fast_min(space[1].fast_min(mark[1]));
        self.bits.push(Bit {
            amplitudes: [space, mark].map(|[a, b]| {
                let ([a, _, b, _], [c, _, d, _]) = (a.to_array(), b.to_array());
                f32x4::from_array([a, b, c, d].map(sqrt))
            }),
            quietest: ln(weaker.to_array().into_iter().fold(f32::MAX, min) + TINY),
        });
        self.measure_noise();
        let fit = self.fit(self.amplitudes);
        for (tone, (level, bits)) in fit.into_iter().enumerate() {
            self.weigh(tone, level, bits);
        }
        let loudest = max(fit[0].0, fit[1].0) + sqrt(self.noise);
        self.mean = min(self.mean, FORGOTTEN * loudest);
        self.variance = min(self.variance, FORGOTTEN * FORGOTTEN * loudest * loudest);
    }

    fn measure_noise(&mut self) {
        let ages = 0..=2 * REACH;
        let sum: f32 = ages.clone().map(|age| weight(age) * self.bits.at(age).quietest).sum();
        let near = sum / ages.map(weight).sum::<f32>();
        self.quietest = (self.quietest + NOISE_GAIN * (near - self.quietest))
            .clamp(near - NOISE_RANGE, near + NOISE_RANGE);
        self.noise = QUIETEST * exp(self.quietest) + TINY;
    }

    /// For space and mark: a better amplitude than these, and the bits' worth that it rests on.
    fn fit(&self, amplitudes: [f32; 2]) -> [(f32, f32); 2] {
        let [space, mark] = amplitudes;
        let mut sums = [[f32x4::ZERO; 2]; 2];
        for age in 0..=2 * REACH {
            let (heard, weight) = (self.bits.at(age).amplitudes, f32x4::splat(weight(age)));
            let lead = (heard[1] - 0.5 * mark) * mark - (heard[0] - 0.5 * space) * space;
            let of_mark = lead.simd_gt(f32x4::ZERO).select(weight, f32x4::ZERO);
            for (([power, count], share), heard) in
                sums.iter_mut().zip([weight - of_mark, of_mark]).zip(heard)
            {
                *power += share * heard * heard;
                *count += share;
            }
        }
        sums.map(|sums| {
            let [power, bits] = sums.map(|sum| crate::kernel::total(sum) / 4.0);
            (
                sqrt(max(EDGES * power / (bits + FEWEST_BITS) - LUCKY_NOISE * self.noise, 0.0)),
                bits + FEWEST_BITS,
            )
        })
    }

    /// A Wiener filter between a tone's fitted level and the mean.
    fn weigh(&mut self, tone: usize, level: f32, bits: f32) {
        let error = FIT_ERROR * (self.noise + OWN_NOISE * self.mean * self.mean) / bits;
        let deviation = level - self.mean;
        let fading = max(self.variance, SURPRISE * deviation * deviation - error);
        let trust = fading / (fading + error + TINY);
        let amplitude = self.mean + trust * deviation;
        self.amplitudes[tone] = amplitude;
        self.error_variances[tone] =
            ERROR_BY_FIT * trust * error + ERROR_BY_FADING * min(fading, amplitude * amplitude);
        let gain = LEVEL_GAIN * bits / WINDOW;
        self.variance =
            max(self.variance + gain * (deviation * deviation - error - self.variance), 0.0) + TINY;
        self.mean += gain * deviation + TINY;
    }
}

#[test]
fn each_tone_has_its_own_level_and_a_dip_is_followed_at_once() {
    let mut levels = Levels::default();
    // The space is 6 dB down throughout, and both tones drop by 15 dB at bit 200.
    let amplitudes =
        |bit: usize| [0.5, 1.0].map(|tone| if bit < 200 { tone } else { tone * 0.178 });
    for bit in 0..300 {
        let mut powers = [1e-5; 2];
        powers[bit % 2] += amplitudes(bit)[bit % 2] * amplitudes(bit)[bit % 2];
        levels.push(powers.map(|power| [f32x4::splat(power); 2]));
        if (100..200).contains(&bit) || bit >= 200 + 2 * REACH {
            for (measured, sent) in levels.amplitudes.into_iter().zip(amplitudes(bit)) {
                let allowed_db = if (200..240).contains(&bit) { 3.0 } else { 1.0 };
                assert!(
                    2.0 * crate::math::to_db(measured / sent).abs() < allowed_db,
                    "bit {bit}: {measured} for {sent}"
                );
            }
        }
    }
}
