//! Mode B: samples in, text out.
//!
//! Bit timing, word boundaries, the order of the slots and the polarity are found together, by
//! scoring a pair of copies at every step. So the receiver needs no phasing.

use fsk_dsp::internal::Blank;
use fsk_dsp::internal::math::ln_either;
use fsk_dsp::internal::teleprinter::{
    Afc, Chain, FadingDetector, Gated, STEPS_PER_BIT, Spacing, Squelch, Timebase, ToneFilters,
    TonePowers, Trace,
};
use fsk_dsp::{ConfigError, Reception};

use super::pair::Pair;
use super::printer::{Heard, Printer};
use crate::codec::word::WORD_BITS;
use crate::{Config, Received, Word};

/// Steps from one pair to the next, and bits from a word's first copy to its second.
const PERIOD: usize = 2 * WORD_BITS * STEPS_PER_BIT;
const COPY_BITS: usize = 5 * WORD_BITS;
/// Steps by which the period may be off: a baud error of 1 %, and one more for jitter.
const SLACK: usize = 2;
/// Steps for which the choice of a pair stays open: six pairs.
const UNDECIDED: usize = 672;
/// The log odds against starting a new chain.
const RESTART_COST: f32 = 12.0;
/// A log-likelihood ratio: a lost pair costs no more than this, so the timing outlasts a fade.
const WORST_PAIR: f32 = -6.0;
/// The bits' own strength at the strobes, which refines the timing, counts this much beside the code.
const TIMING_WEIGHT: f32 = 0.5;
/// The squelch's thresholds, as log-likelihood ratios. A clean pair gives 6.
const OPENING: f32 = 16.0;
const CLOSING: f32 = 30.0;
/// A log-likelihood ratio. The search picks the likeliest timing, which flatters noise by about
/// this much.
const CHOICE_ALLOWANCE: f32 = 1.5;
const WORST_EVIDENCE: f32 = -3.0;
/// A pair with one copy lost has no evidence to spare. If it has these log odds, and its word
/// is this sure, it counts the last figure for the signal.
const LONE_COPY: (f32, f32) = (1.0, 0.99);
const LONE_COPY_EVIDENCE: f32 = 0.1;
/// Periods without any pair after which the squelch closes: nearly 3 s.
const FADED_AFTER: usize = 20;
/// Periods after which a fade is the end of the transmission: 30 s.
const LOST_AFTER: usize = 214;
/// A log-likelihood ratio. With this lead, which is more than one pair can give, a pair is read at
/// once.
const DECISIVE_LEAD: f32 = 25.0;
/// Steps of a bit that may be missing at the end of the input.
const CUT_BIT: f64 = STEPS_PER_BIT as f64 / 2.0;
/// A log-likelihood ratio: a pair that is phasing beyond doubt.
const PLAIN_PHASING: f32 = 5.0;
/// A log-likelihood ratio: the most by which earlier pairs can favour a polarity. Selective B must
/// overturn it within a word.
const POLARITY_MEMORY: f32 = 8.0;

/// Everything after the tone filters.
#[derive(Clone, Debug, Blank)]
struct Reader {
    timebase: Timebase,
    detector: FadingDetector,
    llrs: Trace<f32, 1024>,
    /// The likelihoods of the latest bits as any bits, and their sum over one period.
    either: Trace<f32, 128>,
    unframed: f64,
    chain: Chain<128, UNDECIDED>,
    /// The steps that one of the sender's bits takes.
    bit_steps: f32,
    /// The log odds that the signal is inverted.
    polarity: f32,
    squelch: Squelch<Heard, 24>,
    was_phasing: bool,
    printer: Printer,
    steps: u64,
    last_pair: u64,
    /// The sample at which the input ended. Nothing is known of the bits after it.
    end: Option<u64>,
}

impl Reader {
    fn pair(&self, age: usize) -> Pair {
        let element =
            |bits_ago: usize| self.llrs.at(age + (bits_ago as f32 * self.bit_steps + 0.5) as usize);
        Pair([COPY_BITS, 0].map(|copy| core::array::from_fn(|n| element(copy + WORD_BITS - 1 - n))))
    }

    fn take(&mut self, powers: TonePowers, offset_hz: f32, sink: &mut dyn FnMut(Received)) {
        let step = self.steps.saturating_sub(FadingDetector::DELAY as u64);
        let now = self.timebase.position(step as f64);
        let llr = self.detector.push(powers).llr;
        let has_ended =
            self.end.is_some_and(|end| now > end as f64 + self.timebase.samples(CUT_BIT));
        let llr = if has_ended { 0.0 } else { llr };
        self.llrs.push(llr);
        self.either.push(ln_either(llr));
        self.unframed += f64::from(self.either.at(0)) - f64::from(self.either.at(PERIOD));
        self.steps += 1;

        // The first copy lies outside the period that this pair accounts for, so its part in the
        // score is only what the code adds.
        let pair = self.pair(0);
        let framed = pair.read(false).likelihood.max(pair.read(true).likelihood)
            - pair.likelihood_of_noise();
        let strobed: f32 = (0..2 * WORD_BITS).map(|bit| self.either.at(bit * STEPS_PER_BIT)).sum();
        let timing =
            if has_ended { 0.0 } else { strobed - self.unframed as f32 / STEPS_PER_BIT as f32 };
        if let Some(age) = self.chain.push(framed.max(WORST_PAIR) + TIMING_WEIGHT * timing, 0.0) {
            self.last_pair = self.steps;
            let reception = self.timebase.reception(
                step.saturating_sub(age as u64),
                Some(self.detector.snr_db()),
                offset_hz,
            );
            self.accept(self.pair(age), reception, sink);
            self.bit_steps = self.chain.period() / (2 * WORD_BITS) as f32;
        } else if self.steps - self.last_pair == (FADED_AFTER * PERIOD) as u64 {
            self.squelch.close(|_| {});
        }
        let lost_at =
            self.printer.position() as f64 + self.timebase.samples((LOST_AFTER * PERIOD) as f64);
        if now > lost_at {
            self.printer.end(sink);
        }
    }

