//! Mode B: text in, samples out.

use fsk_dsp::ConfigError;
use fsk_dsp::modulate::FskModulator;

use crate::codec::address::Address;
use crate::codec::text::Outbox;
use crate::codec::word::WORD_BITS;
use crate::{BAUD, Config, SendError, Word};

/// Pairs of phasing at the start, at least, and of α at the end.
const PHASING_PAIRS: usize = 16;
const CLOSING_PAIRS: usize = 15;
/// After this many words, four pairs of phasing let a late listener in.
const WORDS_BETWEEN_PHASING: usize = 96;
const LATE_PHASING_PAIRS: usize = 4;
/// How often selective B gives its call, which is its letters and a β.
const CALLS: usize = 6;

/// The part of a transmission, with the pairs that are left of it.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Part {
    Off,
    Phasing(usize),
    Calling(usize),
    Traffic(usize),
    Closing(usize),
}

#[derive(Clone, Debug)]
struct Slots<const N: usize> {
    outbox: Outbox<N>,
    selcal: Option<Address>,
    phasing_pairs: usize,
    idle: bool,
    part: Part,
    /// The second copies that are due, oldest first.
    repeats: [Word; 2],
    /// The rest of the present pair, next in bit 0.
    bits: u16,
    bits_left: usize,
}

impl<const N: usize> Slots<N> {
    /// The next word for the first slot; RQ for phasing.
    fn next_word(&mut self) -> Option<Word> {
        loop {
            let (part, word) = match (self.part, self.selcal) {
                (Part::Off, _) if self.outbox.len() == 0 && !self.idle => return None,
                (Part::Off, _) => (Part::Phasing(self.phasing_pairs), None),
                (Part::Phasing(0), Some(selcal)) => {
                    (Part::Calling((selcal.words().len() + 1) * CALLS), None)
                }
                (Part::Phasing(0) | Part::Calling(0), _) | (Part::Traffic(0), Some(_)) => {
                    (Part::Traffic(WORDS_BETWEEN_PHASING), None)
                }
                (Part::Phasing(left), _) => (Part::Phasing(left - 1), Some(Word::RQ)),
                (Part::Calling(left), selcal) => {
                    let words = selcal.map(Address::words).unwrap_or_default();
                    let letter = words.get(words.len() - (left - 1) % (words.len() + 1)).copied();
                    (Part::Calling(left - 1), letter.or(Some(Word::BETA)))
                }
                (Part::Traffic(0), None) if self.outbox.len() > 0 => {
                    (Part::Phasing(LATE_PHASING_PAIRS), None)
                }
                (Part::Traffic(left), selcal) => match self.outbox.pop() {
                    Some(word) => (Part::Traffic(left - 1), Some(word)),
                    None if self.idle => {
                        (self.part, Some(if selcal.is_some() { Word::BETA } else { Word::RQ }))
                    }
                    None => {
                        self.outbox.clear();
                        (Part::Closing(CLOSING_PAIRS), None)
                    }
                },
                (Part::Closing(0), _) => {
                    self.repeats = [Word::ALPHA; 2];
                    (Part::Off, None)
                }
                (Part::Closing(left), _) => (Part::Closing(left - 1), Some(Word::ALPHA)),
            };
            self.part = part;
            if word.is_some() {
                return word;
            }
        }
    }
}

impl<const N: usize> Iterator for Slots<N> {
    type Item = bool;

    fn next(&mut self) -> Option<bool> {
        if self.bits_left == 0 {
            let word = self.next_word()?;
            self.bits = u16::from(word.bits()) | u16::from(self.repeats[0].bits()) << WORD_BITS;
            if self.selcal.is_some() && word != Word::RQ {
                self.bits = !self.bits;
            }
            self.repeats = [self.repeats[1], if word == Word::RQ { Word::ALPHA } else { word }];
            self.bits_left = 2 * WORD_BITS;
        }
        let bit = self.bits & 1 != 0;
        (self.bits, self.bits_left) = (self.bits >> 1, self.bits_left - 1);
        Some(bit)
    }
}

/// Turns text into mode B audio: phasing, the text, and the end signal.
///
/// Text that is queued before the end signal begins joins the transmission. `N` is the size of the
/// queue in words.
#[derive(Clone)]
pub struct Transmitter<const N: usize = 1024> {
    modulator: FskModulator,
    slots: Slots<N>,
}

fsk_dsp::short_debug!(Transmitter<N>);

impl Transmitter {
    /// Makes a transmitter with room for 1024 words.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        Self::with_capacity(config)
    }
}

impl<const N: usize> Transmitter<N> {
    /// Like [`new`](Transmitter::new), for any `N`.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn with_capacity(config: Config) -> Result<Self, ConfigError> {
        let phasing =
            ConfigError::check("the phasing in seconds", config.phasing.as_secs_f32(), 0.0..=60.0)?;
        let slots = Slots {
            outbox: Outbox::new(config.replacement),
            selcal: config.names.iter().next(),
            phasing_pairs: ((phasing * BAUD) as usize).div_ceil(2 * WORD_BITS).max(PHASING_PAIRS),
            idle: false,
            part: Part::Off,
            repeats: [Word::ALPHA; 2],
            bits: 0,
            bits_left: 0,
        };
        Ok(Self { modulator: config.modulator()?, slots })
    }

    /// Queues text. Begin with `\r\n`: some receivers print nothing before it.
    ///
    /// # Errors
    /// If ITA2 lacks a character, or the text does not fit. Nothing of it is then sent.
    pub fn send(&mut self, text: &str) -> Result<(), SendError> {
        self.slots.outbox.push(text)
    }

    /// While this is on, the transmitter stays keyed and fills pauses with phasing.
    pub fn set_hold(&mut self, hold: bool) {
        self.slots.idle = hold;
    }

    /// How many words, shifts included, have not yet begun.
    pub fn queued(&self) -> usize {
        self.slots.outbox.len()
    }

    /// Writes audio and returns how many samples. Fewer than fit means the transmission is over.
    pub fn fill(&mut self, buffer: &mut [f32]) -> usize {
        self.modulator.fill(buffer, &mut self.slots)
    }
}

impl<const N: usize> fsk_dsp::Transmit for Transmitter<N> {
    type Sample = f32;
    type Message<'a> = str;
    type Error = SendError;

    fn send(&mut self, message: &Self::Message<'_>) -> Result<(), SendError> {
        self.send(message)
    }

    fn fill(&mut self, buffer: &mut [f32]) -> usize {
        self.fill(buffer)
    }
}
