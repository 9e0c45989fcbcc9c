//! Samples in, characters out.

use fsk_dsp::ConfigError;
use fsk_dsp::internal::Blank;
use fsk_dsp::internal::teleprinter::{
    FadingDetector, Gated, STEPS_PER_BIT, Squelch, Timebase, ToneFilters, TonePowers,
};

use crate::modem::deframer::{Deframer, Framed};
use crate::modem::format_watch::FormatWatch;
use crate::modem::printer::{Heard, Printer};
use crate::modem::quality::Quality;
use crate::{Config, Format, Received};

/// A log-likelihood ratio. Two clean characters open the squelch; noise does about once in a day.
const OPENING: f32 = 13.0;
const CLOSING: f32 = 10.0;
/// One character counts at most this much against the signal, so that a crash does not close it.
const WORST_EVIDENCE: f32 = -6.0;
/// Characters that the squelch can hold.
const HELD: usize = 32;
/// Characters this many bits apart are no evidence for each other.
const LONG_PAUSE: u64 = 400;
/// Steps of a character that may be missing at the end of the input: its stop bit, and a little.
const CUT_STOP: f64 = 1.25 * STEPS_PER_BIT as f64;
/// After this many bits without a character, a doubtful shift is settled without waiting for more.
const SHIFT_PAUSE: u64 = 50;
/// A signal that comes after this many bits without one starts in letters.
const NEW_OVER: u64 = 100;
/// A long over is likelier to have faded than ended. So each of its characters adds this to what closes
/// the squelch, up to the second figure.
const LOYALTY: f32 = 0.2;
const MOST_LOYALTY: f32 = 20.0;

/// Everything after the tone filters.
#[derive(Clone, Debug, Blank)]
struct Reader {
    timebase: Timebase,
    detector: FadingDetector,
    deframer: Deframer,
    watch: FormatWatch,
    squelch: Option<Squelch<Heard, HELD>>,
    printer: Printer,
    steps: u64,
    /// Characters since the squelch opened.
    passed: f32,
    /// The step at which the last character was found, and its quality.
    last_character: (u64, Quality),
}

impl Reader {
    fn take(&mut self, powers: TonePowers, offset_hz: f32, sink: &mut dyn FnMut(Received)) {
        let bit = self.detector.push(powers);
        self.watch.push(bit.llr);
        let framed = self.deframer.push(bit);
        self.steps += 1;
        if self.steps - self.last_character.0 == SHIFT_PAUSE * STEPS_PER_BIT as u64 {
            self.printer.finish(sink);
        }
        let mut deliver = |gated| self.printer.take(gated, sink);
        if let Some(Framed { llrs, age, quality }) = framed {
            let (_, last) = core::mem::replace(&mut self.last_character, (self.steps, quality));
            let end = self.steps.saturating_sub((1 + age + FadingDetector::DELAY) as u64);
            let heard =
                (llrs, self.timebase.reception(end, Some(self.detector.snr_db()), offset_hz));
            let Some(squelch) = &mut self.squelch else { return deliver(Gated::Item(heard)) };
            self.passed = if squelch.is_open() { self.passed + 1.0 } else { 0.0 };
            squelch.set_closing(CLOSING + (LOYALTY * self.passed).min(MOST_LOYALTY));
            squelch.weigh_against(quality.change_from(&last), &mut deliver);
            squelch.push(heard, quality.evidence.max(WORST_EVIDENCE), deliver);
        } else if let Some(squelch) = &mut self.squelch
            && self.steps - self.last_character.0 == LONG_PAUSE * STEPS_PER_BIT as u64
            && !squelch.is_open()
        {
            squelch.close(deliver);
        }
    }
}

/// Receives RTTY from SSB audio.
///
/// It takes any stop length from one bit up, finds each station within 85 Hz, or a quarter of a
/// wide shift, and follows its drift as far as it goes.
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
        self.filters.set_up(config.sample_rate, config.baud, config.tones, config.afc)?;
        let new_over =
            self.filters.timebase().samples((NEW_OVER * STEPS_PER_BIT as u64) as f64) as u64;
        self.reader.printer.set_up(&config, new_over);
        let reader = &mut self.reader;
        (reader.timebase, reader.detector) = (self.filters.timebase(), FadingDetector::default());
        reader.deframer.set_up(config.format.inner_bits());
        reader.watch = FormatWatch::new(config.format);
        reader.squelch = config.squelch.then(|| Squelch::new(OPENING, CLOSING));
        self.config = config;
        Ok(())
    }

    /// Takes any number of samples, and gives each character to `sink` as soon as it is certain:
    /// about 12 bits after its end on a good signal, and up to 70 or more on a doubtful one.
    pub fn process(&mut self, samples: &[f32], mut sink: impl FnMut(Received)) {
        self.filters.process(samples, &mut |powers, offset_hz| {
            self.reader.take(powers, offset_hz, &mut sink)
        });
    }

    /// At the end of the input, gives the characters that are left. The receiver is then as new.
    pub fn flush(&mut self, mut sink: impl FnMut(Received)) {
        // A character that the end has cut off would be finished with silence, and be wrong.
        let end = self.filters.samples() + self.reader.timebase.samples(CUT_STOP) as u64;
        let mut sink = |received: Received| {
            if received.reception.position <= end {
                sink(received);
            }
        };
        self.filters.flush(FadingDetector::DELAY + Deframer::DELAY, &mut |powers, offset_hz| {
            self.reader.take(powers, offset_hz, &mut sink)
        });
        self.reader.printer.finish(&mut sink);
        self.reset();
    }

    /// The format that the last few dozen characters seem to be in, if that is ASCII and the
    /// receiver is set to Baudot, or the reverse. Eight bits may also be seven and parity.
    pub fn other_format(&self) -> Option<Format> {
        self.reader.watch.other_format()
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
