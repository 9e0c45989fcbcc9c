//! A transmitter's key that cannot stay down.
//!
//! It is released when its [`Keyed`] is dropped, by a watchdog when its time is up, on a panic in
//! any thread, and on every signal that can be caught and would end or stop the program.

use std::sync::{Arc, Condvar, Mutex, Once, Weak};
use std::time::{Duration, Instant};

use anyhow::Result;

use super::ptt::Line;
use crate::console::failure::remark;
use crate::console::interrupt;
use crate::sync::{lock, wait};

/// A release that failed is tried again this often, for as long as the program runs.
const RETRY: Duration = Duration::from_millis(250);

static KEYS: Mutex<Vec<Weak<Shared>>> = Mutex::new(Vec::new());

struct State {
    line: Box<dyn Line>,
    /// When the key must be released, if it may be down.
    deadline: Option<Instant>,
    /// When it was last told to come up after it had been down.
    released_at: Option<Instant>,
    has_failed: bool,
    is_closed: bool,
}

impl State {
    fn release(&mut self) -> Result<()> {
        if self.deadline.is_some() {
            self.released_at.get_or_insert_with(Instant::now);
            let outcome = self.line.set(false);
            (self.deadline, self.has_failed) =
                (outcome.is_err().then(|| Instant::now() + RETRY), outcome.is_err());
            outcome?;
        }
        Ok(())
    }
}

struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

impl Shared {
    /// Reports a failure only afterwards, because standard error may block.
    fn release(&self) {
        let mut state = lock(&self.state);
        let (had_failed, outcome) = (state.has_failed, state.release());
        drop(state);
        self.changed.notify_all();
        if let (Err(error), false) = (outcome, had_failed) {
            remark(format_args!("THE TRANSMITTER MAY STILL BE KEYED: {error:#}"));
        }
    }

    fn watch(&self) {
        let mut state = lock(&self.state);
        while !state.is_closed {
            let left = state.deadline.map_or(Duration::MAX, |deadline| {
                deadline.saturating_duration_since(Instant::now())
            });
            if left.is_zero() {
                drop(state);
                self.release();
                state = lock(&self.state);
            } else {
                state = wait(&self.changed, state, left);
            }
        }
    }
}

fn keys() -> Vec<Arc<Shared>> {
    lock(&KEYS).iter().filter_map(Weak::upgrade).collect()
}

pub(crate) fn release_keys() {
    keys().iter().for_each(|key| key.release());
}

/// Brings forward the time at which any key that is down comes up.
pub(crate) fn release_keys_by(time: Instant) {
    for key in keys() {
        lock(&key.state).deadline.iter_mut().for_each(|deadline| *deadline = time.min(*deadline));
        key.changed.notify_all();
    }
}

pub(crate) fn guard_the_exits() {
    static GUARDS: Once = Once::new();
    GUARDS.call_once(post_guards);
}

fn post_guards() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |info| {
        // On a thread of its own, since this one may hold a key's lock until it unwinds.
        let (done, wait) = std::sync::mpsc::channel();
        std::thread::spawn(move || {
            release_keys();
            done.send(())
        });
        let _ = wait.recv_timeout(Duration::from_secs(5));
        interrupt::tidy_up();
        usual(info);
    }));
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGALRM, SIGQUIT, SIGTSTP, SIGUSR1, SIGUSR2, SIGXCPU};
        let signals = signal_hook::iterator::Signals::new([
            SIGALRM, SIGQUIT, SIGTSTP, SIGUSR1, SIGUSR2, SIGXCPU,
        ]);
        let mut signals = signals.expect("these signals can be caught");
        std::thread::spawn(move || {
            for signal in signals.forever() {
                // The locks are held until the end or the stop, so that nothing keys again.
                let keys = keys();
                let mut states: Vec<_> = keys.iter().map(|key| lock(&key.state)).collect();
                states.iter_mut().for_each(|state| drop(state.release()));
                interrupt::tidy_up();
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        });
    }
}

pub(super) struct Key(Arc<Shared>);

