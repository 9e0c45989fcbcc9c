//! One module for each command.

pub(crate) mod decode;
pub(crate) mod encode;
pub(crate) mod simulate;
