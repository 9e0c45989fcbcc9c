//! One shape for the demodulators of audio and of IQ.

use fsk_dsp::demodulate::{Symbols, WideFskDemodulator};
use fsk_dsp::internal::{Blank, NoiseLimiter, SpikeRemover};
use fsk_dsp::{Complex32, ConfigError};

/// The speeds take turns at this many samples, which keeps the order of their pages the same
/// however the input is cut.
pub(super) const TURN: usize = 128;

/// What is done to the samples once, for all speeds.
pub(super) trait Cleaner<Sample>: Clone + core::fmt::Debug {
    fn new(sample_rate: u32) -> Self;
    fn clean(&mut self, turn: &[Sample; TURN]) -> [Sample; TURN];
}

impl Cleaner<f32> for NoiseLimiter<TURN> {
    fn new(sample_rate: u32) -> Self {
        Self::new(sample_rate)
    }

    fn clean(&mut self, turn: &[f32; TURN]) -> [f32; TURN] {
        self.limit(turn)
    }
}

impl Cleaner<Complex32> for SpikeRemover {
    fn new(sample_rate: u32) -> Self {
        Self::new(sample_rate as f32)
    }

    fn clean(&mut self, turn: &[Complex32; TURN]) -> [Complex32; TURN] {
        turn.map(|sample| self.remove(sample))
    }
}

pub(super) trait Demodulator: Blank {
    type Sample: Copy + Default + core::fmt::Debug;
    type Cleaner: Cleaner<Self::Sample>;

    fn set_up(&mut self, sample_rate: u32, baud: f32) -> Result<(), ConfigError>;
    /// Takes one turn's samples as they came, and as the cleaner left them.
    fn process(&mut self, turn: [&[Self::Sample]; 2], sink: impl FnMut(&Symbols));
    fn latency(&self) -> usize;
    fn carrier_detected(&self) -> bool;
}

/// `$signal` makes the setting of a baud, and the pattern picks the samples that it takes.
macro_rules! demodulator {
    ($name:ty, $sample:ty, $cleaner:ty, $signal:expr, $turn:pat => $($samples:ident),+) => {
        impl Demodulator for $name {
            type Sample = $sample;
            type Cleaner = $cleaner;

            fn set_up(&mut self, sample_rate: u32, baud: f32) -> Result<(), ConfigError> {
                self.set_up(sample_rate, $signal(baud))
            }

            fn process(&mut self, $turn: [&[$sample]; 2], sink: impl FnMut(&Symbols)) {
                self.process($($samples),+, sink);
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

demodulator!(WideFskDemodulator, Complex32, SpikeRemover, core::convert::identity, [_, cleaned] => cleaned);

// A microcontroller has no memory to spare for the demodulator of the carrier's phase.
cfg_select! {
    target_os = "none" => {
        pub(super) use fsk_dsp::demodulate::BasebandDemodulator as AudioDemodulator;
        use fsk_dsp::demodulate::BasebandSignal;

        demodulator!(AudioDemodulator, f32, NoiseLimiter<TURN>, BasebandSignal::rectangular, [_, cleaned] => cleaned);
    }
    _ => {
        pub(super) use fsk_dsp::internal::WideAudioDemodulator as AudioDemodulator;

        demodulator!(AudioDemodulator, f32, NoiseLimiter<TURN>, core::convert::identity, [raw, cleaned] => raw, cleaned);
    }
}
