//! Likelihoods of mark and space when the two tones fade separately.
//!
//! Each tone is judged against its own present level, which is measured over the bits on both
//! sides. A faded tone then adds no noise, and the other alone carries the text. On a steady
//! channel that measurement would only add error, so it counts as much as the levels really vary.

use super::{STEPS_PER_BIT, TonePowers, Trace};
use crate::math::{TINY, ln, max, min, sqrt};

/// Bits on each side over which a tone's level is measured.
const REACH: usize = 7;
/// Gain a bit of the noise, and of the mean level and its variance.
const NOISE_GAIN: f32 = 1.0 / 48.0;
const LEVEL_GAIN: f32 = 1.0 / 96.0;
/// Weighting by the excess favours the moments when noise adds to a tone, by this much of its power.
const LUCKY_NOISE: f32 = 1.2;
/// Transitions and noise leave a tone's excess this far short of the time for which it is on.
const ON_TIME: f32 = 1.5;
/// A level far from the mean is believed, as if this share of the squared distance were the variance.
const SURPRISE: f32 = 0.2;
/// In nats. A strong signal's likelihoods are scaled down to about this: beyond it they measure
/// distortion and not noise, and would swamp what is known of the framing.
const SUREST_BIT: f32 = 12.0;
/// In nats, the chance that the signal drops out. A bit with neither tone in it then says nothing.
const DROPOUT: f32 = -8.0;

/// What is known of the bit that ends at one step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SoftBit {
    /// The log odds of mark against space.
    pub llr: f32,
    /// As [`TonePowers::contrast`], but clear also when only one tone is left.
    pub contrast: f32,
}

/// Sums over one bit's steps.
#[derive(Clone, Copy, Debug, Default)]
struct BitSums {
    /// For space and mark: the power by which it exceeds the other, and that times its amplitude.
    excess: [f32; 2],
    weighted: [f32; 2],
    /// The power of the weaker tone.
    weaker: f32,
}

/// Turns tone powers into likelihoods, [`DELAY`](Self::DELAY) steps late.
#[derive(Clone, Debug, Default)]
pub struct FadingDetector {
    powers: Trace<TonePowers, { (REACH + 1) * STEPS_PER_BIT }>,
    bits: Trace<BitSums, { 2 * REACH + 2 }>,
    sums: BitSums,
    steps: usize,
    noise: f32,
    /// Amplitudes: the mean of both tones, its variance by fading, and space and mark now.
    mean: f32,
    variance: f32,
    levels: [f32; 2],
    /// Each tone's power on the weaker side of now, which tells keying from the start or the end.
    flanks: [f32; 2],
}

/// ln I₀(x), within 0.1.
#[inline(always)]
fn ln_bessel(x: f32) -> f32 {
    let root = sqrt(1.0 + x * x);
    root - 1.0 - 0.5 * ln(root) + 0.08 * (root - 1.0) / root
}

impl FadingDetector {
    /// Steps by which the output lags the input.
    pub const DELAY: usize = (REACH + 1) * STEPS_PER_BIT - 1;

    /// The stronger tone over the noise in a bandwidth equal to the baud. The keying itself keeps
    /// this below about 15 dB.
    pub fn snr_db(&self) -> f32 {
        let level = max(self.levels[0], self.levels[1]);
        crate::math::to_db(level * level / (self.noise + TINY)).max(-20.0)
    }

