//! A demodulator and a decoder for each speed, side by side.

use fsk_dsp::ConfigError;
use fsk_dsp::internal::Blank;
use fsk_dsp::internal::kernel::widened;
use fsk_dsp::internal::some_blank;

use super::demodulators::{Cleaner, Demodulator, TURN};
use super::{Baud, Config};
use crate::{Charset, Decoder, Received};

/// The sizes of a clean signal's soft symbols.
const CLEAN: core::ops::Range<f32> = 0.6..1.4;

#[derive(Clone, Debug, Blank)]
struct Branch<D, const N: usize> {
    baud: Baud,
    demodulator: D,
    decoder: Decoder<N>,
    /// Samples that went by while another speed had the channel.
    missed: u64,
    /// Whether its latest symbols were clean POCSAG, which no other speed can then read.
    has_channel: bool,
}

#[derive(Clone, Debug, Blank)]
pub(super) struct Speeds<D: Demodulator, const N: usize> {
    charset: Charset,
    /// `None` while silence pushes the last symbols out.
    cleaner: Option<D::Cleaner>,
    branches: [Option<Branch<D, N>>; Baud::ALL.len()],
    /// Samples that wait for a whole turn.
    waiting: heapless::Vec<D::Sample, TURN>,
}

impl<D: Demodulator, const N: usize> Speeds<D, N> {
    pub(super) fn set_up(&mut self, config: Config) -> Result<(), ConfigError> {
        self.charset = config.charset;
        self.cleaner = Some(Cleaner::new(config.sample_rate));
        for (branch, baud) in self.branches.iter_mut().zip(Baud::ALL).rev() {
            if config.baud.is_none_or(|only| only == baud) {
                let branch = some_blank(branch);
                branch.baud = baud;
                branch.demodulator.set_up(config.sample_rate, baud.get().into())?;
            }
        }
        Ok(())
    }

    pub(super) fn process(
        &mut self,
        mut samples: &[D::Sample],
        sink: &mut dyn FnMut(Received<'_>),
    ) {
        while !samples.is_empty() {
            let next;
            (next, samples) = samples.split_at(samples.len().min(TURN - self.waiting.len()));
            let whole = next.first_chunk().or_else(|| {
                // `next` was cut to fit.
                let _ = self.waiting.extend_from_slice(next);
                self.waiting.first_chunk()
            });
            let Some(turn) = whole.copied() else { return };
            self.waiting.clear();
            self.take(&turn, sink);
        }
    }

    fn take(&mut self, raw: &[D::Sample; TURN], sink: &mut dyn FnMut(Received<'_>)) {
        let cleaned = self.cleaner.as_mut().map_or(*raw, |cleaner| cleaner.clean(raw));
        let (charset, is_taken) =
            (self.charset, self.branches.iter().flatten().any(|branch| branch.has_channel));
        for Branch { baud, demodulator, decoder, missed, has_channel } in
            self.branches.iter_mut().flatten()
        {
            if is_taken && !*has_channel && !decoder.is_in_batch() {
                *missed += TURN as u64;
                continue;
            }
            let mut sink =
                |page: Received<'_>| sink(Received { baud: Some(*baud), charset, ..page });
            demodulator.process([raw, &cleaned], |symbols| {
                let reception = |index| {
                    let mut reception = symbols.reception(index);
                    reception.position += *missed;
                    reception
                };
                widened(
                    #[inline(always)]
                    || {
                        for (index, soft) in symbols.soft().iter().enumerate() {
                            // A 1 is the lower frequency.
                            decoder.take(-soft, || reception(index), &mut sink);
                        }
                    },
                );
                *has_channel = symbols.is_locked()
                    && decoder.hears_pocsag()
                    && symbols.soft().iter().all(|soft| CLEAN.contains(&soft.abs()));
            });
        }
    }

    pub(super) fn flush(&mut self, sink: &mut dyn FnMut(Received<'_>)) {
        self.cleaner = None;
        let latency =
            self.branches.iter().flatten().map(|branch| branch.demodulator.latency()).max();
        fsk_dsp::internal::filter::pad(latency.unwrap_or(0) + TURN, |silence| {
            self.process(silence, sink)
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
