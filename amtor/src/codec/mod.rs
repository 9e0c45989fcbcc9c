//! Words of CCIR 476 to text and messages, and back.

pub mod navtex;
pub(crate) mod received;
pub(crate) mod selcal;
pub(crate) mod send_error;
pub(crate) mod text;
pub(crate) mod word;
