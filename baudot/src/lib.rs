//! Radioteletype in Baudot or ASCII, without `std` or a heap.
//!
//! ```
//! use markspace_baudot::{Config, Receiver, Transmitter};
//!
//! let config = Config::new(8000); // 45.45 baud on 2125 and 2295 Hz
//! let mut transmitter = Transmitter::new(config)?;
//! transmitter.send("CQ de N0CALL")?;
//!
//! let mut receiver = Receiver::new(config)?;
//! let mut heard = String::new();
//! let mut audio = [0.0; 512];
//! while let n @ 1.. = transmitter.fill(&mut audio) {
//!     receiver.process(&audio[..n], |received| heard.extend(received.character()));
//! }
//! receiver.flush(|received| heard.extend(received.character()));
//! assert_eq!(heard, "CQ DE N0CALL");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Each layer can be used alone:
//!
//! | You have | Use |
//! |---|---|
//! | audio | [`Receiver`], [`Transmitter`] |
//! | a teleprinter and a radio | [`Received::code`], [`Transmitter::send_codes`] |
//! | codes from or for a UART | [`Decoder`], [`Encoder`] |
//! | a keying line | [`Transmitter::next_half_bit`], [`Format::half_bits`] |
#![no_std]

mod codec;
mod modem;

pub use codec::alphabet::{Alphabet, Case, Code};
pub use codec::framing::{Format, Parity, StopBits};
pub use codec::received::Received;
pub use codec::send_error::SendError;
pub use codec::shift::{Decoder, Encoder, MissingCharacter, Unshift};
pub use fsk_dsp::{ConfigError, Receive, Reception, Tones, Transmit};
pub use modem::config::{Config, Preset, Shift};
pub use modem::receiver::Receiver;
pub use modem::transmitter::Transmitter;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
