//! Tells Baudot from ASCII, by which length of character has its stop bits in place.

use fsk_dsp::internal::Blank;
use fsk_dsp::internal::teleprinter::STEPS_PER_BIT;

use crate::{Alphabet, Format, Parity};

/// Shortest first. Seven bits with parity are as long as eight without.
const FORMATS: [Format; 3] =
    [Format::Baudot(Alphabet::Us), Format::Ascii7(Parity::None), Format::Ascii8(Parity::None)];
/// A log-likelihood ratio: only bits as sure as this are counted, so that noise says nothing.
const SURE: f32 = 4.0;
/// What each character leaves of the counts, and how many there must be, which takes 22 characters.
const RETENTION: f32 = 31.0 / 32.0;
const FEWEST: f32 = 16.0;
/// The share of stop bits that are missing in a format that fits, and in one that does not.
const FITS_BELOW: f32 = 0.02;
const MISFITS_ABOVE: f32 = 0.1;

/// A plain UART that only counts its framing errors.
#[derive(Clone, Copy, Debug, Blank)]
struct Uart {
    /// Steps from the edge of the start bit to the middle of the stop bit, and since such an edge.
    stop_at: usize,
    since_edge: Option<usize>,
    characters: f32,
    errors: f32,
}

impl Uart {
    fn new(format: Format) -> Self {
        let stop_at = (format.inner_bits() + 1) * STEPS_PER_BIT + STEPS_PER_BIT / 2;
        Self { stop_at, since_edge: None, characters: 0.0, errors: 0.0 }
    }

    #[inline]
    fn push(&mut self, llr: f32, is_edge: bool) {
        self.since_edge = match self.since_edge {
            None => is_edge.then_some(1),
            Some(steps) if steps == STEPS_PER_BIT / 2 && llr > -SURE => None,
            Some(steps) if steps < self.stop_at => Some(steps + 1),
            Some(_) => {
                if llr.abs() > SURE {
                    self.characters = RETENTION * self.characters + 1.0;
                    self.errors = RETENTION * self.errors + if llr < 0.0 { 1.0 } else { 1e-6 };
                }
                None
            }
        };
    }

    fn error_rate(&self) -> Option<f32> {
        (self.characters > FEWEST).then(|| self.errors / self.characters)
    }
}

#[derive(Clone, Debug, Blank)]
pub(crate) struct FormatWatch {
    format: Format,
    own: Uart,
    others: [Uart; FORMATS.len()],
    was_mark: bool,
}

impl FormatWatch {
    pub(crate) fn new(format: Format) -> Self {
        Self { format, own: Uart::new(format), others: FORMATS.map(Uart::new), was_mark: false }
    }

    /// Takes each step's log odds of mark.
    #[inline]
    pub(crate) fn push(&mut self, llr: f32) {
        let is_edge = core::mem::replace(&mut self.was_mark, llr > 0.0) && llr <= 0.0;
        self.own.push(llr, is_edge);
        self.others.iter_mut().for_each(|uart| uart.push(llr, is_edge));
    }

    pub(crate) fn other_format(&self) -> Option<Format> {
        let fits = |uart: &Uart| uart.error_rate().is_some_and(|rate| rate < FITS_BELOW);
        let shortest = FORMATS[self.others.iter().position(fits)?];
        let is_baudot = |format| matches!(format, Format::Baudot(_));
        // Baudot that is typed slowly leaves room for the stop bits of ASCII too.
        let is_wrong = self.own.error_rate()? > MISFITS_ABOVE || is_baudot(shortest);
        (is_wrong && is_baudot(shortest) != is_baudot(self.format)).then_some(shortest)
    }
}
