//! Text on a link that stands: the blocks that are sent, and those that are received.

use baudot::Code;

use super::{END, Protocol, REPEAT, Step, YIELD};
use crate::link::arq::{Burst, LinkEvent};
use crate::{WHO_ARE_YOU, Word};

impl<const N: usize> Protocol<N> {
    pub(super) fn send_on(
        &mut self,
        control: Option<Word>,
        sink: &mut dyn FnMut(LinkEvent),
    ) -> Option<Burst> {
        let block = match (control, self.pending) {
            (Some(Word::CS3), _) => {
                // The other station breaks in only straight after a good block.
                (self.pending, self.answer) = (None, None);
                self.advance(Step::Yielding);
                YIELD
            }
            (Some(signal), Some((block, asked))) if signal == asked => block,
            (Some(Word::CS1 | Word::CS2), Some((END, _))) => {
                self.finish(Step::Standby, LinkEvent::Closed, sink);
                return None;
            }
            (Some(signal @ (Word::CS1 | Word::CS2)), _) => {
                let block = self.next_block();
                (self.pending, self.stalled) = (Some((block, signal)), 0);
                block
            }
            (_, Some((END, _))) => END,
            // Text must not be sent again unasked: the other station would take it for new.
            _ => REPEAT,
        };
        Some(Burst::Block(block))
    }

    fn next_block(&mut self) -> [Word; 3] {
        if let Some(answer) = &mut self.answer {
            if answer.len() > 0 {
                return [(); 3].map(|()| answer.pop().unwrap_or(Word::BETA));
            }
            // The other station has let the `+?` pass.
            self.answer = None;
        }
        if self.close && self.outbox.len() == 0 {
            return END;
        }
        [(); 3].map(|()| {
            if let Some(next) = self.outbox.peek()
                && core::mem::take(&mut self.shift_due)
                && next.code().and_then(Code::shift).is_none()
            {
                return self.sent_case.code().into();
            }
            let word = self.outbox.pop().unwrap_or(Word::BETA);
            self.sent_case = word.code().and_then(Code::shift).unwrap_or(self.sent_case);
            word
        })
    }

    pub(super) fn receive(&mut self, block: [Word; 3], sink: &mut dyn FnMut(LinkEvent)) {
        if block != END && block.iter().any(|&word| word == Word::RQ || word == Word::ALPHA) {
            return;
        }
        self.wanted = if self.wanted == Word::CS1 { Word::CS2 } else { Word::CS1 };
        if block == END {
            return self.finish(Step::Ending, LinkEvent::Closed, sink);
        }
        for character in block.iter().filter_map(|word| self.decoder.decode(word.code()?)) {
            self.break_in |=
                (core::mem::replace(&mut self.last_character, character), character) == ('+', '?');
            if let (WHO_ARE_YOU, Some(answer_back)) = (character, self.answer_back) {
                (self.answer, self.break_in) = (Some(answer_back.words()), true);
            }
            sink(LinkEvent::Character(character));
        }
        self.advance(if self.break_in || self.close { Step::Claiming } else { Step::Receiving });
    }
}
