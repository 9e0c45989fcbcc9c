//! Dibits to frames and messages, and back.

pub(crate) mod call;
pub(crate) mod dibit;
pub(crate) mod fec;
pub(crate) mod fich;
pub(crate) mod frame;
pub(crate) mod layout;
pub(crate) mod message;
pub(crate) mod position;
pub(crate) mod received;
pub(crate) mod send_error;
pub(crate) mod sender;
pub(crate) mod totals;
pub(crate) mod voice;
pub(crate) mod wires_x;
