//! Free text, which borrows from its packet.

use core::fmt::{self, Write};

/// A comment has up to three things taken out of it.
const PIECES: usize = 4;

/// Free text. It should be UTF-8, but often is not.
///
/// It displays with `�` for control codes and for bytes that are not UTF-8.
#[derive(Clone, Copy, Default)]
pub struct Text<'a>([&'a [u8]; PIECES]);

impl<'a> Text<'a> {
    /// Its bytes as they were sent.
    pub fn bytes(&self) -> impl Iterator<Item = u8> + Clone + use<'a> {
        self.0.into_iter().flatten().copied()
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|piece| piece.is_empty())
    }

    /// Up to the first thing that was taken out.
    pub(crate) fn start(&self) -> &'a [u8] {
        self.0.into_iter().find(|piece| !piece.is_empty()).unwrap_or_default()
    }

    /// Takes out the last thing that `read` finds at the start of some tail, and whose length it gives.
    pub(crate) fn take<T>(&mut self, read: impl Fn(&[u8]) -> Option<(T, usize)>) -> Option<T> {
        let mut places = (0..PIECES - 1)
            .flat_map(|index| (0..self.0[index].len()).map(move |start| (index, start)));
        let (index, start, (found, len)) = places
            .by_ref()
            .rev()
            .find_map(|(index, start)| Some((index, start, read(&self.0[index][start..])?)))?;
        let piece = self.0[index];
        self.0.copy_within(index..PIECES - 1, index + 1);
        (self.0[index], self.0[index + 1]) = (&piece[..start], &piece[start + len..]);
        Some(found)
    }

    /// Without the spaces at its ends.
    pub(crate) fn trimmed(mut self) -> Self {
        for piece in &mut self.0 {
            *piece = piece.trim_ascii_start();
            if !piece.is_empty() {
                break;
            }
        }
        for piece in self.0.iter_mut().rev() {
            *piece = piece.trim_ascii_end();
            if !piece.is_empty() {
                break;
            }
        }
        self
    }
}

impl<'a> From<&'a [u8]> for Text<'a> {
    fn from(bytes: &'a [u8]) -> Self {
        Self([bytes, &[], &[], &[]])
    }
}

impl<'a> From<&'a str> for Text<'a> {
    fn from(text: &'a str) -> Self {
        text.as_bytes().into()
    }
}

impl PartialEq for Text<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.bytes().eq(other.bytes())
    }
}

impl Eq for Text<'_> {}

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = |character: char| {
            if character.is_control() { char::REPLACEMENT_CHARACTER } else { character }
        };
        for chunk in self.0.iter().flat_map(|piece| piece.utf8_chunks()) {
            let invalid = chunk.invalid().first().map(|_| char::REPLACEMENT_CHARACTER);
            chunk
                .valid()
                .chars()
                .map(shown)
                .chain(invalid)
                .try_for_each(|character| f.write_char(character))?;
        }
        Ok(())
    }
}

impl fmt::Debug for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        self.0.iter().try_for_each(|piece| write!(f, "{}", piece.escape_ascii()))?;
        f.write_char('"')
    }
}
