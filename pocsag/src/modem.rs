//! Pages to samples and back.

use core::fmt;

use fsk_dsp::demodulate::{BasebandDemodulator, BasebandSignal};
use fsk_dsp::modulate::{BasebandModulator, Pulse};
use fsk_dsp::{ConfigError, DEFAULT_LEVEL, NoiseLimiter};

use crate::{BATCH_WORDS, Charset, DEFAULT_WORDS, Decoder, Encoder, Page, Received, SendError};

/// The time that an edge takes, in seconds. It keeps the signal inside a 25 kHz channel.
const EDGE_TIME: f32 = 250e-6;
/// The speeds take turns at this many samples, which keeps the order of their pages the same
/// however the input is cut.
const TURN: usize = 128;

/// The three speeds of POCSAG. A speed displays as its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Baud {
    /// 512 bits a second.
    B512 = 512,
    /// 1200 bits a second, as on the amateur network.
    B1200 = 1200,
    /// 2400 bits a second.
    B2400 = 2400,
}

impl Baud {
    /// Slowest first.
    pub const ALL: [Self; 3] = [Self::B512, Self::B1200, Self::B2400];

    /// Bits a second.
    pub const fn get(self) -> u16 {
        self as u16
    }
}

impl fmt::Display for Baud {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}

/// The settings of a [`Receiver`] or a [`Transmitter`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Config {
    sample_rate: u32,
    baud: Option<Baud>,
    charset: Charset,
    level: f32,
}

impl Config {
    /// Receives all three speeds and sends at 1200 baud, at this sample rate in Hz.
    pub const fn new(sample_rate: u32) -> Self {
        Self { sample_rate, baud: None, charset: Charset::Ascii, level: DEFAULT_LEVEL }
    }

    /// Sends at this speed, and receives no other.
    #[must_use]
    pub const fn with_baud(mut self, baud: Baud) -> Self {
        self.baud = Some(baud);
        self
    }

    /// Receiving: the character set in which [`Received::text`] reads.
    #[must_use]
    pub const fn with_charset(mut self, charset: Charset) -> Self {
        self.charset = charset;
        self
    }

    /// Sending: the level, from -1 to 1; 0.5 by default. A negative level inverts the signal.
    #[must_use]
    pub const fn with_level(mut self, level: f32) -> Self {
        self.level = level;
        self
    }
}

/// The receiver for one speed.
#[derive(Clone, Debug)]
struct Branch<const N: usize> {
    baud: Baud,
    demodulator: BasebandDemodulator,
    decoder: Decoder<N>,
}

/// Receives pages from an FM receiver's discriminator audio, in either polarity.
///
/// `N` is the most message words in a page. A longer page is cut, and marked as not complete.
#[derive(Clone, Debug)]
pub struct Receiver<const N: usize = DEFAULT_WORDS> {
    config: Config,
    branches: [Option<Branch<N>>; Baud::ALL.len()],
    /// Samples that wait for a whole turn.
    waiting: heapless::Vec<f32, TURN>,
    limiter: NoiseLimiter<TURN>,
}

impl Receiver {
    /// Makes a receiver for pages of up to 1462 characters.
    ///
    /// # Errors
    /// If the sample rate is out of range, or below twice the highest speed.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        Self::with_capacity(config)
    }
}

impl<const N: usize> Receiver<N> {
    /// Like [`new`](Receiver::new), for any `N`.
    ///
    /// # Errors
    /// If the sample rate is out of range, or below twice the highest speed.
    pub fn with_capacity(config: Config) -> Result<Self, ConfigError> {
        let mut branches = [const { None }; Baud::ALL.len()];
        for (branch, baud) in branches.iter_mut().zip(Baud::ALL).rev() {
            if config.baud.is_none_or(|only| only == baud) {
                let signal = BasebandSignal::rectangular(baud.get().into());
                let demodulator = BasebandDemodulator::new(config.sample_rate, signal)?;
                *branch = Some(Branch { baud, demodulator, decoder: Decoder::default() });
            }
        }
        Ok(Self {
            config,
            branches,
            waiting: heapless::Vec::new(),
            limiter: NoiseLimiter::new(config.sample_rate),
        })
    }

