//! Mode L: from overheard blocks to text, with each repeat printed once.

use baudot::Decoder;
use fsk_dsp::Reception;
use fsk_dsp::internal::Blank;

use super::naming::{Name, Naming};
use crate::codec::address::Address;
use crate::codec::text;
use crate::codec::word::WORD_BITS;
use crate::{Event, Received, Word};

/// A block is printed at once if all its words are this likely to be right. Otherwise it waits for
/// a repeat, and a word less likely than `LEGIBLE` is then marked as lost.
const SURE: f32 = 0.9;
const LEGIBLE: f32 = 0.5;
/// A log-likelihood ratio. Two blocks are the same unless reading them as one costs more than this.
const SAME_BLOCK: f32 = 6.0;

type Llrs = [[f32; WORD_BITS]; 3];

/// An overheard block.
#[derive(Clone, Copy, Debug)]
pub(super) struct Overheard {
    pub(super) llrs: Llrs,
    /// The control signal that asked for it, if that could be heard.
    pub(super) asked_by: Option<Word>,
    /// Whether it lies elsewhere in the cycle than the block before, and so is the other station's.
    pub(super) moved: bool,
    pub(super) reception: Reception,
}

fn best_fit(llrs: &Llrs) -> f32 {
    llrs.iter().map(|llrs| Word::decode_soft(llrs).word.likelihood(llrs)).sum()
}

fn is_shifted_idle(word: Word) -> bool {
    let twice = u16::from(Word::BETA.bits()) << WORD_BITS | u16::from(Word::BETA.bits());
    (1..WORD_BITS).any(|shift| (twice >> shift) as u8 & 0x7F == word.bits())
}

#[derive(Clone, Debug, Blank)]
pub(super) struct Transcript {
    /// For the station that is sending, and the other.
    decoders: [Decoder; 2],
    /// The latest block of text with all its copies added, and whether it has been printed.
    latest: Option<(Llrs, Reception, bool)>,
    control: Option<Word>,
    /// Whether the control signal has changed since `latest`.
    acknowledged: bool,
    naming: Naming,
    /// The call and the caller that were last reported.
    names: [Option<Name>; 2],
    /// The last blocks of those names. They look like text, and may come again until the naming has ended.
    last_blocks: [Option<[Word; 3]>; 2],
    has_text: bool,
}

impl Transcript {
    pub(super) fn new() -> Self {
        Self {
            decoders: [text::decoder(), text::decoder()],
            latest: None,
            control: None,
            acknowledged: false,
            naming: Naming::default(),
            names: [None; 2],
            last_blocks: [None; 2],
            has_text: false,
        }
    }

    pub(super) fn take(&mut self, block: Overheard, sink: &mut dyn FnMut(Received)) {
        let Overheard { llrs, reception, .. } = block;
        if block.moved && self.has_text {
            self.print(sink);
            self.decoders.swap(0, 1);
            (self.latest, self.control) = (None, None);
            sink(Received::new(Event::ChangeOver, reception));
        }
        if let Some(signal) = block.asked_by {
            self.acknowledged |= self.control.replace(signal).is_some_and(|last| last != signal);
        }
        let words = llrs.map(|llrs| Word::decode_soft(&llrs).word);
        if let Some(name) = self.naming.take(Some(words)) {
            let (index, event) = match name {
                Name::Called(address) => (0, address.event()),
                Name::Caller(identity) => (1, Event::Caller(identity)),
            };
            self.last_blocks[index] =
                Some(words).filter(|_| !matches!(name, Name::Called(Address::Four(_))));
            if self.names[index].replace(name) != Some(name) {
                sink(Received::new(event, reception));
            }
            return;
        }
        match words {
            [Word::ALPHA, Word::ALPHA, Word::ALPHA] => self.end(reception, sink),
            [Word::RQ, Word::RQ, Word::RQ] => self.last_blocks = [None; 2],
            _ if words.contains(&Word::RQ) || words[..2].contains(&Word::ALPHA) => {}
            // At a new place in the cycle, the first block of idle words can be read a bit or two off.
            [_, second, third] if block.moved && second == third && is_shifted_idle(second) => {}
            _ if self.last_blocks.contains(&Some(words)) => {}
            _ => {
                self.last_blocks = [None; 2];
                self.take_text(llrs, reception, sink);
            }
        }
    }

    fn take_text(&mut self, llrs: Llrs, reception: Reception, sink: &mut dyn FnMut(Received)) {
        let repeated =
            self.latest.filter(|_| !self.acknowledged).and_then(|(earlier, _, printed)| {
                let sum = core::array::from_fn(|word| {
                    core::array::from_fn(|n| earlier[word][n] + llrs[word][n])
                });
                (best_fit(&earlier) + best_fit(&llrs) - best_fit(&sum) < SAME_BLOCK)
                    .then_some((sum, printed))
            });
        if repeated.is_none() {
            self.print(sink);
        }
        let (llrs, printed) = repeated.unwrap_or((llrs, false));
        // Bounded, so that a long run of one block does not outweigh the next.
        let llrs = llrs.map(|word| word.map(|llr| llr.clamp(-12.0, 12.0)));
        (self.latest, self.acknowledged) = (Some((llrs, reception, printed)), false);
        if llrs.iter().all(|llrs| Word::decode_soft(llrs).confidence > SURE) {
            self.print(sink);
        }
    }

    fn print(&mut self, sink: &mut dyn FnMut(Received)) {
        let Some((llrs, reception, printed @ false)) = &mut self.latest else { return };
        *printed = true;
        for decision in llrs.iter().map(Word::decode_soft) {
            let character = match decision.confidence > LEGIBLE {
                true => decision.word.code().and_then(|code| self.decoders[0].decode(code)),
                false => Some(char::REPLACEMENT_CHARACTER),
            };
            if let Some(character) = character {
                self.has_text = true;
                sink(Received::new(Event::Character(character), *reception));
            }
        }
    }

    pub(super) fn end(&mut self, reception: Reception, sink: &mut dyn FnMut(Received)) {
        self.print(sink);
        if self.has_text {
            sink(Received::new(Event::End, reception));
        }
        *self = Self::new();
    }
}
