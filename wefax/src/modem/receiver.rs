//! Samples in, lines out.

use fsk_dsp::ConfigError;
use fsk_dsp::demodulate::Discriminator;
use fsk_dsp::internal::Blank;
use fsk_dsp::internal::filter::pad;
use fsk_dsp::resample::{AntiAlias, AudioDownconverter};

use crate::modem::config::SIDEBANDS;
use crate::modem::reader::Reader;
use crate::{Config, RATE, Received, Signal};

/// Receives weather fax from SSB audio.
///
/// The start signal gives the index; phasing gives the speed, the edge and the slant. A chart that
/// is already under way is taken up as soon as its lines resemble each other.
#[derive(Clone, Blank)]
pub struct Receiver {
    config: Config,
    downconverter: AudioDownconverter,
    discriminator: Discriminator,
    reader: Reader,
}

fsk_dsp::short_debug!(Receiver, config);
fsk_dsp::in_place!(Receiver, Config);

impl Receiver {
    /// Makes a receiver.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        Self::made(|this| this.set_up(config))
    }

    fn set_up(&mut self, config: Config) -> Result<(), ConfigError> {
        config.check()?;
        let Config { sample_rate, tones, .. } = config;
        let filter =
            AntiAlias::channel((tones.shift_hz() / 2.0 + SIDEBANDS) / RATE.min(sample_rate) as f32);
        (self.config, self.discriminator) = (config, Discriminator::default());
        self.reader.set_up(config);
        self.downconverter.set_up(sample_rate.into(), tones.centre_hz(), RATE.into(), filter)
    }

    /// Takes any number of samples, and gives each line to `sink` as it ends.
    pub fn process(&mut self, samples: &[f32], mut sink: impl FnMut(Received<'_>)) {
        self.demodulate(samples, &mut sink);
    }

    fn demodulate(&mut self, samples: &[f32], sink: &mut dyn FnMut(Received<'_>)) {
        let tones = self.config.tones;
        let scale = 2.0 * RATE as f32 / (tones.mark_hz - tones.space_hz);
        self.downconverter.process(samples, |sample| {
            self.reader.push(
                scale * self.discriminator.demodulate(sample),
                sample.norm_sqr(),
                sink,
            );
        });
    }

    /// At the end of the input, ends the chart. The receiver is then as new.
    pub fn flush(&mut self, mut sink: impl FnMut(Received<'_>)) {
        // A hundredth of a second more, so that a line that ends with the input is whole.
        let latency = self.downconverter.latency() + self.config.sample_rate as usize / 100;
        pad(latency, |silence| self.demodulate(silence, &mut sink));
        self.reader.flush(&mut sink);
        self.reset();
    }

    /// What the last half second held, if it held a carrier. Hatching can pass for a tone here,
    /// although it does not end a chart.
    pub fn signal(&self) -> Option<Signal> {
        self.reader.classifier.signal()
    }
}

impl fsk_dsp::Receive for Receiver {
    type Sample = f32;
    type Received<'a> = Received<'a>;

    fn process(&mut self, samples: &[f32], sink: impl FnMut(Self::Received<'_>)) {
        self.process(samples, sink);
    }

    fn flush(&mut self, sink: impl FnMut(Self::Received<'_>)) {
        self.flush(sink);
    }
}
