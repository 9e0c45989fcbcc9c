//! IQ in, frames out.

use fsk_dsp::demodulate::{Modulation, Radio};
use fsk_dsp::{Complex32, ConfigError};

use super::{Config, LINE_BYTES, Modem, Received, Receiver};

/// The narrowest FM channel in Hz, and what G3RUH needs as a multiple of its baud.
const FM_BANDWIDTH: f32 = 12_500.0;
const G3RUH_BANDWIDTH: f32 = 15_000.0 / 9600.0;
/// Slower AFSK is HF packet, which is sent in SSB.
const SLOWEST_FM_AFSK: f32 = 600.0;

/// Like [`Receiver`], for IQ with the channel at its centre: FM, or USB for AFSK below 600 baud.
#[derive(Clone, Debug)]
pub struct IqReceiver<const N: usize = LINE_BYTES> {
    config: Config,
    radio: Radio,
    receiver: Receiver<N>,
}

fn radio(config: Config) -> Result<Radio, ConfigError> {
    config.check()?;
    let modulation = match config.modem {
        Modem::Afsk { baud, tones } if baud < SLOWEST_FM_AFSK => Modulation::Usb {
            bandwidth_hz: (tones.mark_hz.max(tones.space_hz) + 3.0 * baud).max(3000.0),
        },
        Modem::Afsk { .. } => Modulation::Fm { bandwidth_hz: FM_BANDWIDTH },
        Modem::G3ruh { baud, .. } => {
            Modulation::Fm { bandwidth_hz: FM_BANDWIDTH.max(G3RUH_BANDWIDTH * baud) }
        }
    };
    Radio::new(config.sample_rate, modulation)
}

impl IqReceiver {
    /// Makes a receiver for frames of any legal length.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        Self::with_capacity(config)
    }
}

impl<const N: usize> IqReceiver<N> {
    /// Like [`new`](IqReceiver::new), for any `N`.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn with_capacity(config: Config) -> Result<Self, ConfigError> {
        let radio = radio(config)?;
        let receiver =
            Receiver::with_capacity(Config { sample_rate: radio.audio_rate(), ..config })?;
        Ok(Self { config, radio, receiver })
    }

    /// See [`Receiver::process`].
    pub fn process(&mut self, samples: &[Complex32], mut sink: impl FnMut(Received<'_>)) {
        let timed = self.radio.to_iq_time();
        let mut sink =
            |frame: Received<'_>| sink(Received { reception: timed(frame.reception), ..frame });
        self.radio.process(samples, |audio| self.receiver.process(audio, &mut sink));
    }

    /// See [`Receiver::flush`].
    pub fn flush(&mut self, mut sink: impl FnMut(Received<'_>)) {
        let timed = self.radio.to_iq_time();
        let mut sink =
            |frame: Received<'_>| sink(Received { reception: timed(frame.reception), ..frame });
        self.radio.flush(|audio| self.receiver.process(audio, &mut sink));
        self.receiver.flush(sink);
        if let Ok(fresh) = radio(self.config) {
            self.radio = fresh;
        }
    }

    /// See [`Receiver::carrier_detected`].
    pub fn carrier_detected(&self) -> bool {
        self.receiver.carrier_detected()
    }
}
