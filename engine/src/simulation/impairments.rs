//! What a simulated channel does to a signal, as settings.

use std::time::Duration;

use fsk_dsp::channel::{Config, Fading, FmLink};
use serde_json::Value;

use super::{AnyChannel, LevelMeter};
use crate::settings::{self, choice, settings};
use crate::{Error, Setting, Settings, Signal};

/// The peak of the output, which leaves a little room below full scale.
const OUTPUT_PEAK: f32 = 0.9;
/// As the help gives them. The period is no multiple of a character's length.
const DIP_LENGTH: Duration = Duration::from_millis(250);
const DIP_PERIOD: Duration = Duration::from_millis(1300);
const CRASHES_PER_SECOND: f32 = 10.0;
const AGC_RELEASE: Duration = Duration::from_millis(100);
const NAME: &str = "simulate";

choice!(Fading: "good" => Fading::GOOD, "moderate" => Fading::MODERATE, "poor" => Fading::POOR, "flutter" => Fading::FLUTTER);

settings! {
    /// The faults of a simulated channel. They are the options of `markspace simulate`.
    pub struct Impairments {
        /// Add white noise, this far below the signal while that is on
        snr: Option<f32> => placeholder("DB"),
        /// The bandwidth in which `snr` holds. Give the bit rate to set Eb/N0
        bandwidth: f32 = 3000.0 => placeholder("HZ").requires("snr"),
        /// Move the signal up in frequency
        offset: f32 => placeholder("HZ"),
        /// Make the offset grow by so many Hz every second
        drift: f32 => placeholder("HZ"),
        /// Take the signal down by so much, for a quarter of a second in every 1.3 s
        dips: Option<f32> => placeholder("DB"),
        /// Add ten static crashes a second, this far above the signal
        r#static: Option<f32> => placeholder("DB").alias("crashes"),
        /// Give the receiver an AGC with a release of a tenth of a second
        agc: bool,
        /// Add a DC offset this far above the signal, which in IQ is an SDR's spike
        spike: Option<f32> => placeholder("DB"),
        /// Make the transmitter's clock fast
        clock_error: f32 => placeholder("PPM"),
        /// Send over a two-path HF channel of CCIR 520. The paths' delay and Doppler spread are
        /// 0.5 ms and 0.1 Hz in "good", 1 and 0.5 in "moderate", 2 and 1 in "poor", and 0.5 and 10 in "flutter"
        fading: Option<Fading> => conflicts_with("fm"),
        /// Send over FM, with this peak deviation and the noise at the antenna
        fm: Option<f32> => placeholder("HZ"),
        /// The width of the FM receiver's filter
        fm_bandwidth: f32 = 15_000.0 => placeholder("HZ").requires("fm"),
        /// Take the FM receiver's de-emphasised speaker audio
        speaker: bool => requires("fm"),
        /// Add this much empty channel before and after the signal
        pad: f32 => placeholder("SECONDS"),
        /// Pick other noise and other fades
        seed: u64 = 1,
    }
}

impl Settings for Impairments {
    fn all() -> Vec<Self> {
        vec![Self::default()]
    }

    fn name(&self) -> &'static str {
        NAME
    }

    fn about(&self) -> &'static str {
        "Puts a signal through a noisy, fading or FM channel"
    }

    fn settings(&self) -> Vec<Setting> {
        settings::describe(&mut self.clone(), &mut Self::default())
    }

    fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        settings::set(self, name, value)
    }
}

impl Impairments {
    /// Reads an object of settings.
    ///
    /// # Errors
    /// Names a key that is unknown, or whose value is wrong.
    pub fn from_json(json: &Value) -> Result<Self, Error> {
        settings::set_all(Self::default(), json.as_object().into_iter().flatten())
    }

    /// The values of empty channel on each side.
    #[doc(hidden)]
    pub fn padding(&self, signal: Signal) -> Result<usize, Error> {
        let seconds =
            fsk_dsp::ConfigError::check("the padding in seconds", self.pad, 0.0..=3600.0)?;
        Ok(((seconds * signal.sample_rate() as f32) as usize) << usize::from(signal.is_iq()))
    }

    /// For a signal of this RMS level, when its peak is scaled to 1.
    #[doc(hidden)]
    pub fn channel(&self, signal: Signal, rms: f32) -> Result<AnyChannel, Error> {
        if signal.is_iq() && (self.fading.is_some() || self.fm.is_some()) {
            return Err(Error::setting(
                if self.fm.is_some() { "fm" } else { "fading" },
                "it is for audio, not IQ",
            ));
        }
        let mut config = Config::new(signal.sample_rate())
            .with_signal_level(rms.max(1.0), rms)
            .with_seed(self.seed)
            .with_offset(self.offset)
            .with_drift(self.drift)
            .with_clock_error(self.clock_error);
        if let Some(depth_db) = self.dips {
            config = config.with_dips(depth_db, DIP_LENGTH, DIP_PERIOD);
        }
        if let Some(level_db) = self.r#static {
            config = config.with_static(CRASHES_PER_SECOND, level_db);
        }
        if self.agc {
            config = config.with_agc(AGC_RELEASE);
        }
        if let Some(snr) = self.snr {
            config = config.with_snr(snr, self.bandwidth);
        }
        if let Some(deviation) = self.fm {
            let link = FmLink::new(deviation).with_bandwidth(self.fm_bandwidth);
            config = config.with_fm_link(if self.speaker { link.with_speaker() } else { link });
        }
        let config = self.spike.into_iter().fold(config, Config::with_spike);
        Ok(AnyChannel::new(
            self.fading.into_iter().fold(config, Config::with_fading),
            signal.is_iq(),
        )?)
    }

    /// The signal keeps its level, unless the noise would then clip.
    #[doc(hidden)]
    pub fn output_gain(clean: &LevelMeter, heard: &LevelMeter) -> f32 {
        clean.peak().min(OUTPUT_PEAK / heard.peak())
    }

    /// Puts a whole signal through the channel. It is one channel of audio, or I and Q in turn.
    ///
    /// # Errors
    /// If a setting is out of range, or the signal is silent, so that the noise has no reference.
    pub fn apply(&self, signal: Signal, values: &[f32]) -> Result<Vec<f32>, Error> {
        self.channel(signal, 1.0)?;
        let [mut clean, mut noisy] = [(); 2].map(|()| LevelMeter::new(signal.is_iq()));
        let (padding, mut heard) = (vec![0.0; self.padding(signal)?], Vec::new());
        let mut padded = [&padding, values, &padding].concat();
        clean.measure(&padded);
        if !clean.peak().is_normal() {
            return Err(Error::Unreadable("the signal is only silence".into()));
        }
        let (mut channel, gain) = (self.channel(signal, clean.rms())?, 1.0 / clean.peak());
        padded
            .iter_mut()
            .for_each(|value| *value = if value.is_finite() { gain * *value } else { 0.0 });
        channel.process(&padded, &mut heard);
        channel.flush(&mut heard);
        noisy.measure(&heard);
        let gain = Self::output_gain(&clean, &noisy);
        heard.iter_mut().for_each(|value| *value *= gain);
        Ok(heard)
    }
}
