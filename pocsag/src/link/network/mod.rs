//! A transmitter's side of the amateur paging network: DAPNET, and FunkrufMaster before it.
//!
//! Nothing here does I/O. A [`Session`] takes the bytes of one TCP connection and gives the
//! answers. It feeds a [`Scheduler`], which outlives it and says what to send when. Every `now` is
//! the time since 1970, or since any other instant: the master corrects the clock. It must not jump.
//!
//! ```
//! use core::time::Duration;
//! use markspace_pocsag::network::{Event, Next, Scheduler, Session, Settings};
//! use markspace_pocsag::{Config, Transmitter};
//!
//! let mut now = Duration::ZERO;
//! let mut scheduler = Scheduler::new(Settings::new());
//! let mut answers = String::new();
//! Session::new(now).process(b"4:1\n#00 6:1:8:3:Hello\n", now, &mut scheduler, |event| {
//!     if let Event::Answer(line) = event {
//!         answers += line;
//!     }
//! });
//! assert_eq!(answers, "+\r\n#01 +\r\n");
//!
//! while let Next::WaitUntil(time) = scheduler.poll(now, |_page, _why| {}) {
//!     now = time; // the start of slot 1
//! }
//! let burst = scheduler.burst().unwrap();
//! let mut transmitter = Transmitter::new(Config::new(48_000).with_baud(burst.baud))?;
//! for queued in scheduler.on_air() {
//!     transmitter.send(&queued.page)?; // when it is full, `fill` some first
//! }
//! // Key the radio, play what `fill` gives, and release the key by `burst.deadline`.
//! scheduler.sent(now + burst.airtime);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod backoff;
mod greeting;
mod line;
mod queue;
mod scheduler;
mod session;
mod slots;

pub use backoff::Backoff;
pub use greeting::{Greeting, GreetingError, TURNED_AWAY};
pub use line::LineError;
pub use queue::Queued;
pub use scheduler::{Burst, Dropped, Next, Scheduler, SendError, Settings};
pub use session::{Event, MAX_LINE_LEN, Session};
pub use slots::{Clock, Slots, SlotsError};
