//! AX.25 packet radio: frames, HDLC, and the AFSK, G3RUH and BPSK modems, without `std` or a heap.
//!
//! ```
//! use markspace_ax25::{Config, Frame, Receiver, Transmitter};
//!
//! let config = Config::new(48_000); // AFSK 1200; `with_modem` chooses another
//! let mut transmitter = Transmitter::new(config)?;
//! transmitter.send(&Frame::ui("N0CALL-7".parse()?, "APRS".parse()?, b">Hello"))?;
//!
//! let mut receiver = Receiver::new(config)?;
//! let mut heard = Vec::new();
//! let mut audio = [0.0; 512];
//! while let n @ 1.. = transmitter.fill(&mut audio) {
//!     receiver.process(&audio[..n], |frame| heard.push(frame.to_string()));
//! }
//! receiver.flush(|frame| heard.push(frame.to_string()));
//! assert_eq!(heard, ["N0CALL-7>APRS:>Hello"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Each layer can be used alone:
//!
//! | You have | Use |
//! |---|---|
//! | audio | [`Receiver`], [`Transmitter`] |
//! | audio, and flash for one modem | [`afsk`], [`g3ruh`], [`bpsk`] |
//! | a chip with no FPU | [`small`] |
//! | FX.25 or IL2P too | [`fec`] |
//! | IQ | [`IqReceiver`], [`IqTransmitter`] |
//! | bits from a radio chip | [`line`](mod@line), then [`hdlc`] |
//! | bytes from a TNC | [`kiss`], then [`Frame::parse`], [`Frame::emit`] |
//! | a station to build | [`tnc`], [`connection`], [`digipeat`], [`ip`], [`Meter`] |
//! | monitor text | [`Frame::from_tnc2`], and [`Frame`]'s `Display` |
#![no_std]

mod codec;
mod link;
mod modem;

pub use codec::address::{Address, AddressError, Hop};
pub use codec::control::{Control, Modulus, Pid, Supervisory, Unnumbered};
pub use codec::frame::{
    EmitError, Frame, MAX_DIGIPEATERS, MAX_FRAME_LEN, MAX_INFO_LEN, MIN_FRAME_LEN, ParseError,
    PathFull, Role,
};
pub use codec::framing::{CheckBytes, Framing};
pub use codec::hdlc;
pub use codec::line;
pub use codec::received::Received;
pub use codec::send_error::SendError;
pub use codec::tnc2::{Escaped, Tnc2Error};
pub use fsk_dsp::{Complex32, ConfigError, Effort, Receive, Reception, Tones, Transmit};
pub use link::connection;
pub use link::csma;
pub use link::digipeat;
pub use link::ip;
pub use link::kiss;
pub use link::tnc;
#[doc(hidden)]
pub use modem::SLOWEST_FM_AFSK;
pub use modem::{
    Calibration, Config, IqReceiver, IqTransmitter, Levels, Meter, Modem, Receiver, Transmitter,
    afsk, bpsk, fec, g3ruh, small,
};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
