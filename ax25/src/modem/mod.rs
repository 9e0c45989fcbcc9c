//! Frames to samples and back.

mod config;
mod deframer;
mod doubts;
mod iq;
mod merger;
mod receiver;
mod transmitter;

pub use config::{Config, Modem};
pub use iq::IqReceiver;
pub use receiver::{Received, Receiver};
pub use transmitter::{SendError, Transmitter};

/// Bytes that hold the longest frame with its FCS and flags, when every sixth bit is stuffed.
const LINE_BYTES: usize = (crate::MAX_FRAME_LEN + crate::hdlc::FCS_LEN) * 6 / 5 + 4;
