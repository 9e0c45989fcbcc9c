//! A transmitter's part in a paging network.

pub mod network;
