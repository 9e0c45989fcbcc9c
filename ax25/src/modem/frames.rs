//! Everything after a demodulator: its detectors' symbols in, frames out.

use fsk_dsp::demodulate::Symbols;

use super::Config;
use super::carrier::CarrierDetect;
use super::deframer::Deframer;
use super::merger::Merger;
use crate::Received;

#[derive(Clone, Debug)]
pub(super) struct Frames<const N: usize, const DETECTORS: usize> {
    deframers: [Deframer<N>; DETECTORS],
    merger: Merger<N>,
    pub(super) carrier: CarrierDetect<DETECTORS>,
}

impl<const N: usize, const DETECTORS: usize> Frames<N, DETECTORS> {
    pub(super) fn new(config: &Config) -> Self {
        Self {
            deframers: core::array::from_fn(|_| Deframer::new(config.modem.is_scrambled())),
            carrier: CarrierDetect::new(config.modem.is_scrambled()),
            merger: Merger::new(config.repair, config.sample_rate as f32 / config.modem.baud()),
        }
    }

    #[inline]
    pub(super) fn take(&mut self, symbols: &Symbols, sink: &mut dyn FnMut(Received<'_>)) {
        self.carrier.take(symbols);
        let deframer = &mut self.deframers[symbols.detector()];
        for (index, &soft) in symbols.soft().iter().enumerate() {
            deframer.push(soft, |bits| self.merger.offer(bits, symbols.reception(index), sink));
        }
        if self.merger.is_holding() {
            self.merger.advance(symbols.reception(0).position, sink);
        }
    }

    /// Gives the frame that still waits for a better copy, if there is one.
    pub(super) fn release(&mut self, sink: &mut dyn FnMut(Received<'_>)) {
        self.merger.release(sink);
    }
}
