//! Line codes between HDLC and the modem: NRZI and the G3RUH scrambler.
//!
//! A transmitter applies NRZI and then the scrambler; a receiver undoes them in reverse. Both
//! decoders synchronise themselves, and polarity does not matter.

use fsk_dsp::internal::Blank;

/// NRZI: a 0 changes the level and a 1 keeps it. Use one value for each direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Blank)]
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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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
#[derive(Clone, Copy, Debug, PartialEq, Blank)]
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

    /// Decodes up to 15 soft symbols, which fit in a word beside the 17 that the scrambler reaches back
    /// to. Gives their signs and their bits, the newest in bit 0.
    #[inline]
    pub(crate) fn decode(&mut self, soft: &[i16]) -> [u32; 2] {
        let signs = soft.iter().fold(0, |signs, &soft| signs << 1 | u32::from(soft > 0));
        let mut levels = signs;
        if let Some(Scrambler { history }) = &mut self.scrambler {
            *history = *history << soft.len() | signs;
            levels ^= *history >> 12 ^ *history >> 17;
        }
        let fresh = (1 << soft.len()) - 1;
        let levels = u32::from(self.nrzi.level) << soft.len() | levels & fresh;
        self.nrzi.level = levels & 1 != 0;
        [signs, !(levels ^ levels >> 1) & fresh]
    }

    /// The data bits that one wrong symbol spoils, counted from that symbol.
    pub(crate) fn error_spread(&self) -> &'static [usize] {
        if self.scrambler.is_some() { &[0, 1, 12, 13, 17, 18] } else { &[0, 1] }
    }
}

#[test]
fn a_span_at_once_gives_what_single_symbols_give() {
    for is_scrambled in [false, true] {
        let (mut line, mut nrzi, mut scrambler) =
            (LineCode::new(is_scrambled), Nrzi::default(), Scrambler::default());
        for span in 0..200u32 {
            let soft = [0; 15].map({
                let mut bits = span.wrapping_mul(0x9E37_79B9);
                move |_| {
                    bits >>= 1;
                    (bits & 1) as i16 * 8 - 4
                }
            });
            let soft = &soft[..span as usize % 16];
            let expected = soft.iter().fold(0, |bits, &soft| {
                let level = if is_scrambled { scrambler.decode(soft > 0) } else { soft > 0 };
                bits << 1 | u32::from(nrzi.decode(level))
            });
            assert_eq!(line.decode(soft)[1], expected, "span {span}");
        }
    }
}
