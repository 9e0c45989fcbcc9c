//! Frames to samples and back.

pub mod afsk;
pub mod bpsk;
pub mod fec;
pub mod g3ruh;
pub mod small;

mod carrier;
mod config;
mod deframer;
mod frames;
mod iq_receiver;
mod iq_transmitter;
mod merger;
mod meter;
mod queue;
mod receiver;
mod receiving;
mod repair;
mod sending;
mod transmitter;

pub use config::{Config, Modem};
pub use iq_receiver::IqReceiver;
pub use iq_transmitter::IqTransmitter;
pub use meter::{Levels, Meter};
pub use queue::Calibration;
pub use receiver::Receiver;
pub use transmitter::Transmitter;

/// Bytes that hold the longest frame with its FCS and flags, when every sixth bit is stuffed.
const LINE_BYTES: usize = (crate::MAX_FRAME_LEN + crate::hdlc::FCS_LEN) * 6 / 5 + 4;
/// Slower AFSK is HF packet, which is sent in SSB.
pub const SLOWEST_FM_AFSK: f32 = 600.0;
/// The deviation of a G3RUH transmitter as a share of its baud: 3 kHz at 9600.
const G3RUH_DEVIATION: f32 = 3000.0 / 9600.0;