    fn accept(&mut self, pair: Pair, mut reception: Reception, sink: &mut dyn FnMut(Received)) {
        let readings = [pair.read(false), pair.read(true)];
        self.polarity += readings[1].likelihood - readings[0].likelihood;
        self.polarity = self.polarity.clamp(-POLARITY_MEMORY, POLARITY_MEMORY);
        let inverted = self.polarity > 0.0;
        let reading = readings[usize::from(inverted)];
        reception.corrected_bits = reading.corrected_bits.into();
        let evidence = reading.likelihood - pair.likelihood_of_noise();
        let heard = Heard { reading, evidence, inverted, reception };
        let phasing = reading.word == Word::RQ && evidence > PLAIN_PHASING;
        if phasing && !core::mem::replace(&mut self.was_phasing, phasing) && !self.squelch.is_open()
        {
            // A transmission starts here, so what is held is noise that happened to fit.
            self.squelch.close(|_| {});
        }
        self.was_phasing &= reading.word == Word::RQ;
        let least = match evidence > LONE_COPY.0 && reading.confidence > LONE_COPY.1 {
            true => LONE_COPY_EVIDENCE,
            false => WORST_EVIDENCE,
        };
        self.squelch.push(heard, (evidence - CHOICE_ALLOWANCE).max(least), |gated| {
            if let Gated::Item(heard) = gated {
                self.printer.take(heard, sink);
            }
        });
        if self.printer.has_ended() && reading.word == Word::ALPHA {
            // The end signal must not leave the squelch open for the noise after it.
            self.squelch.close(|_| {});
        }
    }
}

/// Receives mode B from SSB audio, in either polarity, with or without phasing.
///
/// It follows a baud error of 1 %, finds a station within 85 Hz, and follows its drift. A fade of up
/// to 30 s gives a U+FFFD for each character's time. Without a selcal in its [`Config`], it prints
/// selective B for any station.
#[derive(Clone, Blank)]
pub struct Receiver {
    config: Config,
    filters: ToneFilters,
    reader: Reader,
}

fsk_dsp::short_debug!(Receiver, config);
fsk_dsp::in_place!(Receiver, Config);

impl Receiver {
    /// Makes a receiver.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        Self::made(|this| this.set_up(config))
    }

    fn set_up(&mut self, config: Config) -> Result<(), ConfigError> {
        config.set_up_filters(&mut self.filters, Afc::LookAhead)?;
        let (reader, regular) = (&mut self.reader, (PERIOD - SLACK, 2 * SLACK + 1));
        (reader.timebase, reader.detector) = (self.filters.timebase(), FadingDetector::default());
        reader.chain.set_up(Spacing { shortest: regular.0, regular, irregular_cost: RESTART_COST });
        reader.chain.set_decisive_lead(DECISIVE_LEAD);
        (reader.bit_steps, reader.squelch) = (STEPS_PER_BIT as f32, Squelch::new(OPENING, CLOSING));
        reader.printer = Printer::new(config.names, reader.timebase.samples(PERIOD as f64));
        self.config = config;
        Ok(())
    }

    /// Takes any number of samples, and gives each character to `sink` about 0.4 s after its
    /// second copy, or later if the signal is in doubt.
    pub fn process(&mut self, samples: &[f32], mut sink: impl FnMut(Received)) {
        self.filters.process(samples, &mut |powers, offset_hz| {
            self.reader.take(powers, offset_hz, &mut sink)
        });
    }

    /// At the end of the input, gives the text that is left, with the characters whose second copy
    /// has not come. The receiver is then as new.
    pub fn flush(&mut self, mut sink: impl FnMut(Received)) {
        self.reader.end = Some(self.filters.samples());
        let steps = COPY_BITS * STEPS_PER_BIT + FadingDetector::DELAY + UNDECIDED;
        self.filters
            .flush(steps, &mut |powers, offset_hz| self.reader.take(powers, offset_hz, &mut sink));
        self.reader.printer.end(&mut sink);
        self.reset();
    }
}

impl fsk_dsp::Receive for Receiver {
    type Sample = f32;
    type Received<'a> = Received;

    fn process(&mut self, samples: &[f32], sink: impl FnMut(Self::Received<'_>)) {
        self.process(samples, sink);
    }

    fn flush(&mut self, sink: impl FnMut(Self::Received<'_>)) {
        self.flush(sink);
    }
}
