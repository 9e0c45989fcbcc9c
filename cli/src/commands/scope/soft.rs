//! The demodulated symbols of BPSK over time: two lines where it is locked, and a smear where not.

use anyhow::Result;
use markspace::dsp::demodulate::{BpskDemodulator, BpskIqDemodulator, Symbols};
use markspace::dsp::{Channeliser, Complex32};

use super::Detail;
use super::canvas::{Axis, COLUMNS, Canvas, ROWS};
use super::columns::Columns;
use markspace::engine::internal::Band;

/// Symbols whose spread makes one push of a column, and the picture's height to each side.
const RUN: usize = 64;
const HEIGHT: f32 = 2.5;

enum Demodulator {
    Audio(Box<BpskDemodulator>),
    Iq(Box<(Channeliser, BpskIqDemodulator)>),
}

pub(super) struct Soft {
    demodulator: Demodulator,
    spread: Spread,
}

#[derive(Default)]
struct Spread {
    run: Vec<f32>,
    columns: Columns,
}

impl Spread {
    fn take(&mut self, symbols: &Symbols) {
        self.run.extend(symbols.soft());
        if self.run.len() >= RUN {
            let mut hits = [0.0; ROWS];
            for soft in self.run.drain(..) {
                hits[(((0.5 + soft / (2.0 * HEIGHT)) * ROWS as f32) as usize).min(ROWS - 1)] += 1.0;
            }
            self.columns.push(&hits);
        }
    }
}

impl Soft {
    pub(super) fn of_audio(sample_rate: u32, baud: f32, carrier_hz: f32) -> Result<Self> {
        let demodulator =
            Demodulator::Audio(Box::new(BpskDemodulator::new(sample_rate, baud, carrier_hz)?));
        Ok(Self { demodulator, spread: Spread::default() })
    }

    pub(super) fn of_iq(sample_rate: u32, baud: f32, offset_hz: f64) -> Result<Self> {
        let channeliser = Channeliser::new(sample_rate, offset_hz, Band::FM_WIDTH.max(2.0 * baud))?;
        let demodulator = BpskIqDemodulator::new(channeliser.output_rate(), baud)?;
        Ok(Self {
            demodulator: Demodulator::Iq(Box::new((channeliser, demodulator))),
            spread: Spread::default(),
        })
    }
}

impl Detail for Soft {
    fn process(&mut self, audio: &[f32]) {
        if let Demodulator::Audio(demodulator) = &mut self.demodulator {
            demodulator.process(audio, |symbols| self.spread.take(symbols));
        }
    }

    fn process_iq(&mut self, samples: &[Complex32]) {
        if let Demodulator::Iq(stages) = &mut self.demodulator {
            let (channeliser, demodulator) = &mut **stages;
            channeliser.process(samples, |channel| {
                demodulator.process(channel, |symbols| self.spread.take(symbols))
            });
        }
    }

    fn draw(&self, canvas: &mut Canvas, seconds: f64) {
        let (height, pixels) = (
            f64::from(HEIGHT),
            (0..COLUMNS).map(|pixel| self.spread.columns.at(pixel)).collect::<Vec<_>>(),
        );
        canvas.panel(
            "Symbols: two lines where the carrier is locked",
            Axis { range: 0.0..seconds, unit: "s" },
            Axis { range: -height..height, unit: "" },
        );
        canvas.image(|column, row| pixels[column].get(row).map_or(0.0, |hits| hits.ln_1p() / 2.0));
    }
}
