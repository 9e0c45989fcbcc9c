//! The sending side of a TNC: the queue, channel access, and what goes into each transmission.
//!
//! Nothing here does I/O. Times count from any fixed instant. Every frame that a [`Scheduler`]
//! takes ends in one [`Event`]: it was sent, or it was dropped.
//!
//! ```
//! use core::time::Duration;
//! use markspace_ax25::tnc::{Event, Next, Scheduler, Settings};
//! use markspace_ax25::{Config, Frame, MAX_FRAME_LEN, Transmitter};
//!
//! let mut scheduler = Scheduler::new(Settings::new(1200.0), 1);
//! let mut transmitter = Transmitter::new(Config::new(8000))?;
//! let (frame, mut buffer) = (Frame::ui("N0CALL".parse()?, "CQ".parse()?, b"Hi"), [0; MAX_FRAME_LEN]);
//! let mut now = Duration::ZERO;
//! let ticket = scheduler.send(frame.emit(&mut buffer)?, now)?;
//!
//! let carrier_detected = false; // from the receiver
//! while let Next::WaitUntil(time) = scheduler.poll(now, carrier_detected, |_| {}) {
//!     now = time;
//! }
//! // Key the radio, and play what the transmitter gives.
//! let (mut audio, mut signal) = ([0.0; 80], Duration::ZERO);
//! loop {
//!     scheduler.feed(signal, |frame| transmitter.send_bytes(frame).is_ok());
//!     if transmitter.fill(&mut audio) < audio.len() {
//!         break;
//!     }
//!     signal += Duration::from_millis(10);
//! }
//! scheduler.sent(now + signal, |event| assert!(matches!(event, Event::Sent(sent, _) if sent == ticket)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod queue;
mod scheduler;
mod settings;

pub use queue::Ticket;
pub use scheduler::{Dropped, Event, Next, Scheduler};
pub use settings::Settings;
