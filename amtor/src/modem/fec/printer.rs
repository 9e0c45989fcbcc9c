//! From mode B's words to text: service signals, lost time, the end signal and selective calls.

use baudot::{Alphabet, Case, Code, Decoder};
use fsk_dsp::Reception;
use fsk_dsp::internal::Blank;

use super::pair::Reading;
use crate::codec::address::{Address, Names};
use crate::codec::text;
use crate::{Event, Received, Word};

/// This many α in a row end a transmission. One alone occurs in real ones.
const END_ALPHAS: u8 = 2;
/// A word less likely than this to be right is marked as lost.
const LEGIBLE: f32 = 0.3;
/// A word less likely than this is doubtful, as is one whose copies disagree by this log-likelihood
/// ratio.
const SURE: f32 = 0.95;
const CONTRADICTED: f32 = -6.0;
/// So many pairs of phasing after a fade are a new transmission. A station sends fewer within its text.
const NEW_PHASING: u8 = 8;
/// A log-likelihood ratio. Such pairs come where one transmission joins another, or phasing joins
/// selective B.
const MISMATCHED: f32 = -1.5;
/// A false FIGS or a missed LTRS garbles all the text up to the next shift. So when the chance of
/// either is above these, a space or a figure that is never sent returns to letters.
const LETTERS_AT_SPACE: f32 = 0.03;
const LETTERS_AT_ODD_FIGURE: f32 = 0.0005;
/// The case mostly changes after a space, and a missed shift spoils a whole word. So there a shift
/// counts as this many times as likely as any one character.
const SHIFT_AFTER_SPACE: f32 = 10.0;

/// A pair, as the receiver heard it.
#[derive(Clone, Copy, Debug, Blank)]
pub(super) struct Heard {
    pub(super) reading: Reading,
    /// The log odds that the two copies belong together.
    pub(super) evidence: f32,
    pub(super) inverted: bool,
    pub(super) reception: Reception,
}

#[derive(Clone, Debug, Blank)]
enum Mode {
    /// Nothing has been printed since the last end.
    Standby,
    Printing,
    /// Selective B before its traffic: the words since the last β, and the call so far.
    Calling(heapless::Vec<Option<Word>, 7>, Option<Address>),
    /// Selective B for another station.
    Ignoring,
}

#[derive(Clone, Debug, Blank)]
pub(super) struct Printer {
    own: Names,
    decoder: Decoder,
    mode: Mode,
    /// The polarity of the phasing, while nothing else has followed it.
    phased: Option<bool>,
    alphas: u8,
    is_after_space: bool,
    /// The chance that the text is in letters although the decoder is in figures.
    chance_of_letters: f32,
    /// Whether the last shift, or the word that is being printed, is doubtful.
    is_shift_doubtful: bool,
    is_word_doubtful: bool,
    /// The samples from one pair to the next, and the latest pair.
    period: f64,
    latest: Reception,
    /// Characters that went by unheard and are not yet marked, and pairs of phasing since then.
    lost: u32,
    phasing_pairs: u8,
}

impl Printer {
    pub(super) fn new(own: Names, period: f64) -> Self {
        Self {
            own,
            decoder: text::decoder(),
            mode: Mode::Standby,
            phased: None,
            alphas: 0,
            is_after_space: false,
            chance_of_letters: 0.0,
            is_shift_doubtful: false,
            is_word_doubtful: false,
            period,
            latest: Reception::default(),
            lost: 0,
            phasing_pairs: 0,
        }
    }

    /// The reading, or the shift that a doubtful one after a space more likely is.
    fn in_context(&mut self, reading: Reading) -> Reading {
        let (shift, chance) = match self.decoder.case() {
            Case::Letters => (Code::FIGS, reading.figs),
            Case::Figures => (Code::LTRS, reading.ltrs),
        };
        let is_after_space =
            core::mem::replace(&mut self.is_after_space, reading.word == Code::SPACE.into());
        let weight = SHIFT_AFTER_SPACE * chance;
        if !is_after_space || weight <= reading.confidence || reading.word == Word::RQ {
            return reading;
        }
        Reading {
            word: shift.into(),
            confidence: weight / (weight + (1.0 - chance).max(0.0)),
            ..reading
        }
    }

