//! The logic of mode A, one cycle at a time.

mod called;
mod traffic;

use baudot::{Case, Decoder};
use fsk_dsp::internal::Blank;

use super::naming::{Name, Naming};
use super::{Burst, Busy, CallError, Heard, LinkEvent, LinkState};
use crate::codec::address::{Address, Names};
use crate::codec::answer_back::ANSWER_WORDS;
use crate::codec::text::{self, Outbox};
use crate::{AnswerBack, Config, Identity, Selcal, SendError, Word};

/// Cycles without progress after which a station rephases, and as many more before it gives up.
const PATIENCE: u16 = 32;
/// A master that rephases waits so many cycles, until the slave is sure to have stopped listening
/// at the old timing. After a gap in its samples, a station is silent for as long in all.
const CALL_DELAY: u16 = 2;
const SILENT_CYCLES: u16 = PATIENCE + 1 + CALL_DELAY;
/// After gaps of more cycles than this, the other station gives up before the link can be rephased,
/// and might later take a call that rephases for a new one.
const MOST_LOST_CYCLES: u16 = PATIENCE - 8;
/// Cycles for which a first call is made: nearly a minute.
const CALL_CYCLES: u16 = 128;
/// How often the end is sent unanswered, and for how many cycles a repeat of it is answered.
const END_TRIES: u16 = 4;
const END_ANSWERS: u16 = 5;

const REPEAT: [Word; 3] = [Word::RQ; 3];
const YIELD: [Word; 3] = [Word::BETA, Word::ALPHA, Word::BETA];
const END: [Word; 3] = [Word::ALPHA; 3];
const CONTROLS: [Word; 4] = [Word::CS1, Word::CS2, Word::CS3, Word::RQ];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Blank)]
enum Step {
    Standby,
    /// The other station may still be rephasing a link that this one gave up, and must not be
    /// answered as if it were a new one.
    HoldingOff,
    /// The master sends call blocks, and has this answer from the last cycle.
    Calling(Option<Word>),
    /// After a seven-letter call, the master sends this block of its own name; the fourth is the end of it.
    Identifying(usize),
    /// The slave answers those blocks, and is then to send or not. It has them all once it knows the caller.
    Identified {
        to_send: bool,
        caller: Option<Identity>,
    },
    /// The slave waits to be called again, and then answers CS3 if it is to send.
    Waiting {
        to_send: bool,
    },
    Sending,
    /// Has had CS3, and waits for RQ.
    Yielding,
    Receiving,
    /// Sends CS3, and waits for β α β.
    Claiming,
    /// Sends RQ, and waits for CS1 or CS2.
    TakingOver,
    /// Has had the end, and answers repeats of it.
    Ending,
}

/// The logic of a mode A station, without timing or audio. `N` is the size of its queue in words.
#[derive(Clone, Debug, Blank)]
pub struct Protocol<const N: usize = 1024> {
    own: Names,
    /// Whom this station called, which makes it the master.
    called: Option<Address>,
    /// Who called it, if that station named itself. Nobody else may rephase the link.
    caller: Option<Identity>,
    linked: bool,
    step: Step,
    /// Cycles since the last progress.
    stalled: u16,
    /// Cycles for which the station neither listens nor sends, and those that gaps have taken.
    silent: u16,
    lost: u16,
    naming: Naming,
    last_was_unreadable: bool,
    last_was_like_a_call: bool,
    outbox: Outbox<N>,
    answer_back: Option<AnswerBack>,
    /// What is left of it, from the question until the link has been handed back. It goes before the queue.
    answer: Option<Outbox<ANSWER_WORDS>>,
    /// The block that awaits its acknowledgement, and the control signal that asked for it.
    pending: Option<([Word; 3], Word)>,
    /// The case of the words sent so far, and whether its shift must be sent again first.
    sent_case: Case,
    shift_due: bool,
    /// The control signal for the next block to receive.
    wanted: Word,
    decoder: Decoder,
    last_character: char,
    break_in: bool,
    close: bool,
}

impl Protocol {
    /// A station on standby that answers to `own`, if given.
    pub fn new(own: Option<Selcal>) -> Self {
        Self::with_capacity(own)
    }
}

