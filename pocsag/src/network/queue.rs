//! Pages that wait, oldest first, with their texts end to end.

use core::time::Duration;

use crate::{Address, Baud, Coding, Function, Page};

/// A page in the queue.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Queued<'a> {
    /// The page. National characters are given as the ASCII that has their codes.
    pub page: Page<'a>,
    /// Its speed.
    pub baud: Baud,
    /// When it came.
    pub since: Duration,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) address: Address,
    function: Function,
    coding: Coding,
    pub(super) baud: Baud,
    pub(super) since: Duration,
    pub(super) words: usize,
    /// Its place in the transmission that is under way.
    pub(super) turn: Option<u16>,
    start: usize,
    len: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Queue<const PAGES: usize, const TEXT: usize> {
    pub(super) entries: heapless::Vec<Entry, PAGES>,
    texts: heapless::String<TEXT>,
}

impl<const PAGES: usize, const TEXT: usize> Queue<PAGES, TEXT> {
    /// Returns whether there was room.
    pub(super) fn push(&mut self, page: &Page<'_>, baud: Baud, since: Duration) -> bool {
        let (start, len, words) =
            (self.texts.len(), page.characters().count(), page.codewords().count());
        let (address, function, coding) =
            (page.address(), page.function(), page.coding().unwrap_or(Coding::Numeric));
        let entry = Entry { address, function, coding, baud, since, words, turn: None, start, len };
        start + len <= TEXT
            && self.entries.push(entry).is_ok()
            && page.characters().all(|character| self.texts.push(character).is_ok())
    }

    pub(super) fn view(&self, entry: &Entry) -> Queued<'_> {
        let Entry { address, function, coding, baud, since, start, len, .. } = *entry;
        let page = Page::unchecked(address, function, coding, &self.texts[start..][..len]);
        Queued { page, baud, since }
    }

    pub(super) fn remove(&mut self, index: usize) {
        let Entry { start, len, .. } = self.entries.remove(index);
        self.texts.drain(start..start + len);
        self.entries[index..].iter_mut().for_each(|entry| entry.start -= len);
    }
}
