//! Pairs of bits, and the four levels that send them.

/// Two bits, which make one symbol. The name gives the level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Dibit {
    /// `00`: +900 Hz in wide deviation.
    #[default]
    Plus1,
    /// `01`: +2700 Hz.
    Plus3,
    /// `10`: -900 Hz.
    Minus1,
    /// `11`: -2700 Hz.
    Minus3,
}

impl Dibit {
    /// In the order of their bits.
    pub const ALL: [Self; 4] = [Self::Plus1, Self::Plus3, Self::Minus1, Self::Minus3];

    /// The four dibits of a byte, in the order sent.
    pub const fn from_byte(byte: u8) -> [Self; 4] {
        let byte = byte as usize;
        [
            Self::ALL[byte >> 6],
            Self::ALL[byte >> 4 & 3],
            Self::ALL[byte >> 2 & 3],
            Self::ALL[byte & 3],
        ]
    }

    /// The two bits; the one sent first is bit 1.
    pub const fn bits(self) -> u8 {
        self as u8
    }

    /// The level: ±1 or ±3.
    pub const fn level(self) -> i8 {
        [1, 3, -1, -3][self as usize]
    }
}

/// What each of the four dibits would cost as the reading of one symbol: minus its log-likelihood.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Costs(pub(crate) [f32; 4]);

impl Costs {
    /// What a wrong bit costs when nothing is known of the signal: a bit error rate of 2 %.
    const HARD_BIT: f32 = 4.0;

    pub(crate) fn hard(dibit: Dibit) -> Self {
        Self(
            Dibit::ALL
                .map(|other| (dibit.bits() ^ other.bits()).count_ones() as f32 * Self::HARD_BIT),
        )
    }

    /// The cheapest dibit's bits.
    pub(crate) fn best(&self) -> u8 {
        (1..4).fold(0, |best, bits| if self.0[bits] < self.0[best] { bits } else { best }) as u8
    }

    /// The log odds that the first bit, and that the second, is a 1.
    pub(crate) fn llrs(&self) -> [f32; 2] {
        let [c00, c01, c10, c11] = self.0;
        [c00.min(c01) - c10.min(c11), c00.min(c10) - c01.min(c11)]
    }
}

/// Writes the costs of a frame's dibits, from this one on. Those of a whole frame would take 8 KiB.
pub(crate) type Weigh<'a> = &'a dyn Fn(usize, &mut [Costs]);
