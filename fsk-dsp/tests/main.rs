//! The crate's tests, as one program, which builds much faster than several.

mod bpsk;
mod channel;
mod channeliser;
mod modulate;
mod resample;
#[cfg(feature = "std")]
mod search;
