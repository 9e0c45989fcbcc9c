//! A mode that `auto` has chosen.

use crate::finding::Finding;
use crate::role::Receives;
use crate::stage::{Feed, Made, Stage};
use crate::{Content, Mode, Settings};

/// Before its first finding, it says what mode it is.
#[derive(Clone)]
pub(super) struct Chosen<Sample> {
    name: &'static str,
    /// Taken when it has been said.
    mode: Option<Mode>,
    stage: Box<dyn Stage<Sample>>,
}

impl<Sample> Chosen<Sample> {
    /// `None` if the mode does not fit the input.
    pub(super) fn new(
        mode: Mode,
        make: impl FnOnce(&dyn Receives) -> Option<Made<Sample>>,
    ) -> Option<Self> {
        Some(Self { name: mode.name(), stage: make(mode.role())?.ok()?, mode: Some(mode) })
    }
}

impl<Sample: Clone> Stage<Sample> for Chosen<Sample> {
    fn feed(&mut self, feed: Feed<'_, Sample>, findings: &mut Vec<Finding>) {
        let first = findings.len();
        self.stage.feed(feed, findings);
        // The settings are not the user's, so advice on them is of no use.
        findings
            .extract_if(first.., |finding| matches!(finding.content, Content::Advice(_)))
            .for_each(drop);
        if let Some(finding) = findings.get(first)
            && let Some(mode) = self.mode.take()
        {
            let found = Finding::of_mode(mode, finding.reception.position);
            findings.insert(first, found.provisional_if(finding.is_provisional));
        }
        findings[first..].iter_mut().for_each(|finding| finding.mode = Some(self.name));
    }

    fn has_carrier(&self) -> bool {
        self.stage.has_carrier()
    }
}
