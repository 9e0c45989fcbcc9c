//! The signal of one transmission, which ends early and cleanly if its time is cut.

use std::time::Duration;

use anyhow::Result;
use markspace::pocsag::network::{Burst, Scheduler};
use markspace::pocsag::{Config, Transmitter};

/// More than 30 s hold at 2400 baud.
const BURST_WORDS: usize = 2300;
/// The bits before the point at which a page is whole that are no longer its own: a sync word, the
/// word that shows its end, and the filter's.
const ENDING_BITS: u32 = 96;

pub(super) struct Playout {
    burst: Burst,
    config: Config,
    sample_rate: f64,
    key_up_delay: Duration,
    transmitter: Box<Transmitter<BURST_WORDS>>,
    /// When it began, and how much longer than the signal the key is down.
    start: Duration,
    overhead: Duration,
    samples: usize,
    /// Where the signal stops, if not at its end.
    pub(super) cut_at: Option<Duration>,
}

fn transmitter(
    config: Config,
    scheduler: &Scheduler,
    pages: usize,
) -> Result<Box<Transmitter<BURST_WORDS>>> {
    let mut transmitter = Box::new(Transmitter::with_capacity(config)?);
    scheduler.on_air().take(pages).try_for_each(|queued| transmitter.send(&queued.page))?;
    Ok(transmitter)
}

impl Playout {
    pub(super) fn new(
        scheduler: &mut Scheduler,
        burst: Burst,
        (sample_rate, level): (u32, f32),
        key_up_delay: Duration,
        start: Duration,
    ) -> Result<Self> {
        let config = Config::new(sample_rate)
            .with_baud(burst.baud)
            .with_level(level)
            .with_tx_delay(key_up_delay);
        Ok(Self {
            burst,
            config,
            sample_rate: sample_rate.into(),
            key_up_delay,
            transmitter: transmitter(config, scheduler, usize::MAX)?,
            start,
            overhead: scheduler.settings_mut().overhead,
            samples: 0,
            cut_at: None,
        })
    }

    /// How much of the signal has been made, without the plain carrier before it.
    pub(super) fn signal(&self) -> Duration {
        Duration::from_secs_f64(self.samples as f64 / self.sample_rate)
            .saturating_sub(self.key_up_delay)
    }

    /// Keeps the pages that still fit, if the master has brought the deadline forward.
    pub(super) fn follow(&mut self, scheduler: &Scheduler, now: Duration) {
        let room = scheduler
            .deadline(now)
            .unwrap_or(Duration::ZERO)
            .saturating_sub(self.start + self.overhead);
        if scheduler.may_transmit(now) || self.cut_at.is_some_and(|cut_at| cut_at <= room) {
            return;
        }
        let ends: Vec<Duration> = scheduler.page_ends().take_while(|&end| end <= room).collect();
        let cut_at = *self.cut_at.insert(ends.last().copied().unwrap_or_default());
        // Otherwise the next page's address would go out, and ring its pager for nothing.
        let ending = Duration::from_secs(1) * ENDING_BITS / self.burst.baud.get().into();
        if self.signal() + ending < cut_at
            && let Ok(mut shorter) = transmitter(self.config, scheduler, ends.len())
        {
            let mut made = [0.0; 1024];
            for start in (0..self.samples).step_by(made.len()) {
                shorter.fill(&mut made[..(self.samples - start).min(1024)]);
            }
            self.transmitter = shorter;
        }
    }

    pub(super) fn fill(&mut self, buffer: &mut [f32]) -> usize {
        let last = |cut_at: Duration| {
            ((cut_at + self.key_up_delay).as_secs_f64() * self.sample_rate) as usize + 1
        };
        let room =
            self.cut_at.map_or(usize::MAX, last).saturating_sub(self.samples).min(buffer.len());
        let count = self.transmitter.fill(&mut buffer[..room]);
        self.samples += count;
        count
    }
}
