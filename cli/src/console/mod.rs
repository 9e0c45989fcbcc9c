//! The user's terminal: results, remarks, progress and Ctrl-C.

pub(crate) mod failure;
pub(crate) mod interrupt;
pub(crate) mod progress;
pub(crate) mod report;
pub(crate) mod trouble;
