//! Likelihoods of mark and space when the two tones fade separately.
//!
//! Each tone is judged against its own present level, with the Rice distribution. A faded tone then
//! adds no noise, and the other alone carries the text. But a level can jump faster than it can be
//! measured, so a tone that stands clear of the noise is believed at any level.

use super::levels::{Levels, REACH};
use super::{STEPS_PER_BIT, TonePowers, Trace};
use crate::internal::Blank;
use crate::math::{TINY, ln, max, min, sqrt, to_db};

/// Besides the noise, a tone's filter holds these shares of other powers: of its own in the bits on
/// each side, of both tones' there, and of both tones' now. They bound a strong signal's likelihoods.
const ECHO: f32 = 0.01;
const SPLATTER: f32 = 0.002;
const DISTORTION: f32 = 0.025;
/// The log odds against a tone being at any other level than was measured.
const LEVEL_JUMP: f32 = 7.0;
/// Ratios of power are limited to this, where `f32` still tells them apart.
const LARGEST_RATIO: f32 = 1e6;
/// In dB: what is reported for no signal at all.
const LOWEST_SNR: f32 = -20.0;

/// What is known of the bit that ends at one step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Blank)]
pub struct SoftBit {
    /// The log odds of mark against space.
    pub llr: f32,
    /// The log odds that neither tone is there, or 0 if one is likely to be.
    pub absence: f32,
    /// What those were made from.
    pub powers: TonePowers,
}

/// The powers of space and of mark at each step of a bit.
type BitPowers = [[f32; STEPS_PER_BIT]; 2];

/// Turns tone powers into likelihoods, [`DELAY`](Self::DELAY) steps late.
#[derive(Clone, Debug, Default, Blank)]
pub struct FadingDetector {
    arriving: BitPowers,
    step: usize,
    bits: Trace<BitPowers, { REACH + 2 }>,
    levels: Levels,
    /// For space and mark at each step of the bit that is going out: the log odds that it is on.
    likelihoods: BitPowers,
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
    /// this below about 30 dB.
    pub fn snr_db(&self) -> f32 {
        let level = max(self.levels.amplitudes[0], self.levels.amplitudes[1]);
        to_db(level * level / (self.levels.noise + TINY)).max(LOWEST_SNR)
    }

    /// Takes one step's powers.
    #[inline]
    pub fn push(&mut self, powers: TonePowers) -> SoftBit {
        (self.arriving[0][self.step], self.arriving[1][self.step]) = (powers.space, powers.mark);
        self.step = (self.step + 1) % STEPS_PER_BIT;
        if self.step == 0 {
            self.end_bit();
        }
        let [space, mark] = self.likelihoods.each_ref().map(|tone| tone[self.step]);
        let powers = self.bits.at(REACH);
        SoftBit {
            llr: mark - space,
            absence: max(-max(mark, space), 0.0),
            powers: TonePowers { space: powers[0][self.step], mark: powers[1][self.step] },
        }
    }

    fn end_bit(&mut self) {
        self.bits.push(self.arriving);
        self.levels.push(self.arriving.map(|tone| [0, 4].map(|n| crate::lanes::load(&tone[n..]))));
        let [after, now, before] = [REACH - 1, REACH, REACH + 1].map(|age| self.bits.at(age));
        let Levels { noise, amplitudes, error_variances, .. } = self.levels;
        for (tone, likelihoods) in self.likelihoods.iter_mut().enumerate() {
            for (n, likelihood) in likelihoods.iter_mut().enumerate() {
                let beside = |tone: usize| before[tone][n] + after[tone][n];
                let off = noise
                    + ECHO * beside(tone)
                    + SPLATTER * (beside(0) + beside(1))
                    + DISTORTION * (now[0][n] + now[1][n]);
                let (on, level, power) =
                    (off + error_variances[tone], amplitudes[tone], now[tone][n]);
                let ratio = power / off;
                let as_measured = ln_bessel(min(2.0 * level * sqrt(power) / on, LARGEST_RATIO))
                    - min((level * level + power) / on, 2.0 * LARGEST_RATIO)
                    - (ln(on) - ln(off));
                *likelihood = ratio + max(as_measured, -ln(1.0 + ratio) - LEVEL_JUMP);
            }
        }
    }
}

#[test]
fn the_bessel_function_is_as_close_as_it_says() {
    for (x, exact) in [(0.0, 0.0), (1.0, 0.2359), (2.0, 0.824), (5.0, 3.3047), (20.0, 17.5896)] {
        assert!((ln_bessel(x) - exact).abs() < 0.1, "{x}");
    }
}

#[test]
fn the_mark_alone_carries_the_bits_when_the_space_has_faded() {
    let (mut detector, mut rng) = (FadingDetector::default(), fastrand::Rng::with_seed(1));
    let (sent, mut sure_spaces) = ([(); 400].map(|()| rng.bool()), 0);
    for step in 0..sent.len() * STEPS_PER_BIT {
        // The filters hold noise 25 dB down, so during a space either may be the stronger.
        let [space, noise] = [(); 2].map(|()| -0.003 * ln(1.0 - rng.f32()));
        let mark = noise + f32::from(sent[step / STEPS_PER_BIT]);
        let llr = detector.push(TonePowers { mark, space }).llr;
        if let Some(bit) = step.checked_sub(FadingDetector::DELAY).map(|step| step / STEPS_PER_BIT)
            && bit > 50
        {
            // A peak of noise may leave a space undecided, but never makes it a sure mark.
            assert!(if sent[bit] { llr > 5.0 } else { llr < 3.0 }, "bit {bit}: {llr}");
            sure_spaces += usize::from(llr < -3.0);
        }
    }
    let spaces = sent[51..sent.len() - REACH].iter().filter(|&&is_mark| !is_mark).count();
    assert!(sure_spaces > spaces * STEPS_PER_BIT * 9 / 10, "{sure_spaces} steps of {spaces} bits");
}
