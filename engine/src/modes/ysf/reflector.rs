//! Fusion from a network, as the same events as from the air.

use std::time::{Duration, SystemTime};

use c4fm_ysf::reflector::{Client, POLL_LEN};
use c4fm_ysf::{Callsign, Received};

use super::Decode;
use crate::{Event, Mode, Settings};

/// Listens to a YSF reflector or a hotspot. The caller has the UDP socket and the clock.
///
/// Its times count from any start, and an event's `time` does too.
#[derive(Clone, Debug)]
pub struct Reflector {
    client: Client,
    settings: Decode,
    start: Option<SystemTime>,
}

impl Reflector {
    /// It links under this callsign, and never sends a frame.
    pub fn new(settings: Decode, callsign: Callsign) -> Self {
        Self { client: Client::new(callsign), settings, start: None }
    }

    /// Says what time of day it is `now`, so that events have theirs.
    pub fn set_time_of_day(&mut self, now: Duration, time: SystemTime) {
        self.start = time.checked_sub(now);
    }

    fn run<T>(
        &mut self,
        step: impl FnOnce(&mut Client, &mut dyn FnMut(Received<'_>)) -> T,
    ) -> (Vec<Event>, T) {
        let (finding, mut events) = (self.settings.finding(), Vec::new());
        let (mode, start) = (Mode::Ysf(self.settings.clone()).name(), self.start);
        let outcome = step(&mut self.client, &mut |received| {
            let time = Duration::from_millis(received.reception().position);
            events.extend(finding(received).map(|finding| Event {
                time: time.as_secs_f64(),
                utc: start.and_then(|start| start.checked_add(time)),
                ..finding.into_event(mode)
            }));
        });
        (events, outcome)
    }

    /// Call it several times a second. It returns the end of a call that has stopped, and a datagram to send,
    /// if one is due.
    #[must_use = "the events are not given again"]
    pub fn poll(&mut self, now: Duration) -> (Vec<Event>, Option<[u8; POLL_LEN]>) {
        self.run(|client, sink| client.poll(now, sink))
    }

    /// Takes a datagram from the reflector.
    #[must_use = "the events are not given again"]
    pub fn receive(&mut self, now: Duration, datagram: &[u8]) -> Vec<Event> {
        self.run(|client, sink| client.receive(now, datagram, sink)).0
    }

    /// Whether the reflector has been heard from lately.
    pub fn is_linked(&self, now: Duration) -> bool {
        self.client.is_linked(now)
    }

    /// Returns the end of any call, and the datagram that unlinks.
    #[must_use = "the events are not given again"]
    pub fn unlink(&mut self) -> (Vec<Event>, [u8; POLL_LEN]) {
        self.run(|client, sink| client.unlink(sink))
    }
}
