//! The packet modems for audio or IQ, whichever a station has.

use std::time::Duration;

use ax25::{Calibration, Config, Levels, Meter, Received, SendError, fec};
use fsk_dsp::{Complex32, ConfigError, Transmit};

use crate::samples::{Block, Copies, Splitter};

/// Samples that a receiver and its meter get at once: at most 512 bits.
const METERED: usize = 1024;

#[derive(Clone, Debug)]
#[doc(hidden)]
pub enum PacketTransmitter {
    Audio(Box<fec::Transmitter>),
    Iq(Box<fec::IqTransmitter>, Vec<Complex32>),
}

macro_rules! either {
    ($kinds:expr, $transmitter:ident => $action:expr) => {
        match $kinds {
            PacketTransmitter::Audio($transmitter) => $action,
            PacketTransmitter::Iq($transmitter, _) => $action,
        }
    };
}

impl PacketTransmitter {
    pub fn new(config: Config, is_iq: bool) -> Result<Self, ConfigError> {
        Ok(match is_iq {
            true => Self::Iq(Box::new(fec::IqTransmitter::new(config)?), Vec::new()),
            false => Self::Audio(Box::new(fec::Transmitter::new(config)?)),
        })
    }

    pub fn send_bytes(&mut self, frame: &[u8]) -> Result<(), SendError> {
        either!(self, transmitter => transmitter.send_bytes(frame))
    }

    /// Forgets what a transmission that was cut off has left, and sets the next one's flags.
    pub fn restart(&mut self, tx_delay: Duration, tx_tail: Duration) -> Result<(), ConfigError> {
        either!(self, transmitter => transmitter.abort());
        while self.fill(&mut [0.0; 64]) > 0 {}
        either!(self, transmitter => transmitter.set_tx_delay(tx_delay).and(transmitter.set_tx_tail(tx_tail)))
    }

    pub fn calibrate(&mut self, signal: Calibration, time: Duration) -> Result<(), ConfigError> {
        either!(self, transmitter => transmitter.calibrate(signal, time))
    }

    /// IQ is written as I and Q in turn.
    pub fn fill(&mut self, buffer: &mut [f32]) -> usize {
        match self {
            Self::Audio(transmitter) => transmitter.fill(buffer),
            Self::Iq(transmitter, samples) => {
                samples.resize(buffer.len() / 2, Complex32::ZERO);
                let count = transmitter.fill(samples);
                buffer
                    .as_chunks_mut()
                    .0
                    .iter_mut()
                    .zip(samples)
                    .for_each(|(pair, z)| *pair = [z.re, z.im]);
                2 * count
            }
        }
    }
}

impl Transmit for PacketTransmitter {
    type Sample = f32;
    type Message<'a> = [u8];
    type Error = SendError;

    fn send(&mut self, frame: &[u8]) -> Result<(), SendError> {
        self.send_bytes(frame)
    }

    fn fill(&mut self, buffer: &mut [f32]) -> usize {
        self.fill(buffer)
    }
}

#[derive(Debug)]
#[doc(hidden)]
pub enum PacketReceiver {
    /// One for each side.
    Audio {
        receivers: Vec<(fec::Receiver, Meter)>,
        copies: Copies,
        sample_rate: f64,
    },
    Iq(Box<fec::IqReceiver>),
}

impl PacketReceiver {
    /// `config` makes the settings for a sample rate.
    pub fn new(input: &Splitter, config: impl Fn(u32) -> Config) -> Result<Self, ConfigError> {
        let config = config(input.signal().sample_rate());
        if input.signal().is_iq() {
            return Ok(Self::Iq(Box::new(fec::IqReceiver::new(config)?)));
        }
        let receivers =
            vec![(fec::Receiver::new(config)?, Meter::new(config)?); input.sides().count()];
        Ok(Self::Audio {
            receivers,
            copies: Copies::default(),
            sample_rate: input.signal().sample_rate().into(),
        })
    }

    /// The audio level of the loudest side.
    pub fn peak(&self) -> Option<f32> {
        let Self::Audio { receivers, .. } = self else { return None };
        receivers.iter().map(|(_, meter)| meter.peak()).reduce(f32::max)
    }

    /// `None` is the end of the input. Returns whether there is a carrier.
    pub fn process(
        &mut self,
        block: Option<Block<'_>>,
        mut sink: impl FnMut(Received<'_>, Option<Levels>),
    ) -> bool {
        match self {
            Self::Iq(receiver) => {
                match block {
                    Some(Block::Iq(samples)) => {
                        receiver.process(samples, |frame| sink(frame, None))
                    }
                    _ => receiver.flush(|frame| sink(frame, None)),
                }
                receiver.carrier_detected()
            }
            Self::Audio { receivers, copies, sample_rate } => {
                for (side, (receiver, meter)) in receivers.iter_mut().enumerate() {
                    let mut once = |frame: Received<'_>, meter: &Meter| {
                        let seconds = frame.reception().position as f64 / *sample_rate;
                        if copies.is_new(frame.bytes(), side, seconds) {
                            sink(frame, meter.levels(&frame));
                        }
                    };
                    let Some(Block::Audio(sides)) = block else {
                        receiver.flush(|frame| once(frame, meter));
                        continue;
                    };
                    for samples in sides[side].chunks(METERED) {
                        meter.process(samples);
                        receiver.process(samples, |frame| once(frame, meter));
                    }
                }
                receivers.iter().any(|(receiver, _)| receiver.carrier_detected())
            }
        }
    }
}
