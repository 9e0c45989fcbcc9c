//! Tells a carrier from noise, and the start and stop signals from a picture.

use fsk_dsp::internal::Blank;
use fsk_dsp::internal::math::{TINY, sin, sqrt, to_db};

use crate::{Ioc, RATE, seconds};

/// A tenth of a second. Its 10 Hz allow for any clock.
const WINDOW: u32 = RATE / 10;
const TONES: [Signal; 3] = [Signal::Start(Ioc::I576), Signal::Stop, Signal::Start(Ioc::I288)];
/// A square wave has 0.81 of its power at its own rate, and noise has 0.004.
const TONE_SHARE: f32 = 0.25;
/// The least power of that line, which is 0.81 from black to white. Less is a ripple on a plain shade.
const TONE_POWER: f32 = 0.045;
/// The envelope's mean power squared, over its mean squared power: ½ for noise and 1 for a clean
/// carrier. The threshold is an SNR of -1 dB, and the ceiling makes the end of a signal show soon.
const CARRIER_ABOVE: f32 = 0.55;
const CARRIER_CEILING: f32 = 0.66;
const CARRIER_GAIN: f32 = 0.2;
/// A window with this share of the recent power is a fade.
const DIP: f32 = 0.3;
/// A tone is believed from so many windows, and has ended after a gap of so many seconds.
const STEADY_WINDOWS: u32 = 25;
const LONGEST_GAP: f64 = 1.2;

/// What a transmitter is sending.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Signal {
    /// The start signal, which gives the index.
    Start(Ioc),
    /// The stop signal.
    Stop,
    /// A carrier with anything else on it, phasing included.
    Picture,
}

impl Signal {
    /// How often it switches from black to white, in Hz.
    pub(crate) const fn switching_hz(self) -> u32 {
        match self {
            Self::Start(Ioc::I576) => 300,
            Self::Start(Ioc::I288) => 675,
            Self::Stop => 450,
            Self::Picture => 0,
        }
    }
}

/// A stretch of one tone.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    pub(crate) signal: Signal,
    pub(crate) began: f64,
    pub(crate) ended: f64,
    windows: u32,
}

#[derive(Clone, Debug, Default, Blank)]
struct Sums {
    count: u32,
    /// Goertzel's two states for each tone.
    tones: [[f32; 2]; TONES.len()],
    shade: [f32; 2],
    power: [f32; 2],
}

#[derive(Clone, Debug, Blank)]
pub(crate) struct Classifier {
    coefficients: [f32; TONES.len()],
    sums: Sums,
    constancy: f32,
    carrier: f32,
    /// When a window last fell far below the others, as in a fade.
    last_dip: f64,
    mean_power: f32,
    run: Option<Run>,
    /// Windows in a row with the run's tone.
    streak: u32,
}

impl Classifier {
    pub(crate) fn new() -> Self {
        let coefficients =
            TONES.map(|tone| 2.0 * sin(0.25 + tone.switching_hz() as f32 / RATE as f32));
        Self {
            coefficients,
            sums: Sums::default(),
            constancy: 0.5,
            carrier: 0.5,
            last_dip: 0.0,
            mean_power: 0.0,
            run: None,
            streak: 0,
        }
    }

    #[inline]
    pub(crate) fn push(&mut self, shade: f32, power: f32, now: impl Fn() -> f64) {
        let sums = &mut self.sums;
        for ([last, before], coefficient) in sums.tones.iter_mut().zip(self.coefficients) {
            (*last, *before) = (shade + coefficient * *last - *before, *last);
        }
        sums.shade = [sums.shade[0] + shade, sums.shade[1] + shade * shade];
        sums.power = [sums.power[0] + power, sums.power[1] + power * power];
        sums.count += 1;
        if sums.count == WINDOW {
            self.judge(now());
        }
    }

    fn judge(&mut self, now: f64) {
        let (Sums { tones, shade, power, .. }, len) =
            (core::mem::take(&mut self.sums), WINDOW as f32);
        let constancy = (power[0] * power[0] / (len * power[1] + TINY)).clamp(0.45, 1.0);
        self.constancy += CARRIER_GAIN * (constancy - self.constancy);
        self.carrier += CARRIER_GAIN * (constancy.min(CARRIER_CEILING) - self.carrier);
        if constancy < CARRIER_ABOVE || power[0] < DIP * self.mean_power {
            self.last_dip = now;
        }
        self.mean_power += CARRIER_GAIN * (power[0] - self.mean_power) + TINY;
        let variance = (shade[1] - shade[0] * shade[0] / len) / len;
        let is_there = |&index: &usize| {
            let [last, before] = tones[index];
            let power = 2.0
                * (last * last + before * before - self.coefficients[index] * last * before)
                / (len * len);
            power > TONE_SHARE * variance && power > TONE_POWER
        };
        let Some(signal) = (0..TONES.len()).find(is_there).map(|index| TONES[index]) else {
            return self.streak = 0;
        };
        let run =
            self.run.filter(|run| run.signal == signal && now - run.ended < seconds(LONGEST_GAP));
        self.streak = 1 + run.map_or(0, |_| self.streak.min(STEADY_WINDOWS));
        let run =
            run.unwrap_or(Run { signal, began: now - f64::from(WINDOW), ended: now, windows: 0 });
        self.run = Some(Run { ended: now, windows: run.windows.saturating_add(1), ..run });
    }

    pub(crate) fn has_carrier(&self) -> bool {
        self.carrier > CARRIER_ABOVE
    }

    /// From the envelope's constancy, in the receiver's bandwidth.
    pub(crate) fn snr_db(&self) -> f32 {
        let share = sqrt((2.0 - 1.0 / self.constancy).clamp(1e-4, 0.999));
        to_db(share / (1.0 - share))
    }

    /// The latest tone, if it has been steady.
    pub(crate) fn steady_run(&self) -> Option<Run> {
        self.run.filter(|run| run.windows >= STEADY_WINDOWS)
    }

    pub(crate) fn had_tone_since(&self, time: f64) -> bool {
        self.run.is_some_and(|run| run.ended > time)
    }

    /// Whether the latest window held a tone.
    pub(crate) fn has_tone(&self) -> bool {
        self.streak > 0
    }

    pub(crate) fn has_faded_since(&self, time: f64) -> bool {
        self.last_dip > time
    }

    /// Over the last half second.
    pub(crate) fn signal(&self) -> Option<Signal> {
        let tone = self.run.filter(|_| self.streak >= 5).map(|run| run.signal);
        tone.or(self.has_carrier().then_some(Signal::Picture))
    }
}
