//! A demodulator and a decoder for each speed, side by side.

use fsk_dsp::demodulate::{BasebandDemodulator, BasebandSignal, Symbols, WideFskDemodulator};
use fsk_dsp::internal::Blank;
use fsk_dsp::internal::some_blank;
use fsk_dsp::{Complex32, ConfigError};

use super::{Baud, Config};
use crate::{Charset, Decoder, Received};

/// The speeds take turns at this many samples, which keeps the order of their pages the same
/// however the input is cut.
pub(super) const TURN: usize = 128;

/// What the demodulators for audio and for IQ have in common.
pub(super) trait Demodulator: Blank {
    type Sample: Copy + Default + core::fmt::Debug;

    fn set_up(&mut self, sample_rate: u32, baud: f32) -> Result<(), ConfigError>;
    fn process(&mut self, samples: &[Self::Sample], sink: impl FnMut(&Symbols));
    fn latency(&self) -> usize;
    fn carrier_detected(&self) -> bool;
}

macro_rules! demodulator {
    ($name:ty, $sample:ty, $signal:expr) => {
        impl Demodulator for $name {
            type Sample = $sample;

            fn set_up(&mut self, sample_rate: u32, baud: f32) -> Result<(), ConfigError> {
                self.set_up(sample_rate, $signal(baud))
            }

            fn process(&mut self, samples: &[$sample], sink: impl FnMut(&Symbols)) {
                self.process(samples, sink);
            }

            fn latency(&self) -> usize {
                self.latency()
            }

            fn carrier_detected(&self) -> bool {
                self.carrier_detected()
            }
        }
    };
}

demodulator!(BasebandDemodulator, f32, BasebandSignal::rectangular);
demodulator!(WideFskDemodulator, Complex32, core::convert::identity);

#[derive(Clone, Debug, Blank)]
struct Branch<D, const N: usize> {
    baud: Baud,
    demodulator: D,
    decoder: Decoder<N>,
}

#[derive(Clone, Debug, Blank)]
pub(super) struct Speeds<D: Demodulator, const N: usize> {
    charset: Charset,
    branches: [Option<Branch<D, N>>; Baud::ALL.len()],
    /// Samples that wait for a whole turn.
    waiting: heapless::Vec<D::Sample, TURN>,
}

impl<D: Demodulator, const N: usize> Speeds<D, N> {
    pub(super) fn set_up(&mut self, config: Config) -> Result<(), ConfigError> {
        self.charset = config.charset;
        for (branch, baud) in self.branches.iter_mut().zip(Baud::ALL).rev() {
            if config.baud.is_none_or(|only| only == baud) {
                let branch = some_blank(branch);
                branch.baud = baud;
                branch.demodulator.set_up(config.sample_rate, baud.get().into())?;
            }
        }
        Ok(())
    }

    /// Every turn's samples go through `prepare` first.
    pub(super) fn process(
        &mut self,
        mut samples: &[D::Sample],
        mut prepare: impl FnMut(&[D::Sample; TURN]) -> [D::Sample; TURN],
        sink: &mut dyn FnMut(Received<'_>),
    ) {
        let charset = self.charset;
        while !samples.is_empty() {
            let next;
            (next, samples) = samples.split_at(samples.len().min(TURN - self.waiting.len()));
            // `next` was cut to fit.
            let _ = self.waiting.extend_from_slice(next);
            let Some(turn) = self.waiting.first_chunk().map(&mut prepare) else { return };
            for Branch { baud, demodulator, decoder } in self.branches.iter_mut().flatten() {
                let mut sink =
                    |page: Received<'_>| sink(Received { baud: Some(*baud), charset, ..page });
                demodulator.process(&turn, |symbols| {
                    for (index, soft) in symbols.soft().iter().enumerate() {
                        // A 1 is the lower frequency.
                        decoder.take(-soft, || symbols.reception(index), &mut sink);
                    }
                });
            }
            self.waiting.clear();
        }
    }

    pub(super) fn flush(
        &mut self,
        mut prepare: impl FnMut(&[D::Sample; TURN]) -> [D::Sample; TURN],
        sink: &mut dyn FnMut(Received<'_>),
    ) {
        let latency =
            self.branches.iter().flatten().map(|branch| branch.demodulator.latency()).max();
        fsk_dsp::internal::filter::pad(latency.unwrap_or(0) + TURN, |silence| {
            self.process(silence, &mut prepare, sink)
        });
        let charset = self.charset;
        for Branch { baud, decoder, .. } in self.branches.iter_mut().flatten() {
            decoder.flush(|page| sink(Received { baud: Some(*baud), charset, ..page }));
        }
    }

    pub(super) fn carrier_detected(&self) -> bool {
        self.branches
            .iter()
            .flatten()
            .any(|branch| branch.demodulator.carrier_detected() && branch.decoder.hears_pocsag())
    }
}
