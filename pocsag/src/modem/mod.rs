//! Pages to samples and back.

mod config;
mod demodulators;
mod receiver;
mod speeds;
mod transmitter;

pub use config::{Baud, Config};
pub use receiver::{IqReceiver, Receiver};
pub use transmitter::Transmitter;
