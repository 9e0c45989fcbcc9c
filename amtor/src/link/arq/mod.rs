//! Mode A, in which blocks of three words are repeated until they are acknowledged, and mode L,
//! which reads such a contact from outside.
//!
//! The caller is the *master*, and sets the cycle of 450 ms for the whole contact. Apart from that,
//! one station sends blocks and the other answers each with a control signal; they can change over.
//!
//! [`Station`] is a complete station on audio. [`Protocol`] is its logic alone, one cycle at a time.

mod burst;
mod edges;
mod listener;
mod naming;
mod protocol;
mod signals;
mod station;
mod transcript;

pub use listener::Listener;
pub use protocol::Protocol;
pub use signals::{Burst, Busy, CallError, Heard, LinkEvent, LinkState};
pub use station::Station;

use fsk_dsp::internal::teleprinter::STEPS_PER_BIT;

use crate::codec::word::WORD_BITS;

/// Times in steps.
const WORD: usize = WORD_BITS * STEPS_PER_BIT;
const BLOCK: usize = 3 * WORD;
const CYCLE: usize = 45 * STEPS_PER_BIT;
