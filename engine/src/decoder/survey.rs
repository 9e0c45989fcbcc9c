//! Where the signals in wide IQ are, for a hint on where to tune.

use fsk_dsp::Complex32;
use fsk_dsp::search::Spectrum;

use super::hint::Hint;
use crate::band::Band;
use crate::{Signal, Tuning};

/// Bins across the IQ, unless they would be wider than so many Hz.
const BINS: f32 = 1024.0;
const WIDEST_BIN: f32 = 500.0;
/// Of wide IQ, only about so many samples a second are looked at, but at least one in so many.
const SURVEYED_RATE: u32 = 100_000;
const LONGEST_STRIDE: u32 = 16;
/// In dB: by how much a signal stands out, and how far below its peak its other tones may be.
const PROMINENCE: f32 = 10.0;
const TONE_RANGE: f32 = 10.0;
/// Bins to each side of 0 Hz that the window spreads an SDR's DC spike over.
const SPIKE_BINS: usize = 2;
const MOST_PLACES: usize = 4;
/// A tuner may be so far off.
const MOST_PPM: f64 = 150.0;

/// In Hz: how far apart the tones of one signal can be, how far off a receiver still finds it, and
/// the step to which places are rounded.
struct Scale {
    span: f64,
    reach: f64,
    step: f64,
}

const FM: Scale = Scale { span: 10_500.0, reach: 6000.0, step: 100.0 };
const HF: Scale = Scale { span: 1000.0, reach: 100.0, step: 10.0 };

pub(super) struct Survey {
    spectrum: Spectrum,
    channel: Tuning,
    scale: Scale,
    ppm: f32,
    stride: usize,
    /// The place in the cycle of samples that are looked at and passed over.
    position: usize,
    /// Whether I and Q have differed yet, and whether they have moved together.
    has_differed: bool,
    has_agreed: bool,
}

impl Survey {
    pub(super) fn new(signal: Signal, channel: Tuning, band: Band) -> Option<Self> {
        let rate = signal.sample_rate();
        Some(Self {
            spectrum: Spectrum::new(rate, WIDEST_BIN.min(rate as f32 / BINS)).ok()?,
            channel,
            scale: if let Band::Ssb(_) = band { HF } else { FM },
            ppm: signal.ppm(),
            stride: rate.div_ceil(SURVEYED_RATE).min(LONGEST_STRIDE) as usize,
            position: 0,
            has_differed: false,
            has_agreed: false,
        })
    }

    pub(super) fn process(&mut self, mut samples: &[Complex32]) {
        if !self.has_differed {
            self.has_differed = samples.iter().any(|sample| sample.re != sample.im);
            self.has_agreed |= samples.windows(2).any(|pair| pair[0] != pair[1]);
        }
        let run = 4 * self.spectrum.stride();
        while !samples.is_empty() {
            let (piece, is_wanted);
            is_wanted = self.position < run;
            let end = if is_wanted { run } else { run * self.stride };
            (piece, samples) = samples.split_at(samples.len().min(end - self.position));
            if is_wanted {
                self.spectrum.process_iq(piece);
            } else {
                self.spectrum.break_off();
            }
            self.position = (self.position + piece.len()) % (run * self.stride);
        }
    }

    /// The middles of the strongest signals, in Hz from the centre.
    fn places(&self) -> Vec<f64> {
        let mut bins: Vec<(f64, f32)> =
            self.spectrum.levels().map(|(hz, db)| (hz.into(), db)).collect();
        let middle = bins.len() / 2;
        let spike = bins[middle + SPIKE_BINS].0;
        bins.drain(middle - SPIKE_BINS..=middle + SPIKE_BINS);
        let mut levels: Vec<f32> = bins.iter().map(|bin| bin.1).collect();
        let floor = *levels.select_nth_unstable_by(bins.len() / 2, f32::total_cmp).1;
        let Scale { span, step, .. } = self.scale;
        let mut places: Vec<f64> = Vec::new();
        for peak in self.spectrum.peaks(PROMINENCE) {
            let hz = f64::from(peak.hz);
            let is_new = hz.abs() > spike && places.iter().all(|place| (place - hz).abs() > span);
            if is_new && places.len() < MOST_PLACES {
                let least = (peak.level_db - TONE_RANGE).max(floor + PROMINENCE / 2.0);
                let tones = bins.iter().filter(|bin| (bin.0 - hz).abs() <= span && bin.1 >= least);
                let (low, high) =
                    tones.fold((hz, hz), |(low, high), bin| (low.min(bin.0), high.max(bin.0)));
                places.push(((low + high) / 2.0 / step).round() * step);
            }
        }
        places
    }

    pub(super) fn hints(&self) -> Vec<Hint> {
        if self.has_agreed && !self.has_differed {
            return vec![Hint::LooksLikeAudio];
        }
        if self.spectrum.is_empty() {
            return Vec::new();
        }
        let places: Vec<_> = self
            .places()
            .into_iter()
            .map(|offset_hz| Tuning { offset_hz, ..self.channel })
            .collect();
        let distances = places.iter().map(|place| place.offset_hz - self.channel.offset_hz);
        let nearest = distances.min_by(|a, b| a.abs().total_cmp(&b.abs()));
        let beside =
            nearest.zip(self.channel.frequency_hz()).and_then(|(offset_hz, channel_hz)| {
                let ppm = offset_hz / channel_hz * 1e6;
                (offset_hz.abs() > self.scale.reach && ppm.abs() <= MOST_PPM)
                    .then_some(Hint::BesideChannel { offset_hz, ppm: self.ppm - ppm as f32 })
            });
        (!places.is_empty()).then_some(Hint::Strongest(places)).into_iter().chain(beside).collect()
    }
}
