//! Interleaved samples, and the sides of the audio.

mod copies;
mod loudest;
mod ring;
mod splitter;

pub use copies::Copies;
pub use loudest::Loudest;
pub(crate) use ring::latest;
pub use splitter::{Block, Splitter};
