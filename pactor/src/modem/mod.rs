//! Samples to bursts.
//!
//! ```text
//!         ┌─ ToneFilters, 100 baud ── Lane ─┐
//! audio ──┤                                 ├── Monitor ── events
//!         └─ ToneFilters, 200 baud ── Lane ─┘      │
//!                        └───────── LaterWatch ────┘
//! ```

pub(crate) mod config;
mod lane;
mod later_watch;
mod memory;
pub(crate) mod receiver;
