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
mod troubles;

use core::time::Duration;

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
use troubles::{Mistuning, Settings, Troubles};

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
    drift_hz_per_second: f32,
    troubles: Settings,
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
            drift_hz_per_second: 0.0,
            troubles: Settings::NONE,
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

    /// Makes the offset grow by so many Hz every second.
    #[must_use]
    pub const fn with_drift(mut self, hz_per_second: f32) -> Self {
        self.drift_hz_per_second = hz_per_second;
        self
    }

    /// Takes the signal, but not the noise, down by `depth_db` for `length` in every `period`.
    #[must_use]
    pub const fn with_dips(mut self, depth_db: f32, length: Duration, period: Duration) -> Self {
        self.troubles.dips = Some((depth_db, length, period));
        self
    }

    /// Adds static crashes at random times. Each starts about `level_db` above the signal's peak,
    /// and dies away in half a millisecond.
    #[must_use]
    pub const fn with_static(mut self, per_second: f32, level_db: f32) -> Self {
        self.troubles.crashes = Some((per_second, level_db));
        self
    }

    /// Gives the receiver a gain control with instant attack and this release. Any stronger signal
    /// in the input then pumps the level of the wanted one.
    #[must_use]
    pub const fn with_agc(mut self, release: Duration) -> Self {
        self.troubles.agc_release = Some(release);
        self
    }

    /// Adds a DC offset `level_db` above the signal, which in IQ is a cheap SDR's spike.
    #[must_use]
    pub const fn with_spike(mut self, level_db: f32) -> Self {
        self.troubles.spike_db = Some(level_db);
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

    /// How fast the transmitter's clock runs, if it is wrong.
    fn speed(&self) -> Result<Option<f64>, ConfigError> {
        let ppm = ConfigError::check("the clock error in ppm", self.clock_error_ppm, -1e5..=1e5)?;
        Ok((ppm != 0.0).then_some(1.0 + f64::from(ppm) * 1e-6))
    }

    fn mistuning(&self, rate: f32) -> Result<Mistuning, ConfigError> {
        let offset =
            ConfigError::check("the offset in Hz", self.offset_hz, -rate / 4.0..=rate / 4.0)?;
        let drift =
            ConfigError::check("the drift in Hz a second", self.drift_hz_per_second, -1e4..=1e4)?;
        Ok(Mistuning::new(rate, offset, drift))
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
    troubles: Troubles,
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
        let clock =
            config.speed()?.map(|speed| Resampler::new(speed, 1.0, AntiAlias::LONG)).transpose()?;
        let mistuning = config.mistuning(rate)?;
        let (ssb, fm) = match config.link {
            Link::Ssb(None) if (offset_hz, config.drift_hz_per_second) == (0.0, 0.0) => {
                (None, None)
            }
            Link::Ssb(fading) => (Some(SsbPath::new(rate, mistuning, fading, !seed)?), None),
            Link::Fm(link) => (None, Some(FmRadios::new(sample_rate, link, peak, mistuning)?)),
        };
        let (power, band) = if fm.is_some() { (1.0, rate) } else { (rms * rms, rate / 2.0) };
        let noise_rms = config.noise_rms(power, band)?;
        let level = if fm.is_some() { 1.0 } else { peak };
        let troubles = Troubles::new(config.troubles, rate, level, seed)?;
        Ok(Self { clock, ssb, fm, troubles, noise: Noise::new(seed), noise_rms })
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
                let antenna = self.troubles.apply(
                    fm.transmit(sample),
                    self.noise.sample_iq() * self.noise_rms,
                    false,
                );
                sink(Some(fm), antenna);
            } else {
                let audio = self.ssb.as_mut().map_or(sample, |ssb| ssb.apply(sample));
                let noise = self.noise.sample() * self.noise_rms;
                sink(None, self.troubles.apply(audio.into(), noise.into(), true));
            }
        };
        match &mut self.clock {
            Some(clock) => clock.process(samples, send),
            None => samples.iter().for_each(|&sample| send(sanitise(sample))),
        }
    }
}
