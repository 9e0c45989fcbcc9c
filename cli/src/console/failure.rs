//! Errors on their way to the user, and the exit codes that go with them.

use std::cell::RefCell;
use std::fmt::{self, Display};
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Mutex;

use anyhow::anyhow;
use markspace::dsp::is_printable;
use markspace::engine::Error;

use crate::console::interrupt::{self, Interrupted};
use crate::console::progress;
use crate::sync::lock;

/// The command line is wrong, as opposed to an input or output.
#[derive(Debug)]
pub(crate) struct Usage(pub(crate) String);

impl Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Usage {}

pub(crate) fn usage(message: impl Display) -> anyhow::Error {
    Usage(message.to_string()).into()
}

/// One of the engine's errors, with the options that would help.
pub(crate) fn explain(error: Error) -> anyhow::Error {
    match error {
        Error::NotIq => {
            usage("--tune and --sideband are for IQ; if its two channels are I and Q, give --iq")
        }
        Error::OutsideIq { lacks_centre: true, .. } => {
            anyhow!("{error}; --iq-centre gives its centre")
        }
        Error::UnknownFormat => anyhow!("{error}; for headerless samples give --format and --rate"),
        Error::NoSampleRate => usage(format_args!("{error}; give --rate")),
        Error::MayBeIq(_) => anyhow!("{error}; if so, give --iq"),
        Error::NoCentre => usage("--ppm is for IQ whose centre is known; give --iq-centre"),
        Error::NoFrequency => {
            usage(format_args!("{error}; give --iq-centre, or --tune with a radio frequency"))
        }
        Error::Retuned => anyhow!("{error}; read its data with --format and --rate"),
        other => other.into(),
    }
}

/// Text that a terminal shows and does not obey.
pub(crate) fn escaped(text: &str) -> String {
    let escape =
        |c: char| if is_printable(c) { c.to_string() } else { c.escape_default().to_string() };
    text.chars().map(escape).collect()
}

static DIVERTED: Mutex<Option<Vec<String>>> = Mutex::new(None);
const MOST_DIVERTED: usize = 100;

/// While it lives, remarks are held for a command that has the whole screen.
pub(crate) struct Diversion(());

impl Diversion {
    pub(crate) fn start() -> Self {
        *lock(&DIVERTED) = Some(Vec::new());
        Self(())
    }

    pub(crate) fn take(&self) -> Vec<String> {
        lock(&DIVERTED).as_mut().map(std::mem::take).unwrap_or_default()
    }
}

impl Drop for Diversion {
    fn drop(&mut self) {
        let held = lock(&DIVERTED).take();
        held.iter().flatten().for_each(remark);
    }
}

thread_local! {
    static OVERHEARD: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

/// Gives a test the remarks of its own thread.
#[cfg(test)]
pub(crate) struct Overheard(());

#[cfg(test)]
impl Overheard {
    pub(crate) fn start() -> Self {
        OVERHEARD.set(Some(Vec::new()));
        Self(())
    }

    pub(crate) fn take(&self) -> Vec<String> {
        OVERHEARD.replace(Some(Vec::new())).unwrap_or_default()
    }
}

/// Writes a line to standard error. File names and bad input may hold control codes.
pub(crate) fn remark(message: impl Display) {
    let line = escaped(&format!("{message:#}"));
    if cfg!(test) {
        // The test runner holds back only what goes through the macro.
        return OVERHEARD.with_borrow_mut(|held| match held {
            Some(held) => held.push(line),
            None => eprintln!("markspace: {line}"),
        });
    }
    if let Some(held) = lock(&DIVERTED).as_mut() {
        held.drain(..held.len().saturating_sub(MOST_DIVERTED));
        return held.push(line);
    }
    // There is nowhere left to report a failure of standard error.
    let _ = progress::aside(|| writeln!(io::stderr(), "markspace: {line}"));
}

/// Reports the error that ended a command.
pub(crate) fn exit_code(error: &anyhow::Error) -> ExitCode {
    // The reader of our output, such as `head`, has all that it wants.
    if error.downcast_ref::<io::Error>().is_some_and(|e| e.kind() == io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    remark(error);
    if error.is::<Interrupted>() {
        return interrupt::EXIT_CODE.into();
    }
    ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
}
