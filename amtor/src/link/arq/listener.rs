//! Mode L: finds the blocks and control signals of other stations' contact.

use fsk_dsp::ConfigError;
use fsk_dsp::internal::Blank;
use fsk_dsp::internal::teleprinter::{
    Afc, Chain, Gated, STEPS_PER_BIT, Spacing, Squelch, Timebase, ToneFilters, TonePowers, Trace,
};

use super::burst::{Contrasts, Elements};
use super::transcript::{Overheard, Transcript};
use super::{BLOCK, CYCLE, WORD};
use crate::{Config, Received, Word};

/// Cycles for which the choice of a block stays open. A window that is a bit or two off often
/// holds valid words, but not for this long.
const UNDECIDED_CYCLES: usize = 4;
const UNDECIDED: usize = UNDECIDED_CYCLES * CYCLE;
/// Steps by which a cycle may be off.
const SLACK: usize = 1;
/// Steps from the end of a block to the start of the other station's, at a change-over: 20 ms.
const QUICKEST_ANSWER: usize = 16;
/// The most power in a pause, as a share of the block's.
const PAUSE_POWER: f32 = 0.25;
/// The log odds against a block that does not follow another by one cycle.
const RESTART_COST: f32 = 16.0;
/// A log-likelihood ratio. A block that is lost costs no more than this, so the timing outlasts a
/// fade.
const WORST_EVIDENCE: f32 = -3.0;
/// The squelch's thresholds, as log-likelihood ratios. A clean block gives 30, so it takes two.
const OPENING: f32 = 35.0;
const CLOSING: f32 = 40.0;
/// A log-likelihood ratio: a block is read, and a control signal believed, from this evidence on.
const BLOCK_EVIDENCE: f32 = 2.0;
const CONTROL_EVIDENCE: f32 = 6.0;
/// A log-likelihood ratio: the same for its place, over several cycles. So much of a place's past
/// is kept each cycle.
const PLACE_EVIDENCE: f32 = 3.0 * CONTROL_EVIDENCE;
const PLACE_MEMORY: f32 = 0.75;
/// A log-likelihood ratio. The search picks the likeliest timing, which flatters noise by about
/// this much.
const CHOICE_ALLOWANCE: f32 = 4.0;
/// A log-likelihood ratio: the most by which earlier blocks can favour a polarity. One clean block
/// overturns it.
const POLARITY_MEMORY: f32 = 15.0;
/// Cycles without a block after which the contact is over, as the stations themselves would hold.
const LOST_AFTER: usize = 32;
/// The places where a control signal can end, in steps before the block that it asks for.
const CONTROL_PLACES: usize = CYCLE - BLOCK - WORD;
const CONTROLS: [Word; 2] = [Word::CS1, Word::CS2];

/// Everything after the tone filters.
#[derive(Clone, Debug, Blank)]
struct Reader {
    timebase: Timebase,
    contrasts: Contrasts<2048>,
    /// The power in both tones, a value for each bit.
    powers: Trace<f32, 256>,
    /// For the word that ends at each step, its evidence in each polarity.
    words: Trace<[f32; 2], 128>,
    chain: Chain<384, UNDECIDED>,
    /// The log odds that the signal is inverted.
    polarity: f32,
    /// How well each place has held a control signal in past cycles.
    control_places: [f32; CONTROL_PLACES],
    squelch: Squelch<Option<Overheard>, 6>,
    transcript: Transcript,
    steps: u64,
    /// The end of the last block in the chain, and of the last that could be read.
    last_link: u64,
    last_block: u64,
}

impl Reader {
    fn take(&mut self, powers: TonePowers, offset_hz: f32, sink: &mut dyn FnMut(Received)) {
        self.contrasts.push(powers);
        if self.steps.is_multiple_of(STEPS_PER_BIT as u64) {
            self.powers.push(0.0);
        }
        *self.powers.newest_mut() += powers.mark + powers.space;
        let word = self.contrasts.word(0);
        self.words.push([false, true].map(|inverted| word.inverted(inverted).read().1));
        let block =
            |polarity: usize| (0..3).map(|n| self.words.at(n * WORD)[polarity]).sum::<f32>();
        if let Some(age) = self.chain.push(block(0).max(block(1)).max(WORST_EVIDENCE), 0.0) {
            self.accept(age, offset_hz, sink);
        } else if self.steps - self.last_link == (LOST_AFTER * CYCLE) as u64 {
            self.close(sink);
        }
        self.steps += 1;
    }

