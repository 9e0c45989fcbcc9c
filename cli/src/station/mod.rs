//! What the stations share: a radio's samples in and out, and its key.

mod key;
pub(crate) mod packet;
mod ptt;
mod radio;

pub(crate) use key::{guard_the_exits, release_keys};
pub(crate) use radio::{Listener, Overtime, Radio, Sender, ended};
