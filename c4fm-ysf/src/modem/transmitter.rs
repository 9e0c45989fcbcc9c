//! Frames in, samples out.

use fsk_dsp::ConfigError;
use fsk_dsp::modulate::BasebandModulator;

use super::{BAUD, Config, PULSE};
use crate::codec::frame::FRAME_DIBITS;
use crate::{Deviation, Dibit, FRAME_LEN, Frame, SendError};

/// The levels of a transmission, where 1 is the outer level of wide deviation.
#[derive(Clone, Debug)]
struct Levels<const N: usize> {
    frames: heapless::Deque<([u8; FRAME_LEN], Deviation), N>,
    preamble_left: usize,
    /// Dibits of the first frame that are sent.
    sent: usize,
}

impl<const N: usize> Iterator for Levels<N> {
    type Item = f32;

    fn next(&mut self) -> Option<f32> {
        let (bytes, deviation) = self.frames.front()?;
        let unit = if *deviation == Deviation::Wide { 1.0 / 3.0 } else { 1.0 / 6.0 };
        if self.preamble_left > 0 {
            self.preamble_left -= 1;
            return Some(unit * if self.preamble_left.is_multiple_of(2) { -3.0 } else { 3.0 });
        }
        let dibit = Dibit::from_byte(bytes[self.sent / 4])[self.sent % 4];
        self.sent = (self.sent + 1) % FRAME_DIBITS;
        if self.sent == 0 {
            self.frames.pop_front();
        }
        Some(unit * f32::from(dibit.level()))
    }
}

/// Turns frames into audio for an FM transmitter's flat input, at the deviation that each names.
///
/// Frames that are queued before the last one is out follow it without a gap. `N` is the size of
/// the queue in frames.
#[derive(Clone)]
pub struct Transmitter<const N: usize = 40> {
    modulator: BasebandModulator,
    levels: Levels<N>,
    preamble: usize,
}

fsk_dsp::short_debug!(Transmitter<N>);

impl Transmitter {
    /// Makes a transmitter with room for four seconds, which holds the longest call of data.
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
        let seconds = ConfigError::check(
            "the TX delay in seconds",
            config.tx_delay.as_secs_f32(),
            0.0..=60.0,
        )?;
        Ok(Self {
            modulator: BasebandModulator::new(config.sample_rate, BAUD, PULSE, config.level)?,
            levels: Levels { frames: heapless::Deque::new(), preamble_left: 0, sent: 0 },
            preamble: (seconds * BAUD) as usize,
        })
    }

    /// Queues a frame.
    ///
    /// # Errors
    /// If the queue is full.
    pub fn send(&mut self, frame: &Frame) -> Result<(), SendError> {
        if self.levels.frames.is_full() {
            return Err(SendError::Full);
        }
        if !self.modulator.is_keyed() {
            self.levels.preamble_left = self.preamble;
        }
        self.levels
            .frames
            .push_back((frame.to_bytes(), frame.fich().deviation))
            .map_err(|_| SendError::Full)
    }

    /// Writes audio and returns how many samples. Fewer than fit means the transmission is over.
    pub fn fill(&mut self, buffer: &mut [f32]) -> usize {
        self.modulator.fill(buffer, &mut self.levels)
    }
}

impl<const N: usize> fsk_dsp::Transmit for Transmitter<N> {
    type Sample = f32;
    type Message<'a> = Frame;
    type Error = SendError;

    fn send(&mut self, message: &Self::Message<'_>) -> Result<(), SendError> {
        self.send(message)
    }

    fn fill(&mut self, buffer: &mut [f32]) -> usize {
        self.fill(buffer)
    }
}
