//! The crate's tests, as one program, which builds much faster than several.

mod calls;
mod modem;
mod network;
mod reference;
mod vocoder;
mod wires_x;
