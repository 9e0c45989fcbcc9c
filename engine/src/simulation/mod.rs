//! Signals through simulated channels, and what can be measured on them.

mod channel;
mod error_rate;
mod impairments;
mod level;
mod shared;

pub use channel::AnyChannel;
pub use error_rate::{ErrorMeter, ErrorRate, Pattern};
pub use impairments::Impairments;
pub use level::LevelMeter;
pub use shared::Seat;
