//! Gives what a decoder holds when a live input pauses, as `rtl_fm` does while its squelch is shut.
//!
//! The pause may be only a delay, so the decoder itself is left alone. A copy of it is told that
//! the input has ended, and what the copy gave is not given again.

use crate::finding::Finding;
use crate::stage::{Feed, Stage};

/// In seconds of signal: how long a finding that was given early is expected from the decoder
/// itself, and by how much a character's place may differ.
const EXPECTED_FOR: f64 = 130.0;
const SAME_CHARACTER: f64 = 0.05;

/// How long a live input has given no samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pause {
    /// A fraction of a second. Only what no more signal could change is given.
    Short,
    /// Many seconds. The transmission is taken to be over, so what was cut off is given too.
    Long,
}

/// What is remembered of a finding that was given early.
#[derive(Clone)]
struct Given {
    /// What makes a person take two findings for the same.
    looks: (&'static str, Option<&'static str>, String),
    /// Where it ended, if it is a character.
    character_at: Option<u64>,
    /// The count of samples at which it was given.
    when: u64,
}

impl Given {
    fn new(finding: &Finding, when: u64) -> Self {
        Self {
            looks: (finding.content.kind(), finding.mode, finding.readable.clone()),
            character_at: finding.text().map(|_| finding.reception.position),
            when,
        }
    }
}

pub(super) struct Pausable<Sample> {
    decoder: Box<dyn Stage<Sample>>,
    sample_rate: f64,
    samples: u64,
    given: Vec<Given>,
}

impl<Sample> Pausable<Sample> {
    pub(super) fn new(decoder: Box<dyn Stage<Sample>>, sample_rate: u32) -> Self {
        Self { decoder, sample_rate: sample_rate.into(), samples: 0, given: Vec::new() }
    }

    pub(super) fn sketch(&self) -> Option<(usize, &[u8])> {
        self.decoder.sketch()
    }

    /// Drops the findings that are in `given`, each of which stands for one.
    fn drop_given(findings: &mut Vec<Finding>, given: &mut Vec<Given>, sample_rate: f64) {
        findings.retain(|finding| {
            let late = Given::new(finding, 0);
            let is_same = |early: &Given| match early.character_at.zip(late.character_at) {
                Some((early, late)) => (early.abs_diff(late) as f64) < SAME_CHARACTER * sample_rate,
                None => early.looks == late.looks,
            };
            given.iter().position(is_same).map(|index| given.remove(index)).is_none()
        });
    }

    /// `findings` must be empty, here and below.
    pub(super) fn feed(&mut self, feed: Feed<'_, Sample>, findings: &mut Vec<Finding>) {
        self.decoder.feed(feed, findings);
        Self::drop_given(findings, &mut self.given, self.sample_rate);
        self.samples += feed.len();
        let oldest = self.samples.saturating_sub((EXPECTED_FOR * self.sample_rate) as u64);
        self.given.retain(|given| given.when >= oldest);
    }

    pub(super) fn pause(&mut self, pause: Pause, findings: &mut Vec<Finding>) {
        dyn_clone::clone_box(&*self.decoder).feed(Feed::End, findings);
        findings.retain(|finding| pause == Pause::Long || !finding.is_provisional);
        Self::drop_given(findings, &mut self.given.clone(), self.sample_rate);
        self.given.extend(findings.iter().map(|finding| Given::new(finding, self.samples)));
    }
}
