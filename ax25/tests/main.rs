//! The crate's tests, as one program, which builds much faster than several.

mod bad_link;
mod carrier;
mod codec;
mod connection;
mod fec;
mod fx25_peer;
mod modem;
mod reference;
mod small;
mod station;
mod tnc;
