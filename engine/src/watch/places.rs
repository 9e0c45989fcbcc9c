//! The frequencies on which something has been decoded, and what was decoded last.

use std::collections::VecDeque;

use crate::Mode;
use crate::finding::Finding;

/// In Hz: signals this near are on one frequency, which is given in these steps.
const SAME_PLACE: f64 = 2500.0;
const STEP: f64 = 100.0;
/// Beyond so many, the one that was heard longest ago is forgotten.
const MOST_PLACES: usize = 1024;
/// Two stations' decoders may both read a signal that lies this near to each. They agree on its end
/// within so many seconds.
const SAME_SIGNAL: f64 = 25_000.0;
const SAME_END: f64 = 0.01;
const MOST_RECENT: usize = 256;

#[derive(Clone)]
struct Place {
    hz: f64,
    modes: Vec<Mode>,
}

#[derive(Clone)]
struct Given {
    looks: (&'static str, Option<String>, String),
    position: u64,
    hz: f64,
    station: u64,
}

#[derive(Clone)]
pub(super) struct Places {
    sample_rate: f64,
    /// The latest last.
    places: VecDeque<Place>,
    recent: VecDeque<Given>,
}

impl Places {
    pub(super) fn new(sample_rate: u32) -> Self {
        Self { sample_rate: sample_rate.into(), places: VecDeque::new(), recent: VecDeque::new() }
    }

    /// The modes that have been decoded at a place.
    pub(super) fn modes_at(&self, hz: f64) -> &[Mode] {
        self.places
            .iter()
            .find(|place| (place.hz - hz).abs() < SAME_PLACE)
            .map_or(&[], |place| &place.modes)
    }

    fn visit(&mut self, hz: f64) -> &mut Place {
        let known = self.places.iter().position(|place| (place.hz - hz).abs() < SAME_PLACE);
        let place = known.and_then(|index| self.places.remove(index));
        if self.places.len() == MOST_PLACES {
            self.places.pop_front();
        }
        self.places.push_back_mut(
            place.unwrap_or(Place { hz: (hz / STEP).round() * STEP, modes: Vec::new() }),
        )
    }

    fn is_new(&mut self, finding: &Finding, hz: f64, station: u64) -> bool {
        let looks = (finding.content.kind(), finding.identity.clone(), finding.readable.clone());
        let given = Given { looks, position: finding.reception.position, hz, station };
        let is_copy = self.recent.iter().any(|earlier| {
            earlier.station != station
                && (earlier.position.abs_diff(given.position) as f64) < SAME_END * self.sample_rate
                && (earlier.hz - hz).abs() < SAME_SIGNAL
                && earlier.looks == given.looks
        });
        if self.recent.len() == MOST_RECENT {
            self.recent.pop_front();
        }
        self.recent.push_back(given);
        !is_copy
    }

    /// Gives a finding its frequency. `None` if it is a copy, or names a mode that is known there.
    /// `station` tells the decoders apart, and `own_hz` is its place once it has one.
    pub(super) fn place(
        &mut self,
        mut finding: Finding,
        hz: f64,
        station: u64,
        own_hz: &mut Option<f64>,
    ) -> Option<Finding> {
        if !self.is_new(&finding, hz, station) {
            return None;
        }
        let place = self.visit(own_hz.unwrap_or(hz));
        let place_hz = *own_hz.get_or_insert(place.hz);
        if let Some(found) = finding.found() {
            if place.modes.contains(&found.mode) {
                return None;
            }
            place.modes.push(found.mode.clone());
        }
        finding.place_hz = Some(place_hz);
        finding.reception.offset_hz = Some((hz - place_hz) as f32);
        Some(finding)
    }
}
