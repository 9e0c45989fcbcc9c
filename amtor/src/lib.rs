//! AMTOR and SITOR in modes A, B and L, and NAVTEX, without `std` or a heap.
//!
//! ```
//! use markspace_amtor::{Config, Receiver, Transmitter};
//!
//! let config = Config::new(8000); // mark on 1085 Hz, space on 915 Hz
//! let mut transmitter = Transmitter::new(config)?;
//! transmitter.send("\r\nCQ de N0CALL")?;
//!
//! let mut receiver = Receiver::new(config)?;
//! let mut heard = String::new();
//! let mut audio = [0.0; 512];
//! while let n @ 1.. = transmitter.fill(&mut audio) {
//!     receiver.process(&audio[..n], |received| heard.extend(received.character()));
//! }
//! receiver.flush(|received| heard.extend(received.character()));
//! assert_eq!(heard, "\r\nCQ DE N0CALL");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | You want | Use |
//! |---|---|
//! | mode B (FEC), collective or selective | [`Receiver`], [`Transmitter`] |
//! | NAVTEX | those, and [`navtex`] |
//! | mode A (ARQ) | [`arq::Station`], or [`arq::Protocol`] without the modem |
//! | mode L (listening to ARQ) | [`arq::Listener`] |
//! | the code alone | [`Word`], [`Selcal`], [`Identity`] |
#![no_std]

mod codec;
mod link;
mod modem;

pub use baudot::{Code, MissingCharacter};
pub use codec::answer_back::{AnswerBack, WHO_ARE_YOU};
pub use codec::identity::{Identity, IdentityError};
pub use codec::navtex;
pub use codec::received::{Event, Received};
pub use codec::selcal::{Selcal, SelcalError};
pub use codec::send_error::SendError;
pub use codec::word::{SoftDecision, Word};
pub use fsk_dsp::{ConfigError, Receive, Reception, Tones, Transmit};
pub use link::arq;
pub use modem::config::Config;
pub use modem::fec::{Receiver, Transmitter};

const BAUD: f32 = 100.0;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
