//! Samples to soft symbols and back, for frequency-shift and phase-shift keying. This crate knows no protocol.
//!
//! Any ratio of sample rate to baud will do. Nothing here needs `std` or a heap, except the `search`
//! module, which the `std` feature adds. That feature also lets the inner loops use AVX2 where the
//! processor has it, with the same results.
//!
//! ```
//! use markspace_fsk_dsp::demodulate::AfskDemodulator;
//! use markspace_fsk_dsp::modulate::FskModulator;
//! use markspace_fsk_dsp::{Effort, Tones};
//!
//! let tones = Tones::new(1200.0, 2200.0);
//! let sent = (0..400).map(|n| n % 3 == 0);
//! let mut audio = [0.0; 8000];
//! FskModulator::new(22_050, 1200.0, tones, 0.5)?.fill(&mut audio, sent);
//!
//! let mut heard = String::new();
//! AfskDemodulator::new(22_050, 1200.0, tones, Effort::Light)?.process(&audio, |symbols| {
//!     heard.extend(symbols.soft().iter().map(|&soft| if soft > 0.0 { '1' } else { '0' }));
//! });
//! assert!(heard.contains(&"100".repeat(100)));
//! # Ok::<(), markspace_fsk_dsp::ConfigError>(())
//! ```
//!
//! # Samples
//! Audio is `f32` at any scale whose peak lies between 10⁻⁵ and 10⁵, so ±1 and ±32768 both work.
//! Larger values, infinities and NaN count as 0.
#![no_std]

#[cfg(any(test, feature = "std"))]
extern crate std;

pub mod channel;
pub mod demodulate;
pub mod modulate;
pub mod prbs;
pub mod resample;
#[cfg(feature = "std")]
pub mod search;

mod blank;
mod block;
mod channeliser;
mod error;
mod filter;
mod integer;
mod kernel;
mod lanes;
mod math;
mod modem;
mod reception;
mod stage;
mod subcarrier;
mod teleprinter;
mod text;
mod tones;

pub use channeliser::Channeliser;
pub use error::{ConfigError, IQ_SAMPLE_RATES, SAMPLE_RATES};
pub use modem::{Receive, Transmit};
pub use num_complex::Complex32;
pub use reception::{Effort, Reception};
pub use text::{control_name, is_printable};
pub use tones::Tones;

/// What the mode crates share. It is no part of the interface, and changes between releases.
#[doc(hidden)]
pub mod internal {
    pub use crate::blank::{Blank, some_blank};
    pub use derive::Blank;
    pub mod integer {
        pub use crate::integer::*;
    }

    pub use crate::demodulate::fm_afsk::FmAfskDemodulator;
    pub use crate::demodulate::wide_audio::WideAudioDemodulator;
    pub use crate::stage::limiter::NoiseLimiter;
    pub use crate::stage::spike::SpikeRemover;
    pub mod filter {
        pub use crate::filter::*;
    }
    pub mod kernel {
        pub use crate::kernel::*;
    }
    pub mod math {
        pub use crate::math::*;
    }
    pub mod teleprinter {
        pub use crate::teleprinter::*;
    }
}

/// The level at which transmitters send unless told otherwise. It leaves room for overshoot.
pub const DEFAULT_LEVEL: f32 = 0.5;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
