//! Words of CCIR 476 to text and messages, and back.

pub(crate) mod address;
pub(crate) mod answer_back;
pub(crate) mod identity;
pub mod navtex;
pub(crate) mod received;
pub(crate) mod selcal;
pub(crate) mod send_error;
pub(crate) mod text;
pub(crate) mod word;
