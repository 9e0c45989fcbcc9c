//! Samples in, characters out.

use core::fmt::{self, Write};

use fsk_dsp::internal::teleprinter::{
    FadingDetector, Gated, STEPS_PER_BIT, Squelch, Timebase, ToneFilters, TonePowers,
};
use fsk_dsp::{ConfigError, Reception};

use crate::deframer::Deframer;
use crate::{Alphabet, Code, Config, Decoder, Format};

/// In nats. Two clean characters open the squelch; noise does about once in a day.
const OPENING: f32 = 13.0;
const CLOSING: f32 = 25.0;
/// One character counts at most this much against the signal, so that a crash does not close it.
const WORST_EVIDENCE: f32 = -4.0;
/// Characters that the squelch can hold.
const HELD: usize = 32;
/// Characters this many bits apart are no evidence for each other.
const LONG_PAUSE: u64 = 400;

/// A received character or shift. It displays as its character, if that is printable or a line feed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Received {
    code: u8,
    character: Option<char>,
    reception: Reception,
}

impl Received {
    /// The data bits as they came, the first in bit 0, for a real teleprinter.
    pub fn code(&self) -> u8 {
        self.code
    }

    /// The character: nothing for a shift, and U+FFFD for wrong parity or an unassigned figure.
    pub fn character(&self) -> Option<char> {
        self.character
    }

    /// Where the first stop bit ended, and how well the character was heard.
    pub fn reception(&self) -> Reception {
        self.reception
    }
}

impl fmt::Display for Received {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.character
            .filter(|&c| c == '\n' || fsk_dsp::is_printable(c))
            .map_or(Ok(()), |c| f.write_char(c))
    }
}

/// Everything after the tone filters.
#[derive(Clone, Debug)]
struct Reader {
    format: Format,
    timebase: Timebase,
    detector: FadingDetector,
    deframer: Deframer,
    squelch: Option<Squelch<(u16, Reception), HELD>>,
    decoder: Decoder,
    steps: u64,
    last_character: u64,
}

impl Reader {
    fn take(&mut self, powers: TonePowers, offset_hz: f32, sink: &mut dyn FnMut(Received)) {
        let framed = self.deframer.push(self.detector.push(powers));
        self.steps += 1;
        let (format, decoder) = (self.format, &mut self.decoder);
        let mut deliver = |gated| match gated {
            Gated::Item((bits, reception)) => sink(interpret(format, decoder, bits, reception)),
            Gated::Closed => decoder.reset(),
        };
        if let Some(framed) = framed {
            self.last_character = self.steps;
            let end = self.steps.saturating_sub((1 + framed.age + FadingDetector::DELAY) as u64);
            let item = (
                framed.bits,
                self.timebase.reception(end, Some(self.detector.snr_db()), offset_hz),
            );
            match &mut self.squelch {
                Some(squelch) => squelch.push(item, framed.evidence.max(WORST_EVIDENCE), deliver),
                None => deliver(Gated::Item(item)),
            }
        } else if let Some(squelch) = &mut self.squelch
            && self.steps - self.last_character == LONG_PAUSE * STEPS_PER_BIT as u64
            && !squelch.is_open()
        {
            squelch.close(deliver);
        }
    }
}

fn interpret(format: Format, decoder: &mut Decoder, bits: u16, reception: Reception) -> Received {
    let code = (bits & ((1 << format.data_bits()) - 1)) as u8;
    let character = match format {
        Format::Baudot(_) => Code::new(code).and_then(|code| decoder.decode(code)),
        _ if format
            .parity_bit(code)
            .is_some_and(|parity| parity != (bits >> format.data_bits() != 0)) =>
        {
            Some(char::REPLACEMENT_CHARACTER)
        }
        _ => Some(code.into()),
    };
    Received { code, character, reception }
}

/// Receives RTTY from SSB audio.
///
/// It takes any stop length from one bit up, and follows mistuning of a quarter of the shift.
#[derive(Clone, Debug)]
pub struct Receiver {
    config: Config,
    filters: ToneFilters,
    reader: Reader,
}

impl Receiver {
    /// Makes a receiver.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        let filters = ToneFilters::new(config.sample_rate, config.baud, config.tones)?;
        let alphabet =
            if let Format::Baudot(alphabet) = config.format { alphabet } else { Alphabet::Us };
        let reader = Reader {
            format: config.format,
            timebase: filters.timebase(),
            detector: FadingDetector::default(),
            deframer: Deframer::new(config.format.inner_bits()),
            squelch: config.squelch.then(|| Squelch::new(OPENING, CLOSING)),
            decoder: Decoder::new(alphabet).with_unshift_on_space(config.unshift_on_space),
            steps: 0,
            last_character: 0,
        };
        Ok(Self { config, filters, reader })
    }

    /// Takes any number of samples, and gives each character to `sink` about 50 bits after its
    /// end, or later if the squelch is in doubt.
    pub fn process(&mut self, samples: &[f32], mut sink: impl FnMut(Received)) {
        self.filters.process(samples, &mut |powers, offset_hz| {
            self.reader.take(powers, offset_hz, &mut sink)
        });
    }

    /// At the end of the input, gives the characters that are left. The receiver is then as new.
    pub fn flush(&mut self, mut sink: impl FnMut(Received)) {
        self.filters.flush(FadingDetector::DELAY + Deframer::DELAY, &mut |powers, offset_hz| {
            self.reader.take(powers, offset_hz, &mut sink)
        });
        if let Ok(fresh) = Self::new(self.config) {
            *self = fresh;
        }
    }
}
