//! A clock for samples that have none of their own.

use std::time::{Duration, Instant};

/// A stream that has fallen further behind than this has had a gap, and does not catch up.
const MOST_LATE: Duration = Duration::from_millis(20);

#[derive(Debug)]
pub(crate) struct Pace {
    sample_rate: f64,
    start: Instant,
    samples: u64,
}

impl Pace {
    pub(crate) fn new(sample_rate: u32) -> Self {
        Self { sample_rate: sample_rate.into(), start: Instant::now(), samples: 0 }
    }

    /// When the samples so far will all have been played.
    fn end(&self) -> Instant {
        self.start + Duration::from_secs_f64(self.samples as f64 / self.sample_rate)
    }

    /// Notes that so many samples have just gone out.
    pub(crate) fn count(&mut self, samples: usize) {
        if self.samples == 0 || self.end().elapsed() > MOST_LATE {
            (self.start, self.samples) = (Instant::now(), 0);
        }
        self.samples += samples as u64;
    }

    /// How long the samples so far will still play.
    pub(crate) fn ahead(&self) -> Duration {
        self.end().saturating_duration_since(Instant::now())
    }

    /// Waits until all has been played. What follows is a new stream.
    pub(crate) fn finish(&mut self) {
        std::thread::sleep(self.ahead());
        self.samples = 0;
    }
}