    /// Takes one step's powers.
    #[inline]
    pub fn push(&mut self, powers: TonePowers) -> SoftBit {
        for (tone, (own, other)) in
            [(powers.space, powers.mark), (powers.mark, powers.space)].into_iter().enumerate()
        {
            let excess = max(own - other, 0.0);
            self.sums.excess[tone] += excess;
            self.sums.weighted[tone] += excess * sqrt(own);
        }
        self.sums.weaker += min(powers.mark, powers.space);
        self.powers.push(powers);
        self.steps = (self.steps + 1) % STEPS_PER_BIT;
        if self.steps == 0 {
            self.bits.push(core::mem::take(&mut self.sums));
            self.measure_levels();
        }
        let (powers, scale) = (self.powers.at(Self::DELAY), 1.0 / (self.noise + TINY));
        let expected = self.levels.map(|level| level * level);
        let shrink = min(SUREST_BIT / (0.5 * (expected[0] + expected[1]) * scale + TINY), 1.0);
        let likelihood = |power: f32, tone: usize| {
            let heard = ln_bessel(min(2.0 * self.levels[tone] * sqrt(power) * scale, 1e6));
            max(shrink * (heard - min(expected[tone] * scale, 1e6)), DROPOUT)
        };
        let llr = likelihood(powers.mark, 1) - likelihood(powers.space, 0);
        // When one tone has faded, the other's going off stands in for it.
        let stand_in = |tone: usize, other: f32| {
            max(
                min(expected[1 - tone], self.flanks[1 - tone]) - 4.0 * max(expected[tone], other),
                0.0,
            ) / 4.0
        };
        let powers = TonePowers {
            mark: powers.mark + stand_in(1, powers.space),
            space: powers.space + stand_in(0, powers.mark),
        };
        SoftBit { llr: llr.clamp(-3.0 * SUREST_BIT, 3.0 * SUREST_BIT), contrast: powers.contrast() }
    }

    fn measure_levels(&mut self) {
        let (mut near, mut bits) = (BitSums::default(), 0.0);
        for age in 0..=2 * REACH {
            let weight = 1.0 - age.abs_diff(REACH) as f32 / (REACH + 1) as f32;
            let (sums, share) = (self.bits.at(age), weight / STEPS_PER_BIT as f32);
            for tone in 0..2 {
                near.excess[tone] += share * sums.excess[tone];
                near.weighted[tone] += share * sums.weighted[tone];
            }
            near.weaker += share * sums.weaker;
            bits += weight;
        }
        self.flanks = [0, 1].map(|tone| {
            let strongest = |ages: core::ops::Range<usize>| {
                ages.map(|age| self.bits.at(age).excess[tone]).fold(0.0, max)
            };
            min(strongest(0..REACH), strongest(REACH + 1..2 * REACH + 1)) / STEPS_PER_BIT as f32
        });
        // The bounds let the noise follow a jump in gain at once.
        let weaker = near.weaker / bits;
        self.noise = (self.noise + NOISE_GAIN * (weaker - self.noise))
            .clamp(weaker / 3.0, weaker * 3.0)
            + TINY;

        // Weighting by the excess picks the moments when a tone is on.
        let heard: [f32; 2] =
            core::array::from_fn(|tone| near.weighted[tone] / (near.excess[tone] + TINY));
        let on: [f32; 2] = core::array::from_fn(|tone| {
            near.excess[tone] / (heard[tone] * heard[tone] + self.noise)
        });
        for tone in 0..2 {
            let level = sqrt(max(heard[tone] * heard[tone] - LUCKY_NOISE * self.noise, 0.0));
            // While the other tone is off, this one is on, whether or not it can be heard.
            let observed = max(bits - ON_TIME * on[1 - tone], 0.0)
                .max(on[tone] * min(level * level / self.noise, 1.0))
                + 0.01;
            let error = 0.5 * self.noise / observed;
            let deviation = level - self.mean;
            let fading = max(self.variance, SURPRISE * deviation * deviation - error);
            self.levels[tone] = self.mean + deviation * fading / (fading + error + TINY);
            let gain = LEVEL_GAIN * observed / bits;
            self.variance =
                max(self.variance + gain * (deviation * deviation - error - self.variance), 0.0)
                    + TINY;
            self.mean += gain * deviation + TINY;
        }
        // A much louder station is over, and its level is no guide to the next.
        let loudest = max(heard[0], heard[1]);
        self.mean = min(self.mean, 10.0 * loudest);
        self.variance = min(self.variance, 100.0 * loudest * loudest);
    }
}
