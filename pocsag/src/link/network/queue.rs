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
    /// The page's text alone.
    pub text: &'a str,
    /// It counts the pages as they are queued, and so tells them apart.
    pub serial: u32,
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
    serial: u32,
    start: usize,
    len: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Queue<const PAGES: usize, const TEXT: usize> {
    pub(super) entries: heapless::Vec<Entry, PAGES>,
    texts: heapless::String<TEXT>,
    serial: u32,
}

impl<const PAGES: usize, const TEXT: usize> Queue<PAGES, TEXT> {
    /// Returns whether there was room.
    pub(super) fn push(&mut self, page: &Page<'_>, baud: Baud, since: Duration) -> bool {
        let (start, len, words) =
            (self.texts.len(), page.characters().count(), page.codewords().count());
        let (address, function, coding) =
            (page.address(), page.function(), page.coding().unwrap_or(Coding::Numeric));
        self.serial = self.serial.wrapping_add(1);
        let entry = Entry {
            address,
            function,
            coding,
            baud,
            since,
            words,
            turn: None,
            serial: self.serial,
            start,
            len,
        };
        start + len <= TEXT
            && self.entries.push(entry).is_ok()
            && page.characters().all(|character| self.texts.push(character).is_ok())
    }

    pub(super) fn view(&self, entry: &Entry) -> Queued<'_> {
        let Entry { address, function, coding, baud, since, serial, start, len, .. } = *entry;
        let text = &self.texts[start..][..len];
        Queued { page: Page::unchecked(address, function, coding, text), baud, since, text, serial }
    }

    pub(super) fn remove(&mut self, index: usize) {
        let Entry { start, len, .. } = self.entries.remove(index);
        self.texts.drain(start..start + len);
        self.entries[index..].iter_mut().for_each(|entry| entry.start -= len);
    }
}
