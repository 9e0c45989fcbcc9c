//! Samples and files in, events out.

use std::collections::VecDeque;

use engine::file::{Events, Reader};
use engine::{Attachment, Content, Error, Event, Options, Pause, Signal};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::source::{Cursor, Source};
use crate::{Result, parsed};

/// The pixels of the charts among the latest events, which do not go through JSON.
#[derive(Debug, Default)]
struct Pictures(VecDeque<Vec<u8>>);

impl Pictures {
    /// A list with each event's fields, its text, and what selects a signal that was found.
    fn list(&mut self, events: &[Event]) -> String {
        let entry = |event: &Event| {
            if let Some(Attachment::Picture(picture)) = event.content.attachment() {
                self.0.push_back(picture.pixels.clone());
            }
            let settings = if let Content::Found(found) = &event.content {
                let mut settings = json!(found.mode);
                found.tuning.iter().for_each(|tuning| settings["tune"] = tuning.to_string().into());
                found.sideband.iter().for_each(|sideband| settings["sideband"] = json!(sideband));
                settings
            } else {
                Value::Null
            };
            json!([event, event.to_string(), settings])
        };
        events.iter().map(entry).collect::<Value>().to_string()
    }
}

/// What does not change, and what a decoder has to say so far.
fn state(decoder: &engine::Decoder, hints: &[engine::Hint]) -> Value {
    let signal = decoder.signal();
    json!({
        "rate": signal.sample_rate(),
        "channels": signal.channels(),
        "iq": signal.is_iq(),
        "centre": signal.centre_hz(),
        "seconds": decoder.seconds(),
        "hints": engine::internal::remarks(hints, decoder),
        "chartWidth": decoder.chart_so_far().map_or(0, |(width, _)| width),
    })
}

fn chart_rows(decoder: &engine::Decoder, first: usize) -> Vec<u8> {
    let rows =
        decoder.chart_so_far().and_then(|(width, pixels)| pixels.get(first.checked_mul(width)?..));
    rows.unwrap_or_default().into()
}

/// A decoder of a stream.
#[wasm_bindgen]
#[derive(Debug)]
pub struct Decoder(engine::Decoder, Pictures);

#[wasm_bindgen]
#[expect(missing_docs, reason = "the package's own classes have them")]
impl Decoder {
    #[wasm_bindgen(constructor)]
    pub fn new(options: &str, rate: u32) -> Result<Self> {
        let signal = Signal::audio(rate).with_live(true);
        Ok(Self(Options::from_json(&parsed(options)?)?.decoder(signal)?, Pictures::default()))
    }

    pub fn process(&mut self, values: &[f32]) -> String {
        self.1.list(&self.0.process(values))
    }

    pub fn pause(&mut self, is_long: bool) -> String {
        self.1.list(&self.0.pause(if is_long { Pause::Long } else { Pause::Short }))
    }

    pub fn flush(&mut self) -> String {
        self.1.list(&self.0.flush())
    }

    pub fn set_time_of_day(&mut self, seconds: f64) -> Result<()> {
        self.0.set_time_of_day(engine::internal::moment(seconds)?);
        Ok(())
    }

    pub fn next_picture(&mut self) -> Vec<u8> {
        self.1.0.pop_front().unwrap_or_default()
    }

    pub fn state(&self) -> String {
        state(&self.0, self.0.hints()).to_string()
    }

    pub fn chart_rows(&self, first: usize) -> Vec<u8> {
        chart_rows(&self.0, first)
    }
}

/// A decoder of a file.
#[wasm_bindgen]
#[derive(Debug)]
pub struct File {
    events: Events,
    pictures: Pictures,
    warning: Option<String>,
}

#[wasm_bindgen]
#[expect(missing_docs, reason = "the package's own classes have them")]
impl File {
    #[wasm_bindgen(constructor)]
    pub fn new(source: Source, name: &str, options: &str) -> Result<Self> {
        let options = Options::from_json(&parsed(options)?)?;
        let events =
            options.events(Reader::seekable(Cursor::new(source), name, options.description())?)?;
        Ok(Self { events, pictures: Pictures::default(), warning: None })
    }

    pub fn step(&mut self) -> Result<Option<String>> {
        match self.events.step().transpose() {
            Err(Error::Incomplete(warning)) => {
                self.warning = Some(warning);
                Ok(None)
            }
            events => Ok(events?.map(|events| self.pictures.list(&events))),
        }
    }

    pub fn values(&self) -> Vec<f32> {
        self.events.values().into()
    }

    pub fn next_picture(&mut self) -> Vec<u8> {
        self.pictures.0.pop_front().unwrap_or_default()
    }

    pub fn state(&self) -> String {
        let (reader, mut state) =
            (self.events.reader(), state(self.events.decoder(), &self.events.hints()));
        state["progress"] =
            reader.progress().map_or(0.0, |(done, len)| done as f64 / len as f64).into();
        state["assumed"] = reader.assumed().to_string().into();
        state["warning"] = self.warning.clone().into();
        state.to_string()
    }

    pub fn chart_rows(&self, first: usize) -> Vec<u8> {
        chart_rows(self.events.decoder(), first)
    }
}
