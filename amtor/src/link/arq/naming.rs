//! Finds the letters in the blocks by which stations are called, and by which a caller names itself.

use fsk_dsp::internal::Blank;

use crate::codec::address::Address;
use crate::{Identity, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Name {
    Called(Address),
    Caller(Identity),
}

/// A name that is under way: RQ or α, and the letters so far.
#[derive(Clone, Debug, Default, Blank)]
pub(super) struct Naming {
    filler: Option<Word>,
    letters: heapless::Vec<Option<Word>, 7>,
}

impl Naming {
    /// Returns the name that this block completes. A call's blocks come in turn. A caller repeats each
    /// of its own until it is answered, so those wait through repeats and through what was not heard.
    pub(super) fn take(&mut self, block: Option<[Word; 3]>) -> Option<Name> {
        let is_caller = self.filler == Some(Word::ALPHA);
        let is_letter = |word: Word| word.letter().is_some();
        let Self { filler, mut letters } = core::mem::take(self);
        match (block, letters.len()) {
            (Some([a, filler @ (Word::RQ | Word::ALPHA), b]), _)
                if is_letter(a) && is_letter(b) =>
            {
                *self = Self {
                    filler: Some(filler),
                    letters: [Some(a), Some(b)].into_iter().collect(),
                };
            }
            (Some([first, c, d]), 2) if Some(first) == filler => {
                letters.extend([Some(c), Some(d)]);
                *self = Self { filler, letters };
            }
            (Some([c, d, Word::RQ]), 2) if !is_caller => {
                letters.extend([Some(c), Some(d)]);
                return Address::from_words(&letters).map(Name::Called);
            }
            (Some(last), 4) if last.into_iter().all(is_letter) => {
                let identity = Identity::from_words(letters.into_iter().chain(last.map(Some)))?;
                return Some(if is_caller {
                    Name::Caller(identity)
                } else {
                    Name::Called(Address::Seven(identity))
                });
            }
            (None | Some([Word::ALPHA, ..]), _) if is_caller => *self = Self { filler, letters },
            _ => {}
        }
        None
    }

    /// How many of its blocks a caller has got through, if one is naming itself.
    pub(super) fn caller_blocks(&self) -> usize {
        if self.filler == Some(Word::ALPHA) { self.letters.len() / 2 } else { 0 }
    }
}
