//! Frames joined into calls, and what is spoken to reflectors and vocoders.

pub mod ambe3000;
pub(crate) mod open_call;
pub mod reflector;
pub(crate) mod tracker;
