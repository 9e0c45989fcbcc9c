//! One account of what the decoders on several sides of the audio heard.
//!
//! Each side may have its own radio, or both the same one. Frames and pages are printed from any
//! side, but once. Running text and calls are taken from one side at a time.

use std::collections::BTreeSet;

use crate::finding::Finding;
use crate::samples::{Copies, Loudest};

/// A side keeps the floor for this many seconds after its last finding.
const FLOOR_TIME: f64 = 2.0;

pub(super) struct Stereo {
    sample_rate: f64,
    loudest: Loudest,
    copies: Copies,
    /// The side whose text is being printed, and the time of its last finding.
    floor: Option<(usize, f64)>,
    heard: BTreeSet<usize>,
    /// Sides whose text was left out.
    passed_over: BTreeSet<usize>,
}

impl Stereo {
    pub(super) fn new(sample_rate: u32) -> Self {
        Self {
            sample_rate: sample_rate.into(),
            loudest: Loudest::default(),
            copies: Copies::default(),
            floor: None,
            heard: BTreeSet::new(),
            passed_over: BTreeSet::new(),
        }
    }

    /// The side to decode first, so that a signal wins over its own crosstalk.
    pub(super) fn first(&mut self, audio: Option<&[Vec<f32>]>) -> usize {
        audio.map_or(self.floor.map_or(0, |floor| floor.0), |audio| self.loudest.index(audio))
    }

    pub(super) fn accept(&mut self, side: usize, finding: &Finding) -> bool {
        let time = finding.reception.position as f64 / self.sample_rate;
        if let Some(found) = finding.found() {
            // The same words from the other side are no news, whenever they come.
            return self.copies.is_new(found.to_string().as_bytes(), side, 0.0);
        }
        let is_wanted = match (&finding.identity, self.floor) {
            (Some(identity), _) => self.copies.is_new(identity.as_bytes(), side, time),
            (None, Some((holder, last))) if holder != side && time < last + FLOOR_TIME => {
                self.passed_over.insert(side);
                false
            }
            (None, _) => {
                self.floor = Some((side, time));
                true
            }
        };
        self.heard.extend(is_wanted.then_some(side));
        is_wanted
    }

    pub(super) fn heard(&self) -> impl Iterator<Item = usize> {
        self.heard.iter().copied()
    }

    /// The sides that had only text which was left out.
    pub(super) fn passed_over(&self) -> impl Iterator<Item = usize> {
        self.passed_over.difference(&self.heard).copied()
    }
}
