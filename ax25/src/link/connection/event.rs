//! What a connection tells its user.

use crate::Pid;

/// The states of the standard's diagrams.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// There is no link. A call from the other station is accepted.
    Disconnected,
    /// We are calling.
    AwaitingConnection,
    /// Data can flow.
    Connected,
    /// An answer is overdue, and we are asking for it.
    TimerRecovery,
    /// We are hanging up.
    AwaitingRelease,
}

/// Why a link has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Ending {
    /// We asked for it.
    #[error("the link is closed")]
    Closed,
    /// The other station asked for it, or no longer knows the link.
    #[error("the other station has disconnected")]
    ClosedByRemote,
    /// It answered our call with DM.
    #[error("the other station refuses the call")]
    Refused,
    /// All the tries went unanswered, or brought no progress.
    #[error("the other station does not answer")]
    NoAnswer,
    /// It started the link afresh or rejected a frame, so data may be lost.
    #[error("the other station has reset the link")]
    Reset,
}

/// What has happened on a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Our call was answered.
    Connected,
    /// The other station's call was accepted.
    Called,
    /// The next data: the information of one frame, or a packet that was joined from segments.
    Data(Pid, &'a [u8]),
    /// A packet was too long to join, or its segments did not fit together. It is left out.
    PacketLost,
    /// The link has ended. So many of our bytes were not acknowledged, and are dropped.
    Ended(Ending, usize),
}

/// Why data was not queued. None of it is then sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum QueueError {
    /// There is no link, or it is closing.
    #[error("there is no link to send on")]
    NotConnected,
    /// There will be room once more has been acknowledged.
    #[error("the link's queue is full")]
    Full,
    /// It is longer than this many bytes, so it would never fit.
    #[error("the link takes at most {0} bytes at once")]
    TooLong(usize),
}
