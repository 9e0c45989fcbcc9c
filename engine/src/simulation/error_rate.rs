//! The bit error rate of the BPSK modem, measured with PRBS-15.

use fsk_dsp::channel::{Config, IqChannel};
use fsk_dsp::demodulate::{BpskDemodulator, BpskIqDemodulator, Symbols};
use fsk_dsp::modulate::BpskModulator;
use fsk_dsp::prbs::{ErrorCounter, Prbs15, bpsk_error_rate};
use fsk_dsp::{Complex32, ConfigError, DEFAULT_LEVEL};

use crate::Signal;
use crate::samples::{Block, Loudest};

/// IQ samples that are made at once.
const PIECE: usize = 4096;
/// The counter reports at least once in so many bits while it has the pattern.
const REPORTS_WITHIN: usize = 160;

/// Where the `bpsk` mode has its carrier in audio.
fn carrier_hz(baud: f32) -> f32 {
    match ax25::Modem::bpsk(baud) {
        ax25::Modem::Bpsk { carrier_hz, .. } => carrier_hz,
        _ => unreachable!("it was made as BPSK"),
    }
}

/// The test pattern as a signal.
#[derive(Debug)]
#[doc(hidden)]
pub struct Pattern {
    modulator: BpskModulator,
    bits: std::iter::Take<Prbs15>,
    signal: Signal,
    baud: f32,
}

impl Pattern {
    pub fn new(signal: Signal, baud: f32, bits: usize) -> Result<Self, ConfigError> {
        let modulator = match signal.is_iq() {
            true => BpskModulator::for_iq(signal.sample_rate(), baud, DEFAULT_LEVEL),
            false => {
                BpskModulator::new(signal.sample_rate(), baud, carrier_hz(baud), DEFAULT_LEVEL)
            }
        };
        Ok(Self { modulator: modulator?, bits: Prbs15::new().take(bits), signal, baud })
    }

    /// Returns how many values it wrote. IQ is I and Q in turn.
    pub fn fill(&mut self, buffer: &mut [f32]) -> usize {
        if !self.signal.is_iq() {
            return self.modulator.fill(buffer, &mut self.bits);
        }
        let mut samples = vec![Complex32::ZERO; buffer.len() / 2];
        let count = self.modulator.fill_iq(&mut samples, &mut self.bits);
        buffer.as_chunks_mut().0.iter_mut().zip(samples).for_each(|(pair, z)| *pair = [z.re, z.im]);
        2 * count
    }

    /// Sends IQ through white noise at this Eb/N0 in dB, and through what `impair` adds.
    pub fn simulate(
        mut self,
        eb_n0: f32,
        impair: &dyn Fn(Config) -> Config,
    ) -> Result<ErrorMeter, ConfigError> {
        let mut meter = ErrorMeter::new(self.signal, self.baud)?;
        let config = Config::new(self.signal.sample_rate()).with_signal_level(1.0, DEFAULT_LEVEL);
        let mut channel = IqChannel::new(impair(config.with_snr(eb_n0, self.baud)))?;
        let (mut sent, mut heard) = ([Complex32::ZERO; PIECE], Vec::new());
        while let count @ 1.. = self.modulator.fill_iq(&mut sent, &mut self.bits) {
            heard.clear();
            channel.process(&sent[..count], |sample| heard.push(sample));
            meter.process(Block::Iq(&heard));
        }
        Ok(meter)
    }
}

#[derive(Debug)]
enum Demodulator {
    Audio(Box<BpskDemodulator>, Loudest),
    Iq(Box<BpskIqDemodulator>),
}

#[derive(Debug, Default)]
struct Tally {
    counter: ErrorCounter,
    /// Of the bits while the pattern is there: their number, and the sums of their sizes and squares.
    moments: [f64; 3],
    idle: usize,
}

impl Tally {
    fn take(&mut self, symbols: &Symbols) {
        let before = self.counter.bits();
        symbols.soft().iter().for_each(|&soft| self.counter.push(soft > 0.0));
        self.idle = if self.counter.bits() > before { 0 } else { self.idle + symbols.soft().len() };
        if before > 0 && self.idle < REPORTS_WITHIN {
            for size in symbols.soft().iter().map(|soft| f64::from(soft.abs())) {
                self.moments =
                    [self.moments[0] + 1.0, self.moments[1] + size, self.moments[2] + size * size];
            }
        }
    }

    /// From the scatter of the symbols, so distortion counts as noise. Below 3 dB it reads high.
    fn eb_n0(&self) -> f32 {
        let [mean, square] = [1, 2].map(|n| self.moments[n] / self.moments[0]);
        (10.0 * (mean * mean / (2.0 * (square - mean * mean))).log10()) as f32
    }
}

/// Counts the errors in a signal of the pattern.
#[derive(Debug)]
#[doc(hidden)]
pub struct ErrorMeter {
    demodulator: Demodulator,
    tally: Tally,
}

/// What an [`ErrorMeter`] found, beside an ideal receiver.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct ErrorRate {
    pub eb_n0_db: f32,
    pub bits: u64,
    pub errors: u64,
    pub slips: u64,
    pub rate: f64,
    pub theory: f64,
    /// How much less signal an ideal receiver would need for this rate, if there were errors.
    pub loss_db: Option<f32>,
}

impl ErrorMeter {
    pub fn new(signal: Signal, baud: f32) -> Result<Self, ConfigError> {
        let rate = signal.sample_rate();
        let demodulator = if signal.is_iq() {
            Demodulator::Iq(Box::new(BpskIqDemodulator::new(rate, baud)?))
        } else {
            let demodulator = BpskDemodulator::new(rate, baud, carrier_hz(baud))?;
            Demodulator::Audio(Box::new(demodulator), Loudest::default())
        };
        Ok(Self { demodulator, tally: Tally::default() })
    }

    pub fn process(&mut self, block: Block<'_>) {
        let take = |symbols: &Symbols| self.tally.take(symbols);
        match (&mut self.demodulator, block) {
            (Demodulator::Iq(demodulator), Block::Iq(samples)) => {
                demodulator.process(samples, take)
            }
            (Demodulator::Audio(demodulator, loudest), Block::Audio(_)) => {
                demodulator.process(loudest.pick(block), take)
            }
            _ => unreachable!("the block is of the meter's signal"),
        }
    }

    /// The theory is for this Eb/N0 in dB, or else for the one that was measured.
    pub fn result(&self, eb_n0_db: Option<f32>) -> ErrorRate {
        let (counter, eb_n0_db) = (&self.tally.counter, eb_n0_db.unwrap_or(self.tally.eb_n0()));
        let (bits, errors, slips) = (counter.bits(), counter.errors(), counter.slips());
        let (rate, theory) = (errors as f64 / bits as f64, bpsk_error_rate(eb_n0_db));
        let mut levels = (-2000..2000).map(|hundredths| hundredths as f32 / 100.0);
        let ideal = levels.find(|&db| bpsk_error_rate(db) <= rate).filter(|_| errors > 0);
        let loss_db = ideal.map(|ideal| eb_n0_db - ideal);
        ErrorRate { eb_n0_db, bits, errors, slips, rate, theory, loss_db }
    }
}
