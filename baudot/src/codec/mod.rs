//! Codes to characters, and back.

pub(crate) mod alphabet;
pub(crate) mod framing;
pub(crate) mod received;
pub(crate) mod send_error;
pub(crate) mod shift;