impl<const N: usize> Protocol<N> {
    /// Like [`new`](Protocol::new), with room for `N` words that wait to be sent.
    pub fn with_capacity(own: Option<Selcal>) -> Self {
        Self::with_config(own.into_iter().fold(Config::new(0), Config::with_selcal))
    }

    /// Takes the selcal, the identity, the answer-back and the replacement from `config`.
    pub fn with_config(config: Config) -> Self {
        Self {
            own: config.names,
            called: None,
            caller: None,
            linked: false,
            step: Step::Standby,
            stalled: 0,
            silent: 0,
            lost: 0,
            naming: Naming::default(),
            last_was_unreadable: false,
            last_was_like_a_call: false,
            outbox: Outbox::new(config.replacement),
            answer_back: config.answer_back,
            answer: None,
            pending: None,
            sent_case: Case::Letters,
            shift_due: false,
            wanted: Word::CS1,
            decoder: text::decoder(),
            last_character: '\0',
            break_in: false,
            close: false,
        }
    }

    /// Calls a station, as its master.
    ///
    /// # Errors
    /// Unless this one is on standby.
    pub fn call(&mut self, selcal: Selcal) -> Result<(), Busy> {
        self.call_address(Address::Four(selcal))
    }

    /// Calls a station by its seven letters, and names this one to it.
    ///
    /// # Errors
    /// Unless this one is on standby, and has an identity.
    pub fn call_identity(&mut self, identity: Identity) -> Result<(), CallError> {
        self.own.identity.ok_or(CallError::NoIdentity)?;
        Ok(self.call_address(Address::Seven(identity))?)
    }

    fn call_address(&mut self, address: Address) -> Result<(), Busy> {
        if self.state() != LinkState::Standby {
            return Err(Busy);
        }
        (self.called, self.step, self.stalled) = (Some(address), Step::Calling(None), 0);
        Ok(())
    }

    /// Queues text, which goes out when this station is the sender. `+?` in it changes over.
    ///
    /// # Errors
    /// If ITA2 lacks a character, or the text does not fit. Nothing of it is then sent.
    pub fn send(&mut self, text: &str) -> Result<(), SendError> {
        self.outbox.push(text)
    }

    /// Takes the sender's role after the next good block, whatever the other station has queued.
    pub fn break_in(&mut self) {
        self.break_in = self.state() != LinkState::Sending;
    }

    /// Ends the link once the queue is sent, breaking in if need be. It stops an unanswered call.
    pub fn close(&mut self) {
        self.close = self.state() != LinkState::Standby;
    }

    /// Says that the station has lost its timing in a gap of about so many cycles. A link is then
    /// rephased, or given up if the gap was long.
    pub fn lose_timing(&mut self, cycles: u16) {
        if self.state() != LinkState::Standby {
            (self.silent, self.lost) = (SILENT_CYCLES, self.lost.saturating_add(cycles));
        }
    }

    /// How many words, shifts included, are not yet known to have arrived.
    pub fn unconfirmed(&self) -> usize {
        let pending =
            self.pending.iter().filter(|_| self.answer.is_none()).flat_map(|(block, _)| block);
        self.outbox.len() + pending.filter(|word| word.code().is_some()).count()
    }

    /// What the station is doing.
    pub fn state(&self) -> LinkState {
        match self.step {
            Step::Standby | Step::HoldingOff | Step::Ending => LinkState::Standby,
            Step::Calling(_) | Step::Identifying(_) if !self.linked => LinkState::Calling,
            Step::Identified { .. } if !self.linked => LinkState::Receiving,
            Step::Calling(_)
            | Step::Identifying(_)
            | Step::Identified { .. }
            | Step::Waiting { .. } => LinkState::Rephasing,
            _ if self.silent > 0 => LinkState::Rephasing,
            Step::Sending | Step::TakingOver => LinkState::Sending,
            Step::Yielding | Step::Receiving | Step::Claiming => LinkState::Receiving,
        }
    }

    /// Whether this station made the call, and so sets the cycle.
    pub fn is_master(&self) -> bool {
        self.called.is_some()
    }

    /// Whether the timing of the other station's next burst is unknown.
    pub(super) fn is_searching(&self) -> bool {
        matches!(
            self.step,
            Step::Standby | Step::HoldingOff | Step::Calling(_) | Step::Waiting { .. }
        )
    }

