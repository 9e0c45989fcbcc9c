//! What the stations share: a radio's samples in and out, and its key.

mod key;
pub(crate) mod packet;
mod ptt;
mod radio;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use key::{guard_the_exits, release_keys};
pub(crate) use radio::{Listener, Overtime, Radio, Sender, ended};

/// A panic in one thread must not stop another from ending the station in good order.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
