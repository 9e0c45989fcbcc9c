//! A non-coherent matched filter for each tone. It assumes that a tone holds still for one bit, and
//! nothing about its phase.

use num_complex::Complex32;
use wide::f32x4;

use super::STEPS_PER_BIT;
use crate::filter::low_pass;
use crate::internal::Blank;
use crate::math::{Phase, TINY, ln, phasor};

/// The matched filter, one bit's mean, falls off too slowly to stop a neighbour. So a low-pass of
/// this length and of this cutoff, as a share of the baud, goes with it.
const SKIRT_TAPS: usize = 2 * STEPS_PER_BIT + 1;
const SKIRT_CUTOFF: f32 = 1.2;
const TAPS: usize = SKIRT_TAPS + STEPS_PER_BIT - 1;
/// A step's samples are summed with the weights of a quadratic B-spline, which is this many steps
/// long and has triple nulls at all the frequencies that would fold onto the tone.
const SPLINE_STEPS: usize = 3;
const MOST_SAMPLES_PER_STEP: usize = 8;
/// Steps from the end of a bit to the end of the step that measures it.
pub(super) const DELAY: f64 = (SKIRT_TAPS / 2 + SPLINE_STEPS / 2) as f64;
/// Steps from the middle of the filter to the end of its latest step.
const HALF_LENGTH: f32 = (TAPS + SPLINE_STEPS - 1) as f32 / 2.0;
/// A tone that is weaker than this in the other's filter is left there.
const LEAST_CROSSTALK: f32 = 0.03;
/// The Eb/N0 as a ratio (8 dB) that [`TonePowers::evidence`] expects: a signal that is just readable.
const TYPICAL_SNR: f32 = 6.0;

/// The power in each tone over one bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Blank)]
pub struct TonePowers {
    /// In the mark filter.
    pub mark: f32,
    /// In the space filter.
    pub space: f32,
}

impl TonePowers {
    /// From -1 for pure space to 1 for pure mark. Noise of any level spreads it evenly over that.
    #[inline]
    pub fn contrast(self) -> f32 {
        (self.mark - self.space) / (self.mark + self.space + TINY)
    }

    /// The log odds that a bit of this contrast is a mark and not noise. For a space, negate the
    /// contrast. It needs no knowledge of levels, so it suits bursts and squelches.
    #[inline]
    pub fn evidence(contrast: f32) -> f32 {
        Self::evidence_at(TYPICAL_SNR, contrast)
    }

    /// The same for a signal with this Eb/N0, as a ratio.
    #[inline]
    pub fn evidence_at(snr: f32, contrast: f32) -> f32 {
        let share = 0.5 + 0.5 * contrast;
        ln(1.0 + snr * share) - snr * (1.0 - share)
    }
}

/// The lanes of its vectors are the real and the imaginary part of space, and then of mark.
#[derive(Clone, Debug, Blank)]
pub(super) struct MatchedFilters {
    sample_rate: f32,
    deviation_hz: f32,
    offset_hz: f32,
    samples_per_step: usize,
    filled: usize,
    /// For each sample of a step: the oscillators from phase 0, and those a quarter turn ahead.
    oscillators: [[f32x4; 2]; MOST_SAMPLES_PER_STEP],
    /// For space and mark: the phase at the start of this step, and its turn a step.
    phases: [(Phase, f32); 2],
    /// For each sample of a step, its weight in this step's sum and in the next ones.
    spline: [[f32; SPLINE_STEPS]; MOST_SAMPLES_PER_STEP],
    /// This step's part of those sums, and the part of the steps before.
    parts: [f32x4; SPLINE_STEPS],
    carried: [f32x4; SPLINE_STEPS - 1],
    taps: [f32; TAPS],
    /// Each tone's amplitude in the other's filter, which matters if the shift is near the baud.
    crosstalk: f32,
    /// Every sum is written twice, so the window never wraps.
    window: [f32x4; 2 * TAPS],
    oldest: usize,
}

impl MatchedFilters {
    pub(super) fn new(sample_rate: f32, deviation_hz: f32, samples_per_step: usize) -> Self {
        let skirt: [f32; SKIRT_TAPS] = low_pass(SKIRT_CUTOFF / STEPS_PER_BIT as f32);
        let mut filters = Self {
            sample_rate,
            deviation_hz,
            offset_hz: 0.0,
            samples_per_step,
            filled: 0,
            oscillators: Default::default(),
            phases: Default::default(),
            spline: core::array::from_fn(|n| {
                let t = (n as f32 + 0.5) / samples_per_step as f32;
                [0.5 * (1.0 - t) * (1.0 - t), 0.5 + t * (1.0 - t), 0.5 * t * t]
                    .map(|weight| weight / samples_per_step as f32)
            }),
            parts: Default::default(),
            carried: Default::default(),
            taps: core::array::from_fn(|n| {
                skirt[n.saturating_sub(STEPS_PER_BIT - 1)..=n.min(SKIRT_TAPS - 1)].iter().sum()
            }),
            crosstalk: 0.0,
            window: [f32x4::ZERO; 2 * TAPS],
            oldest: 0,
        };
        let shift = 2.0 * deviation_hz / sample_rate * samples_per_step as f32;
        filters.crosstalk = filters.response(shift) / filters.response(0.0);
        filters.retune(0.0);
        filters
    }

