//! What has been typed: first what has gone out, then what the modem holds, then what can still be changed.

use std::collections::VecDeque;

/// Four hours of RTTY.
pub(super) const MOST_WAITING: usize = 100_000;
/// Of what has gone out. The transcript keeps more.
const REMEMBERED: usize = 1000;

#[derive(Debug, Default)]
pub(super) struct TypeAhead {
    text: VecDeque<char>,
    sent: usize,
    taken: usize,
}

impl TypeAhead {
    pub(super) fn push(&mut self, character: char) {
        self.text.push_back(character);
    }

    pub(super) fn backspace(&mut self) {
        self.text.truncate(self.taken.max(self.text.len().saturating_sub(1)));
    }

    pub(super) fn clear_waiting(&mut self) {
        self.text.truncate(self.taken);
    }

    pub(super) fn waiting(&self) -> usize {
        self.text.len() - self.taken
    }

    pub(super) fn take(&mut self) -> Option<char> {
        let character = *self.text.get(self.taken)?;
        self.taken += 1;
        Some(character)
    }

    /// The oldest character that the modem holds has gone out.
    pub(super) fn confirm(&mut self) -> Option<char> {
        let character = *self.text.get(self.sent).filter(|_| self.sent < self.taken)?;
        if self.sent < REMEMBERED {
            self.sent += 1;
        } else {
            self.text.pop_front();
            self.taken -= 1;
        }
        Some(character)
    }

    /// What the modem holds waits again.
    pub(super) fn take_back(&mut self) {
        self.taken = self.sent;
    }

    /// Each character, and whether it has gone out.
    pub(super) fn characters(&self) -> impl Iterator<Item = (char, bool)> {
        self.text.iter().enumerate().map(|(index, &character)| (character, index < self.sent))
    }
}
