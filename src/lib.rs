//! Amateur radio digital modes without `std` or a heap.
//!
//! This package only gathers the crates. Each mode is a feature, and all are on by default.
//!
//! | Module and feature | Modes |
//! |---|---|
//! | `ax25` | Packet radio: AFSK 1200 and 300, G3RUH, BPSK; FX.25 and IL2P; connected mode, KISS and IP |
//! | `aprs` | What APRS packets say, and the rules of an IGate. It has no modem |
//! | `pocsag` | Paging at 512, 1200 and 2400 baud |
//! | `baudot` | RTTY in Baudot and ASCII |
//! | `amtor` | AMTOR and SITOR in modes A, B and L; NAVTEX |
//! | `pactor` | PACTOR-I, listening only |
//! | `ysf` | Yaesu System Fusion |
//! | `wefax` | Weather fax |
//! | `dsp` (always there) | Modulators, demodulators, resampling, a channeliser and a channel simulator |
//!
//! Three more features need `std`, and are off by default:
//!
//! | Feature | What it adds |
//! |---|---|
//! | `std` | `dsp::search`: the spectrum, and a search for FSK signals |
//! | `engine` | The module `engine`: any mode chosen at run time, mode finding, tuning in IQ, and JSON |
//! | `files` | `engine::file`: audio, IQ and SigMF files |
//!
//! Every mode has a `Config` that needs only the sample rate, a `Receiver` with `process` and
//! `flush`, and, but for PACTOR, a `Transmitter` with `send` and `fill`; the traits [`dsp::Receive`]
//! and [`dsp::Transmit`] say so for generic code. A type whose buffer can be sized has a const
//! parameter: `new` makes the default size, and `Type::<N>::with_capacity` any other.
//!
//! A `Config` is fixed when its modem is made. The `Settings` of a link protocol have public fields,
//! because they may change while it runs. IQ samples are `num_complex::Complex32`, from version 0.4.
#![no_std]

#[cfg(feature = "amtor")]
pub use amtor;
#[cfg(feature = "aprs")]
pub use aprs;
#[cfg(feature = "ax25")]
pub use ax25;
#[cfg(feature = "baudot")]
pub use baudot;
#[cfg(feature = "ysf")]
pub use c4fm_ysf as ysf;
#[cfg(feature = "engine")]
pub use engine;
pub use fsk_dsp as dsp;
#[cfg(feature = "pactor")]
pub use pactor;
#[cfg(feature = "pocsag")]
pub use pocsag;
#[cfg(feature = "wefax")]
pub use wefax;

#[cfg(all(doctest, feature = "pocsag"))]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(all(doctest, feature = "engine"))]
#[doc = include_str!("../docs/engine.md")]
struct EnginePage;
