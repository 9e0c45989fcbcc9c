//! APRS: what is inside a packet, and the rules of an IGate. It needs no `std`, no heap and no modem.
//!
//! | You have | Use |
//! |---|---|
//! | a line of TNC2 text or from APRS-IS | [`Line::parse`], then [`Line::packet`] |
//! | an AX.25 UI frame | [`Packet::parse`] |
//! | a sentence from a GPS receiver | [`Report::from_nmea`] |
//! | something to send | `write` of [`Report`], [`MicE`], [`Object`], [`Status`], [`Message`], [`Telemetry`], [`Definition`] or [`WeatherReport`] |
//! | a connection to APRS-IS | [`igate`] |
//!
//! What is read borrows from the packet. A position that is malformed is an error, and is never guessed.
//! `write` gives a frame's information field, and refuses what it cannot carry.
//!
//! ```
//! use markspace_aprs::{Knots, Line, Message, Packet};
//!
//! let packet = Line::parse(b"N0CALL-9>APRS,WIDE1-1:!4903.50N/07201.75W>088/036On the road")?.packet()?;
//! let Packet::Position(report) = packet else { panic!() };
//! assert_eq!(report.position.speed, Some(Knots(36.0)));
//! assert_eq!(report.position.comment.to_string(), "On the road");
//!
//! let mut message = Message::new("N0CALL-9", "Drive safely");
//! message.id = Some("7");
//! assert_eq!(message.write(&mut [0; 256])?, b":N0CALL-9 :Drive safely{7");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![no_std]

mod digits;
mod error;
pub mod igate;
mod line;
mod message;
mod object;
mod packet;
mod position;
mod status;
mod symbol;
mod telemetry;
mod text;
mod time;
mod units;
mod weather;
mod writer;

pub use error::{ParseError, WriteError};
pub use line::Line;
pub use message::{Message, MessageKind};
pub use object::Object;
pub use packet::Packet;
pub use position::coordinates::{Ambiguity, Latitude, Longitude};
pub use position::extension::{Antenna, Extension};
pub use position::mic_e::{MicE, MicEDestination, MicEStatus};
pub use position::voice::{Tone, Voice};
pub use position::{Form, Position, Report};
pub use status::Status;
pub use symbol::Symbol;
pub use telemetry::{Bits, Definition, DefinitionKind, Telemetry};
pub use text::Text;
pub use time::Timestamp;
pub use units::{Degrees, Fahrenheit, Feet, Hectopascals, Inches, Knots, Miles, MilesPerHour};
pub use weather::{Weather, WeatherReport};

/// The longest information field that is written, in bytes.
pub const LONGEST_INFO: usize = 256;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
