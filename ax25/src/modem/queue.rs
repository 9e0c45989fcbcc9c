//! The frames that wait to be sent, as line symbols.

use core::time::Duration;

use fsk_dsp::ConfigError;
use fsk_dsp::internal::Blank;

use super::Config;
use crate::hdlc::{self, FLAG};
use crate::line::LineCode;
use crate::{Frame, Framing, MAX_FRAME_LEN, MIN_FRAME_LEN, SendError};

/// A descrambler is right only after 17 bits, and must then see a whole flag.
const FEWEST_OPENING_FLAGS: usize = 4;
/// Pushes the closing flag through the other station's filters.
const FEWEST_TAIL_FLAGS: usize = 2;

/// A test signal, for setting a transmitter's level and twist.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Blank)]
#[non_exhaustive]
pub enum Calibration {
    /// The mark symbol throughout: in AFSK 1200, a tone of 1200 Hz.
    Mark,
    /// The space symbol throughout: in AFSK 1200, a tone of 2200 Hz.
    Space,
    /// Both in turn. In G3RUH that is a tone at half the baud, with the full deviation.
    Alternating,
}

/// The line symbols of a transmission: opening flags, the queued frames, closing flags.
#[derive(Clone, Debug, Blank)]
pub(super) struct Queue<const N: usize> {
    line: LineCode,
    /// A ring of stuffed frames, each with its closing flag.
    ring: [u8; N],
    first: usize,
    len: usize,
    /// Flag bits to send before the ring, and after it has run empty.
    opening: usize,
    tail: usize,
    opening_bits: usize,
    tail_bits: usize,
    baud: f32,
    /// The frames in the ring, and the latest bits that have left it.
    frames: usize,
    recent: u8,
    /// A test signal that goes first, and its symbols that are left.
    calibration: (Calibration, usize),
}

impl<const N: usize> Queue<N> {
    pub(super) fn set_up(&mut self, config: &Config) -> Result<(), ConfigError> {
        if config.framing != Framing::Hdlc {
            return Err(ConfigError::must_be(
                "the framing",
                "plain, or the transmitter one of `fec`",
            ));
        }
        (self.line, self.baud) = (LineCode::new(config.modem.is_scrambled()), config.modem.baud());
        self.set_tx_delay(config.tx_delay)?;
        self.set_tx_tail(config.tx_tail)
    }

    fn bits_in(&self, setting: &'static str, time: Duration) -> Result<usize, ConfigError> {
        let seconds = ConfigError::check(setting, time.as_secs_f32(), 0.0..=60.0)?;
        Ok(((seconds * self.baud) as usize).next_multiple_of(8))
    }

    pub(super) fn set_tx_delay(&mut self, time: Duration) -> Result<(), ConfigError> {
        self.opening_bits =
            self.bits_in("the TX delay in seconds", time)?.max(8 * FEWEST_OPENING_FLAGS);
        Ok(())
    }

    pub(super) fn set_tx_tail(&mut self, time: Duration) -> Result<(), ConfigError> {
        self.tail_bits = self.bits_in("the TX tail in seconds", time)?.max(8 * FEWEST_TAIL_FLAGS);
        Ok(())
    }

    pub(super) fn calibrate(
        &mut self,
        signal: Calibration,
        time: Duration,
    ) -> Result<(), ConfigError> {
        let symbols = self.bits_in("the test signal's length in seconds", time)?;
        self.abort();
        self.calibration = (signal, symbols);
        Ok(())
    }

    pub(super) fn abort(&mut self) {
        (self.len, self.frames, self.recent) = (0, 0, 0);
        (self.opening, self.tail, self.calibration.1) = (0, 0, 0);
    }

    pub(super) fn frames(&self) -> usize {
        self.frames
    }

    pub(super) fn send(&mut self, frame: &Frame<'_>) -> Result<(), SendError> {
        self.queue(&mut frame.bytes()?)
    }

    pub(super) fn send_bytes(&mut self, frame: &[u8]) -> Result<(), SendError> {
        if !(MIN_FRAME_LEN..=MAX_FRAME_LEN).contains(&frame.len()) {
            return Err(SendError::Length(frame.len()));
        }
        self.queue(&mut frame.iter().copied())
    }

    fn queue(&mut self, frame: &mut dyn Iterator<Item = u8>) -> Result<(), SendError> {
        self.push(hdlc::stuff(frame).chain(hdlc::bits_of(FLAG)))?;
        self.frames += 1;
        Ok(())
    }

    /// The bits that wait in the ring.
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Queues all of the bits or none.
    pub(super) fn push(&mut self, bits: impl Iterator<Item = bool>) -> Result<(), SendError> {
        // The bits go into the free part of the ring, and count only if they all fit.
        let mut needed = 0;
        let push = |bit: bool| {
            if self.len + needed < 8 * N {
                let place = (self.first + self.len + needed) % (8 * N);
                let byte = &mut self.ring[place / 8];
                *byte = *byte & !(1 << (place % 8)) | u8::from(bit) << (place % 8);
            }
            needed += 1;
        };
        bits.for_each(push);
        if self.len + needed > 8 * N {
            return Err(if needed > 8 * N {
                SendError::TooLarge { needed: needed.div_ceil(8), most: N }
            } else {
                SendError::Full
            });
        }
        if self.len == 0 {
            // In the tail, the flag that is under way is finished first.
            self.opening = if self.tail == 0 { self.opening_bits } else { self.tail % 8 };
        }
        (self.tail, self.len) = (self.tail_bits, self.len + needed);
        Ok(())
    }
}

/// What a queue gives, before the line code.
pub(super) enum Next {
    /// A symbol of a test signal, which takes no line code.
    Test(bool),
    /// A bit of the flags, and its place in its byte.
    Flag(bool, usize),
    Queued(bool),
}

impl<const N: usize> Queue<N> {
    #[inline(always)]
    pub(super) fn next_bit(&mut self) -> Option<Next> {
        if let (signal, left @ 1..) = &mut self.calibration {
            *left -= 1;
            return Some(Next::Test(match signal {
                Calibration::Mark => true,
                Calibration::Space => false,
                Calibration::Alternating => left.is_multiple_of(2),
            }));
        }
        if self.opening == 0 && self.len > 0 {
            let bit = self.ring[self.first / 8] >> (self.first % 8) & 1 != 0;
            (self.first, self.len) = ((self.first + 1) % (8 * N), self.len - 1);
            return Some(Next::Queued(bit));
        }
        let left = if self.opening > 0 { &mut self.opening } else { &mut self.tail };
        *left = left.checked_sub(1)?;
        // A flag reads the same in both directions, so counting down sends it rightly.
        Some(Next::Flag(FLAG >> (*left % 8) & 1 != 0, *left % 8))
    }

    pub(super) fn line_code(&mut self, bit: bool) -> bool {
        self.line.encode(bit)
    }
}

impl<const N: usize> Iterator for Queue<N> {
    type Item = bool;

    fn next(&mut self) -> Option<bool> {
        let bit = match self.next_bit()? {
            Next::Test(symbol) => return Some(symbol),
            Next::Flag(bit, _) => bit,
            Next::Queued(bit) => {
                self.recent = self.recent << 1 | u8::from(bit);
                // Stuffing keeps a flag out of the frame itself.
                self.frames -= usize::from(self.recent == FLAG);
                bit
            }
        };
        Some(self.line_code(bit))
    }
}
