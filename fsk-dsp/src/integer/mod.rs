//! Bell 202 in 32-bit integers, for processors with no FPU. Only setting up uses floating point.
//!
//! ```text
//! input ── 9600 Hz ── tone correlators ─┬─ mark minus space ── clock ─┬─ slicer
//!                                       │                             └─ two sequence detectors
//!                                       └─ mark alone ──────── clock ─── slicer
//! ```
//!
//! The stages are those of [`AfskDemodulator`](crate::demodulate::AfskDemodulator). But its sequence
//! detectors run at eight timings and pick one, while these run only at the slicer's.

mod clock;
mod demodulator;
mod input;
mod math;
mod modulator;
mod sequence;
mod shift;
mod slicer;
mod tone;

pub use demodulator::{Demodulator, Span};
pub use modulator::Modulator;

use crate::ConfigError;

/// The size of a clean soft symbol.
pub const ONE: i16 = 1 << 10;

const BAUD: u32 = 1200;
/// In Hz: space, then mark.
const TONES: [u32; 2] = [2200, 1200];
/// Samples a symbol, after the input stage.
const OVERSAMPLING: usize = 8;
const RATE: u32 = BAUD * OVERSAMPLING as u32;

fn check_sample_rate(sample_rate: u32, highest: u32) -> Result<(), ConfigError> {
    ConfigError::check("the sample rate in Hz", sample_rate as f32, 8000.0..=highest as f32)
        .map(drop)
}
