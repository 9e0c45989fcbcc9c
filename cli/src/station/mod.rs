//! What the stations share: a radio's samples in and out, and its key.

pub(crate) mod access;
pub(crate) mod aprs;
mod fsk;
pub(crate) mod geography;
mod input_watch;
mod key;
pub(crate) mod links;
mod outbox;
pub(crate) mod packet;
mod ptt;
mod radio;
mod recorder;
mod sender;
pub(crate) mod tcp;

pub(crate) use input_watch::InputWatch;
pub(crate) use key::{guard_the_exits, release_keys, release_keys_by};
pub(crate) use outbox::Outbox;
pub(crate) use ptt::FskLine;
pub(crate) use radio::{Listener, Radio};
pub(crate) use sender::{End, Fill, OVERTIME, RETRY_AFTER, Sender, Transmission, ended};

pub(crate) use crate::console::trouble::{Trouble, uptime};
