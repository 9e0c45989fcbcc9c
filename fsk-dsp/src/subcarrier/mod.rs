//! AFSK on an FM carrier, detected from the carrier's phase.
//!
//! ```text
//! audio, and from IQ the envelope ── Carrier ─┬─ search ── Station
//!                                             │               │
//!                                             └─ Curves ── Trellis ── soft symbols
//! ```
//!
//! Below its threshold a discriminator clicks, and the clicks drown the tones. In the carrier's phase
//! a click is a whole turn, which changes nothing. Over one bit that phase is a known curve, given
//! the tone, the tone's own phase and the deviation. So the carrier is correlated with every such
//! curve, and a Viterbi search joins the curves up.

mod carrier;
mod curves;
mod follower;
mod search;
mod station;
mod trellis;

pub(crate) use carrier::{Carrier, KEPT_BITS, Source};
pub(crate) use follower::Follower;
pub(crate) use search::{WINDOW, is_flat, is_modulated, search};
pub(crate) use trellis::DELAY;

/// Samples a bit. At 1200 baud that holds 5 kHz of deviation.
pub(crate) const OVERSAMPLING: usize = 16;
/// Phases at which a tone may start. Bell 202's and V.23's tones advance by whole steps of these.
const PHASES: usize = 24;
