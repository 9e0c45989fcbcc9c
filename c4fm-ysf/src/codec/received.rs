//! What a receiver or a tracker gives.

use core::fmt;

use fsk_dsp::Reception;

use crate::{Call, Frame, Message, Totals};

/// What has happened in a call.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A frame came.
    Frame(&'a Frame),
    /// The call's names are known, or as far as they will be. This comes once in every call.
    Named,
    /// A cycle's or a data call's user data came, with its padding. See [`Message::parse`].
    Data {
        /// The bytes, without the fillers of a long message; zeros where some were lost.
        bytes: &'a [u8],
        /// Whether none were. Beside voice, only complete data is delivered.
        complete: bool,
    },
    /// The call is over.
    End {
        /// Whether it ended with a terminator, and not by being lost or overtaken.
        terminated: bool,
    },
}

/// An [`Event`], with the call that it belongs to. It displays as one line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Received<'a> {
    pub(crate) event: Event<'a>,
    pub(crate) call: &'a Call,
    pub(crate) reception: Reception,
    pub(crate) missed_frames: u8,
    pub(crate) totals: Totals,
}

impl<'a> Received<'a> {
    /// What happened.
    pub fn event(&self) -> Event<'a> {
        self.event
    }

    /// What is known of the call so far.
    pub fn call(&self) -> &'a Call {
        self.call
    }

    /// The message, if the event is user data with a good checksum.
    pub fn message(&self) -> Option<Message<'a>> {
        if let Event::Data { bytes, complete: true } = self.event {
            Message::parse(bytes)
        } else {
            None
        }
    }

    /// For a frame, how many frames' time went by unheard just before it. A player needs that
    /// much silence to keep the speech in time.
    pub fn missed_frames(&self) -> usize {
        self.missed_frames.into()
    }

    /// The call's length and its errors so far.
    pub fn totals(&self) -> Totals {
        self.totals
    }

    /// Where the call's latest frame ended, and how well it was heard.
    pub fn reception(&self) -> Reception {
        self.reception
    }
}

impl fmt::Display for Received<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.call)?;
        match (self.event, self.message()) {
            (_, Some(message)) => match message.position() {
                Some(position) => write!(f, ": at {position} ({})", message.radio),
                None => write!(f, ": {} ({})", message.command, message.radio),
            },
            (Event::Frame(frame), _) => {
                write!(f, ": {:?} {}", frame.fich().kind, frame.fich().frame.get())
            }
            (Event::Named, _) => Ok(()),
            (Event::Data { bytes, .. }, _) => write!(f, ": {} bytes of data", bytes.len()),
            (Event::End { terminated }, _) => {
                f.write_str(if terminated { ": ended" } else { ": lost" })
            }
        }
    }
}