    fn mend_case(&mut self, reading: &Reading) {
        let Some(code) = reading.word.code() else { return };
        self.chance_of_letters = if code == Code::FIGS {
            1.0 - reading.confidence
        } else {
            self.chance_of_letters + reading.ltrs
        };
        let odd = matches!(Alphabet::Ita2.character(code, Case::Figures), None | Some('\x05'));
        if code == Code::SPACE && self.chance_of_letters > LETTERS_AT_SPACE
            || odd && self.chance_of_letters > LETTERS_AT_ODD_FIGURE
        {
            self.decoder.reset();
        }
    }

    fn tell(&self, event: Event, sink: &mut dyn FnMut(Received)) {
        let is_doubtful = matches!(event, Event::Character(_))
            && (self.is_word_doubtful || self.is_shift_doubtful);
        sink(Received { event, reception: self.latest, is_doubtful });
    }

    /// Counts the time since the last pair, and marks it once the text goes on.
    fn account_for_time(&mut self, heard: &Heard, sink: &mut dyn FnMut(Received)) {
        let elapsed = heard.reception.position.saturating_sub(self.latest.position);
        self.latest = heard.reception;
        if let Mode::Printing = self.mode {
            self.lost += ((elapsed as f64 / self.period + 0.5) as u32).saturating_sub(1);
        }
        if self.lost == 0 {
            return;
        }
        if heard.reading.word == Word::RQ {
            self.phasing_pairs += 1;
            if self.phasing_pairs == NEW_PHASING {
                self.end(sink);
            }
        } else if heard.reading.confidence <= LEGIBLE {
            self.lost += 1;
        } else {
            (0..self.lost)
                .for_each(|_| self.tell(Event::Character(char::REPLACEMENT_CHARACTER), sink));
            // A shift may be among them.
            (self.lost, self.phasing_pairs, self.chance_of_letters) = (0, 0, 1.0);
        }
    }

    pub(super) fn take(&mut self, heard: Heard, sink: &mut dyn FnMut(Received)) {
        let Heard { evidence, inverted, .. } = heard;
        self.account_for_time(&heard, sink);
        if self.lost > 0 {
            return;
        }
        let reading = &self.in_context(heard.reading);
        self.is_word_doubtful = heard.reading.confidence < SURE || evidence < CONTRADICTED;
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
                if let Some(address) = Address::from_words(words)
                    && *called != Some(address)
                    && !self.own.has(*called)
                {
                    *called = Some(address);
                    words.clear();
                    return self.tell(address.event(), sink);
                }
                words.clear();
            }
            Mode::Calling(words, called) => {
                let is_traffic = word.is_some_and(|word| word.letter().is_none());
                let len = called.map(|called| called.words().len());
                if word.is_none()
                    && len.map_or(matches!(words.len(), 4 | 7), |len| words.len() == len)
                {
                    // The β was lost.
                    words.clear();
                } else if is_traffic || len == Some(words.len()) || words.push(word).is_err() {
                    let (words, wanted) =
                        (words.clone(), self.own == Names::default() || self.own.has(*called));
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

    fn print(&mut self, word: Option<Word>, sink: &mut dyn FnMut(Received)) {
        let character = match word {
            None => Some(char::REPLACEMENT_CHARACTER),
            Some(word) => word.code().and_then(|code| self.decoder.decode(code)),
        };
        if let Some(character) = character {
            self.mode = Mode::Printing;
            self.tell(Event::Character(character), sink);
        }
        // A word that printed nothing may have been a letter, or the wrong shift.
        self.is_shift_doubtful =
            character.is_none() && (self.is_shift_doubtful || self.is_word_doubtful);
    }

    /// The sample at which the latest pair ended.
    pub(super) fn position(&self) -> u64 {
        self.latest.position
    }

    pub(super) fn has_ended(&self) -> bool {
        self.alphas >= END_ALPHAS
    }

    pub(super) fn end(&mut self, sink: &mut dyn FnMut(Received)) {
        if let Mode::Printing = core::mem::replace(&mut self.mode, Mode::Standby) {
            self.tell(Event::End, sink);
        }
        self.decoder.reset();
        (self.phased, self.lost, self.phasing_pairs) = (None, 0, 0);
        self.is_shift_doubtful = false;
    }
}
