//! Mode A on audio: when to listen, and when to send.
//!
//! The end of the master's burst and the start of the slave's keep their places in the cycle,
//! whichever station sends the blocks.

use core::time::Duration;

use fsk_dsp::internal::Blank;
use fsk_dsp::internal::teleprinter::{Afc, STEPS_PER_BIT, Timebase, ToneFilters, TonePowers};
use fsk_dsp::modulate::FskModulator;
use fsk_dsp::{ConfigError, Reception};

use super::burst::{Contrasts, Elements};
use super::edges::EdgeWatch;
use super::{BLOCK, Burst, Busy, CYCLE, CallError, Heard, LinkEvent, LinkState, Protocol, WORD};
use crate::codec::word::WORD_BITS;
use crate::{BAUD, Config, Identity, Selcal, SendError, Word};

/// Steps by which a burst is looked for on each side of its place, and the share of the error that
/// is corrected in each cycle.
const SEARCH: usize = 2;
const STEERING: f64 = 0.25;
/// A word is believed from these log odds against noise and this chance of being right. A false
/// acknowledgement loses text, so doubt must end in a repeat.
const WORD_EVIDENCE: f32 = 1.0;
const WORD_CONFIDENCE: f32 = 0.98;
/// The same log odds for a lone control signal, and for a call block at any timing.
const CONTROL_EVIDENCE: f32 = 7.5;
const CALL_EVIDENCE: f32 = 20.0;
/// Noise passes for a control signal about once in a hundred cycles. So after this many cycles
/// without one, the next must come twice.
const LONG_SILENCE: u8 = 2;

/// Everything after the tone filters. Its times are in steps.
#[derive(Clone, Debug, Blank)]
struct Timing<const N: usize> {
    protocol: Protocol<N>,
    /// The blocks by which this station is called.
    calls: heapless::Vec<[Word; 3], 5>,
    timebase: Timebase,
    contrasts: Contrasts<512>,
    edges: EdgeWatch,
    /// Cycles since a burst was believed, and what was heard in the last one.
    unanswered: u8,
    last_heard: Heard,
    /// Of the last burst that was believed.
    reception: Option<Reception>,
    offset_hz: f32,
    now: u64,
    /// From the end of the last element heard to the start of the first one sent.
    turnaround: f64,
    /// Where the other station's next burst is due: its end for a slave, its start for a master.
    due: f64,
    /// Where a master's next burst ends.
    own_end: f64,
    /// The evidence and the end of the best call block just heard.
    call_peak: Option<(f32, u64)>,
    last_call: u64,
    /// The next burst, and the sample at which its first element starts.
    next: Option<(Burst, u64)>,
}

impl<const N: usize> Timing<N> {
    fn take(&mut self, powers: TonePowers, offset_hz: f32, sink: &mut dyn FnMut(LinkEvent)) {
        self.offset_hz = offset_hz;
        self.contrasts.push(powers);
        self.edges.push(powers);
        let heard = match (self.protocol.is_searching(), self.protocol.is_master()) {
            (true, true) => self.search_pause(),
            (true, false) => self.search_for_call(),
            (false, _) => self.listen_in_place(),
        };
        if let Some(heard) = heard {
            self.reply(heard, sink);
        }
        self.now += 1;
    }

    fn reply(&mut self, heard: Heard, sink: &mut dyn FnMut(LinkEvent)) {
        let burst = self.protocol.cycle(heard, sink);
        let start = |burst: &Burst| match self.protocol.is_master() {
            true => self.own_end - (burst.words().len() * WORD) as f64,
            false => self.due + self.turnaround,
        };
        self.next = burst.map(|burst| (burst, self.timebase.position(start(&burst)) as u64));
        self.due += CYCLE as f64;
        self.own_end += CYCLE as f64;
    }

    /// Notes how well the burst of `length` steps was heard that ended `age` steps ago.
    fn measure(&mut self, age: usize, length: usize) {
        let snr_db = self.contrasts.snr_db(age, length / STEPS_PER_BIT);
        self.reception = Some(self.timebase.reception(
            self.now.saturating_sub(age as u64),
            Some(snr_db),
            self.offset_hz,
        ));
    }

    fn believe(elements: &Elements) -> Option<Word> {
        let (decision, evidence) = elements.read();
        (evidence > WORD_EVIDENCE && decision.confidence > WORD_CONFIDENCE).then_some(decision.word)
    }

    /// The control signal that ended `age` steps ago, and the evidence for the likeliest one.
    fn control(&self, age: usize) -> (Heard, f32) {
        let elements = self.contrasts.word(age);
        let (word, evidence) = elements.best_of(&self.protocol.expected_controls());
        let word = (evidence > CONTROL_EVIDENCE && elements.read().0.word == word).then_some(word);
        (if self.protocol.is_master() { [word, None, None] } else { [None, None, word] }, evidence)
    }

