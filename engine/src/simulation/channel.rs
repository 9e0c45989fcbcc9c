//! The channel simulator for audio or IQ, whichever a caller has. IQ is I and Q in turn.

use fsk_dsp::channel::{Channel, Config, IqChannel};
use fsk_dsp::{Complex32, ConfigError};

#[derive(Debug)]
#[doc(hidden)]
pub enum AnyChannel {
    Audio(Box<Channel>),
    Iq(Box<IqChannel>),
}

impl AnyChannel {
    pub fn new(config: Config, is_iq: bool) -> Result<Self, ConfigError> {
        Ok(if is_iq {
            Self::Iq(Box::new(IqChannel::new(config)?))
        } else {
            Self::Audio(Box::new(Channel::new(config)?))
        })
    }

    pub fn process(&mut self, values: &[f32], heard: &mut Vec<f32>) {
        match self {
            Self::Audio(channel) => channel.process(values, |sample| heard.push(sample)),
            Self::Iq(channel) => {
                let samples: Vec<_> =
                    values.as_chunks().0.iter().map(|&[re, im]| Complex32::new(re, im)).collect();
                channel.process(&samples, |z| heard.extend([z.re, z.im]));
            }
        }
    }

    pub fn flush(&mut self, heard: &mut Vec<f32>) {
        match self {
            Self::Audio(channel) => channel.flush(|sample| heard.push(sample)),
            Self::Iq(channel) => channel.flush(|z| heard.extend([z.re, z.im])),
        }
    }
}
