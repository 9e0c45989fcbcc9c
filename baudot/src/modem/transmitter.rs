//! Characters in, samples out.

use fsk_dsp::ConfigError;
use fsk_dsp::internal::teleprinter::ToneFilters;
use fsk_dsp::modulate::FskModulator;

use crate::{Case, Code, Config, Encoder, Format, MissingCharacter, SendError, StopBits};

/// Steady mark before the first character, in seconds: time for a receiver to find the tuning.
const LEAD_IN: f32 = 0.5;
/// Mark after the last character, in bits, so that its stop is beyond doubt.
const TAIL_BITS: u32 = 4;

/// The half bits of a transmission.
#[derive(Clone, Debug)]
struct Line<const N: usize> {
    format: Format,
    stop_bits: StopBits,
    encoder: Encoder,
    queue: heapless::Deque<u8, N>,
    diddle: bool,
    hold: bool,
    /// The rest of the present character, next in bit 0, and how many half bits that is.
    halves: u32,
    halves_left: u32,
    /// Half bits of mark to send before the queue, and after it has run empty.
    lead_in: u32,
    tail: u32,
}

impl<const N: usize> Line<N> {
    fn next_code(&mut self) -> Option<u8> {
        self.queue.pop_front().or_else(|| {
            (self.hold && self.diddle).then(|| {
                self.encoder.set_case(Some(Case::Letters));
                if let Format::Baudot(_) = self.format { Code::LTRS.get() } else { 0 }
            })
        })
    }
}

impl<const N: usize> Iterator for Line<N> {
    type Item = bool;

    fn next(&mut self) -> Option<bool> {
        if self.lead_in > 0 {
            self.lead_in -= 1;
            return Some(true);
        }
        if self.halves_left == 0 {
            let Some(code) = self.next_code() else {
                self.tail = self.tail.checked_sub(u32::from(!self.hold))?;
                if self.tail == 0 {
                    self.encoder.set_case(None);
                }
                return Some(true);
            };
            self.tail = 2 * TAIL_BITS;
            for half in self.format.half_bits(code, self.stop_bits) {
                self.halves |= u32::from(half) << self.halves_left;
                self.halves_left += 1;
            }
        }
        let half = self.halves & 1 != 0;
        (self.halves, self.halves_left) = (self.halves >> 1, self.halves_left - 1);
        Some(half)
    }
}

/// Turns text into audio.
///
/// Text that is queued before a transmission ends joins it. `N` is the size of the queue in codes.
#[derive(Clone)]
pub struct Transmitter<const N: usize = 1024> {
    modulator: FskModulator,
    line: Line<N>,
    lead_in: u32,
    replacement: Option<char>,
}

fsk_dsp::short_debug!(Transmitter<N>);

impl Transmitter {
    /// Makes a transmitter with room for 1024 codes.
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
        let Config { sample_rate, baud, tones, format, stop_bits, replacement, .. } = config;
        ToneFilters::check(sample_rate, baud, tones)?;
        let encoder = if let Format::Baudot(alphabet) = format {
            Encoder::new(alphabet)
        } else {
            Encoder::default()
        };
        let encoder = replacement
            .into_iter()
            .fold(encoder.with_unshift(config.unshift), Encoder::with_replacement);
        let queue = heapless::Deque::new();
        Ok(Self {
            modulator: FskModulator::new(sample_rate, 2.0 * baud, tones, config.level)?,
            line: Line {
                format,
                stop_bits,
                encoder,
                queue,
                diddle: config.diddle,
                hold: false,
                halves: 0,
                halves_left: 0,
                lead_in: 0,
                tail: 0,
            },
            lead_in: (LEAD_IN * 2.0 * baud) as u32,
            replacement,
        })
    }

    /// Queues text. A teleprinter wants each line to end in `\r\n`.
    ///
    /// # Errors
    /// If the format lacks a character, or the text does not fit. Nothing of it is then sent.
    pub fn send(&mut self, text: &str) -> Result<(), SendError> {
        let (mut trial, mut needed) = (self.line.encoder.clone(), 0);
        for character in text.chars() {
            needed += self.codes(&mut trial, character)?.count();
        }
        self.make_room(needed)?;
        let mut encoder = core::mem::replace(&mut self.line.encoder, trial);
        for character in text.chars() {
            for code in self.codes(&mut encoder, character)? {
                self.line.queue.push_back(code).map_err(|_| SendError::Full)?;
            }
        }
        Ok(())
    }

    fn codes(
        &self,
        encoder: &mut Encoder,
        character: char,
    ) -> Result<impl Iterator<Item = u8> + use<N>, MissingCharacter> {
        let format = self.line.format;
        let byte = |character: char| {
            u8::try_from(character).ok().filter(|&byte| u16::from(byte) >> format.data_bits() == 0)
        };
        let (baudot, ascii) = match format {
            Format::Baudot(_) => (Some(encoder.encode(character)?), None),
            _ => (
                None,
                Some(
                    byte(character)
                        .or_else(|| byte(self.replacement?))
                        .ok_or(MissingCharacter(character))?,
                ),
            ),
        };
        Ok(baudot.into_iter().flatten().map(Code::get).chain(ascii))
    }

    /// Queues codes as they are, the first element in bit 0, such as a paper tape holds.
    ///
    /// # Errors
    /// If a code has too many bits, or they do not fit. None is then sent.
    pub fn send_codes(&mut self, codes: &[u8]) -> Result<(), SendError> {
        if let Some(&wide) =
            codes.iter().find(|&&code| u16::from(code) >> self.line.format.data_bits() != 0)
        {
            return Err(SendError::Code(wide));
        }
        self.make_room(codes.len())?;
        self.line.encoder.set_case(None);
        codes
            .iter()
            .try_for_each(|&code| self.line.queue.push_back(code))
            .map_err(|_| SendError::Full)
    }

    /// While this is on, the transmitter stays keyed through pauses: see [`Config::with_diddle`].
    pub fn set_hold(&mut self, hold: bool) {
        if hold {
            self.key_up();
        }
        self.line.hold = hold;
    }

    /// How many codes, shifts included, have not yet begun.
    pub fn queued(&self) -> usize {
        self.line.queue.len()
    }

    fn make_room(&mut self, needed: usize) -> Result<(), SendError> {
        if self.line.queue.len() + needed > N {
            return Err(if needed > N {
                SendError::TooLarge { needed, most: N }
            } else {
                SendError::Full
            });
        }
        if needed > 0 {
            self.key_up();
        }
        Ok(())
    }

    fn key_up(&mut self) {
        if self.line.tail == 0 {
            (self.line.lead_in, self.line.tail) = (self.lead_in, 2 * TAIL_BITS);
        }
    }

    /// Writes audio and returns how many samples. Fewer than fit means the transmission is over.
    pub fn fill(&mut self, buffer: &mut [f32]) -> usize {
        self.modulator.fill(buffer, &mut self.line)
    }

    /// For a radio's FSK input, in place of [`fill`](Self::fill): the line's level for the next half bit,
    /// where `true` is mark. `None` means the transmission is over.
    pub fn next_half_bit(&mut self) -> Option<bool> {
        self.line.next()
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
