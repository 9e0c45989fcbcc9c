//! One BPSK demodulator, which wakes the receivers for both ways of coding its bits.

use ax25::Modem;
use fsk_dsp::Complex32;
use fsk_dsp::demodulate::{BpskDemodulator, BpskIqDemodulator};

use crate::finding::Finding;
use crate::stage::{Feed, Made, Stage};

/// A lock counts for a twentieth of a second, so that a short burst is not missed between two looks.
const MEMORIES_A_SECOND: u32 = 20;

/// It finds nothing, and only says whether it has had a carrier lately.
#[derive(Clone)]
struct Sentry<D> {
    demodulator: D,
    /// In samples: how long a lock counts, the input so far, and until when the latest lock does.
    memory: u64,
    now: u64,
    until: u64,
}

impl<D> Sentry<D> {
    fn new(demodulator: D, sample_rate: u32) -> Box<Self> {
        Box::new(Self {
            demodulator,
            memory: (sample_rate / MEMORIES_A_SECOND).into(),
            now: 0,
            until: 0,
        })
    }
}

pub(super) fn for_audio(sample_rate: u32, baud: f32) -> Made {
    let Modem::Bpsk { carrier_hz, .. } = Modem::bpsk(baud) else { unreachable!("it is BPSK") };
    Ok(Sentry::new(BpskDemodulator::new(sample_rate, baud, carrier_hz)?.lazy(), sample_rate))
}

pub(super) fn for_iq(sample_rate: u32, baud: f32) -> Made<Complex32> {
    Ok(Sentry::new(BpskIqDemodulator::new(sample_rate, baud)?.lazy(), sample_rate))
}

macro_rules! sentry {
    ($demodulator:ty, $sample:ty) => {
        impl Stage<$sample> for Sentry<$demodulator> {
            fn feed(&mut self, feed: Feed<'_, $sample>, _: &mut Vec<Finding>) {
                if let Feed::Samples(samples) = feed {
                    self.demodulator.process(samples, |symbols| {
                        if symbols.is_locked() {
                            self.until = symbols.reception(0).position + self.memory;
                        }
                    });
                    self.now += feed.len();
                }
            }

            fn has_carrier(&self) -> bool {
                self.now < self.until + self.demodulator.latency() as u64 && self.until > 0
            }
        }
    };
}

sentry!(BpskDemodulator, f32);
sentry!(BpskIqDemodulator, Complex32);
