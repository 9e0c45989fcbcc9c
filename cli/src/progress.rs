//! The progress bar of a long file. It is drawn only on a terminal.

use std::io::{self, IsTerminal, Read};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A file that is read sooner than this gets no bar.
const DELAY: Duration = Duration::from_millis(500);
const TEMPLATE: &str = "{wide_bar} {percent:>3} %, {eta} left";

static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn bar() -> MutexGuard<'static, Option<ProgressBar>> {
    BAR.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Takes the bar off the screen while something else is written.
pub(crate) fn aside<T>(write: impl FnOnce() -> T) -> T {
    let shown = bar().clone();
    match shown {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// Removes the bar of the present file for good.
pub(crate) fn end() {
    *bar() = Some(ProgressBar::hidden());
}

/// A file whose reading moves the bar.
pub(crate) struct Watched<R> {
    reader: R,
    len: u64,
    done: u64,
    due: Option<Instant>,
}

impl<R> Watched<R> {
    pub(crate) fn new(reader: R, len: u64) -> Self {
        *bar() = None;
        Self {
            reader,
            len,
            done: 0,
            due: io::stderr().is_terminal().then(|| Instant::now() + DELAY),
        }
    }
}

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.done += count as u64;
        if self.due.is_some_and(|due| Instant::now() > due) {
            let new = || {
                let style = ProgressStyle::with_template(TEMPLATE).expect("a valid template");
                let bar = ProgressBar::new(self.len).with_style(style).with_position(self.done);
                bar.with_finish(ProgressFinish::AndClear)
            };
            bar().get_or_insert_with(new).set_position(self.done);
        }
        Ok(count)
    }
}

impl<R> Drop for Watched<R> {
    fn drop(&mut self) {
        end();
    }
}
