//! Samples to soft symbols.
//!
//! ```text
//! AfskDemodulator       downconverter, tuning, tone correlators ─┬─ sequence detector ── clock
//!                                                                └─ mark minus space ─── slicer
//! BasebandDemodulator   resampler, matched filter ── slicer ── phase ── sequence detector
//! WideFskDemodulator    downconverter, filter bank, upper minus lower tone ── slicer
//! BpskDemodulator       downconverter, carrier search, matched filter ── Costas and Gardner loops
//! slicer                clock, then level and DC tracking
//! ```
//!
//! Each FSK demodulator resamples to a whole number of samples a symbol and then works on *spans* of
//! eight symbols. That lets its loops vectorise, and makes its output independent of how the
//! input was cut. It may run several detectors side by side: a sensitive one that needs a
//! well-behaved transmitter, and a plain one that takes anything.

mod afsk;
mod baseband;
mod bpsk;
mod carrier;
mod clock;
mod costas;
mod discriminator;
mod finder;
mod gardner;
mod level;
mod lock;
mod loops;
mod phase;
mod radio;
mod sequence;
mod shift;
mod slicer;
mod symbols;
mod tone;
mod wide;

pub use afsk::AfskDemodulator;
pub use baseband::{BasebandDemodulator, BasebandSignal};
pub use bpsk::{BpskDemodulator, BpskIqDemodulator};
pub use discriminator::Discriminator;
pub use radio::{Modulation, Radio};
pub use symbols::Symbols;
pub use wide::WideFskDemodulator;

/// Symbols in a span. At a baud error of 3 % the clock turns a quarter of a cycle in this time.
const SPAN: usize = 8;
/// A span holds more or fewer symbols while the clock moves; this is whole vectors.
const MOST_SYMBOLS: usize = SPAN + 4;
