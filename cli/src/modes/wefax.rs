//! Weather fax.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::Args;
use markspace::dsp::{ConfigError, Reception};
use markspace::wefax::{self, Chart, Config, Ending, Ioc, Lpm, MAX_LINES, Received, SendError};
use serde_json::json;

use super::rtty::{AfcOption, ToneOptions};
use super::{
    Band, DecodeOptions, Decoder, EncodeOptions, Keying, Made, Mode, Signal, Transmission,
    decoding, encoding, one_of,
};
use crate::attachments::{Attachment, Destination};
use crate::messages::Messages;
use crate::picture::Grey;
use crate::report::{Event, rounded};

pub(super) const WEFAX: Mode = Mode {
    name: "wefax",
    about: "Weather fax, as PNG pictures",
    decode: decoding::<Decode>(&["markspace decode wefax night.wav -o charts"]),
    encode: encoding::<Encode>(&["markspace encode wefax -o chart.wav chart.png"]),
};

const IOCS: &[(&str, Ioc)] = &[("288", Ioc::I288), ("576", Ioc::I576)];
const LPMS: &[(&str, Lpm)] =
    &[("60", Lpm::L60), ("90", Lpm::L90), ("120", Lpm::L120), ("240", Lpm::L240)];
const USUAL: Config = Config::new(0);

#[derive(Debug, Args)]
struct Scanning {
    /// Lines a minute, to send or where no phasing was heard
    #[arg(long, default_value = "120", value_parser = one_of(LPMS))]
    lpm: Lpm,
    /// The index of cooperation, to send or where no start signal was heard
    #[arg(long, default_value = "576", value_parser = one_of(IOCS))]
    ioc: Ioc,
    #[command(flatten)]
    tones: ToneOptions,
}

impl Scanning {
    fn config(&self, sample_rate: u32) -> Config {
        Config::new(sample_rate)
            .with_lpm(self.lpm)
            .with_ioc(self.ioc)
            .with_tones(self.tones.apply(USUAL.tones()))
    }
}

#[derive(Debug, Args)]
struct Decode {
    /// Where to write chart-0001.png and so on. No file is ever replaced
    #[arg(short, long, value_name = "FOLDER", default_value = ".")]
    output: PathBuf,
    #[command(flatten)]
    scanning: Scanning,
    /// By how much the sender's clock is fast [default: measured]
    #[arg(long, value_name = "PPM", allow_negative_numbers = true)]
    clock_error: Option<f32>,
    /// Start the lines later by this share of the width, from 0 to 1 [0: by phasing, or by the border]
    #[arg(long, value_name = "SHARE", default_value_t = 0.0)]
    left_edge: f32,
    #[command(flatten)]
    afc: AfcOption,
}

impl DecodeOptions for Decode {
    fn band(&self) -> Band {
        self.scanning.tones.band(USUAL.tones())
    }

    fn keying(&self) -> Option<Keying> {
        None
    }

    fn decoder(&self, sample_rate: u32) -> Made {
        let config = self
            .scanning
            .config(sample_rate)
            .with_left_edge(self.left_edge)
            .with_afc(self.afc.is_on());
        let receiver = wefax::Receiver::new(
            self.clock_error.into_iter().fold(config, Config::with_clock_error),
        )?;
        Ok(Box::new(Charts { receiver, sheet: Sheet::default(), samples: 0 }))
    }

    fn destination(&self) -> Option<Destination<'_>> {
        Some(Destination::ChartFolder(&self.output))
    }
}

/// The chart that is being received.
#[derive(Clone, Default)]
struct Sheet {
    pixels: Vec<u8>,
    snr_sum: f32,
}

impl Sheet {
    fn take(&mut self, received: Received<'_>) -> Option<Event> {
        let mut reception = received.reception();
        match received.event() {
            wefax::Event::Start(chart) => {
                let fields = json!({ "ioc": chart.ioc().get(), "lpm": chart.lpm().get(), "phased": chart.is_phased() });
                let how = if chart.is_phased() { "starts" } else { "is under way" };
                let line =
                    format!("[a chart {how}: {} lines a minute, IOC {}]", chart.lpm(), chart.ioc());
                Some(Event::new("start", reception, fields).provisional_if(true).with_line(line))
            }
            wefax::Event::Line(line) => {
                self.pixels.extend(line);
                self.snr_sum += reception.snr_db.unwrap_or(0.0);
                None
            }
            wefax::Event::LooksReversed => Some(Event::advising(
                "the chart looks like a negative, as in the other sideband; --reverse turns it round",
                reception,
            )),
            wefax::Event::End(chart) => {
                let Self { pixels, snr_sum } = std::mem::take(self);
                reception.snr_db = Some(snr_sum / (pixels.len() / chart.width()).max(1) as f32);
                (chart.height() > 0).then(|| finished(chart, pixels, reception))
            }
            _ => None,
        }
    }
}

