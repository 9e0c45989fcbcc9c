//! Samples in, pages out.

use fsk_dsp::demodulate::WideFskDemodulator;
use fsk_dsp::internal::Blank;
use fsk_dsp::{Complex32, ConfigError};

use super::Config;
use super::demodulators::AudioDemodulator;
use super::speeds::Speeds;
use crate::{DEFAULT_WORDS, Received};

/// Receives pages from an FM receiver's discriminator audio, in either polarity.
///
/// Weak pages are read from the carrier's phase as well, except on a target with no operating system.
///
/// `N` is the most message words in a page. A longer page is cut, and marked as not complete.
#[derive(Clone, Blank)]
pub struct Receiver<const N: usize = DEFAULT_WORDS> {
    config: Config,
    speeds: Speeds<AudioDemodulator, N>,
}

fsk_dsp::short_debug!(Receiver<N>);
fsk_dsp::in_place!(Receiver<N>, Config);

impl Receiver {
    /// Makes a receiver for pages of up to 1462 characters.
    ///
    /// # Errors
    /// If the sample rate is out of range, or below twice the highest speed.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        Self::with_capacity(config)
    }
}

impl<const N: usize> Receiver<N> {
    /// Like [`new`](Receiver::new), for any `N`.
    ///
    /// # Errors
    /// If the sample rate is out of range, or below twice the highest speed.
    pub fn with_capacity(config: Config) -> Result<Self, ConfigError> {
        Self::made(|this| this.set_up(config))
    }

    fn set_up(&mut self, config: Config) -> Result<(), ConfigError> {
        self.speeds.set_up(config)?;
        self.config = config;
        Ok(())
    }

    /// Takes any number of samples, and gives each page to `sink`: about 80 bits after its end if
    /// an idle word follows it, and otherwise after the next sync word.
    pub fn process(&mut self, samples: &[f32], mut sink: impl FnMut(Received<'_>)) {
        self.speeds.process(samples, &mut sink);
    }

    /// At the end of the input, gives any page that ended with it. The receiver is then as new.
    pub fn flush(&mut self, mut sink: impl FnMut(Received<'_>)) {
        self.speeds.flush(&mut sink);
        self.reset();
    }

    /// Whether a signal at one of the speeds is on the channel. This comes from the data, so an
    /// open squelch and hum do not set it.
    pub fn carrier_detected(&self) -> bool {
        self.speeds.carrier_detected()
    }
}

/// Like [`Receiver`], for IQ with the channel within 6 kHz of its centre. It removes an SDR's DC
/// offset.
///
/// It needs no discriminator, and so hears weaker signals, the more so the slower they are.
#[derive(Clone, Blank)]
pub struct IqReceiver<const N: usize = DEFAULT_WORDS> {
    config: Config,
    speeds: Speeds<WideFskDemodulator, N>,
}

fsk_dsp::short_debug!(IqReceiver<N>);
fsk_dsp::in_place!(IqReceiver<N>, Config);

impl IqReceiver {
    /// Makes a receiver for pages of up to 1462 characters.
    ///
    /// # Errors
    /// If the sample rate is out of range, or below 12 kHz.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        Self::with_capacity(config)
    }
}

impl<const N: usize> IqReceiver<N> {
    /// Like [`new`](IqReceiver::new), for any `N`.
    ///
    /// # Errors
    /// If the sample rate is out of range, or below 12 kHz.
    pub fn with_capacity(config: Config) -> Result<Self, ConfigError> {
        Self::made(|this| this.set_up(config))
    }

    fn set_up(&mut self, config: Config) -> Result<(), ConfigError> {
        self.speeds.set_up(config)?;
        self.config = config;
        Ok(())
    }

    /// See [`Receiver::process`].
    pub fn process(&mut self, samples: &[Complex32], mut sink: impl FnMut(Received<'_>)) {
        self.speeds.process(samples, &mut sink);
    }

    /// See [`Receiver::flush`].
    pub fn flush(&mut self, mut sink: impl FnMut(Received<'_>)) {
        self.speeds.flush(&mut sink);
        self.reset();
    }

    /// See [`Receiver::carrier_detected`].
    pub fn carrier_detected(&self) -> bool {
        self.speeds.carrier_detected()
    }
}

impl<const N: usize> fsk_dsp::Receive for Receiver<N> {
    type Sample = f32;
    type Received<'a> = Received<'a>;

    fn process(&mut self, samples: &[f32], sink: impl FnMut(Self::Received<'_>)) {
        self.process(samples, sink);
    }

    fn flush(&mut self, sink: impl FnMut(Self::Received<'_>)) {
        self.flush(sink);
    }
}

impl<const N: usize> fsk_dsp::Receive for IqReceiver<N> {
    type Sample = Complex32;
    type Received<'a> = Received<'a>;

    fn process(&mut self, samples: &[Complex32], sink: impl FnMut(Self::Received<'_>)) {
        self.process(samples, sink);
    }

    fn flush(&mut self, sink: impl FnMut(Self::Received<'_>)) {
        self.flush(sink);
    }
}
