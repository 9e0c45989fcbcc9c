//! Notices when the receiver's samples stop.

use std::time::Duration;

use super::Trouble;
use crate::console::failure::remark;

const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Debug)]
pub(crate) struct InputWatch {
    name: String,
    last_samples: Duration,
    trouble: Trouble,
    /// Whether it has been said that the station sends although it cannot hear.
    has_sent_deaf: bool,
}

impl InputWatch {
    pub(crate) fn new(name: String, now: Duration) -> Self {
        Self { name, last_samples: now, trouble: Trouble::default(), has_sent_deaf: false }
    }

    pub(crate) fn has_stopped(&self) -> bool {
        self.trouble.is_on()
    }

    pub(crate) fn heard(&mut self, now: Duration) {
        (self.last_samples, self.has_sent_deaf) = (now, false);
        self.trouble.clear(format_args!("{}: samples come again", self.name));
    }

    pub(crate) fn check(&mut self, now: Duration) {
        if now >= self.last_samples + PATIENCE {
            let message =
                format_args!("{}: no samples have come for {} s", self.name, PATIENCE.as_secs());
            self.trouble.report(now, message);
        }
    }

    pub(crate) fn before_sending(&mut self) {
        if self.has_stopped() && !std::mem::replace(&mut self.has_sent_deaf, true) {
            remark(format_args!(
                "sending without knowing whether the channel is free, because {} has stopped",
                self.name
            ));
        }
    }

    /// Some radios give no samples while they send.
    pub(crate) fn after_sending(&mut self, lasted: Duration, now: Duration) {
        if !self.has_stopped() {
            self.last_samples = now.min(self.last_samples + lasted);
        }
    }
}
