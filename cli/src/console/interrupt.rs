//! Ctrl-C and the other signals that ask the program to end.

use std::fmt;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::Result;

/// What a shell expects of a program that was interrupted.
pub(crate) const EXIT_CODE: u8 = 130;
/// How often a thread that waits looks for the request.
pub(crate) const POLL: Duration = Duration::from_millis(50);
/// After this long the program ends anyway, as when it waits on a pipe that nobody reads.
const GRACE: Duration = Duration::from_secs(5);

static TIDY: OnceLock<fn()> = OnceLock::new();
static REQUESTED: AtomicBool = AtomicBool::new(false);

/// The work was given up before its end.
#[derive(Debug)]
pub(crate) struct Interrupted;

impl fmt::Display for Interrupted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("interrupted")
    }
}

impl std::error::Error for Interrupted {}

/// From now on, a signal only asks the program to end.
pub(crate) fn catch() -> Result<()> {
    Ok(ctrlc::set_handler(request)?)
}

fn request() {
    REQUESTED.store(true, Ordering::Relaxed);
    crate::station::release_keys();
    std::thread::spawn(|| {
        std::thread::sleep(GRACE);
        tidy_up();
        std::process::exit(EXIT_CODE.into());
    });
}

/// Asks the other threads to end when it is dropped, and so on a panic too.
pub(crate) struct RequestOnDrop;

impl Drop for RequestOnDrop {
    fn drop(&mut self) {
        request();
    }
}

/// Has this done when the program is ended or stopped without returning.
pub(crate) fn before_sudden_end(tidy: fn()) {
    TIDY.get_or_init(|| tidy);
    crate::station::guard_the_exits();
}

pub(crate) fn tidy_up() {
    TIDY.get().into_iter().for_each(|tidy| tidy());
}

/// Sleeps, unless the program is asked to end.
pub(crate) fn sleep(time: Duration) {
    let end = Instant::now() + time;
    while !is_requested() && Instant::now() < end {
        std::thread::sleep(POLL.min(end.saturating_duration_since(Instant::now())));
    }
}

pub(crate) fn is_requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}

pub(crate) fn check() -> Result<(), Interrupted> {
    if is_requested() { Err(Interrupted) } else { Ok(()) }
}
