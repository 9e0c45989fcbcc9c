//! Reading the end of a ring of samples.

use std::collections::VecDeque;

/// The last `count` samples, or all if there are fewer, in two parts.
pub(crate) fn latest<T>(ring: &VecDeque<T>, count: usize) -> [&[T]; 2] {
    let (older, newer) = ring.as_slices();
    let from_older = count.saturating_sub(newer.len()).min(older.len());
    [&older[older.len() - from_older..], &newer[newer.len().saturating_sub(count)..]]
}
