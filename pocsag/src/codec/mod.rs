//! Bits to pages, and back.

pub(crate) mod address;
pub(crate) mod chase;
pub(crate) mod codeword;
pub(crate) mod decoder;
pub(crate) mod encoder;
pub(crate) mod guess;
pub(crate) mod page;
pub(crate) mod received;
pub(crate) mod send_error;
pub mod skyper;
pub(crate) mod text;
