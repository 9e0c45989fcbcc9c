//! Reports of a trouble that may pass: one when it starts, and one when it ends.

use std::fmt::Display;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use crate::console::failure::remark;

/// A trouble that comes and goes is reported so many times in a row, and then once in this time.
const REPORTS_IN_A_ROW: u32 = 3;
const REPORT_EVERY: Duration = Duration::from_secs(600);

/// The stations' clock.
pub(crate) fn uptime() -> Duration {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed()
}

#[derive(Debug, Default)]
pub(crate) struct Trouble {
    /// While it lasts, whether it has been reported.
    state: Option<bool>,
    /// How often it came and went without a report.
    unreported: u64,
    /// When all the reports so far will have been paid for.
    paid_at: Duration,
}

impl Trouble {
    pub(crate) fn is_on(&self) -> bool {
        self.state.is_some()
    }

    /// Call it each time that the trouble shows.
    pub(crate) fn report(&mut self, now: Duration, message: impl Display) {
        let may_report = self.paid_at <= now + REPORT_EVERY * (REPORTS_IN_A_ROW - 1);
        if !*self.state.get_or_insert(false) && may_report {
            (self.state, self.paid_at) = (Some(true), self.paid_at.max(now) + REPORT_EVERY);
            match std::mem::take(&mut self.unreported) {
                0 => remark(message),
                count => {
                    remark(format_args!("{message:#} (and {count} times since the last report)"))
                }
            }
        }
    }

    /// Call it each time that things work.
    pub(crate) fn clear(&mut self, message: impl Display) {
        match self.state.take() {
            Some(true) => remark(message),
            Some(false) => self.unreported += 1,
            None => {}
        }
    }
}

#[test]
fn a_trouble_is_reported_once_and_one_that_flaps_is_summed_up() {
    let (mut trouble, remarks) = (Trouble::default(), crate::console::failure::Overheard::start());
    for second in (0..=600).step_by(60) {
        (0..9).for_each(|_| trouble.report(Duration::from_secs(second), "off"));
        (0..9).for_each(|_| trouble.clear("on"));
    }
    let last = "off (and 7 times since the last report)";
    assert_eq!(remarks.take(), ["off", "on", "off", "on", "off", "on", last, "on"]);
}
