//! The crate's tests, as one program, which builds much faster than several.

mod carrier;
mod codec;
mod modem;
mod reference;
mod small;
mod station;
mod tnc;
