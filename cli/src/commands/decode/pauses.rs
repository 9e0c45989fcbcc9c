//! Gives what a decoder holds when a live input pauses, as `rtl_fm` does while its squelch is shut.
//!
//! The pause may be only a delay, so the decoder itself is left alone. A copy of it is told that
//! the input has ended, and what the copy gave is not given again.

use std::time::Duration;

use crate::modes::Decoder;
use crate::report::Event;

/// In seconds of signal: how long an event that was given early is expected from the decoder
/// itself, and by how much a character's place may differ.
const EXPECTED_FOR: f64 = 130.0;
const SAME_CHARACTER: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pause {
    /// Only what no more signal could change is given.
    Short,
    /// The transmission is taken to be over, so what was cut off is given too.
    Long,
}

impl Pause {
    /// Each with the time without samples that it adds to the one before.
    pub(super) const ALL: [(Self, Duration); 2] =
        [(Self::Short, Duration::from_millis(300)), (Self::Long, Duration::from_secs(10))];
}

pub(super) struct Pausable<Sample> {
    decoder: Box<dyn Decoder<Sample>>,
    sample_rate: f64,
    samples: u64,
    /// Each with the count of samples at which it was given.
    given: Vec<(Event, u64)>,
}

impl<Sample> Pausable<Sample> {
    pub(super) fn new(decoder: Box<dyn Decoder<Sample>>, sample_rate: u32) -> Self {
        Self { decoder, sample_rate: sample_rate.into(), samples: 0, given: Vec::new() }
    }

    /// Drops the events that are in `given`, each of which stands for one.
    fn drop_given(events: &mut Vec<Event>, given: &mut Vec<(Event, u64)>, sample_rate: f64) {
        events.retain(|event| {
            let is_same = |(early, _): &(Event, u64)| match (early.text(), event.text()) {
                (Some(_), Some(_)) => {
                    let distance = early.reception.position.abs_diff(event.reception.position);
                    (distance as f64) < SAME_CHARACTER * sample_rate
                }
                _ => early.reads_like(event),
            };
            given.iter().position(is_same).map(|index| given.remove(index)).is_none()
        });
    }

    /// `events` must be empty, here and below.
    pub(super) fn process(&mut self, samples: &[Sample], events: &mut Vec<Event>) {
        self.decoder.process(samples, events);
        Self::drop_given(events, &mut self.given, self.sample_rate);
        self.samples += samples.len() as u64;
        let oldest = self.samples.saturating_sub((EXPECTED_FOR * self.sample_rate) as u64);
        self.given.retain(|&(_, when)| when >= oldest);
    }

    pub(super) fn pause(&mut self, pause: Pause, events: &mut Vec<Event>) {
        dyn_clone::clone_box(&*self.decoder).flush(events);
        events.retain(|event| pause == Pause::Long || !event.is_provisional);
        Self::drop_given(events, &mut self.given.clone(), self.sample_rate);
        self.given.extend(events.iter().map(|event| (event.without_attachment(), self.samples)));
    }

    pub(super) fn flush(&mut self, events: &mut Vec<Event>) {
        self.decoder.flush(events);
        Self::drop_given(events, &mut self.given, self.sample_rate);
    }
}
