//! A live source that is read on a thread of its own, so that its pauses can be noticed.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use anyhow::Result;

use super::{Faults, Layout, Source};

/// A block of samples, which is empty at the end, and the source's faults so far.
type Piece = (Result<Vec<f32>>, Faults);

pub(super) struct Relay {
    layout: Layout,
    pieces: Receiver<Piece>,
    next: Option<Piece>,
    faults: Faults,
}

impl Relay {
    pub(super) fn new(mut source: Box<dyn Source>) -> Self {
        let (layout, (sender, pieces)) = (source.layout(), mpsc::sync_channel(1));
        std::thread::spawn(move || {
            loop {
                let mut samples = Vec::new();
                let outcome = source.read(&mut samples);
                let is_last = outcome.is_err() || samples.is_empty();
                if sender.send((outcome.map(|()| samples), source.faults())).is_err() || is_last {
                    break;
                }
            }
        });
        Self { layout, pieces, next: None, faults: Faults::default() }
    }
}

impl Source for Relay {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn read(&mut self, samples: &mut Vec<f32>) -> Result<()> {
        samples.clear();
        if let Some((block, faults)) = self.next.take().or_else(|| self.pieces.recv().ok()) {
            self.faults = faults;
            *samples = block?;
        }
        Ok(())
    }

    fn is_quiet_for(&mut self, time: Duration) -> bool {
        if self.next.is_none() {
            match self.pieces.recv_timeout(time) {
                Err(RecvTimeoutError::Timeout) => return true,
                other => self.next = other.ok(),
            }
        }
        false
    }

    fn faults(&self) -> Faults {
        self.faults.clone()
    }
}
