//! Joins words into pages.

use fsk_dsp::Reception;
use fsk_dsp::internal::Blank;
use fsk_dsp::internal::math::to_db;

use super::word::Word;
use crate::{Address, BATCH_WORDS, Charset, Function, Received};

/// A page is complete if all its words together are at least this likely to be right.
const VOUCHED: f32 = 0.965;
/// The same for a page without a message. Few are sent, and any misread word can pass for one.
const VOUCHED_ALONE: f32 = 0.9995;
/// A page without a message must be at least this likely, or it is dropped.
const PLAUSIBLE: f32 = 0.8;
/// A word less likely than this to be right is lost; after two in a row a pager ends the message.
const LEGIBLE: f32 = 0.5;

/// What shows that a page ends.
#[derive(Clone, Copy, Debug, PartialEq)]
enum End {
    /// An idle or an address word.
    Word,
    /// The signal ended with the batch.
    Batch,
    Unknown,
}

#[derive(Clone, Copy, Debug)]
struct OpenPage {
    address: Address,
    function: Function,
    /// The chance that every word so far is right.
    confidence: f32,
    scatter: f32,
    words: u32,
    reception: Reception,
    /// Whether the latest word was lost, and whether it was the last of its batch.
    lost_word: bool,
    at_batch_end: bool,
}

impl OpenPage {
    fn add(&mut self, word: &Word) {
        self.confidence *= if word.is_noise() { 0.0 } else { word.confidence };
        self.scatter += word.scatter;
        self.words += 1;
        self.reception.corrected_bits += u32::from(word.corrected_bits);
        self.reception.position = word.position;
        self.lost_word = is_lost(word);
        self.at_batch_end = usize::from(word.place) == BATCH_WORDS - 1;
    }
}

fn is_lost(word: &Word) -> bool {
    word.confidence < LEGIBLE || word.is_noise()
}

#[derive(Clone, Debug, Default, Blank)]
pub(super) struct Assembler<const N: usize> {
    page: Option<OpenPage>,
    payloads: heapless::Vec<u32, N>,
    inverted: bool,
    offset_hz: Option<f32>,
}

impl<const N: usize> Assembler<N> {
    pub(super) fn set_inverted(&mut self, inverted: bool) {
        self.inverted = inverted;
    }

    pub(super) fn set_offset(&mut self, offset_hz: Option<f32>) {
        self.offset_hz = offset_hz;
    }

    pub(super) fn is_open(&self) -> bool {
        self.page.is_some()
    }

    pub(super) fn take(&mut self, word: &Word, sink: &mut dyn FnMut(Received<'_>)) {
        if usize::from(word.place) == BATCH_WORDS {
            if let (Some(page), true) = (&mut self.page, word.anchor) {
                // The transmission goes on, so the page would have had a proper end.
                page.at_batch_end = false;
            }
            return;
        }
        match (&mut self.page, word.codeword.payload()) {
            (Some(page), _) if page.lost_word && is_lost(word) => self.close(End::Unknown, sink),
            (Some(page), Some(payload)) => {
                page.add(word);
                if self.payloads.push(payload).is_err() {
                    self.close(End::Unknown, sink);
                }
            }
            (None, Some(_)) => {}
            (page, None) => {
                // If this word is really a message word, the page is cut short.
                page.iter_mut().for_each(|page| page.confidence *= word.confidence);
                self.close(if is_lost(word) { End::Unknown } else { End::Word }, sink);
                self.open(word);
            }
        }
    }

    fn open(&mut self, word: &Word) {
        self.payloads.clear();
        self.page = word.codeword.callee(word.place / 2).map(|(address, function)| {
            let mut page = OpenPage {
                address,
                function,
                confidence: 1.0,
                scatter: 0.0,
                words: 0,
                reception: Reception::default(),
                lost_word: false,
                at_batch_end: false,
            };
            page.add(word);
            page
        });
    }

    /// Some transmitters stop without an idle word when a page fills the last batch.
    pub(super) fn end_signal(&mut self, sink: &mut dyn FnMut(Received<'_>)) {
        let whole = self.page.is_some_and(|page| page.at_batch_end);
        self.close(if whole { End::Batch } else { End::Unknown }, sink);
    }

    fn close(&mut self, end: End, sink: &mut dyn FnMut(Received<'_>)) {
        let Some(mut page) = self.page.take() else { return };
        // A doubtful address and nothing legible after it is a damaged idle word, or noise.
        if page.confidence < PLAUSIBLE && self.payloads.len() <= usize::from(page.lost_word) {
            return;
        }
        let least = if self.payloads.is_empty() { VOUCHED_ALONE } else { VOUCHED };
        page.reception.offset_hz = self.offset_hz;
        page.reception.snr_db = Some(to_db(page.words as f32 / page.scatter));
        sink(Received {
            address: page.address,
            function: page.function,
            payloads: &self.payloads,
            complete: end != End::Unknown && page.confidence >= least,
            has_end_word: end == End::Word,
            baud: None,
            inverted: self.inverted,
            charset: Charset::Ascii,
            reception: page.reception,
        });
    }
}
