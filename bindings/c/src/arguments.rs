//! Checks what a caller gives, as far as it can be checked. The header asks the rest of the caller.

use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;

use serde_json::{Map, Value};

use crate::status::{Failure, MarkspaceStatus};

pub(crate) fn bad(reason: impl Into<String>) -> Failure {
    Failure(MarkspaceStatus::BadArgument, reason.into())
}

pub(crate) fn given<T>(pointer: Option<T>, name: &str) -> Result<T, Failure> {
    pointer.ok_or_else(|| bad(format!("{name} is NULL")))
}

pub(crate) unsafe fn c_str<'a>(pointer: *const c_char, name: &str) -> Result<&'a CStr, Failure> {
    // SAFETY: it is not null, and the caller has ended it with a 0.
    given((!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) }), name)
}

pub(crate) unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Result<&'a str, Failure> {
    // SAFETY: as for this function.
    unsafe { c_str(pointer, name) }?.to_str().map_err(|_| bad(format!("{name} is not UTF-8")))
}

/// Refuses what would make a slice unsound whatever it points to.
fn check_array<T>(pointer: *const T, count: usize) -> Result<(), Failure> {
    match pointer {
        _ if pointer.is_null() => Err(bad("an array is NULL")),
        _ if !pointer.is_aligned() => Err(bad("an array is not aligned")),
        _ if count > isize::MAX as usize / size_of::<T>() => {
            Err(bad("a count is negative, or too large"))
        }
        _ => Ok(()),
    }
}

pub(crate) unsafe fn array<'a, T>(pointer: *const T, count: usize) -> Result<&'a [T], Failure> {
    if count == 0 {
        return Ok(&[]);
    }
    // SAFETY: it has been checked, and the caller has so many elements there.
    check_array(pointer, count).map(|()| unsafe { std::slice::from_raw_parts(pointer, count) })
}

/// An array of the caller's, which need not be initialised.
pub(crate) unsafe fn room<'a, T>(
    pointer: *mut T,
    count: usize,
) -> Result<&'a mut [MaybeUninit<T>], Failure> {
    if count == 0 {
        return Ok(&mut []);
    }
    // SAFETY: it has been checked, and the caller has room for so many elements there.
    check_array(pointer, count)
        .map(|()| unsafe { std::slice::from_raw_parts_mut(pointer.cast(), count) })
}

/// The options, with the mode among them.
pub(crate) unsafe fn options(mode: *const c_char, json: *const c_char) -> Result<Value, Failure> {
    // SAFETY: as for this function.
    let (mode, json) =
        unsafe { (text(mode, "mode")?, if json.is_null() { "" } else { text(json, "options")? }) };
    let mut object: Map<_, _> = serde_json::from_str(if json.is_empty() { "{}" } else { json })
        .map_err(|error| {
            Failure(
                MarkspaceStatus::BadOption,
                format!("the options are not a JSON object: {error}"),
            )
        })?;
    object.insert("mode".into(), mode.into());
    Ok(object.into())
}
