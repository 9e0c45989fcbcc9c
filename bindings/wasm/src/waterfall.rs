//! Rows for a waterfall.

use fsk_dsp::{Complex32, search};
use wasm_bindgen::prelude::*;

use crate::Result;

/// The mean spectrum of the samples since its last row.
#[wasm_bindgen]
#[derive(Debug)]
pub struct Spectrum(search::Spectrum, bool);

#[wasm_bindgen]
#[expect(missing_docs, reason = "the package's own classes have them")]
impl Spectrum {
    #[wasm_bindgen(constructor)]
    pub fn new(rate: u32, resolution_hz: f32, is_iq: bool) -> Result<Self> {
        Ok(Self(search::Spectrum::new(rate, resolution_hz)?, is_iq))
    }

    pub fn process(&mut self, values: &[f32]) {
        let complex = |&[re, im]: &[f32; 2]| Complex32::new(re, im);
        match self.1 {
            true => {
                self.0.process_iq(&values.as_chunks().0.iter().map(complex).collect::<Vec<_>>())
            }
            false => self.0.process(values),
        }
    }

    pub fn break_off(&mut self) {
        self.0.break_off();
    }

    pub fn take_row(&mut self) -> Vec<f32> {
        let levels = self.0.levels().filter(|_| !self.0.is_empty()).map(|(_, db)| db).collect();
        self.0.clear();
        levels
    }
}
