//! What stations do with frames over time.

pub mod connection;
pub mod csma;
pub mod digipeat;
pub mod ip;
pub mod kiss;
pub mod tnc;
