//! The output of a demodulator.

use crate::Reception;
use crate::math::to_db;
use crate::stage::MOST_SYMBOLS;
use crate::stage::clock::Strobes;

/// A few consecutive soft symbols from one detector.
#[derive(Clone, Copy, Debug)]
pub struct Symbols {
    pub(super) soft: [f32; MOST_SYMBOLS],
    pub(super) strobes: Strobes,
    pub(super) detector: usize,
    /// Input samples a symbol, and the symbols by which filters and detector lag the input.
    pub(super) samples_per_symbol: f64,
    pub(super) delay: f32,
    pub(super) snr: f32,
    pub(super) offset_hz: Option<f32>,
}

impl Symbols {
    /// The symbols, oldest first. Positive is mark, or the higher level; the size is the
    /// confidence, and is about 1 for a clean symbol.
    pub fn soft(&self) -> &[f32] {
        &self.soft[..self.strobes.count]
    }

    /// Which of the demodulator's detectors these come from, counted from 0.
    pub fn detector(&self) -> usize {
        self.detector
    }

    /// Whether they keep time with the detector's clock. Noise does not, but hum and tones can.
    pub fn is_locked(&self) -> bool {
        self.strobes.is_locked
    }

    /// The end of the symbol at `index`, and the signal's quality around it.
    pub fn reception(&self, index: usize) -> Reception {
        let symbols = self.strobes.now as f64 + f64::from(self.strobes.time(index) - self.delay);
        Reception {
            position: (symbols * self.samples_per_symbol) as u64,
            snr_db: Some(to_db(self.snr)),
            offset_hz: self.offset_hz,
            corrected_bits: 0,
        }
    }
}
