//! How long to wait before dialling again.

use core::time::Duration;

/// The first and the longest wait, in seconds. A core keeps no pages for an absent transmitter.
const AFTER_FAILURE: (u64, u64) = (2, 15);
const AFTER_REFUSAL: (u64, u64) = (120, 600);
/// A connection that lasted this long was a success. Two transmitters with one login, which close
/// each other's connections, never get so far.
const STEADY: Duration = Duration::from_secs(30);

/// Waits that double: from 2 to 15 s, or after a refused login from 2 to 10 minutes.
#[derive(Clone, Debug, Default)]
pub struct Backoff {
    failures: u32,
    refusals: u32,
}

fn doubled(count: &mut u32, (first, longest): (u64, u64)) -> Duration {
    let wait = (first << *count).min(longest);
    *count += u32::from(wait < longest);
    Duration::from_secs(wait)
}

impl Backoff {
    /// Starts with the shortest waits.
    pub fn new() -> Self {
        Self::default()
    }

    /// The wait after a connection that lasted so long, or could not be made at all.
    pub fn after_failure(&mut self, lasted: Duration) -> Duration {
        if lasted >= STEADY {
            *self = Self::new();
        }
        doubled(&mut self.failures, AFTER_FAILURE)
    }

    /// The wait after the master refused the login.
    pub fn after_refusal(&mut self) -> Duration {
        doubled(&mut self.refusals, AFTER_REFUSAL)
    }
}
