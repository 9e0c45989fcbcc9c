//! Decides which bursts are believed, and when a link is over.

use fsk_dsp::Reception;
use fsk_dsp::internal::Blank;

use super::heard::{Heard, PATIENCE};
use super::transcript::{Sink, Transcript};

/// Bursts that may wait to be borne out. A false one must not push out a true one.
const MOST_DOUBTED: usize = 4;

#[derive(Clone, Debug, Blank)]
pub(crate) struct Monitor {
    doubted: heapless::Deque<Heard, MOST_DOUBTED>,
    /// The latest burst that was believed.
    last: Option<Heard>,
    transcript: Transcript,
}

impl Monitor {
    pub(crate) fn take(&mut self, heard: Heard, sink: Sink<'_>) {
        if self.last.as_ref().is_some_and(|last| heard.overlaps(last)) {
            return;
        }
        let follows = self.last.as_ref().is_some_and(|last| heard.bears_out(last));
        let is_next = follows && self.last.as_ref().is_some_and(|last| heard.keeps_time_with(last));
        if !follows && !self.doubted.iter().any(|earlier| heard.bears_out(earlier)) {
            if self.doubted.is_full() {
                self.doubted.pop_front();
            }
            // Room was made above.
            let _ = self.doubted.push_back(heard);
            return;
        }
        while let Some(earlier) = self.doubted.pop_front() {
            // Between two bursts of one station, only a whole over of the other can lie.
            if heard.bears_out(&earlier) && (!is_next || earlier.is_plain) {
                self.believe(earlier, sink);
            }
        }
        self.believe(heard, sink);
    }

    fn believe(&mut self, mut heard: Heard, sink: Sink<'_>) {
        if self.last.as_ref().is_none_or(|last| !heard.overlaps(last)) {
            let has_moved = self.last.as_ref().is_some_and(|last| !heard.join(last));
            self.transcript.take(&heard, has_moved, sink);
            self.last = Some(heard);
        }
    }

    /// When the latest burst of a link that is still open ended, in seconds.
    pub(crate) fn open_since(&self) -> Option<f64> {
        self.last.as_ref().filter(|_| self.transcript.is_open()).map(|last| last.end)
    }

    pub(crate) fn advance(&mut self, seconds: f64, sink: Sink<'_>) {
        if self.last.as_ref().is_some_and(|last| seconds - last.end > PATIENCE) {
            self.close(sink);
        }
    }

    pub(crate) fn close(&mut self, sink: Sink<'_>) {
        if let Some(last) = self.last.take() {
            self.transcript.close(last.reception, sink);
        }
    }

    pub(crate) fn report_later_level(&mut self, position: u64, sink: Sink<'_>) {
        self.transcript.leave(Reception::at(position), sink);
        self.last = None;
    }
}
