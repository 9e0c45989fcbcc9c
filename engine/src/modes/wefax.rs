//! Weather fax.

use fsk_dsp::{ConfigError, Reception};
use serde_json::{Value, json};
use wefax::{Chart, Config, Ending, Ioc, Lpm, MAX_LINES, Received, Signal};

use super::tones::{AfcSetting, ToneSettings};
use crate::band::{Band, Keying};
use crate::event::{Described, rounded};
use crate::finding::Finding;
use crate::role::{Output, Receives, Sends, Transmission, check_each, transmission};
use crate::settings::{choice, settings};
use crate::stage::{Feed, Made, Stage};
use crate::{Advice, Attachment, AttachmentKind, Error, Message, Picture, Refusal, Takes};

const USUAL: Config = Config::new(0);

choice!(Ioc: "288" => Ioc::I288, "576" => Ioc::I576);
choice!(Lpm: "60" => Lpm::L60, "90" => Lpm::L90, "120" => Lpm::L120, "240" => Lpm::L240);

settings! {
    /// The speed, the index and the tones.
    pub struct Scanning {
        /// Lines a minute, to send or where no phasing was heard
        lpm: Lpm = Lpm::L120,
        /// The index of cooperation, to send or where no start signal was heard
        ioc: Ioc = Ioc::I576,
        /// The tones: mark is white
        tones: ToneSettings,
    }
}

impl Scanning {
    fn config(&self, sample_rate: u32) -> Config {
        Config::new(sample_rate)
            .with_lpm(self.lpm)
            .with_ioc(self.ioc)
            .with_tones(self.tones.apply(USUAL.tones()))
    }
}

settings! {
    /// The settings for receiving.
    pub struct Decode {
        /// The speed, the index and the tones
        scanning: Scanning,
        /// By how much the sender's clock is fast. By default it is measured
        clock_error: Option<f32> => placeholder("PPM"),
        /// Start the lines later by this share of the width, from 0 to 1. With 0 they start by the
        /// phasing, or by the border
        left_edge: f32 => placeholder("SHARE"),
        /// The tuning
        afc: AfcSetting,
    }
}

impl Receives for Decode {
    fn band(&self) -> Band {
        self.scanning.tones.band(USUAL.tones())
    }

    fn keying(&self) -> Option<Keying> {
        None
    }

    fn audio(&self, sample_rate: u32) -> Made {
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

    fn attachments(&self) -> Option<AttachmentKind> {
        Some(AttachmentKind::Pictures)
    }
}

/// A chart, or news of one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Fax {
    /// A chart begins, or is joined late.
    Start(Chart),
    /// A chart has ended.
    #[non_exhaustive]
    Chart {
        /// How it was sent, and how it ended.
        chart: Chart,
        /// Its pixels, straightened.
        picture: Picture,
        /// By how much the sender's clock was fast.
        clock_error_ppm: f32,
    },
    /// The input ends in the start signal of this index.
    EndsInStart(Ioc),
    /// The input ends in a stop signal.
    EndsInStop,
}

/// For JSON, and in words.
fn ending(chart: Chart) -> (&'static str, &'static str) {
    match chart.ending() {
        Some(Ending::Stop) => ("stop", "the stop signal"),
        Some(Ending::NextChart) => ("next", "the next chart"),
        Some(Ending::TooLong) => ("length", "its length"),
        _ => ("lost", "the end of the signal"),
    }
}

impl Described for Fax {
    fn kind(&self) -> &'static str {
        match self {
            Self::Start(_) => "start",
            Self::Chart { .. } => "chart",
            Self::EndsInStart(_) | Self::EndsInStop => "signal",
        }
    }

    fn fields(&self) -> Value {
        match *self {
            Self::Start(chart) => {
                json!({ "ioc": chart.ioc().get(), "lpm": chart.lpm().get(), "phased": chart.is_phased() })
            }
            Self::Chart { chart, clock_error_ppm, .. } => json!({
                "ioc": chart.ioc().get(),
                "lpm": chart.lpm().get(),
                "phased": chart.is_phased(),
                "width": chart.width(),
                "height": chart.height(),
                "clock_error_ppm": rounded(clock_error_ppm, 1),
                "ending": ending(chart).0,
            }),
            Self::EndsInStart(ioc) => json!({ "signal": "start", "ioc": ioc.get() }),
            Self::EndsInStop => json!({ "signal": "stop" }),
        }
    }

    fn attachment(&self) -> Option<Attachment<'_>> {
        if let Self::Chart { picture, .. } = self {
            Some(Attachment::Picture(picture))
        } else {
            None
        }
    }
}

