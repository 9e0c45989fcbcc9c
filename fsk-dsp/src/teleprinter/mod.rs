//! Slow FSK on HF, where the two tones fade apart and the signal next door is stronger.
//!
//! ```text
//! audio ── ToneFilters ──── FadingDetector ── Chain ─────────── Squelch ── characters
//!          static limiter,  likelihoods,      the best run of   held until there is
//!          AFC, a matched   from each tone's  whole characters  evidence of a signal
//!          filter a tone    present level     (Viterbi)
//! ```
//!
//! Everything after the filters runs at [`STEPS_PER_BIT`] steps a bit. There is no bit clock: the
//! protocol scores a character at every step, and the chain picks the timing.

mod chain;
mod fading;
mod filters;
mod levels;
mod matched;
mod squelch;
mod trace;
mod tuning;

pub use chain::{Chain, Spacing};
pub use fading::{FadingDetector, SoftBit};
pub use filters::{Afc, Timebase, ToneFilters};
pub use matched::TonePowers;
pub use squelch::{Gated, Squelch};
pub use trace::Trace;

/// Steps in the time of one bit.
pub const STEPS_PER_BIT: usize = 8;
