//! From an ADC's samples to 9600 Hz, without offset, hum or clicks.

use super::RATE;
use crate::internal::Blank;

/// Time is counted in 2⁻¹⁶ of an output sample, and the spline is evaluated in 2⁻¹⁰.
const TIME_BITS: u32 = 16;
const SPLINE_BITS: u32 = 10;
/// Means are kept with so many more bits. Each has a time constant of 2 to its power, in samples.
const MEAN_BITS: u32 = 8;
/// At the input's rate: a corner of 20 to 120 Hz.
const OFFSET_SHIFT: u32 = 6;
/// A corner of 200 Hz, against hum and CTCSS.
const HUM_SHIFT: u32 = 3;
/// Four symbols.
const LEVEL_SHIFT: u32 = 5;
/// In eighths of the mean size, of which a sine's peak has 12.6. What exceeds it is a click.
const CLICK_LIMIT: i32 = 18;

/// Moves a mean towards `value`, and returns it.
#[inline(always)]
fn follow(mean: &mut i32, value: i32, shift: u32) -> i32 {
    *mean += ((value << MEAN_BITS) - *mean) >> shift;
    *mean >> MEAN_BITS
}

/// Resamples by a cubic B-spline that is four output samples wide. What would alias onto the tones is
/// 45 dB down, and 2200 Hz comes out 2 dB weaker than 1200 Hz.
#[derive(Clone, Debug, Blank)]
pub(super) struct Input {
    /// Output samples for each input sample, and where between two of them the next input lies.
    step: u32,
    time: u32,
    /// Undoes the gain of the sums, with 2¹² for 1.
    gain: i32,
    /// The octaves by which the rate is above 48 kHz. Each costs the input a bit, or the sums would
    /// overflow.
    octaves: u32,
    /// The four output samples to which an input adds.
    sums: [i32; 4],
    offset: i32,
    hum: i32,
    level: i32,
}

impl Input {
    /// Output samples by which it lags.
    pub(super) const DELAY: usize = 2;

    pub(super) fn new(sample_rate: u32) -> Self {
        let step = ((RATE << TIME_BITS) + sample_rate / 2) / sample_rate;
        let octaves = sample_rate.div_ceil(48_000).next_power_of_two().ilog2();
        Self {
            step,
            octaves,
            gain: ((RATE << (12 + octaves)) / (6 * sample_rate)) as i32,
            ..Self::BLANK
        }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, sample: i16) {
        let sample = i32::from(sample);
        let sample = (sample - follow(&mut self.offset, sample, OFFSET_SHIFT + self.octaves))
            .clamp(-32_767, 32_767)
            >> self.octaves;
        let (one, t) = (1 << SPLINE_BITS, (self.time >> (TIME_BITS - SPLINE_BITS)) as i32);
        let square = (t * t) >> SPLINE_BITS;
        let cube = (square * t) >> SPLINE_BITS;
        // Six times the spline's four pieces.
        self.sums[0] += sample * (one - 3 * t + 3 * square - cube);
        self.sums[1] += sample * (4 * one - 6 * square + 3 * cube);
        self.sums[2] += sample * (one + 3 * (t + square - cube));
        self.sums[3] += sample * cube;
        self.time += self.step;
    }

    /// Call it after each [`push`](Self::push), until it gives nothing.
    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<i16> {
        self.time = self.time.checked_sub(1 << TIME_BITS)?;
        let [sum, second, third, fourth] = self.sums;
        self.sums = [second, third, fourth, 0];
        let sample = ((sum >> SPLINE_BITS) * self.gain) >> 12;
        let sample = sample - follow(&mut self.hum, sample, HUM_SHIFT);
        let limit =
            (follow(&mut self.level, sample.abs(), LEVEL_SHIFT) * CLICK_LIMIT / 8 + 1).min(32_767);
        Some(sample.max(-limit).min(limit) as i16)
    }
}

#[test]
fn tones_pass_at_any_rate_and_offsets_and_aliases_do_not() {
    let gain = |rate: u32, hz: f32| {
        let (mut input, mut output) = (Input::new(rate), std::vec::Vec::new());
        for n in 0..rate {
            input
                .push((20_000.0 + 10_000.0 * crate::math::sin(hz * n as f32 / rate as f32)) as i16);
            output.extend(core::iter::from_fn(|| input.pop()).map(f32::from));
        }
        assert!(output.len().abs_diff(RATE as usize) <= 1);
        (output[4800..].iter().map(|x| x * x).sum::<f32>() / 2400.0).sqrt() / 10_000.0
    };
    for rate in [8000, 9600, 11_025, 44_100, 48_000, 192_000] {
        assert!(
            (0.78..0.9).contains(&gain(rate, 1200.0)) && (0.6..0.7).contains(&gain(rate, 2200.0)),
            "{rate}"
        );
        assert!(gain(rate, 0.0) < 0.001);
    }
    assert!(gain(48_000, 7400.0) < 0.006);
}
