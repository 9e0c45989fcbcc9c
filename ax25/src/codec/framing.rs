//! The ways in which a frame can be wrapped on the air.

use fsk_dsp::internal::Blank;

use super::fec::{fx25, il2p};
use crate::hdlc;

/// The check bytes of an FX.25 block. They correct half as many wrong bytes, or more with soft values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CheckBytes {
    /// For frames of up to about 230 bytes.
    Sixteen = 16,
    /// Up to about 215.
    ThirtyTwo = 32,
    /// Up to about 185.
    SixtyFour = 64,
}

/// How a frame is wrapped on the air. [`fec`](crate::fec) has the modems for all but the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Blank)]
#[non_exhaustive]
pub enum Framing {
    /// Plain AX.25.
    #[default]
    Hdlc,
    /// FX.25, which a plain receiver reads too. A frame that is too long for it is sent plain.
    Fx25(CheckBytes),
    /// IL2P, for frames of up to 1023 bytes.
    Il2p,
    /// IL2P with the CRC that version 0.6 and the NinoTNC add. Other receivers ignore that.
    Il2pCrc,
}

impl Framing {
    /// Every framing.
    pub const ALL: &[Self] = &[
        Self::Hdlc,
        Self::Fx25(CheckBytes::Sixteen),
        Self::Fx25(CheckBytes::ThirtyTwo),
        Self::Fx25(CheckBytes::SixtyFour),
        Self::Il2p,
        Self::Il2pCrc,
    ];

    /// Its name in options and JSON: `ax25`, `fx25`, `fx25-32`, `fx25-64`, `il2p` or `il2p-crc`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Hdlc => "ax25",
            Self::Fx25(CheckBytes::Sixteen) => "fx25",
            Self::Fx25(CheckBytes::ThirtyTwo) => "fx25-32",
            Self::Fx25(CheckBytes::SixtyFour) => "fx25-64",
            Self::Il2p => "il2p",
            Self::Il2pCrc => "il2p-crc",
        }
    }

    /// The one that has this [`name`](Self::name), in either case.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|framing| framing.name().eq_ignore_ascii_case(name))
    }

    pub(crate) fn is_il2p(self) -> bool {
        matches!(self, Self::Il2p | Self::Il2pCrc)
    }

    pub(crate) fn fx25_tag(self, frame: &[u8]) -> Option<fx25::Tag> {
        let Self::Fx25(checks) = self else { return None };
        fx25::Tag::for_frame(frame, checks as usize)
    }

    /// The bits that a frame takes with one flag, unless it is too long.
    pub(crate) fn bits(self, frame: &[u8]) -> Option<usize> {
        Some(match self.fx25_tag(frame) {
            Some(tag) => 8 * (fx25::TAG_LEN + tag.block_len() + 1),
            None if self.is_il2p() => 8 * il2p::encoded_len(frame, self == Self::Il2pCrc)?,
            None => plain_bits(frame),
        })
    }
}

pub(crate) fn plain_bits(frame: &[u8]) -> usize {
    hdlc::encode(frame).count() - 8
}
