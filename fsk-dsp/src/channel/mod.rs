//! A seeded radio channel, to test a receiver without a radio.
//!
//! ```
//! use markspace_fsk_dsp::channel::{Channel, Config, Fading};
//!
//! // A poor HF path, 10 Hz mistuned, with an SNR of 6 dB in 3 kHz.
//! let config = Config::new(8000).with_fading(Fading::POOR).with_offset(10.0).with_snr(6.0, 3000.0);
//! let mut heard = Vec::new();
//! Channel::new(config)?.process(&[0.0; 800], |sample| heard.push(sample));
//! assert_eq!(heard.len(), 800);
//! # Ok::<(), markspace_fsk_dsp::ConfigError>(())
//! ```

mod fm;
mod iq;
mod noise;
mod ssb;

use num_complex::Complex32;

pub use fm::FmLink;
pub use iq::IqChannel;
pub use noise::Noise;
pub use ssb::Fading;

use crate::filter::pad;
use crate::math::{from_db, sanitise, sqrt};
use crate::resample::{AntiAlias, Resampler};
use crate::{ConfigError, DEFAULT_LEVEL};
use fm::FmRadios;
use ssb::SsbPath;

/// What lies between transmitter and receiver.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Link {
    Ssb(Option<Fading>),
    Fm(FmLink),
}

/// The settings of a [`Channel`] or an [`IqChannel`]. A new one changes nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Config {
    sample_rate: u32,
    seed: u64,
    peak: f32,
    rms: f32,
    /// In dB, and the bandwidth in Hz that it refers to.
    snr: Option<(f32, f32)>,
    offset_hz: f32,
    clock_error_ppm: f32,
    link: Link,
}

impl Config {
    /// A perfect channel for a tone at the transmitters' default level.
    pub const fn new(sample_rate: u32) -> Self {
        Self {
            sample_rate,
            seed: 1,
            peak: DEFAULT_LEVEL,
            rms: DEFAULT_LEVEL * core::f32::consts::FRAC_1_SQRT_2,
            snr: None,
            offset_hz: 0.0,
            clock_error_ppm: 0.0,
            link: Link::Ssb(None),
        }
    }

    /// Picks other noise and other fades.
    #[must_use]
    pub const fn with_seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// States the signal's level while it is on. The SNR refers to `rms`, and an FM link's
    /// deviation to `peak`.
    #[must_use]
    pub const fn with_signal_level(mut self, peak: f32, rms: f32) -> Self {
        (self.peak, self.rms) = (peak, rms);
        self
    }

    /// Adds white noise, so that the signal is `snr_db` above the noise in `bandwidth_hz`. With the
    /// bit rate as the bandwidth, that is Eb/N0. On an FM link it is added at the antenna.
    #[must_use]
    pub const fn with_snr(mut self, snr_db: f32, bandwidth_hz: f32) -> Self {
        self.snr = Some((snr_db, bandwidth_hz));
        self
    }

    /// Moves the signal up in frequency. On an FM link that gives a DC offset.
    #[must_use]
    pub const fn with_offset(mut self, offset_hz: f32) -> Self {
        self.offset_hz = offset_hz;
        self
    }

    /// Makes the transmitter's clock fast, which raises baud and tones alike.
    #[must_use]
    pub const fn with_clock_error(mut self, ppm: f32) -> Self {
        self.clock_error_ppm = ppm;
        self
    }

    /// Sends the signal over HF, in place of any FM link. This, or an offset, delays it by 3 ms.
    #[must_use]
    pub const fn with_fading(mut self, fading: Fading) -> Self {
        self.link = Link::Ssb(Some(fading));
        self
    }

    /// Sends the signal over FM, in place of any fading. Digital silence drops the carrier.
    #[must_use]
    pub const fn with_fm_link(mut self, link: FmLink) -> Self {
        self.link = Link::Fm(link);
        self
    }

    /// The signal's peak and RMS level.
    fn levels(&self) -> Result<(f32, f32), ConfigError> {
        let peak = ConfigError::check("the signal's peak", self.peak, 1e-6..=1e5)?;
        Ok((peak, ConfigError::check("the signal's RMS level", self.rms, 1e-7..=peak)?))
    }

