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
//! | 120-byte frames from or for a modem or a reflector | [`Frame::from_bytes`], [`Frame::to_bytes`] |
//! | frames, and want calls; or the reverse | [`Tracker`], [`Sender`] |
//! | user data | [`Message`], [`Position`] |
//!
//! There is no vocoder here: AMBE+2 is said to be patented until 2028. [`Speech`] is what a vocoder
//! chip or library takes and gives.
#![no_std]

#[cfg(test)]
extern crate std;

mod call;
mod dibit;
mod fec;
mod fich;
mod frame;
mod layout;
mod message;
mod modem;
mod open_call;
mod position;
mod received;
mod sender;
mod tracker;
mod voice;

pub use call::{Call, Callsign, Name, NameError, RadioId};
pub use dibit::Dibit;
pub use fich::{
    BlockNumber, CallMode, DataType, Deviation, DgId, Fich, Field, FieldError, FrameKind,
    FrameNumber, Route,
};
pub use frame::{FRAME_LEN, Frame, FrameError};
pub use fsk_dsp::{Complex32, ConfigError, Reception};
pub use message::{Command, Message, RadioType};
pub use modem::{Config, IqReceiver, Receiver, SendError, Transmitter};
pub use position::Position;
pub use received::{Event, Received};
pub use sender::{DataLengthError, MAX_DATA_LEN, Sender};
pub use tracker::Tracker;
pub use voice::{Speech, Voice};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
