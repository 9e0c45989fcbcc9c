//! Each mode's settings, and what its events hold.
//!
//! Start from the defaults, and change what you need:
//!
//! ```
//! use markspace_engine::{Mode, modes::rtty};
//!
//! let mut settings = rtty::Decode::default();
//! settings.line.baud = Some(50.0);
//! settings.line.tones.reverse = true;
//! assert_eq!(Mode::Rtty(settings).to_string(), "rtty --baud 50 --reverse");
//! ```

pub mod afsk1200;
pub mod amtor;
pub mod packet;
pub mod pactor;
pub mod pocsag;
pub mod rtty;
pub mod wefax;
pub mod ysf;

mod list;
mod teleprinter;
mod tones;

pub use list::{Mode, SendMode};
pub use tones::{AfcSetting, ToneSettings};