fn finished(chart: Chart, mut pixels: Vec<u8>, reception: Reception) -> Event {
    let (width, height) = (chart.width(), chart.height());
    pixels.truncate(width * height);
    let ppm = rounded(chart.straighten(&mut pixels), 1);
    let (ending, words) = match chart.ending() {
        Some(Ending::Stop) => ("stop", "the stop signal"),
        Some(Ending::NextChart) => ("next", "the next chart"),
        Some(Ending::TooLong) => ("length", "its length"),
        _ => ("lost", "the end of the signal"),
    };
    let fields = json!({
        "ioc": chart.ioc().get(),
        "lpm": chart.lpm().get(),
        "phased": chart.is_phased(),
        "width": width,
        "height": height,
        "clock_error_ppm": ppm,
        "ending": ending,
    });
    // Hatching can look like the stop signal, until more follows.
    Event::new("chart", reception, fields)
        .provisional_if(true)
        .with_line(format_args!(
            "{width} by {height} pixels, clock error {ppm:+} ppm, ended by {words}"
        ))
        .with_attachment(Attachment::Chart(Grey { width, pixels }))
}

#[derive(Clone)]
struct Charts {
    receiver: wefax::Receiver,
    sheet: Sheet,
    samples: u64,
}

impl Decoder for Charts {
    fn process(&mut self, samples: &[f32], events: &mut Vec<Event>) {
        self.samples += samples.len() as u64;
        self.receiver.process(samples, |received| events.extend(self.sheet.take(received)));
    }

    fn flush(&mut self, events: &mut Vec<Event>) {
        let tone = match self.receiver.signal() {
            Some(wefax::Signal::Start(ioc)) => Some(("start", Some(ioc.get()))),
            Some(wefax::Signal::Stop) => Some(("stop", None)),
            _ => None,
        };
        self.receiver.flush(|received| events.extend(self.sheet.take(received)));
        let mut reception = Reception::default();
        reception.position = self.samples;
        events.extend(tone.map(|(name, ioc)| {
            Event::new("signal", reception, json!({ "signal": name, "ioc": ioc }))
                .provisional_if(true)
                .with_line(format_args!("[the input ends in a {name} signal]"))
        }));
    }
}

#[derive(Debug, Args)]
struct Encode {
    #[command(flatten)]
    scanning: Scanning,
}

impl Encode {
    fn transmitter(&self, signal: Signal) -> Result<wefax::Transmitter, ConfigError> {
        wefax::Transmitter::new(self.scanning.config(signal.sample_rate).with_level(signal.level))
    }
}

impl EncodeOptions for Encode {
    fn check(&self, signal: Signal) -> Result<(), ConfigError> {
        self.transmitter(signal).map(drop)
    }

    /// The messages are the files.
    fn files(&self) -> Option<Vec<PathBuf>> {
        Some(Vec::new())
    }

    fn prepare<'a>(&'a self, signal: Signal, messages: &'a Messages) -> Result<Transmission<'a>> {
        ensure!(!messages.is_empty(), crate::failure::usage("name the PNG pictures to send"));
        let (mut transmitter, width) = (self.transmitter(signal)?, self.scanning.ioc.pixels());
        let pictures = messages.parse(|name| Grey::load(Path::new(name), width, MAX_LINES))?;
        Ok(Box::new(move |output| {
            for picture in pictures {
                for line in picture.pixels.chunks(width) {
                    while transmitter.send(line) == Err(SendError::Full) {
                        output.pull(|buffer| transmitter.fill(buffer))?;
                    }
                }
                output.drain(|buffer| transmitter.fill(buffer))?;
            }
            Ok(())
        }))
    }
}
