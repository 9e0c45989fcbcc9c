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

/// Takes frames, and may also look at the symbols that they come from.
pub(super) trait Sink {
    fn frame(&mut self, frame: Received<'_>);

    fn symbols(&mut self, _symbols: &Symbols) {}

    /// Whether it has something under way that only this detector's symbols can finish.
    fn needs(&self, _detector: usize) -> bool {
        false
    }

    /// Says that a detector whose symbols were left out goes on from where detector 0 is.
    fn resume(&mut self, _detector: usize) {}
}

impl<F: FnMut(Received<'_>)> Sink for F {
    fn frame(&mut self, frame: Received<'_>) {
        self(frame);
    }
}

#[derive(Clone, Debug, Blank)]
pub(super) struct Frames<const N: usize, const DETECTORS: usize> {
    deframers: [Deframer<N>; DETECTORS],
    /// Whether a resting detector has nothing that detector 0 lacks, so that its copies are left out.
    is_idle: [bool; DETECTORS],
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
        let detector = symbols.detector();
        if symbols.is_noise()
            && !(self.carrier.is_on()
                || self.merger.is_holding()
                || sink.needs(detector)
                || self.is_idle[1..].contains(&false))
        {
            return;
        }
        if self.is_idle[detector] {
            if symbols.is_copy() {
                return;
            }
            if let Ok([first, own]) = self.deframers.get_disjoint_mut([0, detector]) {
                own.follow(first);
            }
            self.carrier.resume(detector);
            sink.resume(detector);
        }
        self.read(symbols, sink);
        self.is_idle[detector] = symbols.is_copy()
            && self.deframers[detector].is_level_with(&self.deframers[0])
            && !sink.needs(detector);
    }

    fn read(&mut self, symbols: &Symbols, sink: &mut dyn Sink) {
        sink.symbols(symbols);
        let soft = &symbols.whole(ONE)[..symbols.soft().len()];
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
        deframer.take(soft, |bits, index| self.merger.offer(bits, reception(index), sink));
        if self.merger.is_holding() {
            self.merger.advance(reception(0).position, sink);
        }
    }

    /// Gives the frame that still waits for a better copy, if there is one.
    pub(super) fn release(&mut self, sink: &mut dyn Sink) {
        self.merger.release(&mut |frame| sink.frame(frame));
    }
}
