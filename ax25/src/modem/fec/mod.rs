//! Receivers and transmitters that have FX.25 and IL2P beside plain AX.25.
//!
//! They are apart from the plain ones so that a firmware links the codes only if it asks for them.
//!
//! ```
//! use markspace_ax25::{Config, Frame, Framing, fec};
//!
//! let config = Config::new(48_000).with_framing(Framing::Il2pCrc);
//! let mut transmitter = fec::Transmitter::new(config)?;
//! transmitter.send(&Frame::ui("N0CALL".parse()?, "APRS".parse()?, b">Hello"))?;
//! let mut audio = vec![0.0; 48_000];
//! transmitter.fill(&mut audio);
//!
//! let mut heard = Vec::new();
//! fec::Receiver::new(config)?.process(&audio, |frame| heard.push((frame.to_string(), frame.framing())));
//! assert_eq!(heard, [("N0CALL>APRS:>Hello".to_owned(), Framing::Il2pCrc)]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod hunter;
mod layer;
mod queue;
mod receiver;

use fsk_dsp::internal::Blank;
use fsk_dsp::{Complex32, ConfigError};

use super::iq_transmitter::Path;
use super::sending::{Modulate, transmitter};
use super::transmitter::Modulator;
use super::{Config, LINE_BYTES};
use queue::Queue;

pub use receiver::{IqReceiver, Receiver};

transmitter! {
    /// Like [`crate::Transmitter`], with the framing that [`Config::with_framing`] names.
    Transmitter, Modulator, f32, room: 2 * LINE_BYTES
}

transmitter! {
    /// Like [`crate::IqTransmitter`], with the framing that [`Config::with_framing`] names.
    IqTransmitter, Path, Complex32, room: 2 * LINE_BYTES
}
