//! The called station's part in making a link: taking a call, and checking who has made it.

use super::{Protocol, REPEAT, Step};
use crate::codec::address::Address;
use crate::link::arq::naming::Name;
use crate::link::arq::{Burst, LinkEvent};
use crate::{Identity, Word};

impl<const N: usize> Protocol<N> {
    /// The last block of a seven-letter call looks like text, and a master may rephase before this station
    /// has noticed. So that block is text only if it comes twice in a row, as it never does in a call.
    pub(super) fn may_be_a_call(&mut self, block: Option<[Word; 3]>) -> bool {
        let last_of_call =
            self.own.identity.filter(|_| self.caller.is_some()).map(|own| own.blocks(Word::RQ)[2]);
        let is_like = block.is_some() && block == last_of_call;
        !core::mem::replace(&mut self.last_was_like_a_call, is_like) && is_like
    }

    /// Returns `None` for a call of another kind than the one that began the link.
    pub(super) fn accept_call(&mut self, name: Option<Name>) -> Option<()> {
        let to_send = self.step == (Step::Waiting { to_send: true });
        let is_long = matches!(name, Some(Name::Called(Address::Seven(_))));
        (!self.linked || is_long == self.caller.is_some()).then_some(())?;
        if is_long {
            self.advance(Step::Identified { to_send, caller: None });
        } else {
            self.open_as_slave(to_send);
        }
        Some(())
    }

    fn open_as_slave(&mut self, to_send: bool) {
        if !core::mem::replace(&mut self.linked, true) {
            self.wanted = Word::CS1;
        }
        self.advance(if to_send { Step::Claiming } else { Step::Receiving });
    }

    pub(super) fn answer_to_long_call(&self) -> Word {
        if self.linked { Word::CS5 } else { Word::CS4 }
    }

    /// The slave's part in the identification. Two check letters may be the same, so it answers only the
    /// block that it has just read, and asks for any other again.
    pub(super) fn check_caller(
        &mut self,
        block: Option<[Word; 3]>,
        name: Option<Name>,
        to_send: bool,
        caller: Option<Identity>,
        sink: &mut dyn FnMut(LinkEvent),
    ) -> Option<Burst> {
        let checks = self.own.identity?.check_words();
        let caller = if let Some(Name::Caller(named)) = name { Some(named) } else { caller };
        if self.linked && caller.is_some_and(|caller| self.caller != Some(caller)) {
            self.step = Step::Waiting { to_send };
            return None;
        }
        self.step = Step::Identified { to_send, caller };
        let (answer, is_progress) = match (block, caller, self.naming.caller_blocks()) {
            (Some(REPEAT), Some(caller), _) => {
                if self.caller.replace(caller).is_none() {
                    sink(LinkEvent::Caller(caller));
                }
                self.open_as_slave(to_send);
                (if to_send { Word::CS3 } else { self.wanted }, true)
            }
            (Some(block), Some(caller), _) if block == caller.blocks(Word::ALPHA)[2] => {
                (checks[2], name.is_some())
            }
            (Some([_, Word::ALPHA, _]), _, 1) => (checks[0], false),
            (Some([Word::ALPHA, ..]), _, 2) => (checks[1], false),
            (_, None, 0) => (self.answer_to_long_call(), false),
            _ => (Word::RQ, false),
        };
        self.stalled = if is_progress { 0 } else { self.stalled };
        Some(Burst::Control(answer))
    }
}
