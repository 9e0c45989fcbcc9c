//! The queue that the masters fill, and the sending of it.

use std::sync::{Condvar, Mutex, MutexGuard};
use std::time::Duration;

use anyhow::Result;
use markspace::pocsag::network::{Burst, Next, Queued, Scheduler, Settings};
use markspace::pocsag::{Config, Transmitter};

use crate::failure::remark;
use crate::station::Overtime;
use crate::sync::{lock, wait};

/// Allowed for keying and for the sound card's buffer. It grows when a transmission is cut off.
pub(super) const SLACK: Duration = Duration::from_millis(100);
const MOST_OVERHEAD: Duration = Duration::from_secs(10);
/// More than 30 s hold at 2400 baud.
const BURST_WORDS: usize = 2300;

pub(super) type Fill<'a> = &'a mut dyn FnMut(&mut [f32]) -> usize;

pub(super) struct State {
    pub(super) scheduler: Scheduler,
    /// How the connection stands, in words.
    pub(super) link: String,
    pub(super) sent: u64,
    /// No more pages are taken.
    pub(super) is_closed: bool,
}

pub(super) struct Station {
    state: Mutex<State>,
    pub(super) changed: Condvar,
    clock: Box<dyn Fn() -> Duration + Send + Sync>,
    sample_rate: u32,
    key_up_delay: Duration,
}

pub(super) fn describe(queued: &Queued<'_>) -> String {
    format!("{} baud {}", queued.baud, queued.page)
}

impl Station {
    pub(super) fn new(
        mut settings: Settings,
        sample_rate: u32,
        key_up_delay: Duration,
        clock: impl Fn() -> Duration + Send + Sync + 'static,
    ) -> Self {
        settings.overhead += key_up_delay;
        let (scheduler, link) = (Scheduler::new(settings), "no master".into());
        let state = Mutex::new(State { scheduler, link, sent: 0, is_closed: false });
        Self { state, changed: Condvar::new(), clock: Box::new(clock), sample_rate, key_up_delay }
    }

    pub(super) fn now(&self) -> Duration {
        (self.clock)()
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    /// Waits for a change, for at most this long.
    pub(super) fn wait(&self, time: Duration) {
        drop(wait(&self.changed, self.lock(), time));
    }

    pub(super) fn set_link(&self, link: String) {
        remark(&link);
        self.lock().link = link;
    }

    /// Sends a transmission if one is due. `transmit` keys the radio for at most the time given.
    pub(super) fn step(
        &self,
        level: f32,
        transmit: impl FnOnce(Duration, Fill<'_>) -> Result<()>,
    ) -> Result<Next> {
        let (mut state, mut dropped) = (self.lock(), Vec::new());
        let next = state.scheduler.poll(self.now(), |queued, why| {
            dropped.push(format!("dropped, because {why}: {}", describe(&queued)));
        });
        drop(state);
        dropped.iter().for_each(remark);
        if let Next::Transmit(burst) = next {
            self.send(burst, level, transmit)?;
        }
        Ok(next)
    }

    fn send(
        &self,
        burst: Burst,
        level: f32,
        transmit: impl FnOnce(Duration, Fill<'_>) -> Result<()>,
    ) -> Result<()> {
        let config = Config::new(self.sample_rate)
            .with_baud(burst.baud)
            .with_level(level)
            .with_tx_delay(self.key_up_delay);
        let (mut transmitter, mut pages) =
            (Transmitter::<BURST_WORDS>::with_capacity(config)?, Vec::new());
        for queued in self.lock().scheduler.on_air() {
            transmitter.send(&queued.page)?;
            pages.push(describe(&queued));
        }
        let is_allowed = || self.lock().scheduler.may_transmit(self.now());
        let mut is_revoked = false;
        let mut fill = |buffer: &mut [f32]| {
            is_revoked |= !is_allowed();
            if is_revoked { 0 } else { transmitter.fill(buffer) }
        };
        let outcome = match is_allowed() {
            true => transmit(burst.deadline.saturating_sub(self.now()), &mut fill),
            false => Err(Overtime.into()),
        };
        let mut state = self.lock();
        match outcome {
            Ok(()) if !is_revoked => {
                state.scheduler.sent(self.now());
                state.sent += pages.len() as u64;
                drop(state);
                pages.iter().for_each(|page| remark(format_args!("sent: {page}")));
            }
            Err(error) if !error.is::<Overtime>() => return Err(error),
            _ => {
                state.scheduler.failed(self.now());
                let overhead = &mut state.scheduler.settings_mut().overhead;
                *overhead = (*overhead + if is_revoked { Duration::ZERO } else { SLACK })
                    .min(MOST_OVERHEAD);
                drop(state);
                remark(format_args!("{Overtime}; its {} pages will be sent again", pages.len()));
            }
        }
        self.changed.notify_all();
        Ok(())
    }

    /// Takes no more pages, and lists those that were not sent.
    pub(super) fn close(&self) {
        let mut state = self.lock();
        state.is_closed = true;
        let (left, sent): (Vec<_>, _) =
            (state.scheduler.queued().map(|queued| describe(&queued)).collect(), state.sent);
        drop(state);
        left.iter().for_each(|page| remark(format_args!("not sent: {page}")));
        remark(format_args!("pages: {sent} sent, {} not sent", left.len()));
    }
}
