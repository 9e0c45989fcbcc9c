//! Samples to soft symbols.
//!
//! ```text
//! AfskDemodulator       downconverter, tuning, tone correlators ─┬─ sequence detector ── clock
//!                                                                └─ mark minus space ─── slicer
//! BasebandDemodulator   resampler, matched filter ── slicer ─┬─ phase ── sequence detector
//!                                                            └─ learnt pulse ── equaliser
//! WideFskDemodulator    downconverter, filter bank, runs of one tone ── slicer
//! BpskDemodulator       downconverter, carrier search, matched filter ── Costas and Gardner loops
//! slicer                clock, then level and DC tracking
//! ```
//!
//! Each FSK demodulator resamples to a whole number of samples a symbol and then works on *spans* of
//! eight symbols. That lets its loops vectorise, and makes its output independent of how the
//! input was cut. It may run several detectors side by side: a sensitive one that needs a
//! well-behaved transmitter, and a plain one that takes anything. In mere noise and on a clean
//! signal the others rest, and repeat the plain one's symbols.

mod afsk;
mod baseband;
mod bpsk;
pub(crate) mod fm_afsk;
mod radio;
mod relief;
mod rephased;
mod symbols;
mod wide;
pub(crate) mod wide_audio;

pub use afsk::AfskDemodulator;
pub use baseband::{BasebandDemodulator, BasebandSignal};
pub use bpsk::{BpskDemodulator, BpskIqDemodulator};
pub use radio::{Modulation, Radio};
pub use symbols::Symbols;
pub use wide::WideFskDemodulator;

pub use crate::stage::discriminator::Discriminator;
