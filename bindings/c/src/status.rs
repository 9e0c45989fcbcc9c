//! How a call went, as a code and as a message.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

use engine::Error;

/// How a call went.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MarkspaceStatus {
    /// It worked.
    Ok = 0,
    /// A pointer is NULL, text is not UTF-8, or the function is not for this kind of signal.
    BadArgument = 1,
    /// The mode, an option or the sample rate is not valid.
    BadOption = 2,
    /// A message cannot be sent.
    BadMessage = 3,
    /// A file cannot be read, or not to its end.
    BadFile = 4,
    /// A file was read, but a part is cut off, damaged or left out.
    Incomplete = 5,
    /// Your callback returned false.
    Stopped = 6,
    /// The library has failed by a fault of its own. Free the handle.
    Internal = 7,
}

pub(crate) struct Failure(pub(crate) MarkspaceStatus, pub(crate) String);

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::Message { .. } | Error::NothingToSend => MarkspaceStatus::BadMessage,
            Error::Incomplete(_) => MarkspaceStatus::Incomplete,
            Error::Io(_)
            | Error::Unreadable(_)
            | Error::UnknownFormat
            | Error::NeedsConversion(_)
            | Error::NeedsFile
            | Error::Packed(_)
            | Error::Retuned => MarkspaceStatus::BadFile,
            _ => MarkspaceStatus::BadOption,
        };
        Self(status, engine::internal::explained(&error))
    }
}

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

/// A 0 would end the text early.
pub(crate) fn c_text(text: &str) -> CString {
    CString::new(text.replace('\0', "<NUL>")).unwrap_or_default()
}

/// Runs a call, whose success may come with a remark.
pub(crate) fn guarded_with_remark(
    call: impl FnOnce() -> Result<String, Failure>,
) -> MarkspaceStatus {
    let (status, message) = match catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(remark)) => (MarkspaceStatus::Ok, remark),
        Ok(Err(Failure(status, reason))) => (status, reason),
        Err(_) => (MarkspaceStatus::Internal, "markspace has failed by a fault of its own".into()),
    };
    // A thread that is ending has no message any more.
    let _ = MESSAGE.try_with(|kept| kept.replace(c_text(&message)));
    status
}

pub(crate) fn guarded(call: impl FnOnce() -> Result<(), Failure>) -> MarkspaceStatus {
    guarded_with_remark(|| call().map(|()| String::new()))
}

/// Why this thread's latest call failed, in English, or what it had to remark. It is never NULL, and
/// lasts until this thread's next call that returns a status.
#[unsafe(no_mangle)]
pub extern "C" fn markspace_message() -> *const c_char {
    MESSAGE.try_with(|kept| kept.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}
