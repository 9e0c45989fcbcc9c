//! Any of markspace's modes, chosen at run time.
//!
//! A [`Decoder`] turns samples into [`Event`]s, which own their data and serialise to the JSON of
//! the `markspace` program. An [`Encoder`] turns messages into samples. Unlike the mode crates,
//! this one needs `std`.
//!
//! ```
//! use markspace_engine::{Decoder, Encoder, Mode, Signal};
//!
//! let signal = Signal::audio(22_050);
//! let mut encoder = Encoder::new("pocsag".parse()?, signal)?;
//! encoder.send(&["1234567:Hello".into()])?;
//!
//! let mut decoder = Decoder::new(Mode::Auto, signal)?;
//! let (mut samples, mut events) = ([0.0; 1024], Vec::new());
//! while let count @ 1.. = encoder.fill(&mut samples) {
//!     events.extend(decoder.process(&samples[..count]));
//! }
//! events.extend(decoder.flush());
//! assert_eq!(events[1].to_string(), "1200 baud  1234567/3  Hello\n");
//! # Ok::<(), markspace_engine::Error>(())
//! ```
//!
//! The `files` feature adds the module `file`, which reads audio files and SDR recordings.

#[cfg(feature = "files")]
pub mod file;
pub mod modes;
pub mod multimon;
pub mod rtl_tcp;

mod aprs;
mod auto;
mod band;
mod decoder;
mod encoder;
mod error;
mod event;
mod finding;
mod frequency;
mod message;
mod options;
mod packet_modem;
mod role;
mod samples;
mod settings;
mod signal;
mod simulation;
mod stage;
mod tuned;
mod watch;
mod wording;

pub use crate::aprs::Aprs;
pub use band::Sideband;
pub use decoder::{Channel, Decoder, Hint, Pause};
pub use encoder::Encoder;
pub use error::{Error, Refusal};
pub use event::{Advice, Attachment, Content, Event, Found};
pub use frequency::{Frequency, Tuning};
pub use fsk_dsp::{Complex32, ConfigError, Reception};
pub use message::{Message, Picture, Takes, plain_form};
pub use modes::{Mode, SendMode};
pub use options::Options;
pub use role::AttachmentKind;
pub use settings::{Form, Setting, Settings};
pub use signal::Signal;
pub use simulation::Impairments;

/// What the program shares with the engine. It is no part of the interface, and changes between
/// releases.
#[doc(hidden)]
pub mod internal {
    pub use crate::aprs::as_line;
    pub use crate::band::{Band, Keying, Ssb};
    pub use crate::event::{json_line, moment, rounded};
    pub use crate::packet_modem::{PacketReceiver, PacketTransmitter};
    pub use crate::samples::{Block, Copies, Loudest, Splitter};
    pub use crate::simulation::{AnyChannel, ErrorMeter, ErrorRate, LevelMeter, Pattern, Seat};
    pub use crate::wording::{explained, remarks};
}

#[cfg(all(doctest, feature = "files"))]
#[doc = include_str!("../README.md")]
struct Readme;
