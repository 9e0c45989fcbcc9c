//! markspace as a C library. `include/markspace.h` is made from this crate, and `cbindgen.toml` has
//! the rules that every function here assumes of its caller.

pub mod decoder;
pub mod encoder;
pub mod event;
pub mod status;

mod arguments;

use std::ffi::c_char;

/// The library's version, such as "0.1.0". It lasts for ever.
#[unsafe(no_mangle)]
pub extern "C" fn markspace_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
