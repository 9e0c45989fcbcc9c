//! Frames in, samples out.

use core::time::Duration;

use fsk_dsp::ConfigError;
use fsk_dsp::modulate::{BasebandModulator, FskModulator, Pulse};

use super::{Config, LINE_BYTES, Modem};
use crate::hdlc::{self, FLAG};
use crate::line::LineCode;
use crate::{EmitError, Frame, MAX_FRAME_LEN, MIN_FRAME_LEN};

/// Gives the G3RUH spectrum: 6 dB down at half the baud, and nothing beyond three quarters.
const G3RUH_PULSE: Pulse = Pulse::RaisedCosine(0.5);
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
    #[error("the frame is larger than the transmit queue")]
    TooLarge,
}

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "there is no heap to put either on")]
enum Modulator {
    Afsk(FskModulator),
    G3ruh(BasebandModulator),
}

/// The line symbols of a transmission: opening flags, the queued frames, closing flags.
#[derive(Clone, Debug)]
struct LineSymbols<const N: usize> {
    line: LineCode,
    /// A ring of stuffed frames, each with its closing flag.
    ring: [u8; N],
    first: usize,
    len: usize,
    /// Flag bits to send before the ring, and after it has run empty.
    opening: usize,
    tail: usize,
}

impl<const N: usize> LineSymbols<N> {
    fn push(&mut self, bit: bool) {
        let place = (self.first + self.len) % (8 * N);
        let byte = &mut self.ring[place / 8];
        *byte = *byte & !(1 << (place % 8)) | u8::from(bit) << (place % 8);
        self.len += 1;
    }
}

impl<const N: usize> Iterator for LineSymbols<N> {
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

/// Turns frames into audio.
///
/// Frames that are queued before a transmission ends join it. `N` is the size of the queue in
/// bytes, of which stuffing can take a sixth.
#[derive(Clone, Debug)]
pub struct Transmitter<const N: usize = { 2 * LINE_BYTES }> {
    modulator: Modulator,
    symbols: LineSymbols<N>,
    opening_bits: usize,
    tail_bits: usize,
}

impl Transmitter {
    /// Makes a transmitter with room for two frames of the greatest length.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        Self::with_capacity(config)
    }
}

impl<const N: usize> Transmitter<N> {
    /// Like [`new`](Transmitter::new), for any `N`.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn with_capacity(config: Config) -> Result<Self, ConfigError> {
        config.check()?;
        let Config { sample_rate, modem, level, .. } = config;
        let flag_bits = |setting, time: Duration, fewest: usize| {
            let seconds = ConfigError::check(setting, time.as_secs_f32(), 0.0..=60.0)?;
            Ok(((seconds * modem.baud()) as usize).next_multiple_of(8).max(8 * fewest))
        };
        let line = LineCode::new(modem.is_scrambled());
        Ok(Self {
            modulator: match modem {
                Modem::Afsk { baud, tones } => {
                    Modulator::Afsk(FskModulator::new(sample_rate, baud, tones, level)?)
                }
                Modem::G3ruh { baud, .. } => {
                    Modulator::G3ruh(BasebandModulator::new(sample_rate, baud, G3RUH_PULSE, level)?)
                }
            },
            symbols: LineSymbols { line, ring: [0; N], first: 0, len: 0, opening: 0, tail: 0 },
            opening_bits: flag_bits(
                "the TX delay in seconds",
                config.tx_delay,
                FEWEST_OPENING_FLAGS,
            )?,
            tail_bits: flag_bits("the TX tail in seconds", config.tx_tail, FEWEST_TAIL_FLAGS)?,
        })
    }

    /// Queues a frame.
    ///
    /// # Errors
    /// If the frame is not valid or does not fit. Nothing of it is then sent.
    pub fn send(&mut self, frame: &Frame<'_>) -> Result<(), SendError> {
        self.queue(frame.bytes()?)
    }

    /// Queues a frame that is already in bytes, without its FCS. Only its length is checked.
    ///
    /// # Errors
    /// If the length is not valid or does not fit. Nothing of it is then sent.
    pub fn send_bytes(&mut self, frame: &[u8]) -> Result<(), SendError> {
        if !(MIN_FRAME_LEN..=MAX_FRAME_LEN).contains(&frame.len()) {
            return Err(SendError::Length(frame.len()));
        }
        self.queue(frame.iter().copied())
    }

    fn queue(&mut self, frame: impl Iterator<Item = u8> + Clone) -> Result<(), SendError> {
        let bits = hdlc::stuff(frame).chain(hdlc::bits_of(FLAG));
        let (needed, symbols) = (bits.clone().count(), &mut self.symbols);
        if symbols.len + needed > 8 * N {
            return Err(if needed > 8 * N { SendError::TooLarge } else { SendError::Full });
        }
        if symbols.len == 0 {
            // In the tail, the flag that is under way is finished first.
            symbols.opening = if symbols.tail == 0 { self.opening_bits } else { symbols.tail % 8 };
        }
        symbols.tail = self.tail_bits;
        bits.for_each(|bit| symbols.push(bit));
        Ok(())
    }

    /// Writes audio and returns how many samples. Fewer than fit means the transmission is over.
    pub fn fill(&mut self, buffer: &mut [f32]) -> usize {
        match &mut self.modulator {
            Modulator::Afsk(modulator) => modulator.fill(buffer, &mut self.symbols),
            Modulator::G3ruh(modulator) => modulator
                .fill(buffer, self.symbols.by_ref().map(|high| if high { 1.0 } else { -1.0 })),
        }
    }
}
