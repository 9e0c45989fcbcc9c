//! A half-duplex channel that several stations share.

use std::collections::VecDeque;
use std::f32::consts::FRAC_1_SQRT_2;

use fsk_dsp::channel::Config;
use fsk_dsp::{ConfigError, DEFAULT_LEVEL};

use super::AnyChannel;

/// What is heard is turned down by this, to leave room for the noise.
const GAIN: f32 = 0.25;
/// A station whose samples pass this is sending, and hears nothing.
const SENDING: f32 = 0.01;

/// One station's place on the channel. In each step all of them [`send`](Self::send), and then all
/// [`hear`](Self::hear).
#[derive(Debug)]
#[doc(hidden)]
pub struct Seat {
    channel: AnyChannel,
    is_sending: bool,
    /// Values that its stream was late by. They are made up from its silence, so that a stream such
    /// as ARQ's keeps its delay. A gap of a second is the stream's end.
    owed: usize,
    gap: usize,
    values_per_second: usize,
}

impl Seat {
    /// `impair` adds to a channel that expects signals of the default level.
    pub fn new(
        sample_rate: u32,
        is_iq: bool,
        impair: impl FnOnce(Config) -> Config,
    ) -> Result<Self, ConfigError> {
        let rms = GAIN * DEFAULT_LEVEL * if is_iq { 1.0 } else { FRAC_1_SQRT_2 };
        let config = impair(Config::new(sample_rate).with_signal_level(1.0, rms));
        Ok(Self {
            channel: AnyChannel::new(config, is_iq)?,
            is_sending: false,
            owed: 0,
            gap: usize::MAX,
            values_per_second: (sample_rate as usize) << usize::from(is_iq),
        })
    }

    /// Moves the next of the station's values that wait onto the air.
    pub fn send(&mut self, waiting: &mut VecDeque<f32>, on_air: &mut [f32]) {
        let len = on_air.len();
        while self.owed >= len
            && waiting.len() >= 2 * len
            && waiting.range(..len).all(|&value| value == 0.0)
        {
            waiting.drain(..len);
            self.owed -= len;
        }
        let count = waiting.len().min(len);
        self.gap = if count == 0 { self.gap.saturating_add(len) } else { 0 };
        self.owed = if self.gap > self.values_per_second { 0 } else { self.owed + len - count };
        self.is_sending = waiting.range(..count).any(|value| value.abs() > SENDING);
        on_air.iter_mut().zip(waiting.drain(..count)).for_each(|(sum, value)| *sum += GAIN * value);
    }

    pub fn hear(&mut self, on_air: &[f32]) -> Vec<f32> {
        let mut heard = Vec::with_capacity(on_air.len());
        match self.is_sending {
            true => self.channel.process(&vec![0.0; on_air.len()], &mut heard),
            false => self.channel.process(on_air, &mut heard),
        }
        heard
    }
}
