//! The queue that the masters fill, and the sending of it.

use std::sync::{Condvar, Mutex, MutexGuard};
use std::time::Duration;

use anyhow::Result;
use markspace::pocsag::network::{Burst, Next, Queued, Scheduler, Settings};

use super::playout::Playout;
use super::store::{Record, Store};
use crate::console::failure::remark;
use crate::station::{End, Fill, OVERTIME, RETRY_AFTER, Transmission, Trouble};
use crate::sync::{lock, wait};

/// Allowed for keying and for the sound card's buffer. It grows when a transmission is cut off.
pub(super) const SLACK: Duration = Duration::from_millis(100);
const MOST_OVERHEAD: Duration = Duration::from_secs(10);
/// The most by which the signal is made ahead of the output.
const LEAD: Duration = Duration::from_millis(300);

pub(super) struct State {
    pub(super) scheduler: Scheduler,
    /// How the connection stands, in words.
    pub(super) link: String,
    pub(super) sent: u64,
    /// No more pages are taken.
    pub(super) is_closed: bool,
    /// How much of the transmission that is under way is sure to have gone out.
    aired: Duration,
    /// After the radio has failed, when to try it again.
    resume_at: Duration,
}

pub(super) struct Station {
    state: Mutex<State>,
    pub(super) changed: Condvar,
    /// It is locked before the state, so that a slow disk never holds up the signal.
    store: Mutex<Option<(Store, Trouble)>>,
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
        let state = Mutex::new(State {
            scheduler,
            link,
            sent: 0,
            is_closed: false,
            aired: Duration::ZERO,
            resume_at: Duration::ZERO,
        });
        Self {
            state,
            changed: Condvar::new(),
            store: Mutex::default(),
            clock: Box::new(clock),
            sample_rate,
            key_up_delay,
        }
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

    /// Queues the pages that wait in the file and are younger than `fresh_for`, and keeps it from
    /// now on. `time` is the time since 1970.
    pub(super) fn restore(
        &self,
        mut store: Store,
        time: Duration,
        fresh_for: Duration,
    ) -> Result<()> {
        store.load(|record| {
            let ((page, baud), age) = (record.page()?, time.saturating_sub(record.time()));
            let scheduler = &mut self.lock().scheduler;
            let outcome = match age <= fresh_for {
                true => scheduler
                    .send(&page, baud, self.now().saturating_sub(age))
                    .map_err(|error| error.to_string()),
                false => Err(format!("it has waited for {} minutes", age.as_secs() / 60)),
            };
            outcome
                .map_err(|why| remark(format_args!("dropped, because {why}: {baud} baud {page}")))
                .ok()?;
            scheduler.queued().last().map(|queued| queued.serial)
        })?;
        if let count @ 1.. = self.lock().scheduler.queued().len() {
            remark(format_args!("pages that still wait from the last run: {count}"));
        }
        self.keep_in(store);
        Ok(())
    }

    pub(super) fn keep_in(&self, store: Store) {
        *lock(&self.store) = Some((store, Trouble::default()));
    }

    /// Brings the file up to date. `time` is the time since 1970.
    pub(super) fn keep(&self, time: Duration) {
        let Some((store, trouble)) = &mut *lock(&self.store) else { return };
        let (state, now) = (self.lock(), self.now());
        let scheduler = &state.scheduler;
        let whole = scheduler.page_ends().take_while(|&end| end <= state.aired).count();
        let aired: Vec<u32> = scheduler.on_air().take(whole).map(|queued| queued.serial).collect();
        let entry = |queued: Queued<'_>| {
            let came = time.saturating_sub(now.saturating_sub(queued.since));
            (queued.serial, (!store.has(queued.serial)).then(|| Record::new(&queued, came)))
        };
        let pages = scheduler
            .queued()
            .filter(|queued| !aired.contains(&queued.serial))
            .map(entry)
            .collect();
        drop(state);
        let outcome = store.update(pages);
        let name = store.path.display();
        match outcome {
            Ok(()) => trouble.clear(format_args!("{name}: every waiting page is kept again")),
            Err(error) => trouble.report(
                now,
                format_args!(
                    "{name}: {error}; pages are still sent, but a restart would lose them"
                ),
            ),
        }
    }

    /// Sends a transmission if one is due. `transmit` keys the radio for at most the time given.
    pub(super) fn step(
        &self,
        level: f32,
        transmit: impl FnOnce(Duration, Fill<'_>) -> Transmission,
    ) -> Result<Next> {
        let (mut state, now, mut dropped) = (self.lock(), self.now(), Vec::new());
        if now < state.resume_at {
            return Ok(Next::WaitUntil(state.resume_at));
        }
        let next = state.scheduler.poll(now, |queued, why| {
            dropped.push(format!("dropped, because {why}: {}", describe(&queued)));
        });
        drop(state);
        dropped.iter().for_each(remark);
        if let Next::Transmit(burst) = next {
            self.send(burst, now, level, transmit)?;
        }
        Ok(next)
    }

    fn send(
        &self,
        burst: Burst,
        start: Duration,
        level: f32,
        transmit: impl FnOnce(Duration, Fill<'_>) -> Transmission,
    ) -> Result<()> {
        let mut state = self.lock();
        let mut playout = Playout::new(
            &mut state.scheduler,
            burst,
            (self.sample_rate, level),
            self.key_up_delay,
            start,
        )?;
        let (deadline, overhead) =
            (state.scheduler.deadline(self.now()), state.scheduler.settings_mut().overhead);
        drop(state);
        let mut fill = |buffer: &mut [f32]| {
            let mut state = self.lock();
            playout.follow(&state.scheduler, self.now());
            state.aired = playout
                .signal()
                .saturating_sub(overhead.saturating_sub(self.key_up_delay + SLACK) + LEAD);
            drop(state);
            playout.fill(buffer)
        };
        let Transmission { aired, end } = match deadline {
            Some(deadline) => transmit(deadline.saturating_sub(self.now()), &mut fill),
            None => Transmission { aired: Duration::ZERO, end: End::Overtime },
        };
        let made = playout.cut_at.map_or(Duration::MAX, |_| playout.signal());
        let aired = aired.saturating_sub(self.key_up_delay).min(made);

        let (mut state, now) = (self.lock(), self.now());
        let mut pages: Vec<String> =
            state.scheduler.on_air().map(|queued| describe(&queued)).collect();
        let again = pages
            .split_off(state.scheduler.page_ends().take_while(|&end| end <= aired).count())
            .len();
        if matches!(end, End::Overtime) && playout.cut_at.is_none() && deadline.is_some() {
            state.scheduler.settings_mut().overhead = (overhead + SLACK).min(MOST_OVERHEAD);
        }
        state.scheduler.cut_off(now, aired);
        (state.sent, state.aired) = (state.sent + pages.len() as u64, Duration::ZERO);
        state.resume_at = if let End::Trouble = end { now + RETRY_AFTER } else { now };
        drop(state);
        self.changed.notify_all();
        pages.iter().for_each(|page| remark(format_args!("sent: {page}")));
        match end {
            End::Fatal(error) => return Err(error),
            End::Whole | End::Overtime if again > 0 => {
                remark(format_args!("{OVERTIME}; {again} of its pages will be sent again"))
            }
            _ => {}
        }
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
