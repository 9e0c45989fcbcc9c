//! The strength of a teleprinter's two tones over time, which shows tuning and fading.

use anyhow::Result;
use markspace::dsp::resample::{AntiAlias, AudioDownconverter};
use markspace::dsp::{Complex32, Tones};

use super::Detail;
use super::canvas::{Axis, BLUE, COLUMNS, Canvas, YELLOW};
use super::columns::Columns;

/// Each tone is moved to 0 Hz with so many samples a bit, and then averaged over half a bit.
const OVERSAMPLING: usize = 8;
/// The range that is drawn, in dB.
const RANGE: f64 = 50.0;

pub(super) struct Levels {
    tones: Tones,
    /// For mark and for space.
    filters: [(AudioDownconverter, Vec<Complex32>, Columns); 2],
}

impl Levels {
    pub(super) fn new(sample_rate: u32, baud: f32, tones: Tones) -> Result<Self> {
        let filter = |hz| {
            let rate = OVERSAMPLING as f64 * f64::from(baud);
            anyhow::Ok((
                AudioDownconverter::new(sample_rate.into(), hz, rate, AntiAlias::SHORT)?,
                Vec::new(),
                Columns::default(),
            ))
        };
        Ok(Self { tones, filters: [filter(tones.mark_hz)?, filter(tones.space_hz)?] })
    }
}

impl Detail for Levels {
    fn process(&mut self, audio: &[f32]) {
        for (filter, waiting, columns) in &mut self.filters {
            filter.process(audio, |sample| waiting.push(sample));
            let (halves, rest) = waiting.as_chunks::<{ OVERSAMPLING / 2 }>();
            for half in halves {
                let amplitude = 2.0 * half.iter().sum::<Complex32>().norm() / half.len() as f32;
                columns.push(&[20.0 * (amplitude + f32::EPSILON).log10()]);
            }
            *waiting = rest.to_vec();
        }
    }

    fn draw(&self, canvas: &mut Canvas, seconds: f64) {
        let curves = self.filters.each_ref().map(|(.., columns)| {
            let point = |pixel| {
                Some((
                    seconds * pixel as f64 / COLUMNS as f64,
                    f64::from(*columns.at(pixel).first()?),
                ))
            };
            (0..COLUMNS).filter_map(point).collect::<Vec<_>>()
        });
        let top = curves.iter().flatten().fold(-100.0, |top, point| point.1.max(top)) + 3.0;
        let Tones { mark_hz, space_hz } = self.tones;
        let title = format!("Levels: mark ({mark_hz} Hz) in yellow, space ({space_hz} Hz) in blue");
        canvas.panel(
            &title,
            Axis { range: 0.0..seconds, unit: "s" },
            Axis { range: top - RANGE..top, unit: "dB" },
        );
        let [mark, space] = curves;
        canvas.curve(space.into_iter(), BLUE);
        canvas.curve(mark.into_iter(), YELLOW);
    }
}
