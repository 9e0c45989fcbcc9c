//! Bits to packets, calls and text.

pub(crate) mod burst;
pub(crate) mod callsign;
pub(crate) mod huffman;
pub(crate) mod packet;
pub(crate) mod received;
