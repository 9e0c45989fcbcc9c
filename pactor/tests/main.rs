//! The crate's tests, as one program, which builds much faster than several.

mod codec;
mod on_air;
