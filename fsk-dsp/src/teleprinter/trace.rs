//! The recent past of a signal.

use crate::internal::Blank;

/// The latest `LEN` values of something.
#[derive(Clone, Debug, Blank)]
pub struct Trace<T, const LEN: usize> {
    values: [T; LEN],
    newest: usize,
}

impl<T: Copy + Default, const LEN: usize> Default for Trace<T, LEN> {
    fn default() -> Self {
        Self { values: [T::default(); LEN], newest: 0 }
    }
}

impl<T: Copy, const LEN: usize> Trace<T, LEN> {
    /// Adds a value, in place of the oldest.
    #[inline(always)]
    pub fn push(&mut self, value: T) {
        self.newest = (self.newest + 1) % LEN;
        self.values[self.newest] = value;
    }

    /// The value `age` steps before the newest. `age` must be below `LEN`.
    #[inline(always)]
    pub fn at(&self, age: usize) -> T {
        debug_assert!(age < LEN);
        self.values[(self.newest + LEN - age) % LEN]
    }

    /// The newest value, to change.
    pub fn newest_mut(&mut self) -> &mut T {
        &mut self.values[self.newest]
    }

    pub(super) fn values_mut(&mut self) -> &mut [T] {
        &mut self.values
    }
}
