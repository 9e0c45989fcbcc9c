//! Samples in, events out.

mod channel;
mod glance;
mod hint;
mod iq_look;
mod lanes;
mod pauses;
mod stereo;
mod survey;
mod witness;

pub use channel::Channel;
pub use hint::Hint;
pub use pauses::Pause;

use std::time::{Duration, SystemTime};

use fsk_dsp::{Complex32, ConfigError};

use crate::finding::Finding;
use crate::samples::Splitter;
use crate::{Error, Event, Mode, Settings, Signal, Tuning};
use lanes::{Lanes, Step};
use witness::Witness;

/// Values that are worked on at once, so that a long buffer is not copied whole.
const LONGEST_BLOCK: usize = 1 << 17;

/// Turns audio or IQ into the events of any mode. It can be moved to another thread.
pub struct Decoder {
    splitter: Splitter,
    channels: Vec<Channel>,
    lanes: Lanes,
    /// After a flush the lanes stay, to say what they heard, until more samples come.
    has_ended: bool,
    /// Until something is decoded, if hints are wanted.
    witness: Option<Witness>,
    wants_hints: bool,
    frames: u64,
    /// The time of day that the first sample had, going by the latest that is known.
    start: Option<SystemTime>,
}

fsk_dsp::short_debug!(Decoder, frames);

impl Decoder {
    /// The most channels of IQ that one decoder takes. Each costs about half a per cent of a core
    /// at 2.4 MHz, besides its mode's own work.
    pub const MOST_CHANNELS: usize = 256;

    /// Makes a decoder of one mode, in audio or at the centre of IQ.
    ///
    /// # Errors
    /// Names a setting that does not fit the others or the signal.
    pub fn new(mode: Mode, signal: Signal) -> Result<Self, Error> {
        Self::with_channels(&[Channel::new(mode)], signal)
    }

    /// Makes a decoder of several channels of IQ, each with its own mode.
    ///
    /// # Errors
    /// Names a setting or a frequency that does not fit, or says that the signal is not IQ.
    pub fn with_channels(channels: &[Channel], signal: Signal) -> Result<Self, Error> {
        let most = Self::MOST_CHANNELS as f32;
        ConfigError::check("the number of channels", channels.len() as f32, 1.0..=most)?;
        channels.iter().try_for_each(|channel| crate::settings::check(&channel.mode.settings()))?;
        let splitter = Splitter::new(signal)?;
        Ok(Self {
            lanes: Lanes::new(&splitter, channels)?,
            channels: channels.into(),
            has_ended: false,
            splitter,
            witness: None,
            wants_hints: false,
            frames: 0,
            start: signal.start(),
        })
    }

    /// Makes it look for [`hints`](Self::hints). Until something is decoded, that keeps an excerpt
    /// of up to 16 MiB, and now and then tries every mode on it.
    #[must_use]
    pub fn with_hints(mut self) -> Self {
        self.witness = Some(Witness::new(self.splitter.signal(), &self.lanes));
        self.wants_hints = true;
        self
    }

    /// For a live input: says when the next sample was taken, so that events have their time of
    /// day. Call it before each block, because a stream may pause and its clock drifts.
    pub fn set_time_of_day(&mut self, time: SystemTime) {
        self.resume();
        self.start = time.checked_sub(Duration::from_secs_f64(self.seconds()));
    }

    /// Takes any number of values, and returns what they complete. Several audio channels are
    /// interleaved, and IQ is I and Q in turn.
    #[must_use = "the events are not given again"]
    pub fn process(&mut self, values: &[f32]) -> Vec<Event> {
        let mut events = Vec::new();
        for values in values.chunks(LONGEST_BLOCK) {
            self.resume();
            let (block, mut findings) = (self.splitter.split(values), Vec::new());
            self.frames += block.frames() as u64;
            self.witness.iter_mut().for_each(|witness| witness.listen(block));
            self.lanes.run(Step::Block(block), &mut findings);
            events.extend(self.report(findings));
        }
        events
    }

