//! Text on its way out and in, as all modes have it.

use baudot::{Alphabet, Decoder, Encoder, Unshift};
use fsk_dsp::internal::Blank;

use crate::{SendError, Word};

/// Up to `N` words that wait to be sent.
#[derive(Clone, Debug, Blank)]
pub(crate) struct Outbox<const N: usize> {
    encoder: Encoder,
    words: heapless::Deque<Word, N>,
}

impl<const N: usize> Outbox<N> {
    pub(crate) fn new(replacement: Option<char>) -> Self {
        // Some receivers unshift on space although the standard does not.
        let encoder = Encoder::new(Alphabet::Ita2).with_unshift(Unshift::Either);
        Self {
            encoder: replacement.into_iter().fold(encoder, Encoder::with_replacement),
            words: heapless::Deque::new(),
        }
    }

    /// Queues all of the text or none of it.
    pub(crate) fn push(&mut self, text: &str) -> Result<(), SendError> {
        let (mut trial, mut needed) = (self.encoder.clone(), 0);
        for character in text.chars() {
            needed += trial.encode(character)?.count();
        }
        if self.words.len() + needed > N {
            return Err(if needed > N {
                SendError::TooLarge { needed, most: N }
            } else {
                SendError::Full
            });
        }
        for character in text.chars() {
            for code in self.encoder.encode(character)? {
                self.words.push_back(code.into()).map_err(|_| SendError::Full)?;
            }
        }
        Ok(())
    }

    pub(crate) fn pop(&mut self) -> Option<Word> {
        self.words.pop_front()
    }

    pub(crate) fn peek(&self) -> Option<Word> {
        self.words.front().copied()
    }

    pub(crate) fn len(&self) -> usize {
        self.words.len()
    }

    /// Drops what is left, and makes the next text start with its shift.
    pub(crate) fn clear(&mut self) {
        self.words.clear();
        self.encoder.set_case(None);
    }
}

pub(crate) const fn decoder() -> Decoder {
    Decoder::new(Alphabet::Ita2).with_unshift_on_space(false)
}