    /// How fast the transmitter's clock runs, if it is wrong. This checks its other oscillator too.
    fn speed(&self, rate: f32) -> Result<Option<f64>, ConfigError> {
        ConfigError::check("the offset in Hz", self.offset_hz, -rate / 4.0..=rate / 4.0)?;
        let ppm = ConfigError::check("the clock error in ppm", self.clock_error_ppm, -1e5..=1e5)?;
        Ok((ppm != 0.0).then_some(1.0 + f64::from(ppm) * 1e-6))
    }

    /// For a signal of this power, and noise that fills `band_hz`.
    fn noise_rms(&self, power: f32, band_hz: f32) -> Result<f32, ConfigError> {
        let Some((snr_db, bandwidth_hz)) = self.snr else { return Ok(0.0) };
        ConfigError::check("the SNR in dB", snr_db, -60.0..=200.0)?;
        ConfigError::check("the noise bandwidth in Hz", bandwidth_hz, 1.0..=1e7)?;
        Ok(sqrt(power / from_db(snr_db) * band_hz / bandwidth_hz))
    }
}

/// Audio in, impaired audio or IQ out. The same settings and input always give the same output.
#[derive(Clone, Debug)]
pub struct Channel {
    clock: Option<Resampler>,
    ssb: Option<SsbPath>,
    fm: Option<FmRadios>,
    noise: Noise,
    noise_rms: f32,
}

impl Channel {
    /// Makes a channel.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        let Config { sample_rate, seed, offset_hz, .. } = config;
        let rate = ConfigError::check_sample_rate(sample_rate, 0.0)?;
        let (peak, rms) = config.levels()?;
        let clock = config
            .speed(rate)?
            .map(|speed| Resampler::new(speed, 1.0, AntiAlias::LONG))
            .transpose()?;
        let (ssb, fm) = match config.link {
            Link::Ssb(None) if offset_hz == 0.0 => (None, None),
            Link::Ssb(fading) => (Some(SsbPath::new(rate, offset_hz, fading, !seed)?), None),
            Link::Fm(link) => (None, Some(FmRadios::new(sample_rate, link, peak, offset_hz)?)),
        };
        let (power, band) = if fm.is_some() { (1.0, rate) } else { (rms * rms, rate / 2.0) };
        let noise_rms = config.noise_rms(power, band)?;
        Ok(Self { clock, ssb, fm, noise: Noise::new(seed), noise_rms })
    }

    /// Takes any number of samples, and gives the receiver's audio to `sink`.
    pub fn process(&mut self, samples: &[f32], mut sink: impl FnMut(f32)) {
        self.propagate(samples, |fm, sample| sink(fm.map_or(sample.re, |fm| fm.receive(sample))));
    }

    /// Like [`process`](Self::process), but gives what an FM link's antenna picks up: a carrier of
    /// amplitude 1, and noise. Without an FM link it gives the audio as the real part.
    pub fn process_iq(&mut self, samples: &[f32], mut sink: impl FnMut(Complex32)) {
        self.propagate(samples, |_, sample| sink(sample));
    }

    /// At the end of the input, gives the audio that the filters still hold.
    pub fn flush(&mut self, mut sink: impl FnMut(f32)) {
        let latency = self.clock.as_ref().map_or(0, Resampler::latency)
            + self.ssb.as_ref().map_or(0, |_| SsbPath::LATENCY)
            + self.fm.as_ref().map_or(0, |_| FmRadios::LATENCY);
        pad(latency, |silence| self.process(silence, &mut sink));
    }

    fn propagate(
        &mut self,
        samples: &[f32],
        mut sink: impl FnMut(Option<&mut FmRadios>, Complex32),
    ) {
        let mut send = |sample: f32| {
            if let Some(fm) = &mut self.fm {
                let antenna = fm.transmit(sample) + self.noise.sample_iq() * self.noise_rms;
                sink(Some(fm), antenna);
            } else {
                let audio = self.ssb.as_mut().map_or(sample, |ssb| ssb.apply(sample));
                sink(None, (audio + self.noise.sample() * self.noise_rms).into());
            }
        };
        match &mut self.clock {
            Some(clock) => clock.process(samples, send),
            None => samples.iter().for_each(|&sample| send(sanitise(sample))),
        }
    }
}