    /// Like [`process`](Self::process), for IQ as complex numbers.
    ///
    /// # Errors
    /// If the decoder was made for audio.
    pub fn process_iq(&mut self, samples: &[Complex32]) -> Result<Vec<Event>, Error> {
        if !self.splitter.signal().is_iq() {
            return Err(Error::Layout("the decoder was made for audio, not for IQ".into()));
        }
        let values =
            |block: &[Complex32]| block.iter().flat_map(|z| [z.re, z.im]).collect::<Vec<_>>();
        Ok(samples
            .chunks(LONGEST_BLOCK / 2)
            .flat_map(|block| self.process(&values(block)))
            .collect())
    }

    /// Returns what it holds when a live input pauses, as `rtl_fm` does while its squelch is shut.
    /// A signal that was only delayed is not harmed, and no event is given twice.
    #[must_use = "the events are not given again"]
    pub fn pause(&mut self, pause: Pause) -> Vec<Event> {
        self.run(Step::Pause(pause))
    }

    /// At the end of the input, returns what it still holds. Any samples after that are a new input.
    #[must_use = "the events are not given again"]
    pub fn flush(&mut self) -> Vec<Event> {
        let events = self.run(Step::End);
        self.has_ended = true;
        self.witness.iter_mut().filter(|_| self.frames > 0).for_each(Witness::finish);
        events
    }

    /// While nothing has been decoded, the reasons why; otherwise none. The list only grows, and is
    /// whole after [`flush`](Self::flush). It needs [`with_hints`](Self::with_hints).
    pub fn hints(&self) -> &[Hint] {
        self.witness.as_ref().map_or(&[], Witness::hints)
    }

    /// What its samples are.
    pub fn signal(&self) -> Signal {
        self.splitter.signal()
    }

    /// A fax chart that is under way, not yet straightened: its width, and its rows of grey so far.
    pub fn chart_so_far(&self) -> Option<(usize, &[u8])> {
        self.lanes.sketch()
    }

    /// How much signal it has taken.
    pub fn seconds(&self) -> f64 {
        self.time(self.frames)
    }

    /// Of several audio channels, those that have given events, counted from 1.
    pub fn audio_channels_heard(&self) -> Vec<usize> {
        let lanes = self.lanes.stereo().into_iter().flat_map(|stereo| stereo.heard());
        lanes.filter_map(|lane| self.lanes.label(lane).side).collect()
    }

    /// The audio channels whose text or calls were left out, because another channel had some at
    /// the same time. [`Signal::with_only_channel`] reads one of them.
    pub fn audio_channels_passed_over(&self) -> Vec<usize> {
        let lanes = self.lanes.stereo().into_iter().flat_map(|stereo| stereo.passed_over());
        lanes.filter_map(|lane| self.lanes.label(lane).side).collect()
    }

    fn time(&self, frames: u64) -> f64 {
        frames as f64 / f64::from(self.splitter.signal().sample_rate())
    }

    fn resume(&mut self) {
        // The same settings have been accepted before.
        if self.has_ended
            && let Ok(fresh) = Self::with_channels(&self.channels, self.signal())
        {
            let fresh = Self { start: None, ..fresh };
            *self = if self.wants_hints { fresh.with_hints() } else { fresh };
        }
    }

    fn run(&mut self, step: Step<'_>) -> Vec<Event> {
        let mut findings = Vec::new();
        if !self.has_ended {
            self.lanes.run(step, &mut findings);
        }
        self.report(findings)
    }

    /// Each finding comes with the index of its lane.
    fn report(&mut self, findings: Vec<(usize, Finding)>) -> Vec<Event> {
        let seconds = self.seconds();
        self.witness.take_if(|_| !findings.is_empty());
        self.witness.iter_mut().for_each(|witness| witness.advance(seconds));
        findings.into_iter().map(|(lane, finding)| self.event(lane, finding)).collect()
    }

    fn event(&self, lane: usize, mut finding: Finding) -> Event {
        let label = self.lanes.label(lane);
        let tuning = label.tuning.map(|tuning| Tuning {
            offset_hz: finding.place_hz.unwrap_or(tuning.offset_hz),
            ..tuning
        });
        finding.found_mut().into_iter().for_each(|found| found.place_in(tuning));
        let time = self.time(finding.reception.position);
        Event {
            time,
            utc: self
                .start
                .and_then(|start| start.checked_add(Duration::try_from_secs_f64(time).ok()?)),
            audio_channel: label.side,
            channel_index: label.channel,
            tuning,
            ..finding.into_event(label.mode)
        }
    }
}
