//! Interleaved samples, and the sides of the audio.

mod copies;
mod loudest;
mod splitter;

pub use copies::Copies;
pub use loudest::Loudest;
pub use splitter::{Block, Splitter};
