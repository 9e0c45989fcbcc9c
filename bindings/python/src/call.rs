//! Calls into the engine: without the GIL, and with every failure as an ordinary exception.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError};

use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::{PyErr, PyResult, Python, create_exception};
use serde_json::Value;

create_exception!(markspace, Error, PyValueError, "An option, a message or a file is not valid.");
create_exception!(markspace, IncompleteError, Error, "A file was read, but is cut off or damaged.");

pub(crate) fn refusal(reason: impl ToString) -> PyErr {
    Error::new_err(reason.to_string())
}

/// The package writes it, so it is always JSON.
pub(crate) fn json(text: &str) -> Result<Value, engine::Error> {
    Ok(serde_json::from_str(text).map_err(std::io::Error::from)?)
}

fn exception(error: engine::Error) -> PyErr {
    match error {
        // With a number, Python makes it a FileNotFoundError or the like.
        engine::Error::Io(error) => PyOSError::new_err((error.raw_os_error(), error.to_string())),
        engine::Error::Incomplete(reason) => IncompleteError::new_err(reason),
        other => refusal(engine::internal::explained(&other)),
    }
}

pub(crate) fn detached<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, engine::Error> + Send,
) -> PyResult<T> {
    match py.detach(|| catch_unwind(AssertUnwindSafe(work))) {
        Ok(outcome) => outcome.map_err(exception),
        Err(_) => Err(PyRuntimeError::new_err("markspace has failed by a fault of its own")),
    }
}

/// A second thread waits for the first.
pub(crate) fn using<S: Send, T: Send>(
    py: Python<'_>,
    state: &Mutex<S>,
    work: impl FnOnce(&mut S) -> Result<T, engine::Error> + Send,
) -> PyResult<T> {
    detached(py, || work(&mut state.lock().unwrap_or_else(PoisonError::into_inner)))
}