    pub(super) fn expects_block(&self) -> bool {
        matches!(
            self.step,
            Step::Receiving | Step::Claiming | Step::Ending | Step::Identified { .. }
        )
    }

    /// The single words that mean something now.
    pub(super) fn expected_controls(&self) -> heapless::Vec<Word, 4> {
        match (self.step, self.called) {
            (Step::Calling(_), Some(Address::Seven(_))) => {
                [Word::CS4, Word::CS5].into_iter().collect()
            }
            (Step::Identifying(block @ 0..3), Some(Address::Seven(called))) => {
                [called.check_words()[block]].into_iter().collect()
            }
            _ => CONTROLS.into(),
        }
    }

    /// Whether the link is being made or restored.
    fn is_phasing(&self) -> bool {
        matches!(
            self.step,
            Step::Calling(_)
                | Step::Waiting { .. }
                | Step::Identifying(_)
                | Step::Identified { .. }
        )
    }

    /// The last answer to a call came at another time than the next, so they do not confirm each other.
    pub(super) fn forget_answer(&mut self) {
        if let Step::Calling(answer) = &mut self.step {
            *answer = None;
        }
    }

    /// Takes what was heard in this cycle, and returns what to send next.
    pub fn cycle(&mut self, heard: Heard, mut sink: impl FnMut(LinkEvent)) -> Option<Burst> {
        let before = self.state();
        self.stalled = self.stalled.saturating_add(1);
        self.watch_time(&mut sink);
        let is_silent = self.silent > 0;
        self.silent = self.silent.saturating_sub(1);
        let burst = self
            .answer(if is_silent { [None; 3] } else { heard }, &mut sink)
            .filter(|_| !is_silent);
        if self.state() != before {
            sink(LinkEvent::State(self.state()));
        }
        burst
    }

    fn advance(&mut self, step: Step) {
        (self.step, self.stalled) = (step, 0);
        if !self.is_phasing() {
            self.lost = 0;
        }
    }

    fn watch_time(&mut self, sink: &mut dyn FnMut(LinkEvent)) {
        let ending = self.pending.is_some_and(|(block, _)| block == END);
        match self.step {
            Step::HoldingOff if self.stalled > 2 * PATIENCE => self.advance(Step::Standby),
            Step::Ending if self.stalled > END_ANSWERS => {
                self.called = None;
                self.advance(Step::Standby);
            }
            Step::Standby | Step::HoldingOff | Step::Ending => {}
            _ if self.lost > MOST_LOST_CYCLES => self.abandon(sink),
            Step::Sending if ending && self.stalled > END_TRIES => {
                self.finish(Step::Standby, LinkEvent::Closed, sink)
            }
            Step::Calling(_) if !self.linked => {
                if self.stalled > CALL_CYCLES || self.close && self.outbox.len() == 0 {
                    self.abandon(sink);
                }
            }
            _ if self.stalled <= PATIENCE => {}
            _ if self.is_phasing() => self.abandon(sink),
            _ if self.is_master() => {
                self.silent = self.silent.max(CALL_DELAY);
                self.advance(Step::Calling(None));
            }
            step => self.advance(Step::Waiting {
                to_send: !matches!(step, Step::Receiving | Step::Yielding),
            }),
        }
    }

    fn abandon(&mut self, sink: &mut dyn FnMut(LinkEvent)) {
        let step = if self.is_master() { Step::Standby } else { Step::HoldingOff };
        self.finish(step, LinkEvent::Abandoned { unconfirmed: self.unconfirmed() }, sink);
    }

    fn finish(&mut self, step: Step, event: LinkEvent, sink: &mut dyn FnMut(LinkEvent)) {
        if event != LinkEvent::Closed {
            self.outbox.clear();
        }
        self.called = self.called.filter(|_| step == Step::Ending);
        (self.linked, self.pending, self.break_in, self.close) = (false, None, false, false);
        (self.shift_due, self.last_character, self.caller, self.answer) = (true, '\0', None, None);
        self.decoder.reset();
        self.advance(step);
        sink(event);
    }

