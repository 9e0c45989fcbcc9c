//! The engine in plain values, for the package in `ts/`. Options and events cross as JSON.

mod contact;
mod decoder;
mod encoder;
mod source;
mod waterfall;

use engine::internal::{Band, Keying, explained};
use engine::{Mode, Options, SendMode, Settings};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

pub use contact::arq_contact;
pub use decoder::{Decoder, File};
pub use encoder::{Encoder, simulate};
pub use source::Source;
pub use waterfall::Spectrum;

type Result<T> = std::result::Result<T, Failure>;

/// It is thrown as an `Error`.
#[derive(Debug)]
pub struct Failure(String);

impl<E: std::error::Error + 'static> From<E> for Failure {
    fn from(error: E) -> Self {
        let own = (&error as &dyn std::error::Error).downcast_ref();
        Self(own.map_or_else(|| error.to_string(), explained))
    }
}

impl From<Failure> for JsValue {
    fn from(failure: Failure) -> Self {
        JsError::new(&failure.0).into()
    }
}

fn parsed(text: &str) -> Result<Value> {
    Ok(serde_json::from_str(text)?)
}

/// The modes and their settings.
#[wasm_bindgen]
pub fn catalogue(is_sending: bool) -> String {
    if !is_sending {
        return Mode::catalogue().to_string();
    }
    let mut modes = SendMode::catalogue();
    for (index, mode) in SendMode::all().iter().enumerate() {
        modes[index]["messages"] = mode.message_help().into();
    }
    modes.to_string()
}

/// The audio frequencies between which a mode's signal lies, or none.
#[wasm_bindgen]
pub fn audio_band(options: &str) -> Result<Vec<f32>> {
    let options = Options::from_json(&parsed(options)?)?;
    Ok(options.channels()[0].mode.audio_band().into_iter().flatten().collect())
}

/// The settings that move a mode's signal to this audio frequency. A mode for FM has none.
#[wasm_bindgen]
pub fn tuning(options: &str, hz: f32) -> Result<Option<String>> {
    let options = Options::from_json(&parsed(options)?)?;
    let mode = &options.channels()[0].mode;
    let settings = match (mode.keying(), mode.band()) {
        (Some(Keying::Phase { .. }), _) => json!({ "carrier": hz }),
        (Some(Keying::Tones { tones, .. } | Keying::Teleprinter { tones, .. }), Band::Ssb(_)) => {
            let moved = |tone: f32| (tone + hz - tones.centre_hz()).round();
            json!({ "mark": moved(tones.mark_hz), "space": moved(tones.space_hz), "centre": null, "reverse": null })
        }
        (_, Band::Ssb(_)) => json!({ "centre": hz, "mark": null, "space": null }),
        _ => return Ok(None),
    };
    Ok(Some(settings.to_string()))
}
