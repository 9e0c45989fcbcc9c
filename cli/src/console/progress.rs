//! What stays at the foot of a terminal: a long file's progress bar, or a station's status.

use std::io::{self, IsTerminal};
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A file that is read sooner than this gets no bar.
const DELAY: Duration = Duration::from_millis(500);
const STATUS_PERIOD: Duration = Duration::from_millis(100);
const TEMPLATE: &str = "{wide_bar} {percent:>3} %, {eta} left";

static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn bar() -> MutexGuard<'static, Option<ProgressBar>> {
    crate::sync::lock(&BAR)
}

/// Takes the bar off the screen while something else is written.
pub(crate) fn aside<T>(write: impl FnOnce() -> T) -> T {
    let shown = bar().clone();
    match shown {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// Keeps these lines up to date until [`end`], if there is a terminal.
pub(crate) fn show_status(lines: impl Fn() -> Vec<String> + Send + 'static) {
    if !io::stderr().is_terminal() {
        return;
    }
    let style = ProgressStyle::with_template("{msg}").expect("a valid template");
    let status = ProgressBar::no_length().with_style(style);
    *bar() = Some(status.clone());
    std::thread::spawn(move || {
        while !status.is_finished() {
            status.set_message(lines().join("\n"));
            std::thread::sleep(STATUS_PERIOD);
        }
    });
}

/// Removes the status, or the bar of the present file, for good.
pub(crate) fn end() {
    let shown = bar().replace(ProgressBar::hidden());
    shown.iter().for_each(ProgressBar::finish_and_clear);
}

/// The bar of a file that is being read.
pub(crate) struct FileBar {
    due: Option<Instant>,
}

impl FileBar {
    pub(crate) fn new() -> Self {
        *bar() = None;
        Self { due: io::stderr().is_terminal().then(|| Instant::now() + DELAY) }
    }

    pub(crate) fn show(&self, done: u64, len: u64) {
        if self.due.is_some_and(|due| Instant::now() > due) {
            let new = || {
                let style = ProgressStyle::with_template(TEMPLATE).expect("a valid template");
                let bar = ProgressBar::new(len).with_style(style).with_position(done);
                bar.with_finish(ProgressFinish::AndClear)
            };
            bar().get_or_insert_with(new).set_position(done);
        }
    }
}

impl Drop for FileBar {
    fn drop(&mut self) {
        end();
    }
}