impl Key {
    /// Starts by releasing it, which also shows that it works.
    pub(super) fn open(mut line: Box<dyn Line>) -> Result<Self> {
        line.set(false)?;
        guard_the_exits();
        let state = Mutex::new(State {
            line,
            deadline: None,
            released_at: None,
            has_failed: false,
            is_closed: false,
        });
        let shared = Arc::new(Shared { state, changed: Condvar::new() });
        lock(&KEYS).push(Arc::downgrade(&shared));
        let watchdog = Arc::clone(&shared);
        std::thread::spawn(move || watchdog.watch());
        Ok(Self(shared))
    }

    pub(super) fn press(&self, deadline: Instant) -> Result<Keyed> {
        // Made first, so that a key that went down although it reported an error is released.
        let mut keyed = Keyed(Arc::clone(&self.0), Instant::now());
        let mut state = lock(&self.0.state);
        interrupt::check()?;
        state.deadline = Some(deadline);
        self.0.changed.notify_all();
        state.line.set(true)?;
        (state.has_failed, state.released_at, keyed.1) = (false, None, Instant::now());
        drop(state);
        Ok(keyed)
    }
}

impl Drop for Key {
    fn drop(&mut self) {
        self.0.release();
        lock(&self.0.state).is_closed = true;
        self.0.changed.notify_all();
    }
}

/// The key is down while this lives, at the longest. It holds when that began.
pub(crate) struct Keyed(Arc<Shared>, Instant);

impl Keyed {
    pub(crate) fn is_down(&self) -> bool {
        lock(&self.0.state).released_at.is_none()
    }

    /// Moves the FSK line, unless the key has come up. That has left the line at mark.
    pub(super) fn shift(&self, is_space: bool) -> Result<()> {
        let mut state = lock(&self.0.state);
        if state.released_at.is_none() { state.line.shift(is_space) } else { Ok(()) }
    }

    pub(super) fn down_for(&self) -> Duration {
        lock(&self.0.state)
            .released_at
            .unwrap_or_else(Instant::now)
            .saturating_duration_since(self.1)
    }
}

impl Drop for Keyed {
    fn drop(&mut self) {
        self.0.release();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    /// Tells of every change, after failing to release so many times.
    struct Spy(mpsc::Sender<bool>, Arc<Mutex<u32>>);

    impl Line for Spy {
        fn set(&mut self, is_keyed: bool) -> Result<()> {
            let mut failures = lock(&self.1);
            if !is_keyed && *failures > 0 {
                *failures -= 1;
                anyhow::bail!("the cable is loose");
            }
            Ok(self.0.send(is_keyed)?)
        }

        fn shift(&mut self, _: bool) -> Result<()> {
            anyhow::bail!("shifted")
        }
    }

    /// One test, because a panic releases every key in the program.
    #[test]
    fn the_key_comes_up_when_its_time_is_over_after_a_failure_and_on_a_panic_elsewhere() {
        let ((sender, changes), failures) = (mpsc::channel(), Arc::default());
        let key = Key::open(Box::new(Spy(sender, Arc::clone(&failures)))).unwrap();
        let next = || changes.recv_timeout(Duration::from_secs(60)).unwrap();
        let (soon, late) =
            (Instant::now() + Duration::from_millis(20), Instant::now() + Duration::from_secs(999));
        assert!(!next());

        let keyed = key.press(soon).unwrap();
        assert!(next() && !next() && !keyed.is_down());
        drop(keyed);

        let keyed = key.press(late).unwrap();
        assert!(keyed.shift(true).is_err());
        release_keys_by(Instant::now());
        assert!(next() && !next() && !keyed.is_down());
        assert!(keyed.shift(true).is_ok(), "the FSK line moved after the key came up");

        *lock(&failures) = 2;
        drop(key.press(late).unwrap());
        assert!(next() && !next());

        let keyed = key.press(late).unwrap();
        assert!(std::thread::spawn(|| panic!("on purpose")).join().is_err());
        assert!(next() && !next() && !keyed.is_down());
    }
}
