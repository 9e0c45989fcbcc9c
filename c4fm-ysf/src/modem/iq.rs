//! IQ in, frames and calls out.

use fsk_dsp::demodulate::{Modulation, Radio};
use fsk_dsp::internal::Blank;
use fsk_dsp::{Complex32, ConfigError};

use super::{Config, Receiver};
use crate::Received;

const CHANNEL: Modulation = Modulation::Fm { bandwidth_hz: 12_500.0 };

/// Like [`Receiver`], for IQ with the channel at its centre.
#[derive(Clone, Blank)]
pub struct IqReceiver {
    config: Config,
    radio: Radio,
    receiver: Receiver,
}

fsk_dsp::short_debug!(IqReceiver, config);
fsk_dsp::in_place!(IqReceiver, Config);

impl IqReceiver {
    /// Makes a receiver.
    ///
    /// # Errors
    /// If the sample rate is out of range, or below 12 kHz.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        Self::made(|this| this.set_up(config))
    }

    fn set_up(&mut self, config: Config) -> Result<(), ConfigError> {
        ConfigError::check_sample_rate(config.sample_rate, 12_000.0)?;
        self.radio.set_up(config.sample_rate, CHANNEL)?;
        self.config = config;
        self.receiver.set_up(Config::new(self.radio.audio_rate()))
    }

    /// See [`Receiver::process`].
    pub fn process(&mut self, samples: &[Complex32], mut sink: impl FnMut(Received<'_>)) {
        let timed = self.radio.iq_timing();
        let mut sink =
            |event: Received<'_>| sink(Received { reception: timed(event.reception), ..event });
        self.radio.process(samples, |audio| self.receiver.process(audio, &mut sink));
    }

    /// See [`Receiver::flush`].
    pub fn flush(&mut self, mut sink: impl FnMut(Received<'_>)) {
        let timed = self.radio.iq_timing();
        let mut sink =
            |event: Received<'_>| sink(Received { reception: timed(event.reception), ..event });
        self.radio.flush(|audio| self.receiver.process(audio, &mut sink));
        self.receiver.flush(sink);
        self.reset();
    }

    /// See [`Receiver::carrier_detected`].
    pub fn carrier_detected(&self) -> bool {
        self.receiver.carrier_detected()
    }
}

impl fsk_dsp::Receive for IqReceiver {
    type Sample = Complex32;
    type Received<'a> = Received<'a>;

    fn process(&mut self, samples: &[Complex32], sink: impl FnMut(Self::Received<'_>)) {
        self.process(samples, sink);
    }

    fn flush(&mut self, sink: impl FnMut(Self::Received<'_>)) {
        self.flush(sink);
    }
}