    /// The control signal or RQ in what was heard.
    fn control(&mut self, heard: Heard) -> Option<Word> {
        let word = heard[if self.is_master() { 0 } else { 2 }];
        let word = word.filter(|word| self.expected_controls().contains(word));
        // A rephasing master's first call block ends in our second letter, which may look like a
        // control signal. Unlike one, it never comes after another.
        let suspect =
            !self.is_master() && self.own.selcal.is_some_and(|own| Some(own.words()[1]) == word);
        let after_unreadable = core::mem::replace(
            &mut self.last_was_unreadable,
            word.is_none_or(|word| word == Word::RQ),
        );
        word.filter(|_| !(suspect && after_unreadable))
    }

    fn answer(&mut self, heard: Heard, sink: &mut dyn FnMut(LinkEvent)) -> Option<Burst> {
        let control = self.control(heard);
        let block = if let [Some(a), Some(b), Some(c)] = heard { Some([a, b, c]) } else { None };
        let name = self.naming.take(block);
        let is_called = matches!(name, Some(Name::Called(address)) if self.own.has(Some(address)));
        let may_be_a_call = self.may_be_a_call(block);
        match (self.step, control) {
            (Step::HoldingOff, _) => return None,
            (Step::Standby | Step::Waiting { .. }, _) if !is_called => return None,
            (Step::Standby | Step::Waiting { .. }, _) => self.accept_call(name)?,
            (Step::Identified { to_send, caller }, _) => {
                return self.check_caller(block, name, to_send, caller, sink);
            }
            (Step::Calling(last), Some(signal @ (Word::CS4 | Word::CS5))) if last == control => {
                // A station that takes a rephasing for a new call has given the link up.
                if self.linked && signal == Word::CS4 {
                    self.abandon(sink);
                    return None;
                }
                self.advance(Step::Identifying(0));
            }
            (Step::Identifying(block @ 0..3), Some(_)) => {
                self.advance(Step::Identifying(block + 1))
            }
            (Step::Identifying(_), Some(signal)) if self.answers_call(signal) => {
                self.linked = true;
                self.advance(Step::Sending);
                return self.send_on(control, sink);
            }
            (Step::Calling(last), Some(signal)) if last == control && self.answers_call(signal) => {
                self.linked = true;
                self.advance(Step::Sending);
                return self.send_on(control, sink);
            }
            (Step::Calling(_), _) => self.step = Step::Calling(control),
            (Step::Sending, _) => return self.send_on(control, sink),
            (Step::TakingOver, Some(Word::CS1 | Word::CS2)) => {
                (self.break_in, self.shift_due) = (false, true);
                self.advance(Step::Sending);
                return self.send_on(control, sink);
            }
            (Step::Yielding, Some(Word::RQ)) => self.advance(Step::Receiving),
            (Step::Claiming, _) if block == Some(YIELD) => self.advance(Step::TakingOver),
            (Step::Receiving, _) if is_called && self.caller.is_some() => self.accept_call(name)?,
            (Step::Receiving, _) if may_be_a_call => {}
            (Step::Receiving, _) => block.into_iter().for_each(|block| self.receive(block, sink)),
            (Step::Ending, _) if block != Some(END) && block != Some(REPEAT) => return None,
            (
                Step::TakingOver
                | Step::Yielding
                | Step::Claiming
                | Step::Ending
                | Step::Identifying(_),
                _,
            ) => {}
        }
        Some(match self.step {
            // Rephasing starts with the last block; see `control`.
            Step::Calling(_) => {
                let blocks = self.called?.call_blocks();
                Burst::Block(blocks[(usize::from(self.stalled) + blocks.len() - 1) % blocks.len()])
            }
            Step::Identifying(block) => Burst::Block(
                self.own.identity?.blocks(Word::ALPHA).get(block).copied().unwrap_or(REPEAT),
            ),
            Step::Identified { .. } => Burst::Control(self.answer_to_long_call()),
            Step::Yielding => Burst::Block(YIELD),
            Step::Claiming => Burst::Control(Word::CS3),
            // A master's block would overlap the one that the slave may still be sending.
            Step::TakingOver if self.is_master() => Burst::Control(Word::RQ),
            Step::TakingOver => Burst::Block(REPEAT),
            _ => Burst::Control(self.wanted),
        })
    }

    /// CS3 answers only a call that rephases.
    fn answers_call(&self, signal: Word) -> bool {
        signal == Word::CS1 || signal == Word::CS2 || signal == Word::CS3 && self.linked
    }
}
