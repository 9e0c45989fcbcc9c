//! The spectrum, and how it changes with time.

use anyhow::Result;
use markspace::dsp::ConfigError;
use markspace::dsp::search::Spectrum;

use super::canvas::{Axis, BLUE, COLUMNS, Canvas, ROWS, YELLOW};
use super::columns::Columns;
use crate::signal::Tuning;

/// Bins across the picture. Fewer than pixels, so that audio keeps some detail in time.
const AUDIO_BINS: f32 = 256.0;
const IQ_BINS: f32 = 2048.0;
/// Lines of the waterfall a second, at most. Each is a mean, which smooths the noise.
const LINE_RATE: u32 = 100;
/// The range that is drawn, in dB: at least and at most.
const LEAST_RANGE: f32 = 20.0;
const MOST_RANGE: f32 = 70.0;

pub(super) struct Waterfall {
    spectrum: Spectrum,
    /// What is drawn, in Hz from the centre or from 0, and what is marked in it.
    span: (f32, f32),
    markers: Vec<f32>,
    centre_hz: Option<f64>,
    line_len: usize,
    in_line: usize,
    /// For each bin: its frequency, the sum of its powers and its highest level.
    bins: Vec<(f32, f64, f32)>,
    lines: u64,
    columns: Columns,
}

impl Waterfall {
    fn new(sample_rate: u32, span: (f32, f32), bins: f32, markers: Vec<f32>) -> Result<Self> {
        let spectrum = Spectrum::new(sample_rate, (span.1 - span.0) / bins)?;
        let line_len = ((sample_rate / LINE_RATE) as usize).next_multiple_of(spectrum.stride());
        Ok(Self {
            spectrum,
            span,
            markers,
            centre_hz: None,
            line_len,
            in_line: 0,
            bins: Vec::new(),
            lines: 0,
            columns: Columns::default(),
        })
    }

    pub(super) fn of_audio(sample_rate: u32, top_hz: f32, markers: Vec<f32>) -> Result<Self> {
        let top_hz = ConfigError::check("the top frequency in Hz", top_hz, 100.0..=1e9)?;
        Self::new(sample_rate, (0.0, top_hz.min(sample_rate as f32 / 2.0)), AUDIO_BINS, markers)
    }

    pub(super) fn of_iq(sample_rate: u32, tuning: Tuning, is_marked: bool) -> Result<Self> {
        let (edge, markers) =
            (sample_rate as f32 / 2.0, is_marked.then_some(tuning.offset_hz as f32));
        let bins = IQ_BINS.min(edge / 10.0);
        Ok(Self {
            centre_hz: tuning.centre_hz,
            ..Self::new(sample_rate, (-edge, edge), bins, markers.into_iter().collect())?
        })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.columns.is_empty()
    }

    pub(super) fn process<S>(&mut self, mut samples: &[S], feed: impl Fn(&mut Spectrum, &[S])) {
        while !samples.is_empty() {
            let piece;
            (piece, samples) = samples.split_at(samples.len().min(self.line_len - self.in_line));
            feed(&mut self.spectrum, piece);
            self.in_line = (self.in_line + piece.len()) % self.line_len;
            if self.in_line == 0 && !self.spectrum.is_empty() {
                self.add_line();
            }
        }
    }

    fn add_line(&mut self) {
        let levels: Vec<_> =
            self.spectrum.levels().take_while(|&(hz, _)| hz <= self.span.1).collect();
        self.spectrum.clear();
        self.bins.resize(levels.len(), (0.0, 0.0, f32::MIN));
        for (bin, &(hz, db)) in self.bins.iter_mut().zip(&levels) {
            *bin = (hz, bin.1 + f64::from(10f32.powf(db / 10.0)), bin.2.max(db));
        }
        self.lines += 1;
        let row = |row: usize| {
            let [first, end] = [row, row + 1].map(|row| row * levels.len() / ROWS);
            levels[first..end].iter().fold(levels[first].1, |most, level| most.max(level.1))
        };
        self.columns.push(&(0..ROWS).map(row).collect::<Vec<_>>());
    }

    pub(super) fn draw(&self, canvas: &mut Canvas, title: &str, seconds: f64) {
        let centre = self.centre_hz.unwrap_or(0.0);
        let (scale, unit) = match centre + f64::from(self.span.1) {
            30e6.. => (1e6, "MHz"),
            10e3.. => (1e3, "kHz"),
            _ => (1.0, "Hz"),
        };
        let shown = |hz: f32| (centre + f64::from(hz)) / scale;
        let frequencies = Axis { range: shown(self.span.0)..shown(self.span.1), unit };
        let pixels: Vec<Vec<f32>> = (0..COLUMNS).map(|pixel| self.columns.at(pixel)).collect();
        let mut sorted = pixels.concat();
        sorted.sort_by(f32::total_cmp);
        let top = sorted[sorted.len() - 1];
        let floor = sorted[sorted.len() / 5].clamp(top - MOST_RANGE, top - LEAST_RANGE);

        let levels =
            Axis { range: f64::from(floor - LEAST_RANGE)..f64::from(top + 3.0), unit: "dB" };
        let marked = match self.markers.len() {
            0 => "",
            1 => ", where the mode listens in red",
            _ => ", the mode's tones in red",
        };
        canvas.panel(
            &format!("{title}. Spectrum: mean in yellow, peak in blue{marked}"),
            frequencies.clone(),
            levels,
        );
        for &hz in &self.markers {
            canvas.marker(shown(hz));
        }
        canvas.curve(self.bins.iter().map(|bin| (shown(bin.0), bin.2.into())), BLUE);
        let mean = |sum: f64| 10.0 * (sum / self.lines as f64).log10();
        canvas.curve(self.bins.iter().map(|bin| (shown(bin.0), mean(bin.1))), YELLOW);

        canvas.panel(
            &format!("Waterfall, from {floor:.0} to {top:.0} dB"),
            Axis { range: 0.0..seconds, unit: "s" },
            frequencies,
        );
        canvas.image(|column, row| {
            ((pixels[column][row] - floor) / (top - floor)).max(f32::MIN_POSITIVE)
        });
    }
}
