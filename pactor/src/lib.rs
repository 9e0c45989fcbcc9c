//! A listener for PACTOR-I contacts and broadcasts, without `std` or a heap. It does not transmit.
//!
//! ```
//! use markspace_pactor::{Config, Event, Receiver};
//!
//! let mut receiver = Receiver::new(Config::new(8000))?; // tones on 1400 and 1600 Hz
//! let samples = [0.0; 1024]; // from an SSB radio, in blocks of any size
//! receiver.process(&samples, |received| match received.event() {
//!     Event::Call(callsign) => println!("[calling {callsign}]"),
//!     _ => print!("{received}"),
//! });
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | You have | Use |
//! |---|---|
//! | audio | [`Receiver`] |
//! | the bytes of a packet | [`Packet`] |
#![no_std]

mod codec;
mod link;
mod modem;

pub use codec::callsign::Callsign;
pub use codec::packet::{Baud, Packet};
pub use codec::received::{Event, Received};
pub use fsk_dsp::{ConfigError, Receive, Reception, Tones};
pub use modem::config::Config;
pub use modem::receiver::Receiver;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
