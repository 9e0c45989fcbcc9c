//! Lines to samples and back.

pub(crate) mod config;
pub(crate) mod phasing;
pub(crate) mod reader;
pub(crate) mod receiver;
pub(crate) mod signal;
pub(crate) mod trace;
pub(crate) mod transmitter;
pub(crate) mod tuning;
