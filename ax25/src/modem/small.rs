//! AFSK 1200 in integers, for chips with no FPU. Only setting up uses floating point.
//!
//! Samples are `i16`, at any rate from 8 to 48 kHz, and for the receiver up to 384. They may have
//! an offset, so an ADC's values can go in as they are.
//!
//! ```
//! use core::mem::MaybeUninit;
//! use markspace_ax25::small::{Receiver, Transmitter};
//! use markspace_ax25::{Config, Frame};
//!
//! let config = Config::new(9600);
//! let mut transmitter = Transmitter::new(config)?;
//! transmitter.send(&Frame::ui("N0CALL".parse()?, "APRS".parse()?, b">Hello"))?;
//!
//! let mut place = MaybeUninit::<Receiver>::uninit(); // in firmware, a static
//! let receiver = Receiver::new_in(&mut place, config)?;
//! let (mut audio, mut heard) = ([0; 96], Vec::new());
//! while let n @ 1.. = transmitter.fill(&mut audio) {
//!     receiver.process(&audio[..n], |frame| heard.push(frame.to_string()));
//! }
//! receiver.flush(|frame| heard.push(frame.to_string()));
//! assert_eq!(heard, ["N0CALL>APRS:>Hello"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use fsk_dsp::ConfigError;
use fsk_dsp::internal::Blank;
use fsk_dsp::internal::integer::{Demodulator, Modulator};

use super::queue::Queue;
use super::receiving::receiver;
use super::sending::{Modulate, transmitter};
use super::{Config, Modem};

/// Bytes for a frame with eight digipeaters and 256 bytes of information, when every sixth bit is
/// stuffed.
const ROOM: usize = 400;
/// Three tries at the longest frame and a dozen at a usual one, so that no block takes long.
const REPAIR_BYTES: usize = 1000;

fn check(config: &Config) -> Result<(), ConfigError> {
    match config.modem == Modem::AFSK_1200 {
        true => Ok(()),
        false => {
            Err(ConfigError::must_be("the small modem", "AFSK at 1200 baud, on 1200 and 2200 Hz"))
        }
    }
}

fn set_up(demodulator: &mut Demodulator, config: &Config) -> Result<(), ConfigError> {
    check(config)?;
    demodulator.set_up(config.sample_rate)
}

receiver! {
    /// Like [`crate::Receiver`], in integers. The usual `N` is 400, for 256 bytes of information.
    i16, Demodulator::DETECTORS, room: ROOM, repair: REPAIR_BYTES, take_integers
}

impl Modulate<i16> for Modulator {
    fn new(config: &Config) -> Result<Self, ConfigError> {
        check(config)?;
        Self::new(config.sample_rate, config.level)
    }

    fn fill(&mut self, buffer: &mut [i16], symbols: &mut impl Iterator<Item = bool>) -> usize {
        self.fill(buffer, symbols)
    }
}

transmitter! {
    /// Like [`crate::Transmitter`], in integers. The usual `N` is 400, for 256 bytes of information.
    Transmitter, Modulator, i16, room: ROOM
}

fsk_dsp::in_place!(never reset: Transmitter<N>, Config);

impl<const N: usize> Blank for Transmitter<N> {
    const BLANK: Self = Self { modulator: Blank::BLANK, queue: Blank::BLANK };
}

impl<const N: usize> Transmitter<N> {
    fn set_up(&mut self, config: Config) -> Result<(), ConfigError> {
        self.modulator = Modulate::new(&config)?;
        self.queue.set_up(&config)
    }
}
