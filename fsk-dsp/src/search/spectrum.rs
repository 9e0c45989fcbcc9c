//! The mean power spectrum, by Welch's method.

use core::fmt;
use std::sync::Arc;
use std::vec;
use std::vec::Vec;

use num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use crate::ConfigError;
use crate::filter::hann;
use crate::math::{sanitise, to_db};

/// The bins in a spectrum.
const BINS: core::ops::RangeInclusive<f32> = 16.0..=1_048_576.0;
/// A valley counts for a peak's prominence within this many bins.
const VALLEY_REACH: usize = 24;

/// A local maximum of a [`Spectrum`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Peak {
    /// Its frequency.
    pub hz: f32,
    /// Its level, as [`Spectrum::levels`] gives it.
    pub level_db: f32,
}

/// The mean power at each frequency of audio or IQ, over Hann windows that overlap by half.
#[derive(Clone)]
pub struct Spectrum {
    fft: Arc<dyn Fft<f32>>,
    window: Vec<f32>,
    waiting: Vec<Complex32>,
    transform: Vec<Complex32>,
    scratch: Vec<Complex32>,
    sums: Vec<f64>,
    windows: u64,
    bin_hz: f32,
    is_iq: bool,
}

impl fmt::Debug for Spectrum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Spectrum").field("bin_hz", &self.bin_hz).finish_non_exhaustive()
    }
}

impl Spectrum {
    /// Makes a spectrum whose bins are about `resolution_hz` apart.
    ///
    /// # Errors
    /// If the sample rate is out of range, or there would be under 16 or over a million bins.
    pub fn new(sample_rate: u32, resolution_hz: f32) -> Result<Self, ConfigError> {
        let rate = ConfigError::check_iq_rate(sample_rate, 0.0)?;
        let resolutions = rate / BINS.end()..=rate / BINS.start();
        ConfigError::check("the resolution in Hz", resolution_hz, resolutions)?;
        let len = ((rate / resolution_hz) as usize).next_multiple_of(16);
        let fft = FftPlanner::new().plan_fft_forward(len);
        let height = |n| hann(2.0 * n as f32 / len as f32 - 1.0) * 2.0 / len as f32;
        Ok(Self {
            scratch: vec![Complex32::ZERO; fft.get_inplace_scratch_len()],
            fft,
            window: (0..len).map(height).collect(),
            waiting: Vec::with_capacity(len),
            transform: Vec::with_capacity(len),
            sums: vec![0.0; len],
            windows: 0,
            bin_hz: rate / len as f32,
            is_iq: false,
        })
    }

    /// That of a whole recording. Its two halves go through one transform, as I and Q.
    pub(super) fn of_audio(
        samples: &[f32],
        sample_rate: u32,
        resolution_hz: f32,
    ) -> Result<Self, ConfigError> {
        let mut spectrum = Self::new(sample_rate, resolution_hz)?;
        let (first, second) = samples.split_at(samples.len() / 2);
        for (first, second) in first.chunks(spectrum.stride()).zip(second.chunks(spectrum.stride()))
        {
            let both =
                first.iter().zip(second).map(|(&i, &q)| Complex32::new(sanitise(i), sanitise(q)));
            spectrum.waiting.extend(both);
            if spectrum.waiting.len() == spectrum.window.len() {
                spectrum.add_window();
            }
        }
        let (upper, lower) = spectrum.sums.split_at_mut(spectrum.window.len() / 2);
        upper[0] *= 2.0;
        upper[1..].iter_mut().zip(lower.iter().rev()).for_each(|(sum, mirror)| *sum += mirror);
        Ok(spectrum)
    }

    /// Takes any number of audio samples.
    pub fn process(&mut self, samples: &[f32]) {
        // Half of a real tone lies at the negative frequency, which is not shown.
        self.take(samples, |&sample| Complex32::new(2.0 * sanitise(sample), 0.0));
    }

    /// Takes any number of IQ samples. The spectrum then has negative frequencies too.
    pub fn process_iq(&mut self, samples: &[Complex32]) {
        self.is_iq = true;
        self.take(samples, |z| Complex32::new(sanitise(z.re), sanitise(z.im)));
    }

    fn take<T>(&mut self, mut samples: &[T], convert: impl Fn(&T) -> Complex32) {
        while !samples.is_empty() {
            let piece;
            (piece, samples) =
                samples.split_at(samples.len().min(self.window.len() - self.waiting.len()));
            self.waiting.extend(piece.iter().map(&convert));
            if self.waiting.len() == self.window.len() {
                self.add_window();
            }
        }
    }

    fn add_window(&mut self) {
        self.transform.clear();
        self.transform.extend(self.waiting.iter().zip(&self.window).map(|(z, height)| z * height));
        self.fft.process_with_scratch(&mut self.transform, &mut self.scratch);
        for (sum, bin) in self.sums.iter_mut().zip(&self.transform) {
            *sum += f64::from(bin.norm_sqr());
        }
        self.windows += 1;
        self.waiting.drain(..self.window.len() / 2);
    }

    /// The samples from the start of one window to that of the next.
    pub fn stride(&self) -> usize {
        self.window.len() / 2
    }

    /// Whether no window has been completed since the start, or since [`clear`](Self::clear).
    pub fn is_empty(&self) -> bool {
        self.windows == 0
    }

    /// Says that the next samples do not follow the last, so that no window holds both.
    pub fn break_off(&mut self) {
        self.waiting.clear();
    }

    /// Starts a new mean, as for the next line of a waterfall.
    pub fn clear(&mut self) {
        self.sums.fill(0.0);
        self.windows = 0;
    }

    /// Each bin's frequency in Hz and its level in dB, from the lowest up. A tone of amplitude 1
    /// has 0 dB.
    pub fn levels(&self) -> impl Iterator<Item = (f32, f32)> + '_ {
        let first = if self.is_iq { -(self.stride() as isize) } else { 0 };
        (first..).zip(self.powers()).map(|(bin, power)| (bin as f32 * self.bin_hz, to_db(power)))
    }

    /// The same levels as ratios.
    #[doc(hidden)]
    pub fn powers(&self) -> impl Iterator<Item = f32> + '_ {
        let (upper, lower) = self.sums.split_at(self.stride());
        let lower = if self.is_iq { lower } else { &[] };
        lower.iter().chain(upper).map(|sum| (sum / self.windows.max(1) as f64) as f32)
    }

    /// The peaks that stand at least `prominence_db` above the valleys on both sides, highest first.
    pub fn peaks(&self, prominence_db: f32) -> Vec<Peak> {
        let (frequencies, levels): (Vec<f32>, Vec<f32>) = self.levels().unzip();
        let peak = |bin: usize| {
            let level_db = levels[bin];
            let valley = |side: &mut dyn Iterator<Item = &f32>| {
                let lower = side.take(VALLEY_REACH).take_while(|&&level| level <= level_db);
                lower.fold(level_db, |lowest, &level| lowest.min(level))
            };
            let left = valley(&mut levels[..bin].iter().rev());
            let right = valley(&mut levels[bin + 1..].iter());
            let (before, after) = (levels[bin - 1], levels[bin + 1]);
            (level_db > before && level_db - left.max(right) >= prominence_db).then(|| {
                let between = 0.5 * (after - before) / (2.0 * level_db - before - after);
                Peak { hz: frequencies[bin] + between.clamp(-0.5, 0.5) * self.bin_hz, level_db }
            })
        };
        let mut peaks: Vec<Peak> = (1..levels.len() - 1).filter_map(peak).collect();
        peaks.sort_by(|a, b| b.level_db.total_cmp(&a.level_db));
        peaks
    }
}
