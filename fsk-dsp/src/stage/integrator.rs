//! Integrates a discriminator's audio back into the carrier's phase, and samples that at another rate.
//!
//! There is no filter, which would turn a click's whole turn into a slope. The radio's channel filter has
//! already limited the carrier's bandwidth.

use crate::internal::Blank;
use crate::math::sanitise;

#[derive(Clone, Debug, Blank)]
pub(crate) struct Integrator {
    /// Input samples for each output, and those that are left until the next.
    period: f64,
    wait: f64,
    /// The integral since the last output.
    sum: f32,
    /// Outputs since the start, with those that were skipped. The first is at the start itself.
    count: u64,
}

impl Integrator {
    pub(crate) fn new(samples_per_output: f64) -> Self {
        Self { period: samples_per_output, ..Self::BLANK }
    }

    pub(crate) fn count(&self) -> u64 {
        self.count
    }

    /// Takes a sample, and gives `sink` the step in phase to each output that falls within it.
    #[inline(always)]
    pub(crate) fn push(&mut self, audio: f32, mut sink: impl FnMut(f32)) {
        let audio = sanitise(audio);
        (self.sum, self.wait) = (self.sum + audio, self.wait - 1.0);
        while self.wait <= 0.0 {
            let beyond = -audio * self.wait as f32;
            sink(self.sum - beyond);
            (self.sum, self.wait, self.count) = (beyond, self.wait + self.period, self.count + 1);
        }
    }

    /// Lets samples go by unheard.
    #[inline]
    pub(crate) fn skip(&mut self, samples: usize) {
        self.wait -= samples as f64;
        let missed = (1.0 - self.wait / self.period) as i64;
        (self.sum, self.wait, self.count) =
            (0.0, self.wait + missed as f64 * self.period, self.count + missed as u64);
    }
}

#[test]
fn the_steps_add_up_to_the_integral_and_skipping_keeps_the_time() {
    for period in [0.6, 1.0, 2.3] {
        let (mut heard, mut phase) = (Integrator::new(period), 0.0);
        let mut deaf = heard.clone();
        for _ in 0..1000 {
            heard.push(0.25, |step| phase += step);
        }
        (0..8).for_each(|_| deaf.skip(125));
        assert!((f64::from(phase) - 0.25 * period * (heard.count() - 1) as f64).abs() < 0.01);
        assert_eq!(deaf.count(), heard.count(), "{period}");
    }
}
