//! From the bursts that were read to a contact's text.

pub(crate) mod heard;
pub(crate) mod monitor;
mod transcript;