    /// The gain at so many turns a step from a filter's tone.
    fn response(&self, turns: f32) -> f32 {
        let gain = |weight: f32, steps: f32| weight * phasor(turns * steps).re;
        let taps = self.taps.iter().enumerate();
        let taps = taps.map(|(n, &tap)| gain(tap, n as f32 - (TAPS - 1) as f32 / 2.0));
        let spline = (0..self.samples_per_step).flat_map(|n| {
            let t = (n as f32 + 0.5) / self.samples_per_step as f32;
            (0..SPLINE_STEPS).map(move |step| gain(self.spline[n][step], t + 0.5 - step as f32))
        });
        taps.sum::<f32>() * spline.sum::<f32>()
    }

    pub(super) fn samples_per_step(&self) -> usize {
        self.samples_per_step
    }

    pub(super) fn offset_hz(&self) -> f32 {
        self.offset_hz
    }

    pub(super) fn retune(&mut self, offset_hz: f32) {
        self.offset_hz = offset_hz;
        let turns =
            [-self.deviation_hz, self.deviation_hz].map(|hz| -(hz + offset_hz) / self.sample_rate);
        for (n, oscillator) in self.oscillators[..self.samples_per_step].iter_mut().enumerate() {
            *oscillator = multiplier(turns.map(|turns| phasor(turns * n as f32)));
        }
        for (phase, turns) in self.phases.iter_mut().zip(turns) {
            phase.1 = turns * self.samples_per_step as f32;
        }
    }

    /// Takes a sample centred between the nominal tones, and gives the powers when it ends a step.
    #[inline]
    pub(super) fn push(&mut self, sample: Complex32) -> Option<TonePowers> {
        let [in_phase, quadrature] = self.oscillators[self.filled];
        let mixed = in_phase * sample.re + quadrature * sample.im;
        for (part, weight) in self.parts.iter_mut().zip(self.spline[self.filled]) {
            *part += mixed * weight;
        }
        self.filled += 1;
        (self.filled == self.samples_per_step).then(|| self.end_step())
    }

    fn end_step(&mut self) -> TonePowers {
        self.filled = 0;
        let [in_phase, quadrature] = multiplier(self.phases.each_mut().map(|(phase, turns)| {
            let start = phasor(phase.turns());
            phase.advance(*turns);
            start
        }));
        let [now, next, later] = core::mem::take(&mut self.parts).map(|part| {
            let [a, b, c, d] = part.to_array();
            in_phase * f32x4::from_array([a, a, c, c])
                + quadrature * f32x4::from_array([b, b, d, d])
        });
        let sum = now + self.carried[0];
        self.carried = [next + self.carried[1], later];

        (self.window[self.oldest], self.window[self.oldest + TAPS]) = (sum, sum);
        self.oldest = (self.oldest + 1) % TAPS;
        let window = &self.window[self.oldest..][..TAPS];
        let symmetric = |n: usize| (window[n] + window[TAPS - 1 - n]) * self.taps[n];
        let filtered: f32x4 = (0..TAPS / 2).map(symmetric).sum();
        let [a, b, c, d] = filtered.to_array();
        let (space, mark) = (Complex32::new(a, b), Complex32::new(c, d));
        let [space, mark] = match self.crosstalk.abs() > LEAST_CROSSTALK {
            true => self.separate(space, mark),
            false => [space, mark],
        };
        TonePowers { space: space.norm_sqr(), mark: mark.norm_sqr() }
    }

    /// Takes each tone out of the other's filter (zero forcing). The stronger one stays the
    /// stronger, but the weaker then shows the noise and not the signal.
    fn separate(&self, space: Complex32, mark: Complex32) -> [Complex32; 2] {
        let ago = HALF_LENGTH + 0.5 / self.samples_per_step as f32;
        let [of_space, of_mark] = self.phases.map(|(phase, turns)| phase.turns() - ago * turns);
        let leak = phasor(of_mark - of_space) * self.crosstalk;
        [space - mark * leak.conj(), mark - space * leak]
    }
}

/// What the real and the imaginary part of a number are multiplied by, to turn it by these.
#[inline(always)]
fn multiplier([space, mark]: [Complex32; 2]) -> [f32x4; 2] {
    [[space.re, space.im, mark.re, mark.im], [-space.im, space.re, -mark.im, mark.re]]
        .map(f32x4::from_array)
}

#[test]
fn a_tone_shows_in_its_own_filter_and_a_neighbour_in_neither() {
    // 50 baud and a shift of 170 Hz, tuned 30 Hz up.
    let powers = |hz: f32| {
        let mut filters = MatchedFilters::new(1600.0, 85.0, 4);
        filters.retune(30.0);
        (0..400).filter_map(|n| filters.push(phasor(hz * n as f32 / 1600.0))).last().unwrap()
    };
    let (mark, space) = (powers(115.0), powers(-55.0));
    assert!(mark.contrast() > 0.999 && space.contrast() < -0.999);
    assert!((mark.mark / space.space - 1.0).abs() < 0.01);
    for neighbour in [-430.0, -240.0, 290.0, 480.0].map(powers) {
        assert!(neighbour.mark + neighbour.space < 1e-5 * mark.mark, "{neighbour:?}");
    }
}
