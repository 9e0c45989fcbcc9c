//! POCSAG paging at 512, 1200 and 2400 baud, without `std` or a heap.
//!
//! ```
//! use markspace_pocsag::{Address, Config, Page, Receiver, Transmitter};
//!
//! let config = Config::new(22_050);
//! let mut transmitter = Transmitter::new(config)?;
//! transmitter.send(&Page::alphanumeric(Address::new(1_234_567)?, "Hello")?)?;
//!
//! let mut receiver = Receiver::new(config)?; // all three speeds, both polarities
//! let mut heard = Vec::new();
//! let mut audio = [0.0; 512];
//! while let n @ 1.. = transmitter.fill(&mut audio) {
//!     receiver.process(&audio[..n], |page| heard.push(page.to_string()));
//! }
//! receiver.flush(|page| heard.push(page.to_string()));
//! assert_eq!(heard, ["1234567/3: Hello"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Each layer can be used alone:
//!
//! | You have | Use |
//! |---|---|
//! | audio | [`Receiver`], [`Transmitter`] |
//! | IQ | [`IqReceiver`] |
//! | bits from or for a radio chip | [`Decoder`], [`Encoder`] |
//! | single words | [`Codeword`], [`Page::codewords`] |
//! | a connection to DAPNET | [`network`] |
#![no_std]

mod codec;
mod link;
mod modem;

pub use codec::address::{Address, AddressError, Function};
pub use codec::chase::SoftDecision;
pub use codec::codeword::Codeword;
pub use codec::decoder::Decoder;
pub use codec::encoder::Encoder;
pub use codec::page::{Page, PageError};
pub use codec::received::Received;
pub use codec::send_error::SendError;
pub use codec::skyper;
pub use codec::text::{Charset, Coding, Text};
pub use fsk_dsp::{Complex32, ConfigError, Receive, Reception, Transmit};
pub use link::network;
pub use modem::{Baud, Config, IqReceiver, Receiver, Transmitter};

/// Words in a batch after its sync word: eight frames of two.
const BATCH_WORDS: usize = 16;
/// The message words that a page may have by default, which hold 1462 characters.
const DEFAULT_WORDS: usize = 512;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
