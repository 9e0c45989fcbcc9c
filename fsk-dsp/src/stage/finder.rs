//! Finds a signal that a cheap SDR has put off its channel's centre.
//!
//! A window as wide as the signal climbs to the centroid of the power in it (mean shift). One that
//! climbs out of reach has met the next channel's signal, and counts for nothing.

use heapless::Vec;
use num_complex::Complex32;

use crate::filter::hann;
use crate::internal::Blank;
use crate::math::{TINY, max};

/// In Hz: how far off a signal is found. That is 14 ppm on 70 cm.
pub(crate) const REACH: f32 = 6000.0;
/// In Hz: a centroid can lie this much further, because data is not always balanced.
const SLACK: f32 = 1000.0;
/// In Hz: the widest bin, unless that takes more than the most bins.
const WIDEST_BIN: f32 = 800.0;
const FEWEST_BINS: usize = 64;
const MOST_BINS: usize = 512;
/// In seconds: the time constant of the spectrum, which is a third of a short preamble, and the
/// time between searches.
const MEMORY: f32 = 0.012;
const INTERVAL: f32 = 0.004;
/// Noise stays below this multiple of the floor in nearly every bin.
const ABOVE_NOISE: f32 = 1.8;
/// What is above that must be this share of the power in the window.
const LEAST_SIGNAL: f32 = 0.3;
const CLIMBING_STEPS: usize = 6;
/// The sample rate must be this many times the signal's width, or there is nowhere to search.
const LEAST_ROOM: f32 = 1.5;
/// The largest smoothing factor: at least four spectra are averaged.
const MOST_GAIN: f32 = 0.25;
/// In bins: the window's least half width, which is the main lobe of the Hann window.
const NARROWEST: f32 = 2.0;

#[derive(Clone, Debug, Blank)]
pub(crate) struct SignalFinder {
    samples: Vec<Complex32, MOST_BINS>,
    /// The first half of the Hann window.
    window: [f32; MOST_BINS / 2],
    /// Each bin's mean share of the power.
    shares: Vec<f32, MOST_BINS>,
    gain: f32,
    bin_hz: f32,
    /// In bins.
    half_width: f32,
    spectra_per_search: u32,
    spectra: u32,
}

impl SignalFinder {
    /// Whether the sample rate leaves such a signal room to be off.
    pub(crate) fn has_room(sample_rate: f32, width_hz: f32) -> bool {
        sample_rate > LEAST_ROOM * width_hz
    }

    pub(crate) fn set_up(&mut self, sample_rate: f32, width_hz: f32) {
        let bins = ((sample_rate / WIDEST_BIN) as usize).next_power_of_two();
        let bins = bins.clamp(FEWEST_BINS, MOST_BINS);
        let (bin_hz, seconds) = (sample_rate / bins as f32, bins as f32 / sample_rate);
        for (n, height) in self.window.iter_mut().enumerate() {
            *height = hann((2 * n + 1) as f32 / bins as f32 - 1.0);
        }
        self.shares.extend(core::iter::repeat_n(1.0 / bins as f32, bins));
        (self.gain, self.bin_hz) = ((seconds / MEMORY).min(MOST_GAIN), bin_hz);
        self.half_width = (width_hz / 2.0 / bin_hz).max(NARROWEST);
        self.spectra_per_search = ((INTERVAL / seconds) as u32).max(1);
    }

    /// Takes samples in blocks that divide 64. Now and then it gives the frequency in Hz of a
    /// signal, if there is one; 0 if there is only a neighbour.
    pub(crate) fn push(&mut self, block: &[Complex32]) -> Option<f32> {
        // The blocks fill a spectrum exactly.
        let _ = self.samples.extend_from_slice(block);
        if self.samples.len() < self.shares.len() {
            return None;
        }
        self.add_spectrum();
        self.spectra = (self.spectra + 1) % self.spectra_per_search;
        if self.spectra == 0 { self.search() } else { None }
    }

    fn add_spectrum(&mut self) {
        let (first, second) = self.samples.split_at_mut(self.shares.len() / 2);
        for ((early, late), height) in
            first.iter_mut().zip(second.iter_mut().rev()).zip(&self.window)
        {
            (*early, *late) = (*early * height, *late * height);
        }
        let bins = &mut self.samples[..];
        if let Ok(bins) = bins.try_into() {
            _ = microfft::complex::cfft_64(bins);
        } else if let Ok(bins) = bins.try_into() {
            _ = microfft::complex::cfft_128(bins);
        } else if let Ok(bins) = bins.try_into() {
            _ = microfft::complex::cfft_256(bins);
        } else if let Ok(bins) = bins.try_into() {
            _ = microfft::complex::cfft_512(bins);
        }
        // Every spectrum counts the same, so that a loud station is soon forgotten.
        let scale = 1.0 / (self.samples.iter().map(Complex32::norm_sqr).sum::<f32>() + TINY);
        for (share, bin) in self.shares.iter_mut().zip(&self.samples) {
            *share += self.gain * (bin.norm_sqr() * scale - *share) + 1e-15;
        }
        self.samples.clear();
    }

    fn share(&self, bin: i32) -> f32 {
        self.shares[bin as usize & (self.shares.len() - 1)]
    }

    /// The share that a quarter of the bins within reach stay under.
    fn floor(&self) -> f32 {
        let edge = (((REACH + SLACK) / self.bin_hz + self.half_width) as i32)
            .min(self.shares.len() as i32 / 2 - 1);
        let mut shares: Vec<u32, MOST_BINS> =
            (-edge..=edge).map(|bin| self.share(bin).to_bits()).collect();
        let quarter = shares.len() / 4;
        f32::from_bits(*shares.select_nth_unstable(quarter).1)
    }

    /// Where a window comes to rest, and the power above the noise in it; `None` in mere noise.
    fn climb(&self, mut place: f32, noise: f32) -> Option<(f32, f32)> {
        let mut signal = 0.0;
        for _ in 0..CLIMBING_STEPS {
            let [first, last] = [place - self.half_width, place + self.half_width]
                .map(|edge| libm::roundf(edge) as i32);
            let (mut total, mut moment) = (0.0, 0.0);
            signal = TINY;
            for bin in first..=last {
                let excess = max(self.share(bin) - noise, 0.0);
                (total, signal) = (total + self.share(bin), signal + excess);
                moment += excess * bin as f32;
            }
            place = Some(moment / signal).filter(|_| signal > LEAST_SIGNAL * total)?;
        }
        Some((place, signal))
    }

    fn search(&self) -> Option<f32> {
        let noise = ABOVE_NOISE * self.floor();
        let starts = (REACH / self.bin_hz / self.half_width) as i32;
        let found =
            (-starts..=starts).filter_map(|n| self.climb(n as f32 * self.half_width, noise));
        let judged = found.map(|(place, signal)| match place * self.bin_hz {
            hz if hz.abs() < REACH + SLACK => (hz, signal),
            _ => (0.0, 0.0),
        });
        judged.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(hz, _)| hz)
    }
}

#[test]
fn it_finds_a_carrier_on_either_side() {
    for hz in [-5000.0, 3000.0] {
        let (mut finder, mut found) = (SignalFinder::BLANK, None);
        finder.set_up(48_000.0, 8000.0);
        for block in 0..200 {
            let sample = |n: usize| crate::math::phasor(hz / 48_000.0 * (64 * block + n) as f32);
            found = finder.push(&core::array::from_fn::<_, 64, _>(sample)).or(found);
        }
        assert!((found.unwrap() - hz).abs() < 200.0, "{hz}: {found:?}");
    }
}
