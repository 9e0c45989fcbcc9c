//! Yaesu System Fusion (C4FM), from samples to callsigns, positions and vocoder frames and back,
//! without `std` or a heap.
//!
//! ```
//! use markspace_c4fm_ysf::{Call, Config, Event, Receiver, Sender, Speech, Transmitter};
//!
//! let config = Config::new(48_000);
//! let mut sender = Sender::new(Call::new("N0CALL".parse()?));
//! let mut transmitter = Transmitter::new(config)?;
//! transmitter.send(&sender.header())?;
//! let mut speech = [Speech::HALF_RATE_SILENCE; 50].into_iter();
//! while let Some(frame) = sender.voice(&mut speech)? {
//!     transmitter.send(&frame)?;
//! }
//! transmitter.send(&sender.terminator())?;
//!
//! let mut receiver = Receiver::new(config)?;
//! let mut calls = Vec::new();
//! let mut audio = [0.0; 512];
//! while let n @ 1.. = transmitter.fill(&mut audio) {
//!     receiver.process(&audio[..n], |received| {
//!         if received.event() == Event::Named {
//!             calls.push(received.to_string());
//!         }
//!     });
//! }
//! assert_eq!(calls, ["N0CALL > ALL, DN"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Each layer can be used alone:
//!
//! | You have | Use |
//! |---|---|
//! | audio | [`Receiver`], [`Transmitter`] |
//! | IQ | [`IqReceiver`] |
//! | 120-byte frames from or for a modem | [`Frame::from_bytes`], [`Frame::to_bytes`] |
//! | frames, and want calls; or the reverse | [`Tracker`], [`Sender`] |
//! | a reflector or a hotspot | [`reflector::Client`] |
//! | a vocoder chip | [`ambe3000`] |
//! | user data | [`Message`], [`Position`] |
//!
//! There is no vocoder here: AMBE+2 is said to be patented until 2028. [`Speech`] is what a vocoder
//! chip or library takes and gives.
#![no_std]

#[cfg(test)]
extern crate std;

mod codec;
mod link;
mod modem;

pub use codec::call::{Call, Callsign, Name, NameError, RadioId};
pub use codec::dibit::Dibit;
pub use codec::fich::{
    BlockNumber, CallMode, DataType, Deviation, DgId, Fich, Field, FieldError, FrameKind,
    FrameNumber, Route,
};
pub use codec::frame::{FRAME_LEN, Frame, FrameError};
pub use codec::message::{Command, Message, RadioType};
pub use codec::position::Position;
pub use codec::received::{Event, Received};
pub use codec::send_error::SendError;
pub use codec::sender::{DataLengthError, MAX_DATA_LEN, Sender};
pub use codec::totals::Totals;
pub use codec::voice::{Speech, Voice};
pub use fsk_dsp::{Complex32, ConfigError, Receive, Reception, Transmit};
pub use link::tracker::Tracker;
pub use link::{ambe3000, reflector};
pub use modem::{Config, IqReceiver, Receiver, Transmitter};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
