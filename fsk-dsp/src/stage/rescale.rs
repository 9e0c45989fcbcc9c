//! Finds the scale of a discriminator's audio, and the two tones of wide FSK in it.
//!
//! Integrated at the right scale, each click is a whole turn and vanishes. The phase then gains the same
//! angle in the same time, for as long as a tone lasts, and that angle gives the tone. At a wrong scale the
//! clicks scatter it. So several scales are tried side by side.

use wide::f32x4;

use crate::internal::Blank;
use crate::lanes::{Iq4, LANES};
use crate::math::{TINY_AMPLITUDE, angle, wrap};

/// Samples over which a tone is first measured. At 19.2 kHz that tells one up to 9.6 kHz without ambiguity.
pub(crate) const SHORT_LAG: usize = 2;
/// The scales make the RMS gain over that lag this many turns, and then more by this ratio each.
const LEAST_TURNS: f32 = 0.25;
const SCALE_STEP: f32 = 1.06;
const SCALES: usize = 16;
/// The smoothing factor per moment of the gains.
const GAIN: f32 = 0.002;
/// Another scale must be this many times as strong as the one in use.
const LOYALTY: f32 = 1.03;

#[derive(Clone, Debug, Blank)]
pub(crate) struct ScaleSearch {
    /// Turns for each unit of phase.
    scales: [f32x4; SCALES / LANES],
    /// In samples. The long one must hold clicks enough to show the scale.
    lags: [usize; 2],
    /// For the lower and the upper tone, each lag and each scale: the mean gain as a phasor.
    gains: [[[Iq4; SCALES / LANES]; 2]; 2],
    best: usize,
}

impl ScaleSearch {
    /// `size` is the RMS gain over [`SHORT_LAG`].
    pub(crate) fn new(size: f32, long_lag: usize) -> Self {
        let scale =
            |n: usize| LEAST_TURNS * libm::powf(SCALE_STEP, n as f32) / (size + TINY_AMPLITUDE);
        let scales = core::array::from_fn(|group| {
            core::array::from_fn(|lane| scale(group * LANES + lane)).into()
        });
        Self { scales, lags: [SHORT_LAG, long_lag], ..Self::BLANK }
    }

    /// Takes the phase around a moment, and how sure it is, up to 1, that the upper tone is on and not the lower.
    pub(crate) fn learn(&mut self, phases: &[f32], upper: f32) {
        let weight = GAIN * upper.abs();
        for (gains, lag) in self.gains[usize::from(upper > 0.0)].iter_mut().zip(self.lags) {
            let first = (phases.len() - 1 - lag) / 2;
            for (mean, &scales) in gains.iter_mut().zip(&self.scales) {
                let gain = Iq4::phasor(scales * (phases[first + lag] - phases[first]));
                let follow =
                    |mean: f32x4, gain: f32x4| mean + (gain - mean) * weight + TINY_AMPLITUDE;
                *mean = Iq4 { re: follow(mean.re, gain.re), im: follow(mean.im, gain.im) };
            }
        }
    }

    /// The best scale, and at that scale the two tones in turns a sample.
    pub(crate) fn best(&mut self) -> (f32, [f32; 2]) {
        let at = |tone: usize, lag: usize, scale: usize| {
            self.gains[tone][lag][scale / LANES].lane(scale % LANES)
        };
        let strength = |scale: usize| {
            let bonus = if scale == self.best { LOYALTY } else { 1.0 };
            bonus * (at(0, 1, scale).norm_sqr() + at(1, 1, scale).norm_sqr())
        };
        let best = (0..SCALES).max_by(|&a, &b| strength(a).total_cmp(&strength(b))).unwrap_or(0);
        let [short, long] = self.lags.map(|lag| lag as f32);
        let tones = [(0, -0.5), (1, 0.5)].map(|(tone, middle)| {
            let rough = (middle + wrap(angle(at(tone, 0, best)) - middle)) / short;
            rough + wrap(angle(at(tone, 1, best)) - rough * long) / long
        });
        self.best = best;
        (self.scales[best / LANES].as_array()[best % LANES], tones)
    }
}

#[test]
fn it_finds_the_scale_at_which_clicks_are_whole_turns_and_the_tones_there() {
    // A turn is 50 units, and every sixth sample has a click against the tone.
    let (mut rng, mut search) = (fastrand::Rng::with_seed(1), ScaleSearch::new(20.0, 6));
    for _ in 0..2000 {
        let (tone, mut phase) = (if rng.bool() { 0.24f32 } else { -0.2 }, 0.0);
        let phases = [(); 17].map(|()| {
            phase += 50.0 * (tone - tone.signum() * f32::from(rng.u8(..6) == 0));
            phase
        });
        search.learn(&phases, tone.signum());
    }
    let (scale, [lower, upper]) = search.best();
    assert!(
        (50.0 * scale - 1.0).abs() < 0.04
            && (lower + 0.2).abs() < 0.01
            && (upper - 0.24).abs() < 0.01
    );
}