    /// Takes any number of samples, and gives each page to `sink`: about 80 bits after its end if
    /// an idle word follows it, and otherwise after the next sync word.
    pub fn process(&mut self, samples: &[f32], mut sink: impl FnMut(Received<'_>)) {
        self.demodulate(samples, &mut sink);
    }

    fn demodulate(&mut self, mut samples: &[f32], sink: &mut dyn FnMut(Received<'_>)) {
        let charset = self.config.charset;
        while !samples.is_empty() {
            let next;
            (next, samples) = samples.split_at(samples.len().min(TURN - self.waiting.len()));
            // `next` was cut to fit.
            let _ = self.waiting.extend_from_slice(next);
            let Some(turn) = self.waiting.first_chunk() else { return };
            let turn = self.limiter.limit(turn);
            for Branch { baud, demodulator, decoder } in self.branches.iter_mut().flatten() {
                let mut sink =
                    |page: Received<'_>| sink(Received { baud: Some(*baud), charset, ..page });
                demodulator.process(&turn, |symbols| {
                    for (index, soft) in symbols.soft().iter().enumerate() {
                        // A 1 is the lower frequency.
                        decoder.take(-soft, || symbols.reception(index).position, &mut sink);
                    }
                });
            }
            self.waiting.clear();
        }
    }

    /// At the end of the input, gives any page that ended with it. The receiver is then as new.
    pub fn flush(&mut self, mut sink: impl FnMut(Received<'_>)) {
        let latency =
            self.branches.iter().flatten().map(|branch| branch.demodulator.latency()).max();
        fsk_dsp::filter::pad(latency.unwrap_or(0) + TURN, |silence| {
            self.demodulate(silence, &mut sink)
        });
        let charset = self.config.charset;
        for Branch { baud, decoder, .. } in self.branches.iter_mut().flatten() {
            decoder.flush(|page| sink(Received { baud: Some(*baud), charset, ..page }));
        }
        if let Ok(fresh) = Self::with_capacity(self.config) {
            *self = fresh;
        }
    }

    /// Whether a signal at one of the speeds is on the channel. This comes from the data clock,
    /// so an open squelch does not set it.
    pub fn carrier_detected(&self) -> bool {
        self.branches.iter().flatten().any(|branch| branch.demodulator.carrier_detected())
    }
}

/// Turns pages into audio for an FM transmitter's flat input. A 1 is a negative sample.
///
/// Pages that are queued before a transmission ends join it. `N` is the size of the queue in
/// codewords.
#[derive(Clone, Debug)]
pub struct Transmitter<const N: usize = { DEFAULT_WORDS + BATCH_WORDS }> {
    encoder: Encoder<N>,
    modulator: BasebandModulator,
}

impl Transmitter {
    /// Makes a transmitter for pages of up to 1462 characters.
    ///
    /// # Errors
    /// If the level or the sample rate is out of range.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        Self::with_capacity(config)
    }
}

impl<const N: usize> Transmitter<N> {
    /// Like [`new`](Transmitter::new), for any `N`.
    ///
    /// # Errors
    /// If the level or the sample rate is out of range.
    pub fn with_capacity(config: Config) -> Result<Self, ConfigError> {
        let baud = f32::from(config.baud.unwrap_or(Baud::B1200).get());
        let pulse = Pulse::Rounded(EDGE_TIME * baud);
        let modulator = BasebandModulator::new(config.sample_rate, baud, pulse, config.level)?;
        Ok(Self { encoder: Encoder::default(), modulator })
    }

    /// Queues a page in the first free word of its frame.
    ///
    /// # Errors
    /// If it does not fit. Nothing of it is then sent.
    pub fn send(&mut self, page: &Page<'_>) -> Result<(), SendError> {
        self.encoder.send(page)
    }

    /// Writes audio and returns how many samples. Fewer than fit means the transmission is over.
    pub fn fill(&mut self, buffer: &mut [f32]) -> usize {
        self.modulator.fill(buffer, self.encoder.by_ref().map(|one| if one { -1.0 } else { 1.0 }))
    }
}
