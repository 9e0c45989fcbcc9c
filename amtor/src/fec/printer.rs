//! From mode B's words to text: service signals, the end signal and selective calls.

use baudot::{Alphabet, Case, Code, Decoder};

use super::pair::Reading;
use crate::{Event, Selcal, Word, text};

/// This many α in a row end a transmission. One alone occurs in real ones.
const END_ALPHAS: u8 = 2;
/// A word less likely than this to be right is marked as lost.
const LEGIBLE: f32 = 0.4;
/// In nats. Such pairs come where one transmission joins another, or phasing joins selective B.
const MISMATCHED: f32 = -1.5;
/// A false FIGS or a missed LTRS garbles all the text up to the next shift. So when the chance of
/// either is above these, a space or a figure that is never sent returns to letters.
const DOUBT_AT_SPACE: f32 = 0.03;
const DOUBT_AT_ODD_FIGURE: f32 = 0.0005;

#[derive(Clone, Debug)]
enum Mode {
    /// Nothing has been printed since the last end.
    Standby,
    Printing,
    /// Selective B before its traffic: the words since the last β, and the call so far.
    Calling(heapless::Vec<Option<Word>, 4>, Option<Selcal>),
    /// Selective B for another station.
    Ignoring,
}

#[derive(Clone, Debug)]
pub(super) struct Printer {
    own: Option<Selcal>,
    decoder: Decoder,
    mode: Mode,
    /// The polarity of the phasing, while nothing else has followed it.
    phased: Option<bool>,
    alphas: u8,
    /// The chance that the text is in letters although the decoder is in figures.
    doubt: f32,
}

impl Printer {
    pub(super) fn new(own: Option<Selcal>) -> Self {
        Self {
            own,
            decoder: text::decoder(),
            mode: Mode::Standby,
            phased: None,
            alphas: 0,
            doubt: 0.0,
        }
    }

    fn mend_case(&mut self, reading: &Reading) {
        let Some(code) = reading.word.code() else { return };
        self.doubt =
            if code == Code::FIGS { 1.0 - reading.confidence } else { self.doubt + reading.ltrs };
        let odd = matches!(Alphabet::Ita2.character(code, Case::Figures), None | Some('\x05'));
        if code == Code::SPACE && self.doubt > DOUBT_AT_SPACE
            || odd && self.doubt > DOUBT_AT_ODD_FIGURE
        {
            self.decoder.reset();
        }
    }

    /// `evidence` is the log odds that the two copies belong together.
    pub(super) fn take(
        &mut self,
        reading: &Reading,
        evidence: f32,
        inverted: bool,
        sink: &mut dyn FnMut(Event),
    ) {
        if evidence < MISMATCHED && matches!(self.mode, Mode::Standby) {
            return;
        }
        self.mend_case(reading);
        let word = (reading.confidence > LEGIBLE).then_some(reading.word);
        if word == Some(Word::RQ) {
            (self.phased, self.alphas) = (Some(inverted), 0);
            if let Mode::Ignoring | Mode::Calling(..) = self.mode {
                self.mode = Mode::Standby;
            }
            return;
        }
        if word.is_none() && (self.phased.is_some() || self.alphas >= END_ALPHAS) {
            // It is more likely one more idle pair than the first character.
            return;
        }
        if self.phased.take().is_some_and(|phased| phased != inverted) {
            self.mode = Mode::Calling(heapless::Vec::new(), None);
        }
        self.alphas = if word == Some(Word::ALPHA) { self.alphas.saturating_add(1) } else { 0 };
        if self.alphas == END_ALPHAS {
            self.end(sink);
        }
        match &mut self.mode {
            Mode::Calling(words, called) if word == Some(Word::BETA) => {
                if let [Some(a), Some(b), Some(c), Some(d)] = words[..]
                    && let Some(selcal) = Selcal::from_words([a, b, c, d])
                    && called.is_none_or(|called| called != selcal && Some(called) != self.own)
                {
                    *called = Some(selcal);
                    sink(Event::Call(selcal));
                }
                words.clear();
            }
            Mode::Calling(words, called) => {
                let is_traffic = word.is_some_and(|word| word.letter().is_none());
                if words.is_full() && word.is_none() {
                    // The β was lost.
                    words.clear();
                } else if is_traffic || words.push(word).is_err() {
                    let (words, wanted) =
                        (words.clone(), self.own.is_none() || self.own == *called);
                    self.mode = if wanted { Mode::Printing } else { Mode::Ignoring };
                    words
                        .into_iter()
                        .chain([word])
                        .filter(|_| wanted)
                        .for_each(|word| self.print(word, sink));
                }
            }
            Mode::Ignoring => {}
            Mode::Standby | Mode::Printing => self.print(word, sink),
        }
    }

    fn print(&mut self, word: Option<Word>, sink: &mut dyn FnMut(Event)) {
        let character = match word {
            None => Some(char::REPLACEMENT_CHARACTER),
            Some(word) => word.code().and_then(|code| self.decoder.decode(code)),
        };
        if let Some(character) = character {
            self.mode = Mode::Printing;
            sink(Event::Character(character));
        }
    }

    pub(super) fn has_ended(&self) -> bool {
        self.alphas >= END_ALPHAS
    }

    pub(super) fn end(&mut self, sink: &mut dyn FnMut(Event)) {
        if let Mode::Printing = core::mem::replace(&mut self.mode, Mode::Standby) {
            sink(Event::End);
        }
        self.decoder.reset();
        self.phased = None;
    }
}
