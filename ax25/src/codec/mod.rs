//! Bits and bytes to frames, and back.

pub(crate) mod address;
pub(crate) mod control;
pub(crate) mod fec;
pub(crate) mod frame;
pub(crate) mod framing;
pub mod hdlc;
pub mod line;
pub(crate) mod received;
pub(crate) mod send_error;
pub(crate) mod tnc2;
