//! The frame information channel, which says what a frame is.

use bitvec::prelude::*;

use crate::codec::dibit::Costs;
use crate::codec::fec::{self, convolution, golay};

/// Its length on the air.
pub(crate) const FICH_DIBITS: usize = 100;

/// A number that does not fit its field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{value} is too large for a field that goes up to {max}")]
#[non_exhaustive]
pub struct FieldError {
    /// The number.
    pub value: u8,
    /// The largest that fits.
    pub max: u8,
}

/// A number from 0 to `MAX`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Field<const MAX: u8>(u8);

/// The number of a frame in its cycle or block.
pub type FrameNumber = Field<7>;
/// The number of a block of data.
pub type BlockNumber = Field<3>;
/// The digital group ID. Radios offer 0 to 99, where 0 is none; 127 marks Wires-X control.
pub type DgId = Field<127>;

impl<const MAX: u8> Field<MAX> {
    /// Checks a number.
    ///
    /// # Errors
    /// If it is above `MAX`.
    pub const fn new(value: u8) -> Result<Self, FieldError> {
        if value <= MAX { Ok(Self(value)) } else { Err(FieldError { value, max: MAX }) }
    }

    /// The number.
    pub const fn get(self) -> u8 {
        self.0
    }

    /// The bits of `value` that fit.
    pub(crate) const fn masked(value: u8) -> Self {
        Self(value & MAX)
    }
}

/// A frame's place in a transmission (FI).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FrameKind {
    /// The first frame.
    Header,
    /// Voice or data.
    Traffic,
    /// The last frame.
    Terminator,
    /// A test frame, whose payload has no fixed layout.
    Test,
}

/// Whom a call is for (CM).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum CallMode {
    /// Everyone.
    #[default]
    Group,
    /// The destination is two radio IDs: the called one's, and the sender's.
    RadioId,
    /// Not assigned.
    Reserved,
    /// One callsign.
    Individual,
}

/// What the payload holds (DT).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum DataType {
    /// Half-rate voice, and as much data.
    VoiceData1,
    /// Data only.
    DataFullRate,
    /// Half-rate voice with more protection, and a little data. Radios call it DN.
    #[default]
    VoiceData2,
    /// Full-rate voice. Radios call it VW.
    VoiceFullRate,
}

/// How far the carrier swings (Dev).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Deviation {
    /// ±2700 Hz at the outer levels.
    #[default]
    Wide,
    /// Half of that.
    Narrow,
}

/// The way that a frame has taken (MR).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Route {
    /// From a radio.
    #[default]
    Direct,
    /// From a repeater whose input is free.
    RepeaterFree,
    /// From a repeater whose input is busy.
    RepeaterBusy,
    /// A value from 3 to 7, which is not assigned.
    Reserved(Field<7>),
}

/// The frame information channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Fich {
    /// FI.
    pub kind: FrameKind,
    /// CS, which is 2 in every known radio.
    pub callsign_form: Field<3>,
    /// CM.
    pub call_mode: CallMode,
    /// BN.
    pub block: BlockNumber,
    /// BT: the number of the last block.
    pub last_block: BlockNumber,
    /// FN, which runs from 0 to `last_frame` and starts again.
    pub frame: FrameNumber,
    /// FT.
    pub last_frame: FrameNumber,
    /// The bit that is not assigned.
    pub reserved: bool,
    /// Dev.
    pub deviation: Deviation,
    /// MR.
    pub route: Route,
    /// Whether the call came over the internet.
    pub voip: bool,
    /// DT.
    pub data_type: DataType,
    /// SQL, which radios leave clear.
    pub squelch_flag: bool,
    /// SC.
    pub dg_id: DgId,
}

impl Fich {
    /// A FICH for a direct group call, in wide deviation, with all its numbers 0.
    pub const fn new(kind: FrameKind, data_type: DataType) -> Self {
        Self::from_bytes([(kind as u8) << 6 | 2 << 4, 0, data_type as u8, 0])
    }

