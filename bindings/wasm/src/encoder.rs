//! Messages in, samples out, and the channel that they may go through.

use engine::{Impairments, Message, Picture, Signal};
use wasm_bindgen::prelude::*;

use crate::{Result, parsed};

/// An encoder of any mode.
#[wasm_bindgen]
#[derive(Debug)]
pub struct Encoder(engine::Encoder);

#[wasm_bindgen]
#[expect(missing_docs, reason = "the package's own classes have them")]
impl Encoder {
    #[wasm_bindgen(constructor)]
    pub fn new(options: &str, rate: u32) -> Result<Self> {
        Ok(Self(engine::Encoder::from_json(&parsed(options)?, rate)?))
    }

    pub fn send(&mut self, lines: Vec<String>) -> Result<()> {
        let lines: Vec<_> = lines.iter().map(|line| Message::Text(line)).collect();
        Ok(self.0.send_adapted(&lines).map(drop)?)
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        Ok(self.0.send(&[Message::Bytes(bytes)])?)
    }

    pub fn send_picture(&mut self, width: usize, pixels: Vec<u8>) -> Result<()> {
        Ok(self.0.send_adapted(&[Message::Picture(&Picture { width, pixels })]).map(drop)?)
    }

    pub fn fill(&mut self, count: usize) -> Vec<f32> {
        let mut values = vec![0.0; count];
        let count = self.0.fill(&mut values);
        values.truncate(count);
        values
    }
}

/// Puts a signal through a simulated channel.
#[wasm_bindgen]
pub fn simulate(values: &[f32], rate: u32, is_iq: bool, options: &str) -> Result<Vec<f32>> {
    let signal = if is_iq { Signal::iq(rate) } else { Signal::audio(rate) };
    Ok(Impairments::from_json(&parsed(options)?)?.apply(signal, values)?)
}
