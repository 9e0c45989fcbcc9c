//! A Costas loop, which follows the carrier of BPSK.
//!
//! It is decision-directed: a symbol's phase error is its quadrature part, with the sign of the bit
//! taken off. It assumes symbols of about unit size, and a start near the right frequency. It locks
//! as well half a turn off, which differential coding makes harmless.

use core::f32::consts::TAU;

use wide::f32x4;

use crate::internal::Blank;
use crate::lanes::{Iq4, LANES, limit, sum};

/// The noise bandwidth as a share of the baud: while it searches, and the least once it is locked.
/// In Hz, it must also follow a low satellite's Doppler of 100 Hz a second.
const SEARCH_BANDWIDTH: f32 = 0.04;
const LEAST_BANDWIDTH: f32 = 0.008;
const DOPPLER_BANDWIDTH: f32 = 40.0;
/// The gains of a second-order loop with a damping of 0.7, as multiples of its noise bandwidth and
/// of the square of that.
const PROPORTIONAL_GAIN: f32 = 8.0 / 3.0;
const INTEGRAL_GAIN: f32 = 32.0 / 9.0;

#[derive(Clone, Debug, Blank)]
pub(crate) struct CostasLoop {
    locked_bandwidth: f32,
    /// In turns at the next symbol, and in turns a symbol.
    pub(crate) phase: f32,
    pub(crate) frequency: f32,
}

impl CostasLoop {
    pub(crate) fn new(baud: f32) -> Self {
        let locked_bandwidth = (DOPPLER_BANDWIDTH / baud).clamp(LEAST_BANDWIDTH, SEARCH_BANDWIDTH);
        Self { locked_bandwidth, phase: 0.0, frequency: 0.0 }
    }

    /// What takes the carrier off the next four symbols.
    #[inline(always)]
    pub(crate) fn derotation(&self) -> Iq4 {
        Iq4::phasor(-(self.phase + self.frequency * f32x4::from_array([0.0, 1.0, 2.0, 3.0])))
    }

    /// Takes those symbols with the carrier off. `settled` runs from 0 to 1 while there is lock.
    /// Without lock the frequency is held, because noise would walk it away.
    #[inline(always)]
    pub(crate) fn follow(&mut self, symbols: Iq4, settled: Option<f32>) {
        let error = sum(limit(symbols.im.flipsign(symbols.re), 1.0)) / TAU;
        let bandwidth =
            SEARCH_BANDWIDTH + settled.unwrap_or(0.0) * (self.locked_bandwidth - SEARCH_BANDWIDTH);
        self.phase += LANES as f32 * self.frequency + PROPORTIONAL_GAIN * bandwidth * error;
        if settled.is_some() {
            self.frequency += INTEGRAL_GAIN * bandwidth * bandwidth * error;
        }
    }
}

#[test]
fn it_learns_phase_and_frequency_from_the_best_and_the_worst_start() {
    const FREQUENCY: f32 = 0.002;
    for start in [0.0, 0.25] {
        let (mut costas, mut rng) = (CostasLoop::new(1200.0), fastrand::Rng::with_seed(1));
        for group in 0..100 {
            let symbols = Iq4::from_fn(|n| {
                let bit = if rng.bool() { 0.5 } else { 0.0 };
                crate::math::phasor(start + bit + FREQUENCY * (LANES * group + n) as f32)
            }) * costas.derotation();
            assert!(group < 60 || sum(symbols.im.abs()) < 0.02, "{start} {group}");
            costas.follow(symbols, Some(0.0));
        }
        assert!((costas.frequency / FREQUENCY - 1.0).abs() < 0.01);
    }
}
