//! Either kind of name by which a station is called.

use fsk_dsp::internal::Blank;

use crate::{Event, Identity, Selcal, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Address {
    Four(Selcal),
    Seven(Identity),
}

impl Address {
    /// The one that these words spell, with `None` for a word that was lost.
    pub(crate) fn from_words(words: &[Option<Word>]) -> Option<Self> {
        match *words {
            [a, b, c, d] => Selcal::from_words([a?, b?, c?, d?]).map(Self::Four),
            _ => Identity::from_words(words.iter().copied()).map(Self::Seven),
        }
    }

    pub(crate) fn words(self) -> heapless::Vec<Word, 7> {
        match self {
            Self::Four(selcal) => selcal.words().into_iter().collect(),
            Self::Seven(identity) => identity.words().into(),
        }
    }

    /// The blocks that a master sends in turn.
    pub(crate) fn call_blocks(self) -> heapless::Vec<[Word; 3], 3> {
        match self {
            Self::Four(selcal) => selcal.call_blocks().into_iter().collect(),
            Self::Seven(identity) => identity.blocks(Word::RQ).into(),
        }
    }

    /// What a listener reports.
    pub(crate) fn event(self) -> Event {
        match self {
            Self::Four(selcal) => Event::Call(selcal),
            Self::Seven(identity) => Event::CallIdentity(identity),
        }
    }
}

/// The names that one station has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Blank)]
pub(crate) struct Names {
    pub(crate) selcal: Option<Selcal>,
    pub(crate) identity: Option<Identity>,
}

impl Names {
    pub(crate) fn iter(self) -> impl Iterator<Item = Address> {
        self.identity.map(Address::Seven).into_iter().chain(self.selcal.map(Address::Four))
    }

    pub(crate) fn has(self, address: Option<Address>) -> bool {
        self.iter().any(|own| Some(own) == address)
    }
}
