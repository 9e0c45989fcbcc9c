//! Pages to bits: the preamble, the batches, and each page's place in them.

use crate::{Address, BATCH_WORDS, Codeword, DEFAULT_WORDS, Page, SendError};

/// The standard's least, which lets a sleeping pager find the signal.
const PREAMBLE_WORDS: usize = 18;
const PREAMBLE: u32 = 0xAAAA_AAAA;
/// The idle words that may be needed before a page.
const MOST_FILL: usize = BATCH_WORDS - 1;

/// The idle words between so many words of a transmission and a page for this address.
pub(crate) fn idle_before(words: usize, address: Address) -> usize {
    let (place, frame) = (words % BATCH_WORDS, usize::from(address.frame()));
    if place / 2 == frame { 0 } else { (BATCH_WORDS + 2 * frame - place) % BATCH_WORDS }
}

/// The length of a transmission whose last page ends after so many words.
pub(crate) fn transmission_bits(words: usize) -> usize {
    (PREAMBLE_WORDS + (words / BATCH_WORDS + 1) * (BATCH_WORDS + 1)) * u32::BITS as usize
}

/// The bits of a transmission up to the end of so many words, and of the one that shows their end.
pub(crate) fn bits_through(words: usize) -> usize {
    (PREAMBLE_WORDS + words / BATCH_WORDS + 1 + words + 1) * u32::BITS as usize
}

/// Packs pages into a transmission, and gives its bits as an iterator.
///
/// Pages that are queued before a transmission ends join it. It always ends with an idle word and
/// a whole batch. `N` is the size of the queue in codewords.
#[derive(Clone, Debug)]
pub struct Encoder<const N: usize = { DEFAULT_WORDS + BATCH_WORDS }> {
    queue: heapless::Deque<Codeword, N>,
    preamble_left: usize,
    /// The place in its batch of the queue's first word, and whether that batch's sync is out.
    place: usize,
    synced: bool,
    /// Whether the latest word was part of a page.
    page_open: bool,
    word: u32,
    bits_left: u32,
}

impl Encoder {
    /// An encoder for pages of up to 1462 characters.
    pub fn new() -> Self {
        Self::default()
    }
}

impl<const N: usize> Default for Encoder<N> {
    fn default() -> Self {
        Self {
            queue: heapless::Deque::new(),
            preamble_left: PREAMBLE_WORDS,
            place: 0,
            synced: false,
            page_open: false,
            word: 0,
            bits_left: 0,
        }
    }
}

impl<const N: usize> Encoder<N> {
    /// Like [`new`](Encoder::new), for any `N`.
    pub fn with_capacity() -> Self {
        Self::default()
    }

    /// Queues a page in the first free word of its frame.
    ///
    /// # Errors
    /// If it does not fit. Nothing of it is then sent.
    pub fn send(&mut self, page: &Page<'_>) -> Result<(), SendError> {
        let (words, most) = (page.codewords().count(), N.saturating_sub(MOST_FILL));
        if words > most {
            return Err(SendError::TooLarge { needed: words, most });
        }
        let fill = idle_before(self.place + self.queue.len(), page.address());
        if self.queue.len() + fill + words > N {
            return Err(SendError::Full);
        }
        let mut words = core::iter::repeat_n(Codeword::IDLE, fill).chain(page.codewords());
        words.try_for_each(|word| self.queue.push_back(word)).map_err(|_| SendError::Full)
    }

    fn next_word(&mut self) -> Option<u32> {
        if self.queue.is_empty() && !self.page_open && !self.synced {
            self.preamble_left = PREAMBLE_WORDS;
            return None;
        }
        if self.preamble_left > 0 {
            self.preamble_left -= 1;
            return Some(PREAMBLE);
        }
        if !core::mem::replace(&mut self.synced, true) {
            return Some(Codeword::SYNC.bits());
        }
        let word = self.queue.pop_front().unwrap_or(Codeword::IDLE);
        self.page_open = word != Codeword::IDLE;
        self.place = (self.place + 1) % BATCH_WORDS;
        self.synced = self.place != 0;
        Some(word.bits())
    }
}

/// The bits in the order sent. After `None`, a new page starts a new transmission.
impl<const N: usize> Iterator for Encoder<N> {
    type Item = bool;

    fn next(&mut self) -> Option<bool> {
        if self.bits_left == 0 {
            (self.word, self.bits_left) = (self.next_word()?, u32::BITS);
        }
        self.bits_left -= 1;
        Some(self.word >> self.bits_left & 1 != 0)
    }
}
