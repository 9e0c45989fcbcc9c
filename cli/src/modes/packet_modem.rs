//! The packet modems for audio or IQ, whichever a station has.

use markspace::ax25::{self, Config, Received, SendError};
use markspace::dsp::{Complex32, ConfigError};

use crate::signal::{Block, Copies, Input};

#[derive(Clone)]
pub(crate) enum PacketTransmitter {
    Audio(Box<ax25::Transmitter>),
    Iq(Box<ax25::IqTransmitter>, Vec<Complex32>),
}

impl PacketTransmitter {
    pub(crate) fn new(config: Config, is_iq: bool) -> Result<Self, ConfigError> {
        Ok(match is_iq {
            true => Self::Iq(Box::new(ax25::IqTransmitter::new(config)?), Vec::new()),
            false => Self::Audio(Box::new(ax25::Transmitter::new(config)?)),
        })
    }

    pub(crate) fn send_bytes(&mut self, frame: &[u8]) -> Result<(), SendError> {
        match self {
            Self::Audio(transmitter) => transmitter.send_bytes(frame),
            Self::Iq(transmitter, _) => transmitter.send_bytes(frame),
        }
    }

    /// IQ is written as I and Q in turn.
    pub(crate) fn fill(&mut self, buffer: &mut [f32]) -> usize {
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

pub(crate) enum PacketReceiver {
    /// One for each side.
    Audio {
        receivers: Vec<ax25::Receiver>,
        copies: Copies,
        sample_rate: f64,
    },
    Iq(Box<ax25::IqReceiver>),
}

impl PacketReceiver {
    /// `config` makes the settings for a sample rate.
    pub(crate) fn new(input: &Input, config: impl Fn(u32) -> Config) -> Result<Self, ConfigError> {
        let config = config(input.sample_rate());
        if input.is_iq() {
            return Ok(Self::Iq(Box::new(ax25::IqReceiver::new(config)?)));
        }
        let receivers =
            input.channels().map(|_| ax25::Receiver::new(config)).collect::<Result<_, _>>()?;
        Ok(Self::Audio {
            receivers,
            copies: Copies::default(),
            sample_rate: input.sample_rate().into(),
        })
    }

    /// `None` is the end of the input. Returns whether there is a carrier.
    pub(crate) fn process(
        &mut self,
        block: Option<Block<'_>>,
        mut sink: impl FnMut(Received<'_>),
    ) -> bool {
        match self {
            Self::Iq(receiver) => {
                match block {
                    Some(Block::Iq(samples)) => receiver.process(samples, sink),
                    _ => receiver.flush(sink),
                }
                receiver.carrier_detected()
            }
            Self::Audio { receivers, copies, sample_rate } => {
                for (side, receiver) in receivers.iter_mut().enumerate() {
                    let once = |frame: Received<'_>| {
                        if copies.is_new(
                            frame.bytes(),
                            side,
                            frame.reception().position as f64 / *sample_rate,
                        ) {
                            sink(frame);
                        }
                    };
                    match block {
                        Some(Block::Audio(sides)) => receiver.process(&sides[side], once),
                        _ => receiver.flush(once),
                    }
                }
                receivers.iter().any(ax25::Receiver::carrier_detected)
            }
        }
    }
}
