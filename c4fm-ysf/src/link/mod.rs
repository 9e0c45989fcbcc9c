//! Frames joined into calls.

pub(crate) mod open_call;
pub(crate) mod tracker;
