//! Everything after a demodulator: its detectors' symbols in, frames out. It is all in integers.

use fsk_dsp::Reception;
use fsk_dsp::demodulate::Symbols;
use fsk_dsp::internal::Blank;
use fsk_dsp::internal::integer::{self, ONE};

use super::Config;
use super::carrier::CarrierDetect;
use super::deframer::Deframer;
use super::merger::Merger;
use crate::Received;

/// More than a span ever has.
const MOST_SYMBOLS: usize = 16;

/// Takes frames, and may also look at the symbols that they come from.
pub(super) trait Sink {
    fn frame(&mut self, frame: Received<'_>);

    fn symbols(&mut self, _symbols: &Symbols) {}
}

impl<F: FnMut(Received<'_>)> Sink for F {
    fn frame(&mut self, frame: Received<'_>) {
        self(frame);
    }
}

#[derive(Clone, Debug, Blank)]
pub(super) struct Frames<const N: usize, const DETECTORS: usize> {
    deframers: [Deframer<N>; DETECTORS],
    merger: Merger<N>,
    pub(super) carrier: CarrierDetect<DETECTORS>,
}

impl<const N: usize, const DETECTORS: usize> Frames<N, DETECTORS> {
    /// The tries to repair one detector's frame go through at most `repair_bytes`.
    pub(super) fn set_up(&mut self, config: &Config, repair_bytes: usize) {
        let is_scrambled = config.modem.is_scrambled();
        self.deframers.iter_mut().for_each(|deframer| deframer.set_up(is_scrambled));
        self.carrier = CarrierDetect::new(is_scrambled);
        let samples_per_bit = config.sample_rate as f32 / config.modem.baud();
        self.merger.set_up(if config.repair { repair_bytes } else { 0 }, samples_per_bit);
    }

    #[inline]
    pub(super) fn take(&mut self, symbols: &Symbols, sink: &mut dyn Sink) {
        sink.symbols(symbols);
        let mut soft = [0; MOST_SYMBOLS];
        for (whole, &symbol) in soft.iter_mut().zip(symbols.soft()) {
            // The weakest symbol keeps its sign.
            *whole = (symbol * f32::from(ONE)) as i16 | i16::from(symbol > 0.0);
        }
        let soft = &soft[..symbols.soft().len()];
        self.carrier.take(symbols.detector(), soft, symbols.is_locked());
        self.deframe(symbols.detector(), soft, |index| symbols.reception(index), sink);
    }

    pub(super) fn take_integers(&mut self, span: &integer::Span<'_>, sink: &mut dyn Sink) {
        self.carrier.take(span.detector, span.soft, span.is_locked);
        self.deframe(span.detector, span.soft, |index| span.reception(index), sink);
    }

    #[inline(always)]
    fn deframe(
        &mut self,
        detector: usize,
        soft: &[i16],
        reception: impl Fn(usize) -> Reception,
        sink: &mut dyn Sink,
    ) {
        let (deframer, sink) =
            (&mut self.deframers[detector], &mut |frame: Received<'_>| sink.frame(frame));
        for (index, &soft) in soft.iter().enumerate() {
            deframer.push(soft, |bits| self.merger.offer(bits, reception(index), sink));
        }
        if self.merger.is_holding() {
            self.merger.advance(reception(0).position, sink);
        }
    }

    /// Gives the frame that still waits for a better copy, if there is one.
    pub(super) fn release(&mut self, sink: &mut dyn Sink) {
        self.merger.release(&mut |frame| sink.frame(frame));
    }
}
