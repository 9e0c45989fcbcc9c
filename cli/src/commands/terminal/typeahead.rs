//! What has been typed: first what has gone out, then what the modem holds, then what can still be changed.

use std::collections::VecDeque;

/// Four hours of RTTY.
pub(super) const MOST_WAITING: usize = 100_000;
/// Of what has gone out. The transcript keeps more.
const REMEMBERED: usize = 1000;
/// While the next word is still being typed, a line ends at a space if it has less room than this.
const ROOM_FOR_A_WORD: usize = 10;

#[derive(Debug, Default)]
pub(super) struct TypeAhead {
    text: VecDeque<char>,
    sent: usize,
    taken: usize,
    /// The most characters in a line on the air, or 0 for any number.
    pub(super) line_length: usize,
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

    /// Starts a new line if the next character or word would not fit: a teleprinter would print it all in
    /// its last column. That is done as late as this, because until now the text could be changed.
    fn wrap(&mut self) {
        let column =
            self.text.range(..self.taken).rev().take_while(|&&character| character != '\n').count();
        let (room, at) = (self.line_length.saturating_sub(column), |n: usize| {
            self.text.get(self.taken + n).copied()
        });
        let word = (1..=self.line_length)
            .take_while(|&n| at(n).is_some_and(|next| !next.is_whitespace()))
            .count();
        let needed = if at(word + 1).is_some() { word } else { word.max(ROOM_FOR_A_WORD) };
        match at(0) {
            _ if self.line_length == 0 => {}
            None | Some('\n') => {}
            Some(' ') if needed >= room && column > 0 && (word < self.line_length || room == 0) => {
                self.text[self.taken] = '\n'
            }
            // Mode A's change-over must stay in one piece.
            Some(next) if room == 0 || room == 1 && (next, at(1)) == ('+', Some('?')) => {
                self.text.insert(self.taken, '\n')
            }
            _ => {}
        }
    }

    pub(super) fn take(&mut self) -> Option<char> {
        self.wrap();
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

#[test]
fn lines_end_in_time_and_between_words_where_they_can() {
    let on_air = |text: &str, is_typed_ahead: bool| {
        let (mut typed, mut sent) =
            (TypeAhead { line_length: 20, ..TypeAhead::default() }, String::new());
        for character in text.chars() {
            typed.push(character);
            sent.extend(std::iter::from_fn(|| (!is_typed_ahead).then(|| typed.take())?));
        }
        sent + &String::from_iter(std::iter::from_fn(|| typed.take()))
    };
    let fox = "THE QUICK BROWN FOXY JUMPS OVER THE LAZY DOG\nK";
    assert_eq!(on_air(fox, true), "THE QUICK BROWN FOXY\nJUMPS OVER THE LAZY\nDOG\nK");
    assert_eq!(on_air(fox, false), "THE QUICK BROWN\nFOXY JUMPS\nOVER THE LAZY\nDOG\nK");
    assert_eq!(on_air("A RYRYRYRYRYRYRYRYRYRYRYRY", true), "A RYRYRYRYRYRYRYRYRY\nRYRYRY");
    assert_eq!(on_air("RYRYRYRYRYRYRYRYRYR+?", true), "RYRYRYRYRYRYRYRYRYR\n+?");
}
