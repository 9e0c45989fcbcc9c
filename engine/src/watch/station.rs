//! The decoders of one transmission, or of several in a row on one frequency.

use std::collections::VecDeque;

use fsk_dsp::Complex32;

use crate::finding::Finding;
use crate::samples::latest;
use crate::stage::{Feed, Stage};
use crate::tuned::Tuned;

#[derive(Clone)]
pub(super) struct Station {
    /// Counted as they are opened.
    pub(super) number: u64,
    /// Where its channel is cut out, and the mean of where its signal has been seen.
    pub(super) tuned_hz: f64,
    seen_hz: f64,
    sightings: u32,
    /// The frequency that its findings are given. It stays, so that a call that drifts is still one call.
    pub(super) place_hz: Option<f64>,
    decoder: Tuned,
    /// In samples of the band: where it starts, and how far it has got.
    start: u64,
    done: u64,
    /// When there was last a signal, a sign that it is data, and something decoded.
    pub(super) last_active: u64,
    pub(super) last_promise: u64,
    pub(super) last_found: Option<u64>,
    findings: Vec<Finding>,
}

impl Station {
    /// It is opened `now`, and begins with the samples from `start`.
    pub(super) fn new(number: u64, tuned_hz: f64, decoder: Tuned, start: u64, now: u64) -> Self {
        Self {
            number,
            tuned_hz,
            seen_hz: tuned_hz,
            sightings: 0,
            place_hz: None,
            decoder,
            start,
            done: start,
            last_active: now,
            last_promise: now,
            last_found: None,
            findings: Vec::new(),
        }
    }

    /// Notes the middle of its signal. The stations that share a channel differ, so the mean is short.
    pub(super) fn see(&mut self, hz: f64, now: u64) {
        const REMEMBERED: u32 = 20;
        self.sightings = (self.sightings + 1).min(REMEMBERED);
        self.seen_hz += (hz - self.seen_hz) / f64::from(self.sightings);
        self.last_active = now;
    }

    /// Decodes what it has not had of the band's latest samples, which end `now`.
    pub(super) fn catch_up(&mut self, kept: &VecDeque<Complex32>, now: u64) {
        for part in latest(kept, (now - self.done) as usize) {
            self.decoder.feed(Feed::Samples(part), &mut self.findings);
        }
        self.done = now;
        if !self.findings.is_empty() {
            (self.last_found, self.last_promise) = (Some(now), now);
        }
        if self.has_carrier() {
            (self.last_active, self.last_promise) = (now, now);
        }
    }

    pub(super) fn has_carrier(&self) -> bool {
        self.decoder.has_carrier()
    }

    pub(super) fn finish(&mut self) {
        self.decoder.feed(Feed::End, &mut self.findings);
    }

    /// What it has found, each with its signal's place in the band.
    pub(super) fn findings(&mut self) -> impl Iterator<Item = (Finding, f64)> {
        let known = self.findings.iter().find_map(|finding| finding.reception.offset_hz);
        let (start, tuned_hz, seen_hz) = (self.start, self.tuned_hz, self.seen_hz);
        self.findings.drain(..).map(move |mut finding| {
            finding.reception.position += start;
            // A receiver that knows its offset knows it better than the spectrum does.
            let hz = finding
                .reception
                .offset_hz
                .or(known)
                .map_or(seen_hz, |offset| tuned_hz + f64::from(offset));
            (finding, hz)
        })
    }
}
