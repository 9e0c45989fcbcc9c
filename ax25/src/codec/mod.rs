//! Bits and bytes to frames, and back.

pub(crate) mod address;
pub(crate) mod control;
pub(crate) mod frame;
pub mod hdlc;
pub mod line;
pub(crate) mod received;
pub(crate) mod send_error;
pub(crate) mod tnc2;
