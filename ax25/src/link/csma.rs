//! Channel access by p-persistent CSMA. Times count from any fixed instant.
//!
//! ```
//! use core::time::Duration;
//! use markspace_ax25::csma::{Access, Csma, Settings};
//!
//! let mut settings = Settings::new();
//! settings.persistence = 255;
//! let mut csma = Csma::new(1);
//! assert_eq!(csma.poll(Duration::ZERO, true, &settings), Access::Busy);
//! assert_eq!(csma.poll(Duration::from_secs(1), false, &settings), Access::Send);
//! ```

use core::time::Duration;

/// How a station shares the channel. They may change at any time, as by KISS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The chance of sending in a free slot is this number plus 1 in 256.
    pub persistence: u8,
    /// The length of a slot: about the time that others need to hear us start.
    pub slot_time: Duration,
    /// How long we keep quiet after sending, so that the other station can answer.
    pub hold_off: Duration,
    /// Whether to send without regard to the channel.
    pub full_duplex: bool,
}

impl Settings {
    /// The usual ones: a chance of a quarter, in slots of 100 ms, and no hold-off.
    pub const fn new() -> Self {
        Self {
            persistence: 63,
            slot_time: Duration::from_millis(100),
            hold_off: Duration::ZERO,
            full_duplex: false,
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self::new()
    }
}

/// What a station that has something to send must do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Send now.
    Send,
    /// Ask again when the carrier has gone.
    Busy,
    /// Ask again at this time, or when a carrier comes.
    WaitUntil(Duration),
}

/// Decides when to send.
#[derive(Clone, Debug)]
pub struct Csma {
    dice: fastrand::Rng,
    next_slot: Duration,
}

impl Csma {
    /// Stations on one channel need different seeds, or they collide again and again.
    pub fn new(seed: u64) -> Self {
        Self { dice: fastrand::Rng::with_seed(seed), next_slot: Duration::ZERO }
    }

    /// Call it while there is something to send. Asking more often does not raise the chance.
    pub fn poll(&mut self, now: Duration, carrier_detected: bool, settings: &Settings) -> Access {
        if settings.full_duplex {
            Access::Send
        } else if carrier_detected {
            Access::Busy
        } else if now < self.next_slot {
            Access::WaitUntil(self.next_slot)
        } else if self.dice.u8(..) <= settings.persistence {
            Access::Send
        } else {
            self.next_slot = now.saturating_add(settings.slot_time);
            Access::WaitUntil(self.next_slot)
        }
    }

    /// Call it when a transmission has ended.
    pub fn sent(&mut self, now: Duration, settings: &Settings) {
        self.next_slot = now.saturating_add(settings.hold_off);
    }
}
