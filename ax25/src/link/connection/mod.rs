//! Connected mode: AX.25 2.0 and 2.2, between two stations.
//!
//! Nothing here does I/O, and times count from any fixed instant. A station drives a [`Connection`] so:
//!
//! | When | Call |
//! |---|---|
//! | A frame is heard | [`receive`](Connection::receive) |
//! | The carrier comes or goes, or the time that it returned has come | [`poll`](Connection::poll) |
//! | The channel is free | [`transmit`](Connection::transmit), until it gives nothing |
//! | Those frames have left the transmitter | [`sent`](Connection::sent) |
//!
//! Frames are made only when they are asked for, so one acknowledgement covers all that was heard.
//!
//! ```
//! use core::time::Duration;
//! use markspace_ax25::connection::{Connection, Event, LONGEST_FRAME, Route, Settings};
//!
//! let route = Route::new("N0CALL-1".parse()?, "N0CALL-2".parse()?);
//! let mut ends = [route.clone(), route.reversed()].map(|route| Connection::new(route, Settings::new()));
//! ends[0].connect();
//! ends[0].send(b"Hello")?;
//! let (mut buffer, mut heard) = ([0; LONGEST_FRAME], Vec::new());
//! for now in (0..6).map(Duration::from_secs) {
//!     let [sender, receiver] = &mut ends;
//!     while let Some(frame) = sender.transmit(now, &mut buffer) {
//!         receiver.receive(frame, now, |event| {
//!             if let Event::Data(_, bytes) = event {
//!                 heard.extend_from_slice(bytes);
//!             }
//!         });
//!     }
//!     sender.sent(now);
//!     ends.reverse();
//! }
//! assert_eq!(heard, b"Hello");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! It differs from the standard in one way. A frame whose N(R) is impossible is ignored, and does not
//! reset the link, because a digipeater can deliver an old frame late.

mod event;
mod incoming;
mod input;
mod machine;
mod outgoing;
mod output;
mod route;
mod settings;
mod timers;
mod xid;

pub use event::{Ending, Event, QueueError, State};
pub use machine::Connection;
pub use route::Route;
pub use settings::{Settings, Version};

/// The most bytes of information in a frame that a connection sends: the standard's N1.
pub const LONGEST_INFO: usize = 256;
/// The longest frame that it sends, in bytes.
pub const LONGEST_FRAME: usize = crate::MAX_FRAME_LEN - crate::MAX_INFO_LEN + LONGEST_INFO;
/// The longest packet that is cut into segments, or joined from them.
pub const LONGEST_PACKET: usize = 2048;
/// The most frames that may wait for an acknowledgement: the standard's k.
pub const WIDEST_WINDOW: u8 = 32;

/// Marks the first segment of a packet. The other bits count those that are still to come.
const FIRST_SEGMENT: u8 = 0x80;

/// How many sequence numbers `number` comes after `first`.
fn distance(first: u8, number: u8, modulus: crate::Modulus) -> u8 {
    number.wrapping_sub(first) % modulus.count()
}
