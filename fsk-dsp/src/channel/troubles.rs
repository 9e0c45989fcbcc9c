//! What happens on the air besides noise: dips, static, drift, a radio's AGC and an SDR's spike.

use core::time::Duration;

use num_complex::Complex32;

use super::Noise;
use crate::ConfigError;
use crate::math::{Phase, TINY, from_db, max, phasor, sqrt};

/// In seconds: how long the level takes to go into a dip and out of it, and a crash to die away.
const DIP_EDGE: f32 = 0.01;
const CRASH_DECAY: f32 = 0.0005;
/// In dB: the standard deviation of the crashes' levels.
const CRASH_SPREAD: f32 = 4.0;

/// The settings, which are checked when a channel is made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Settings {
    /// Depth in dB, length and period.
    pub(super) dips: Option<(f32, Duration, Duration)>,
    /// How many a second, and their level in dB.
    pub(super) crashes: Option<(f32, f32)>,
    pub(super) agc_release: Option<Duration>,
    pub(super) spike_db: Option<f32>,
}

impl Settings {
    pub(super) const NONE: Self =
        Self { dips: None, crashes: None, agc_release: None, spike_db: None };
}

/// An oscillator whose frequency moves steadily.
#[derive(Clone, Debug)]
pub(super) struct Mistuning {
    phase: Phase,
    /// In turns a sample, and its change a sample.
    frequency: f64,
    drift: f64,
}

impl Mistuning {
    pub(super) fn new(rate: f32, offset_hz: f32, drift_hz_per_second: f32) -> Self {
        let drift = f64::from(drift_hz_per_second / rate / rate);
        Self { phase: Phase::default(), frequency: (offset_hz / rate).into(), drift }
    }

    pub(super) fn apply(&mut self, sample: Complex32) -> Complex32 {
        self.frequency += self.drift;
        self.phase.advance(self.frequency as f32);
        sample * phasor(self.phase.turns())
    }
}

#[derive(Clone, Debug)]
struct Dips {
    /// What a dip takes off the amplitude.
    loss: f32,
    /// In samples.
    length: u64,
    period: u64,
    edge: f32,
    now: u64,
}

impl Dips {
    fn gain(&mut self) -> f32 {
        self.now = (self.now + 1) % self.period;
        let inside = self.now.min(self.length.saturating_sub(self.now));
        1.0 - self.loss * (inside as f32 / self.edge).min(1.0)
    }
}

#[derive(Clone, Debug)]
struct Crashes {
    times: fastrand::Rng,
    noise: Noise,
    /// A sample: the chance of a crash, and what is left of one.
    chance: f64,
    decay: f32,
    level: f32,
    envelope: f32,
}

impl Crashes {
    fn sample(&mut self) -> Complex32 {
        self.envelope = self.envelope * self.decay + TINY;
        if self.times.f64() < self.chance {
            self.envelope += self.level * sqrt(from_db(CRASH_SPREAD * self.noise.sample()));
        }
        // The real part alone then has the envelope's level.
        self.noise.sample_iq() * self.envelope * core::f32::consts::SQRT_2
    }
}

/// Instant attack and a slow release.
#[derive(Clone, Debug)]
struct Agc {
    decay: f32,
    held_peak: f32,
}

#[derive(Clone, Debug)]
pub(super) struct Troubles {
    dips: Option<Dips>,
    crashes: Option<Crashes>,
    agc: Option<Agc>,
    spike: f32,
    peak: f32,
}

impl Troubles {
    /// For a signal with this peak level.
    pub(super) fn new(
        settings: Settings,
        rate: f32,
        peak: f32,
        seed: u64,
    ) -> Result<Self, ConfigError> {
        let seconds =
            |name, time: Duration| ConfigError::check(name, time.as_secs_f32(), 0.001..=3600.0);
        let decay = |seconds: f32| libm::expf(-1.0 / (seconds * rate));
        let amplitude =
            |name, db| ConfigError::check(name, db, -60.0..=80.0).map(|db| sqrt(from_db(db)));
        let dips = settings.dips.map(|(depth_db, length, period)| {
            let period = seconds("the period of the dips in seconds", period)?;
            let length = ConfigError::check(
                "the length of a dip in seconds",
                length.as_secs_f32(),
                0.0..=period,
            )?;
            Ok(Dips {
                loss: 1.0 - 1.0 / amplitude("the depth of the dips in dB", depth_db)?,
                length: (length * rate) as u64,
                period: (period * rate) as u64 + 1,
                edge: DIP_EDGE * rate,
                now: 0,
            })
        });
        let crashes = settings.crashes.map(|(per_second, db)| {
            Ok(Crashes {
                times: fastrand::Rng::with_seed(seed.rotate_left(16) ^ 1),
                noise: Noise::new(seed.rotate_left(32) ^ 2),
                chance: f64::from(
                    ConfigError::check("the crashes a second", per_second, 0.0..=1000.0)? / rate,
                ),
                decay: decay(CRASH_DECAY),
                level: peak * amplitude("the level of the crashes in dB", db)?,
                envelope: 0.0,
            })
        });
        let agc = settings.agc_release.map(|release| {
            Ok(Agc {
                decay: decay(seconds("the AGC's release in seconds", release)?),
                held_peak: 0.0,
            })
        });
        let spike = settings.spike_db.map(|db| amplitude("the level of the spike in dB", db));
        Ok(Self {
            dips: dips.transpose()?,
            crashes: crashes.transpose()?,
            agc: agc.transpose()?,
            spike: peak * spike.transpose()?.unwrap_or(0.0),
            peak,
        })
    }

    /// What the receiver makes of a signal and its noise. Audio is the real part of all of them.
    pub(super) fn apply(
        &mut self,
        signal: Complex32,
        noise: Complex32,
        is_audio: bool,
    ) -> Complex32 {
        let gain = self.dips.as_mut().map_or(1.0, Dips::gain);
        let crash = self.crashes.as_mut().map_or(Complex32::ZERO, Crashes::sample);
        let heard = signal * gain + noise + if is_audio { crash.re.into() } else { crash };
        let gain = self.agc.as_mut().map_or(1.0, |Agc { decay, held_peak }| {
            *held_peak = max(*held_peak * *decay, sqrt(heard.norm_sqr()) + TINY);
            self.peak / *held_peak
        });
        heard * gain + self.spike
    }
}
