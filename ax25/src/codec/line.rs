//! Line codes between HDLC and the modem: NRZI and the G3RUH scrambler.
//!
//! A transmitter applies NRZI and then the scrambler; a receiver undoes them in reverse. Both
//! decoders synchronise themselves, and polarity does not matter.

use fsk_dsp::internal::Blank;

/// NRZI: a 0 changes the level and a 1 keeps it. Use one value for each direction.
#[derive(Clone, Copy, Debug, Default, Blank)]
pub struct Nrzi {
    level: bool,
}

impl Nrzi {
    /// The level that sends `bit`.
    pub fn encode(&mut self, bit: bool) -> bool {
        self.level ^= !bit;
        self.level
    }

    /// The bit that `level` sends.
    #[inline]
    pub fn decode(&mut self, level: bool) -> bool {
        core::mem::replace(&mut self.level, level) == level
    }
}

/// The G3RUH scrambler, 1 + x¹² + x¹⁷. Use one value for each direction.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scrambler {
    /// The scrambled bits, newest in bit 0.
    history: u32,
}

impl Scrambler {
    /// Scrambles a bit.
    pub fn encode(&mut self, bit: bool) -> bool {
        let scrambled = bit ^ self.feedback();
        self.history = self.history << 1 | u32::from(scrambled);
        scrambled
    }

    /// Descrambles a bit. The output is right from the 18th bit on.
    #[inline]
    pub fn decode(&mut self, scrambled: bool) -> bool {
        let bit = scrambled ^ self.feedback();
        self.history = self.history << 1 | u32::from(scrambled);
        bit
    }

    fn feedback(self) -> bool {
        (self.history >> 11 ^ self.history >> 16) & 1 != 0
    }
}

/// NRZI, with or without the scrambler.
#[derive(Clone, Copy, Debug, Blank)]
pub(crate) struct LineCode {
    nrzi: Nrzi,
    scrambler: Option<Scrambler>,
}

impl LineCode {
    pub(crate) fn new(scrambled: bool) -> Self {
        Self { nrzi: Nrzi::default(), scrambler: scrambled.then(Scrambler::default) }
    }

    pub(crate) fn encode(&mut self, bit: bool) -> bool {
        let level = self.nrzi.encode(bit);
        self.scrambler.as_mut().map_or(level, |scrambler| scrambler.encode(level))
    }

    #[inline]
    pub(crate) fn decode(&mut self, symbol: bool) -> bool {
        self.nrzi
            .decode(self.scrambler.as_mut().map_or(symbol, |scrambler| scrambler.decode(symbol)))
    }

    /// The data bits that one wrong symbol spoils, counted from that symbol.
    pub(crate) fn error_spread(&self) -> &'static [usize] {
        if self.scrambler.is_some() { &[0, 1, 12, 13, 17, 18] } else { &[0, 1] }
    }
}
