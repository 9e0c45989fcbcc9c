//! What a mode A station sends, hears and reports.

use crate::{Identity, Word};

/// What a station sends in one cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Burst {
    /// One word, of 70 ms.
    Control(Word),
    /// Three words, of 210 ms.
    Block([Word; 3]),
}

impl Burst {
    /// The words in the order sent.
    pub fn words(&self) -> &[Word] {
        match self {
            Self::Control(word) => core::slice::from_ref(word),
            Self::Block(words) => words,
        }
    }
}

/// The three places in which the other station's words can lie, with `None` for a word that is
/// missing or damaged. A slave's control signal lies in the first, and a master's in the last.
pub type Heard = [Option<Word>; 3];

/// What happens on a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkEvent {
    /// The other station sent this character.
    Character(char),
    /// The link is now in this state.
    State(LinkState),
    /// The link was ended properly. All the text that was taken from the queue has arrived.
    Closed,
    /// A call went unanswered, or the link was lost for good. The queue is emptied.
    Abandoned {
        /// How many words, shifts included, are not known to have arrived.
        unconfirmed: usize,
    },
    /// This station has called ours by its seven letters, and named itself.
    Caller(Identity),
}

/// What a station is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LinkState {
    /// Waiting for a call.
    Standby,
    /// Calling another station.
    Calling,
    /// Sending text: the ISS.
    Sending,
    /// Receiving text: the IRS.
    Receiving,
    /// Finding the other station again, after 32 cycles of repeats or a gap in the samples.
    Rephasing,
}

/// A call cannot be made while there is a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the station is not on standby")]
#[non_exhaustive]
pub struct Busy;

/// Why a station cannot be called by its seven letters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CallError {
    /// There is a link.
    #[error(transparent)]
    Busy(#[from] Busy),
    /// The caller must name itself, and has no identity.
    #[error("a seven-letter call needs an identity of our own")]
    NoIdentity,
}
