//! A channel for IQ.

use num_complex::Complex32;

use super::{Config, Mistuning, Noise, Troubles};
use crate::ConfigError;
use crate::math::sanitise;
use crate::resample::{AntiAlias, Downconverter};

/// IQ in, impaired IQ out: everything but fading and an FM link, which are for audio and have no
/// effect here.
///
/// The signal's RMS level is that of its complex samples.
#[derive(Clone, Debug)]
pub struct IqChannel {
    clock: Option<Downconverter>,
    mistuning: Mistuning,
    troubles: Troubles,
    noise: Noise,
    noise_rms: f32,
}

impl IqChannel {
    /// Makes a channel.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        let rate = ConfigError::check_iq_rate(config.sample_rate, 0.0)?;
        let (_, rms) = config.levels()?;
        let clock =
            config.speed()?.map(|speed| Downconverter::new(speed, 0.0, 1.0, AntiAlias::LONG));
        Ok(Self {
            clock: clock.transpose()?,
            mistuning: config.mistuning(rate)?,
            troubles: Troubles::new(config.troubles, rate, rms, config.seed)?,
            noise: Noise::new(config.seed),
            noise_rms: config.noise_rms(rms * rms, rate)?,
        })
    }

    /// Takes any number of samples, and gives what the receiver picks up to `sink`.
    pub fn process(&mut self, samples: &[Complex32], mut sink: impl FnMut(Complex32)) {
        let mut send = |sample: Complex32| {
            let noise = self.noise.sample_iq() * self.noise_rms;
            sink(self.troubles.apply(self.mistuning.apply(sample), noise, false));
        };
        match &mut self.clock {
            Some(clock) => clock.process(samples, send),
            None => {
                samples.iter().for_each(|z| send(Complex32::new(sanitise(z.re), sanitise(z.im))))
            }
        }
    }

    /// At the end of the input, gives the samples that are still held.
    pub fn flush(&mut self, mut sink: impl FnMut(Complex32)) {
        let latency = self.clock.as_ref().map_or(0, Downconverter::latency);
        crate::filter::pad(latency, |silence| self.process(silence, &mut sink));
    }
}