    /// Reads the 32 bits. Every value has a meaning, and is kept.
    pub const fn from_bytes(bytes: [u8; 4]) -> Self {
        use {CallMode as C, DataType as D, FrameKind as K};
        let [first, numbers, flags, squelch] = bytes;
        Self {
            kind: [K::Header, K::Traffic, K::Terminator, K::Test][first as usize >> 6],
            callsign_form: Field::masked(first >> 4),
            call_mode: [C::Group, C::RadioId, C::Reserved, C::Individual][first as usize >> 2 & 3],
            block: Field::masked(first),
            last_block: Field::masked(numbers >> 6),
            frame: Field::masked(numbers >> 3),
            last_frame: Field::masked(numbers),
            reserved: flags & 0x80 != 0,
            deviation: if flags & 0x40 == 0 { Deviation::Wide } else { Deviation::Narrow },
            route: match flags >> 3 & 7 {
                0 => Route::Direct,
                1 => Route::RepeaterFree,
                2 => Route::RepeaterBusy,
                other => Route::Reserved(Field::masked(other)),
            },
            voip: flags & 4 != 0,
            data_type: [D::VoiceData1, D::DataFullRate, D::VoiceData2, D::VoiceFullRate]
                [flags as usize & 3],
            squelch_flag: squelch & 0x80 != 0,
            dg_id: Field::masked(squelch),
        }
    }

    /// The 32 bits.
    pub const fn to_bytes(self) -> [u8; 4] {
        let route = match self.route {
            Route::Direct => 0,
            Route::RepeaterFree => 1,
            Route::RepeaterBusy => 2,
            Route::Reserved(value) => value.0,
        };
        let flags = (self.reserved as u8) << 7
            | (self.deviation as u8) << 6
            | route << 3
            | (self.voip as u8) << 2;
        [
            (self.kind as u8) << 6
                | self.callsign_form.0 << 4
                | (self.call_mode as u8) << 2
                | self.block.0,
            self.last_block.0 << 6 | self.frame.0 << 3 | self.last_frame.0,
            flags | self.data_type as u8,
            (self.squelch_flag as u8) << 7 | self.dg_id.0,
        ]
    }

    /// The FICH of the next frame, if the transmission goes on in the same way.
    pub(crate) fn successor(self) -> Self {
        let wraps = self.kind != FrameKind::Traffic || self.frame >= self.last_frame;
        Self {
            kind: FrameKind::Traffic,
            frame: Field(if wraps { 0 } else { self.frame.0 + 1 }),
            ..self
        }
    }

    /// The bits of each dibit on the air.
    pub(crate) fn encode(self) -> [u8; FICH_DIBITS] {
        let (mut checked, mut words) = ([0; 6], [0u8; 12]);
        checked[..4].copy_from_slice(&self.to_bytes());
        fec::append_crc(&mut checked);
        for (word, data) in
            words.view_bits_mut::<Msb0>().chunks_mut(24).zip(checked.view_bits::<Msb0>().chunks(12))
        {
            word.store_be(golay::encode_24(data.load_be()));
        }
        let mut dibits = [0; FICH_DIBITS];
        convolution::encode(&words).for_each(|(place, bits)| dibits[place] = bits);
        dibits
    }

    pub(crate) fn decode(costs: &[Costs]) -> Option<Self> {
        convolution::decode(
            12,
            |place| costs[place],
            |_| 0.0,
            |words| {
                let mut checked = [0u8; 6];
                for (data, word) in checked
                    .view_bits_mut::<Msb0>()
                    .chunks_mut(12)
                    .zip(words.view_bits::<Msb0>().chunks(24))
                {
                    let word: u32 = word.load_be();
                    let corrected = golay::correct_23(word >> 1);
                    // Four errors are only detected.
                    ((golay::encode_24(corrected) ^ word).count_ones() < 4)
                        .then(|| data.store_be(corrected))?;
                }
                let [a, b, c, d, ..] = checked;
                fec::has_good_crc(&checked).then(|| Self::from_bytes([a, b, c, d]))
            },
        )
    }
}

#[test]
fn traffic_follows_a_header() {
    assert_eq!(
        Fich::new(FrameKind::Header, DataType::VoiceData2).successor().kind,
        FrameKind::Traffic
    );
}
