//! HF weather fax, line by line, without `std` or a heap.
//!
//! ```
//! use markspace_wefax::{Config, Event, Received, Receiver, Transmitter};
//!
//! let config = Config::new(8000); // 120 lines a minute and IOC 576
//! let (mut transmitter, mut receiver) = (Transmitter::new(config)?, Receiver::new(config)?);
//! let (mut pixels, mut height) = (Vec::new(), 0);
//! let mut keep = |received: Received<'_>| match received.event() {
//!     Event::Line(line) => pixels.extend_from_slice(line),
//!     Event::End(chart) => {
//!         pixels.truncate(chart.width() * chart.height());
//!         chart.straighten(&mut pixels);
//!         height = chart.height();
//!     }
//!     _ => {}
//! };
//!
//! let (mut lines, mut audio) = (0, [0.0; 512]);
//! loop {
//!     while lines < 20 && transmitter.send(&[255, 0, 128, 255]).is_ok() {
//!         lines += 1;
//!     }
//!     let n @ 1.. = transmitter.fill(&mut audio) else { break };
//!     receiver.process(&audio[..n], &mut keep);
//! }
//! receiver.flush(keep);
//! assert_eq!(height, 20);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![no_std]

mod codec;
mod modem;

pub use codec::chart::{Chart, Ending, MAX_LINES};
pub use codec::received::{Event, Received};
pub use codec::send_error::SendError;
pub use fsk_dsp::{ConfigError, Receive, Reception, Tones, Transmit};
pub use modem::config::{Config, Ioc, Lpm};
pub use modem::receiver::Receiver;
pub use modem::signal::Signal;
pub use modem::transmitter::Transmitter;

/// The rate in Hz at which the receiver works. The signal is under 2.6 kHz wide.
const RATE: u32 = 4800;
const MOST_PIXELS: usize = Ioc::I576.pixels();

/// So many seconds, in the receiver's samples.
const fn seconds(time: f64) -> f64 {
    time * RATE as f64
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