/// The chart that is being received.
#[derive(Clone, Default)]
struct Sheet {
    pixels: Vec<u8>,
    width: usize,
    snr_sum: f32,
}

impl Sheet {
    fn take(&mut self, received: Received<'_>) -> Option<Finding> {
        let mut reception = received.reception();
        match received.event() {
            wefax::Event::Start(chart) => {
                let how = if chart.is_phased() { "starts" } else { "is under way" };
                let line =
                    format!("[a chart {how}: {} lines a minute, IOC {}]", chart.lpm(), chart.ioc());
                Some(
                    Finding::new(Fax::Start(chart), reception).provisional_if(true).with_line(line),
                )
            }
            wefax::Event::Line(line) => {
                self.pixels.extend(line);
                self.width = line.len();
                self.snr_sum += reception.snr_db.unwrap_or(0.0);
                None
            }
            wefax::Event::LooksReversed => Some(Finding::new(Advice::Negative, reception)),
            wefax::Event::End(chart) => {
                let Self { pixels, snr_sum, .. } = std::mem::take(self);
                reception.snr_db = Some(snr_sum / (pixels.len() / chart.width()).max(1) as f32);
                (chart.height() > 0).then(|| finished(chart, pixels, reception))
            }
            _ => None,
        }
    }
}

fn finished(chart: Chart, mut pixels: Vec<u8>, reception: Reception) -> Finding {
    let (width, height) = (chart.width(), chart.height());
    pixels.truncate(width * height);
    let clock_error_ppm = chart.straighten(&mut pixels);
    let (ppm, (_, words)) = (rounded(clock_error_ppm, 1), ending(chart));
    // Hatching can look like the stop signal, until more follows.
    Finding::new(
        Fax::Chart { chart, picture: Picture { width, pixels }, clock_error_ppm },
        reception,
    )
    .provisional_if(true)
    .with_line(format_args!(
        "{width} by {height} pixels, clock error {ppm:+} ppm, ended by {words}"
    ))
}

#[derive(Clone)]
struct Charts {
    receiver: wefax::Receiver,
    sheet: Sheet,
    samples: u64,
}

impl Stage for Charts {
    fn sketch(&self) -> Option<(usize, &[u8])> {
        (!self.sheet.pixels.is_empty()).then_some((self.sheet.width, &self.sheet.pixels))
    }

    fn feed(&mut self, feed: Feed<'_>, findings: &mut Vec<Finding>) {
        let last_tone = match (feed, self.receiver.signal()) {
            (Feed::End, Some(Signal::Start(ioc))) => Some(("start", Fax::EndsInStart(ioc))),
            (Feed::End, Some(Signal::Stop)) => Some(("stop", Fax::EndsInStop)),
            _ => None,
        };
        self.samples += feed.len();
        feed.to(&mut self.receiver, |received| findings.extend(self.sheet.take(received)));
        findings.extend(last_tone.map(|(name, fax)| {
            Finding::new(fax, Reception::at(self.samples))
                .provisional_if(true)
                .with_line(format_args!("[the input ends in a {name} signal]"))
        }));
    }
}

settings! {
    /// The settings for sending.
    pub struct Encode {
        /// The speed, the index and the tones
        scanning: Scanning,
    }
}

impl Encode {
    fn transmitter(&self, output: Output) -> Result<wefax::Transmitter, ConfigError> {
        wefax::Transmitter::new(self.scanning.config(output.sample_rate).with_level(output.level))
    }
}

impl Sends for Encode {
    fn message_help(&self) -> &'static str {
        "PNG pictures, each as a chart"
    }

    fn check(&self, output: Output) -> Result<(), ConfigError> {
        self.transmitter(output).map(drop)
    }

    fn takes(&self) -> Takes {
        Takes::Pictures { width: self.scanning.ioc.pixels(), most_rows: MAX_LINES }
    }

    fn prepare(
        &self,
        output: Output,
        messages: &[Message<'_>],
    ) -> Result<Vec<Transmission>, Error> {
        let transmitter = self.transmitter(output)?;
        check_each(messages, |message| {
            let Message::Picture(picture @ Picture { width, pixels }) = message else {
                return Err(Refusal::WrongKind);
            };
            picture.rows()?;
            transmitter.clone().send(&pixels[..*width]).map_err(Refusal::invalid)?;
            let rows = pixels.chunks(*width).map(<[u8]>::to_vec).collect();
            Ok(transmission(transmitter.clone(), rows, |transmitter, row| transmitter.send(row)))
        })
    }
}