    fn block(&self, age: usize) -> (Heard, f32) {
        let block = self.contrasts.block(age);
        (block.each_ref().map(Self::believe), block.iter().map(|word| word.read().1).sum())
    }

    /// A calling master looks through the whole pause at the last moment.
    fn search_pause(&mut self) -> Option<Heard> {
        if (self.now as f64) < self.own_end - BLOCK as f64 - self.turnaround + SEARCH as f64 {
            return None;
        }
        let pause = (CYCLE - BLOCK - WORD + SEARCH).saturating_sub(self.turnaround as usize);
        let (age, (heard, _)) = (0..pause)
            .map(|age| (age, self.control(age)))
            .max_by(|a, b| a.1.1.total_cmp(&b.1.1))?;
        let start = self.now as f64 - (age + WORD) as f64;
        if (start - self.due).abs() > (SEARCH + 1) as f64 {
            self.protocol.forget_answer();
        }
        self.due = start;
        Some(heard)
    }

    /// A station that waits to be called looks at every step, and counts the cycles meanwhile.
    fn search_for_call(&mut self) -> Option<Heard> {
        let block = self.contrasts.block(0);
        let fit = |call: [Word; 3]| {
            block.iter().zip(call).map(|(heard, word)| heard.evidence_for(word)).sum()
        };
        let evidence = self.calls.iter().copied().map(fit).fold(f32::MIN, f32::max);
        // A strong block still fits for half a bit after its peak, and must not count twice.
        let is_new = self.now > self.last_call + STEPS_PER_BIT as u64;
        if is_new && evidence > self.call_peak.map_or(CALL_EVIDENCE, |peak| peak.0) {
            self.call_peak = Some((evidence, self.now));
        }
        if let Some((_, end)) = self.call_peak.take_if(|peak| self.now == peak.1 + SEARCH as u64) {
            (self.due, self.last_call) = (end as f64, end);
            let words = self.contrasts.block(SEARCH).map(|word| word.read().0.word);
            if self.calls.contains(&words) {
                self.measure(SEARCH, BLOCK);
            }
            Some(words.map(Some))
        } else if self.call_peak.is_none() && self.now as f64 > self.due + WORD as f64 {
            self.due = self.now as f64 - WORD as f64;
            Some([None; 3])
        } else {
            None
        }
    }

    fn listen_in_place(&mut self) -> Option<Heard> {
        let expects_block = self.protocol.expects_block();
        let length = if expects_block { BLOCK } else { WORD };
        let end = self.due + if self.protocol.is_master() { length as f64 } else { 0.0 };
        if (self.now as f64) < end + SEARCH as f64 - 0.5 {
            return None;
        }
        let read = |age| if expects_block { self.block(age) } else { self.control(age) };
        let (age, (heard, _)) =
            (0..=2 * SEARCH).map(|age| (age, read(age))).max_by(|a, b| a.1.1.total_cmp(&b.1.1))?;
        let is_repeat = core::mem::replace(&mut self.last_heard, heard) == heard;
        let is_believed = heard.iter().flatten().count() * WORD == length
            && self.edges.accepts(age, length / STEPS_PER_BIT)
            && (expects_block || is_repeat || self.unanswered < LONG_SILENCE);
        if !is_believed {
            self.unanswered = self.unanswered.saturating_add(1);
            return Some([None; 3]);
        }
        self.unanswered = 0;
        self.measure(age, length);
        self.due += STEERING * (self.now as f64 - age as f64 - end);
        Some(heard)
    }
}

/// A complete mode A station, master or slave.
///
/// Its time is the count of samples: the first sample given to [`process`](Self::process) and the
/// first taken from [`fill`](Self::fill) belong to the same moment, and both streams run without
/// gaps. If either has had one, call [`rephase`](Self::rephase).
///
/// # Latency
/// `fill` may run ahead of `process` by the [audio latency](Config::with_audio_latency); a burst
/// for which it is further ahead is left out. A station turns round in about 45 ms plus that
/// allowance. The two stations' turnarounds, the path there and back, and any other delay in
/// sound cards and radios must fit in the 170 ms that a cycle has to spare: with the default
/// allowance at both ends, 40 ms are left for the path.
#[derive(Clone, Blank)]
pub struct Station<const N: usize = 1024> {
    filters: ToneFilters,
    timing: Timing<N>,
    modulator: FskModulator,
    written: u64,
    /// The elements of the burst on the air.
    elements: heapless::Deque<bool, { 3 * WORD_BITS }>,
}

fsk_dsp::short_debug!(Station<N>);
fsk_dsp::in_place!(never reset: Station<N>, Config);

impl Station {
    /// Makes a station on standby, which answers to the selcal and the identity in `config`.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        Self::with_capacity(config)
    }
}