    fn accept(&mut self, age: usize, offset_hz: f32, sink: &mut dyn FnMut(Received)) {
        let (block, end) = (self.contrasts.block(age), self.steps.saturating_sub(age as u64));
        let evidence = [false, true]
            .map(|inverted| block.iter().map(|word| word.inverted(inverted).read().1).sum::<f32>());
        self.polarity =
            (self.polarity + evidence[1] - evidence[0]).clamp(-POLARITY_MEMORY, POLARITY_MEMORY);
        let inverted = self.polarity > 0.0;
        let evidence =
            if self.is_a_burst(age) { evidence[usize::from(inverted)] } else { WORST_EVIDENCE };
        let reception = self.timebase.reception(
            end,
            Some(self.contrasts.snr_db(age, BLOCK / STEPS_PER_BIT)),
            offset_hz,
        );
        self.last_link = end;

        let overheard = (evidence > BLOCK_EVIDENCE).then(|| {
            let phase = (end - core::mem::replace(&mut self.last_block, end)) as usize % CYCLE;
            let moved = (WORD..CYCLE - WORD).contains(&phase);
            if moved {
                self.control_places.fill(0.0);
            }
            let llrs = block.map(|word| word.inverted(inverted).llrs);
            Overheard {
                llrs,
                asked_by: self.control_before(age + BLOCK, inverted),
                moved,
                reception,
            }
        });
        self.squelch.push(
            overheard,
            (evidence - CHOICE_ALLOWANCE).max(-CHOICE_ALLOWANCE),
            |gated| match gated {
                Gated::Item(Some(block)) => self.transcript.take(block, sink),
                Gated::Item(None) => {}
                Gated::Closed => self.transcript.end(reception, sink),
            },
        );
    }

    /// Whether the signal paused before the block that ended `age` steps ago. Mode B never does,
    /// and its words are as valid as any.
    fn is_a_burst(&self, age: usize) -> bool {
        let mean = |from: usize, steps: usize| {
            let bits = steps / STEPS_PER_BIT;
            (0..bits).map(|bit| self.powers.at(from / STEPS_PER_BIT + bit)).sum::<f32>()
                / bits as f32
        };
        let quiet = |start: usize| mean(start, QUICKEST_ANSWER) < PAUSE_POWER * mean(age, BLOCK);
        (age + BLOCK..age + CYCLE).step_by(STEPS_PER_BIT).any(quiet)
    }

    /// The control signal before the block that started `start` steps ago. Seven elements match
    /// noise too often, so its place is found from the cycles before and after.
    fn control_before(&mut self, start: usize, inverted: bool) -> Option<Word> {
        let read =
            |age: usize| Elements::best_of(&self.contrasts.word(age).inverted(inverted), &CONTROLS);
        let mut best = (f32::MIN, 0);
        for (place, past) in self.control_places.iter_mut().enumerate() {
            let in_cycle = |later: usize| read(start + place - later * CYCLE).1.max(WORST_EVIDENCE);
            *past = PLACE_MEMORY * *past + in_cycle(0);
            let score = *past + (1..UNDECIDED_CYCLES).map(in_cycle).sum::<f32>();
            if score > best.0 {
                best = (score, place);
            }
        }
        let (word, evidence) = read(start + best.1);
        (best.0 > PLACE_EVIDENCE && evidence > CONTROL_EVIDENCE).then_some(word)
    }

    fn close(&mut self, sink: &mut dyn FnMut(Received)) {
        let reception = self.timebase.reception(self.last_block, None, 0.0);
        self.squelch.close(|_| self.transcript.end(reception, sink));
    }
}

/// Reads both stations of a mode A contact from SSB audio, in either polarity.
///
/// A repeated block is printed once, and its copies are added to read it better. If the receiving
/// station cannot be heard, equal blocks in a row cannot be told from repeats, and also print once.
#[derive(Clone, Blank)]
pub struct Listener {
    config: Config,
    filters: ToneFilters,
    reader: Reader,
}

fsk_dsp::short_debug!(Listener, config);
fsk_dsp::in_place!(Listener, Config);

impl Listener {
    /// Makes a listener.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        Self::made(|this| this.set_up(config))
    }

    fn set_up(&mut self, config: Config) -> Result<(), ConfigError> {
        config.set_up_filters(&mut self.filters, Afc::LookAhead)?;
        let (reader, regular) = (&mut self.reader, (CYCLE - SLACK, 2 * SLACK + 1));
        reader.timebase = self.filters.timebase();
        reader.chain.set_up(Spacing {
            shortest: BLOCK + QUICKEST_ANSWER,
            regular,
            irregular_cost: RESTART_COST,
        });
        (reader.squelch, reader.transcript) = (Squelch::new(OPENING, CLOSING), Transcript::new());
        self.config = config;
        Ok(())
    }

    /// Takes any number of samples, and gives the text to `sink` about two seconds late.
    pub fn process(&mut self, samples: &[f32], mut sink: impl FnMut(Received)) {
        self.filters.process(samples, &mut |powers, offset_hz| {
            self.reader.take(powers, offset_hz, &mut sink)
        });
    }

    /// At the end of the input, gives the text that is left. The listener is then as new.
    pub fn flush(&mut self, mut sink: impl FnMut(Received)) {
        self.filters.flush(UNDECIDED, &mut |powers, offset_hz| {
            self.reader.take(powers, offset_hz, &mut sink)
        });
        self.reader.close(&mut sink);
        self.reset();
    }
}

impl fsk_dsp::Receive for Listener {
    type Sample = f32;
    type Received<'a> = Received;

    fn process(&mut self, samples: &[f32], sink: impl FnMut(Self::Received<'_>)) {
        self.process(samples, sink);
    }

    fn flush(&mut self, sink: impl FnMut(Self::Received<'_>)) {
        self.flush(sink);
    }
}
