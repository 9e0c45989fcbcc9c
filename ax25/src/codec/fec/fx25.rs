//! FX.25: an HDLC frame inside a Reed-Solomon block, behind a tag that names the block's size.

use super::reed_solomon::{Code, LONGEST};
use super::soft::{self, SoftByte};
use crate::hdlc::{self, FLAG};

/// A correlation tag, with its block's bytes of data and check bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tag {
    /// Its lowest bit is sent first.
    pub(crate) bits: u64,
    data_len: usize,
    pub(crate) checks: usize,
}

const fn tag(bits: u64, data_len: usize, checks: usize) -> Tag {
    Tag { bits, data_len, checks }
}

pub(crate) const TAGS: [Tag; 11] = [
    tag(0xB74D_B7DF_8A53_2F3E, 239, 16),
    tag(0x26FF_60A6_00CC_8FDE, 128, 16),
    tag(0xC7DC_0508_F3D9_B09E, 64, 16),
    tag(0x8F05_6EB4_3696_60EE, 32, 16),
    tag(0x6E26_0B1A_C583_5FAE, 223, 32),
    tag(0xFF94_DC63_4F1C_FF4E, 128, 32),
    tag(0x1EB7_B9CD_BC09_C00E, 64, 32),
    tag(0xDBF8_69BD_2DBB_1776, 32, 32),
    tag(0x3ADB_0C13_DEAE_2836, 191, 64),
    tag(0xAB69_DB6A_5431_88D6, 128, 64),
    tag(0x4A4A_BEC4_A724_B796, 64, 64),
];

pub(crate) const TAG_LEN: usize = 8;

impl Tag {
    /// The smallest block with so many check bytes that holds a frame.
    pub(crate) fn for_frame(frame: &[u8], checks: usize) -> Option<Self> {
        let len = hdlc::encode(frame).count().div_ceil(8);
        TAGS.into_iter()
            .filter(|tag| tag.checks == checks && tag.data_len >= len)
            .min_by_key(|tag| tag.data_len)
    }

    /// The bytes that follow the tag.
    pub(crate) fn block_len(self) -> usize {
        self.data_len + self.checks
    }

    fn code(self) -> Code {
        Code { checks: self.checks, first_root: 1 }
    }

    /// The tag and its block, for a frame that fits.
    pub(crate) fn encode(self, frame: &[u8]) -> impl Iterator<Item = u8> + use<> {
        // The zeros that are not sent stand between the data and the check bytes.
        let mut word = [0; LONGEST];
        let bits = hdlc::encode(frame).chain(hdlc::bits_of(FLAG).cycle()).take(8 * self.data_len);
        bits.enumerate().for_each(|(n, bit)| word[n / 8] |= u8::from(bit) << (n % 8));
        self.code().encode(&mut word);
        let sent =
            (0..self.data_len).chain(LONGEST - self.checks..LONGEST).map(move |place| word[place]);
        self.bits.to_le_bytes().into_iter().chain(sent)
    }

    /// Reads a block, whose bytes `heard` gives by their place. Returns the frame and the bits that
    /// were corrected. The frame's FCS is the test of each reading.
    pub(crate) fn decode(
        self,
        heard: impl Fn(usize) -> SoftByte,
    ) -> Option<(heapless::Vec<u8, LONGEST>, u32)> {
        let mut word = [SoftByte::ZERO; LONGEST];
        (0..self.data_len)
            .chain(LONGEST - self.checks..LONGEST)
            .enumerate()
            .for_each(|(sent, place)| word[place] = heard(sent));
        soft::readings(self.code(), &word).find_map(|reading| {
            let (data, unsent) = reading.bytes[..LONGEST - self.checks].split_at(self.data_len);
            unsent.iter().all(|&byte| byte == 0).then_some(())?;
            let mut decoder = hdlc::Decoder::<LONGEST>::with_capacity();
            let frame = data
                .iter()
                .flat_map(|&byte| hdlc::bits_of(byte))
                .find_map(|bit| heapless::Vec::from_slice(decoder.push(bit)?).ok())?;
            Some((frame, reading.corrected_bits))
        })
    }
}
