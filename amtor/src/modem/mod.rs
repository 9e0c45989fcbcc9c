//! Text to samples and back, in mode B.

pub(crate) mod config;
pub(crate) mod fec;
