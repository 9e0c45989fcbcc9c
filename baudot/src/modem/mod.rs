//! Characters to samples and back.

pub(crate) mod config;
pub(crate) mod deframer;
pub(crate) mod format_watch;
pub(crate) mod printer;
pub(crate) mod quality;
pub(crate) mod receiver;
pub(crate) mod shift_search;
pub(crate) mod transmitter;