impl<const N: usize> Station<N> {
    /// Like [`new`](Station::new), with a queue of `N` words.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn with_capacity(config: Config) -> Result<Self, ConfigError> {
        Self::made(|this| this.set_up(config))
    }

    fn set_up(&mut self, config: Config) -> Result<(), ConfigError> {
        config.set_up_filters(&mut self.filters, Afc::Prompt)?;
        self.modulator = config.modulator()?;
        let allowance = ConfigError::check(
            "the audio latency in ms",
            config.audio_latency.as_secs_f32() * 1e3,
            0.0..=70.0,
        )?;
        let timebase = self.filters.timebase();
        let own_delay = (self.filters.latency() as f64 + f64::from(self.modulator.ramp_samples()))
            / timebase.samples(1.0);
        let timing = &mut self.timing;
        timing.protocol = Protocol::with_config(config);
        timing.calls = config.names.iter().flat_map(|own| own.call_blocks()).collect();
        timing.timebase = timebase;
        timing.turnaround = own_delay
            + (SEARCH + 1) as f64
            + f64::from(allowance / 1e3 * BAUD) * STEPS_PER_BIT as f64;
        Ok(())
    }

    /// Takes any number of received samples, and gives what happens to `sink`.
    pub fn process(&mut self, samples: &[f32], mut sink: impl FnMut(LinkEvent)) {
        self.filters.process(samples, &mut |powers, offset_hz| {
            self.timing.take(powers, offset_hz, &mut sink)
        });
    }

    /// Fills the whole buffer with the audio to send, which is silence between bursts.
    pub fn fill(&mut self, buffer: &mut [f32]) {
        for sample in buffer {
            let rise = self.written + u64::from(self.modulator.ramp_samples());
            if let Some((burst, start)) = self.timing.next.take_if(|next| next.1 <= rise)
                && start == rise
            {
                self.elements.extend(burst.words().iter().flat_map(|word| word.elements()));
            }
            *sample = 0.0;
            self.modulator.fill(
                core::slice::from_mut(sample),
                core::iter::from_fn(|| self.elements.pop_front()),
            );
            self.written += 1;
        }
    }

    /// Says that samples were lost or late, in either direction, by about `gap`. Drop what `fill`
    /// has given and has not been played, because a late burst can make the other station print
    /// wrong text.
    ///
    /// A link goes on after 16 s of silence, with no text lost. If the gaps add up to 11 s, it is
    /// [abandoned](LinkEvent::Abandoned).
    pub fn rephase(&mut self, gap: Duration) {
        let cycles = gap.as_secs_f32() * BAUD / (CYCLE / STEPS_PER_BIT) as f32;
        self.timing.protocol.lose_timing(cycles as u16);
        self.timing.next = None;
        self.elements.clear();
    }

    /// Whether the last sample from [`fill`](Self::fill) was part of a burst.
    pub fn is_keyed(&self) -> bool {
        self.modulator.is_keyed()
    }

    /// Calls a station, as its master.
    ///
    /// # Errors
    /// Unless this one is on standby.
    pub fn call(&mut self, selcal: Selcal) -> Result<(), Busy> {
        self.timing.protocol.call(selcal).map(|()| self.start_cycle())
    }

    /// Calls a station by its seven letters, and names this one to it.
    ///
    /// # Errors
    /// Unless this one is on standby, and has an [identity](Config::with_identity).
    pub fn call_identity(&mut self, identity: Identity) -> Result<(), CallError> {
        self.timing.protocol.call_identity(identity).map(|()| self.start_cycle())
    }

    fn start_cycle(&mut self) {
        self.timing.own_end = (self.timing.now + CYCLE as u64) as f64;
    }

    /// Where the other station's latest burst ended, and its level and tuning.
    pub fn reception(&self) -> Option<Reception> {
        self.timing.reception
    }

    /// Queues text, which goes out when this station is the sender. `+?` in it changes over.
    ///
    /// # Errors
    /// If ITA2 lacks a character, or the text does not fit. Nothing of it is then sent.
    pub fn send(&mut self, text: &str) -> Result<(), SendError> {
        self.timing.protocol.send(text)
    }

    /// Takes the sender's role after the next good block, whatever the other station has queued.
    pub fn break_in(&mut self) {
        self.timing.protocol.break_in();
    }

    /// Ends the link once the queue is sent, breaking in if need be. It stops an unanswered call.
    pub fn close(&mut self) {
        self.timing.protocol.close();
    }

    /// How many words, shifts included, are not yet known to have arrived.
    pub fn unconfirmed(&self) -> usize {
        self.timing.protocol.unconfirmed()
    }

    /// What the station is doing.
    pub fn state(&self) -> LinkState {
        self.timing.protocol.state()
    }
}
