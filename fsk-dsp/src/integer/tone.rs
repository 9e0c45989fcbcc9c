//! Filters matched to one symbol of each tone, behind a band-pass and a tilt that undoes twist.

use super::math::Iq;
use super::{OVERSAMPLING, RATE, TONES};
use crate::math::sin;

/// A Hann window, moved to the tones' centre. It keeps their mirror images out.
const BAND_PASS: [f32; 5] = [1.0 / 12.0, 0.25, 1.0 / 3.0, 0.25, 1.0 / 12.0];
/// Samples that the band-pass and the tilt add on each side of the symbol.
pub(super) const MARGIN: usize = BAND_PASS.len() / 2 + 1;
pub(super) const TAPS: usize = OVERSAMPLING + 2 * MARGIN;
const TAP_BITS: u32 = 10;
/// How much stronger 1200 Hz is than 2200 Hz, with the input stage's 2 dB. The first suits flat and
/// pre-emphasised audio, and the second de-emphasised audio: they are 1 dB and 8 dB.
const TWISTS: [f32; 2] = [1.12, 2.5];

/// Real and imaginary taps, oldest first.
pub(super) struct Correlator([[i16; 2]; TAPS]);

/// For each twist: space, then mark.
pub(super) static CORRELATORS: [[Correlator; 2]; TWISTS.len()] =
    [Correlator::pair(TWISTS[0]), Correlator::pair(TWISTS[1])];

impl Correlator {
    const fn pair(twist: f32) -> [Self; 2] {
        [Self::new(TONES[0], twist), Self::new(TONES[1], twist)]
    }

    const fn new(hz: u32, twist: f32) -> Self {
        // In turns a sample.
        let tone = hz as f32 / RATE as f32;
        let [centre, deviation] = [
            (TONES[0] + TONES[1]) as f32 / (2 * RATE) as f32,
            (TONES[0] - TONES[1]) as f32 / (2 * RATE) as f32,
        ];
        // Beside a straight path, a differentiator of this weight has the gain 1 + slope · sin(ω -
        // centre).
        let slope = (twist - 1.0) / (twist + 1.0) / sin(deviation);
        let tilt = [(slope / 2.0, -0.25), (1.0, 0.0), (slope / 2.0, 0.25)];
        let (mut sums, mut term) = ([[0.0; 2]; TAPS], 0);
        // Each term of the three filters' convolution, by its delay in each.
        while term < OVERSAMPLING * BAND_PASS.len() * tilt.len() {
            let (symbol, rest) = (term % OVERSAMPLING, term / OVERSAMPLING);
            let (band, lean) = (rest % BAND_PASS.len(), rest / BAND_PASS.len());
            let size = BAND_PASS[band] * tilt[lean].0 * (1 << TAP_BITS) as f32;
            let turns = tone * (symbol as f32 + 0.5)
                + centre * ((band + lean) as f32 - MARGIN as f32)
                + tilt[lean].1;
            let sum = &mut sums[TAPS - 1 - symbol - band - lean];
            *sum = [sum[0] + size * sin(turns + 0.25), sum[1] + size * sin(turns)];
            term += 1;
        }
        let (mut taps, mut tap) = ([[0; 2]; TAPS], 0);
        while tap < TAPS {
            taps[tap] = [sums[tap][0] as i16, sums[tap][1] as i16];
            tap += 1;
        }
        Self(taps)
    }

    /// The tone's amplitude times 4, with its phase at the symbol's end. The size is below 2¹⁹.
    #[inline(never)]
    pub(super) fn correlate(&self, samples: &[i16; TAPS]) -> Iq {
        let (mut re, mut im) = (0, 0);
        // Two at a time halves the cost of the loop, which a build for size does not unroll.
        for ([a, b], [x, y]) in self.0.as_chunks().0.iter().zip(samples.as_chunks().0) {
            let (x, y) = (i32::from(*x), i32::from(*y));
            re += i32::from(a[0]) * x + i32::from(b[0]) * y;
            im += i32::from(a[1]) * x + i32::from(b[1]) * y;
        }
        Iq { re: re >> TAP_BITS, im: im >> TAP_BITS }
    }
}

#[test]
fn each_answers_to_its_own_tone_and_the_tilt_evens_them() {
    for (pair, twist) in CORRELATORS.iter().zip(TWISTS) {
        let sizes = |tone: usize, size: f32| {
            let samples = core::array::from_fn(|n| {
                (size * sin((TONES[tone] * n as u32) as f32 / RATE as f32)) as i16
            });
            pair.each_ref().map(|correlator| correlator.correlate(&samples).size() as f32)
        };
        let (space, mark) = (sizes(0, 10_000.0), sizes(1, 10_000.0 * twist));
        assert!(space[0] > 4.0 * space[1] && mark[1] > 4.0 * mark[0], "{space:?} {mark:?}");
        assert!((space[0] / mark[1] - 1.0).abs() < 0.05, "{space:?} {mark:?}");
        let sum = |taps: &Correlator| {
            taps.0.iter().map(|[re, im]| f32::from(*re).hypot(f32::from(*im))).sum::<f32>()
        };
        assert!(
            pair.iter().all(|taps| sum(taps) < (14 << TAP_BITS) as f32),
            "the references could overflow"
        );
    }
}
