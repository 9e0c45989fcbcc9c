//! The frames that wait to be sent, as line symbols.

use core::time::Duration;

use fsk_dsp::ConfigError;

use super::Config;
use crate::hdlc::{self, FLAG};
use crate::line::LineCode;
use crate::{EmitError, Frame, MAX_FRAME_LEN, MIN_FRAME_LEN};

/// A descrambler is right only after 17 bits, and must then see a whole flag.
const FEWEST_OPENING_FLAGS: usize = 4;
/// Pushes the closing flag through the other station's filters.
const FEWEST_TAIL_FLAGS: usize = 2;

/// Why a frame was not queued.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SendError {
    /// The frame has this many bytes.
    #[error("the frame has {0} bytes, but must have from {MIN_FRAME_LEN} to {MAX_FRAME_LEN}")]
    Length(usize),
    /// The frame cannot be turned into bytes.
    #[error(transparent)]
    Emit(#[from] EmitError),
    /// There is no room now; there will be once more samples have been taken.
    #[error("the transmit queue is full")]
    Full,
    /// The frame is larger than the whole queue.
    #[error("the frame takes {needed} bytes, but at most {most} fit")]
    TooLarge {
        /// Its length in bytes.
        needed: usize,
        /// The most that fits.
        most: usize,
    },
}

/// The line symbols of a transmission: opening flags, the queued frames, closing flags.
#[derive(Clone, Debug)]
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
}

impl<const N: usize> Queue<N> {
    pub(super) fn new(config: &Config) -> Result<Self, ConfigError> {
        let flag_bits = |setting, time: Duration, fewest: usize| {
            let seconds = ConfigError::check(setting, time.as_secs_f32(), 0.0..=60.0)?;
            Ok(((seconds * config.modem.baud()) as usize).next_multiple_of(8).max(8 * fewest))
        };
        Ok(Self {
            line: LineCode::new(config.modem.is_scrambled()),
            ring: [0; N],
            first: 0,
            len: 0,
            opening: 0,
            tail: 0,
            opening_bits: flag_bits(
                "the TX delay in seconds",
                config.tx_delay,
                FEWEST_OPENING_FLAGS,
            )?,
            tail_bits: flag_bits("the TX tail in seconds", config.tx_tail, FEWEST_TAIL_FLAGS)?,
        })
    }

    pub(super) fn send(&mut self, frame: &Frame<'_>) -> Result<(), SendError> {
        self.queue(frame.bytes()?)
    }

    pub(super) fn send_bytes(&mut self, frame: &[u8]) -> Result<(), SendError> {
        if !(MIN_FRAME_LEN..=MAX_FRAME_LEN).contains(&frame.len()) {
            return Err(SendError::Length(frame.len()));
        }
        self.queue(frame.iter().copied())
    }

    fn queue(&mut self, frame: impl Iterator<Item = u8> + Clone) -> Result<(), SendError> {
        let bits = hdlc::stuff(frame).chain(hdlc::bits_of(FLAG));
        let needed = bits.clone().count();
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
        self.tail = self.tail_bits;
        bits.for_each(|bit| self.push(bit));
        Ok(())
    }

    fn push(&mut self, bit: bool) {
        let place = (self.first + self.len) % (8 * N);
        let byte = &mut self.ring[place / 8];
        *byte = *byte & !(1 << (place % 8)) | u8::from(bit) << (place % 8);
        self.len += 1;
    }
}

impl<const N: usize> Iterator for Queue<N> {
    type Item = bool;

    fn next(&mut self) -> Option<bool> {
        // A flag reads the same in both directions, so counting down sends it rightly.
        let flag_bit = |left: &mut usize| {
            *left = left.checked_sub(1)?;
            Some(FLAG >> (*left % 8) & 1 != 0)
        };
        let bit = if self.opening > 0 {
            flag_bit(&mut self.opening)?
        } else if self.len > 0 {
            let bit = self.ring[self.first / 8] >> (self.first % 8) & 1 != 0;
            (self.first, self.len) = ((self.first + 1) % (8 * N), self.len - 1);
            bit
        } else {
            flag_bit(&mut self.tail)?
        };
        Some(self.line.encode(bit))
    }
}
