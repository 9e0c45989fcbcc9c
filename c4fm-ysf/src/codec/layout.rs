//! Where the data units and the voice lie in a payload, and what each unit means.

use crate::codec::voice::VoiceChannel;
use crate::{DataType, Fich, FrameKind};

/// Bytes in a data unit of V/D mode 2, and in any other.
pub(crate) const SHORT_UNIT: usize = 10;
pub(crate) const LONG_UNIT: usize = 20;
/// The names of a call take this many bytes, and come before any user data in a cycle.
pub(crate) const NAMES_LEN: usize = 60;
/// A payload is five groups of this many dibits.
const GROUP: usize = 72;
const GROUPS: usize = 5;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    /// How many data units there are, and the bytes in each.
    pub(crate) units: usize,
    pub(crate) unit_len: usize,
    /// Where the first unit lies in the cycle of names and user data, in bytes.
    pub(crate) offset: usize,
    pub(crate) voice: Option<VoiceChannel>,
    /// The first frame of Voice FR, whose data lies in one piece before two voice frames.
    sub_header: bool,
}

impl Layout {
    pub(crate) fn of(fich: &Fich) -> Self {
        let number = usize::from(fich.frame.get());
        let sub_header = fich.kind == FrameKind::Traffic
            && fich.data_type == DataType::VoiceFullRate
            && (number, fich.last_frame.get()) == (0, 1);
        let (units, unit_len, offset) = match (fich.kind, fich.data_type) {
            (FrameKind::Test, _) => (0, 0, 0),
            (FrameKind::Header | FrameKind::Terminator, _) => (2, LONG_UNIT, 0),
            (_, DataType::DataFullRate) => (2, LONG_UNIT, 2 * LONG_UNIT * number),
            (_, DataType::VoiceData1) => (1, LONG_UNIT, LONG_UNIT * number),
            (_, DataType::VoiceData2) => (1, SHORT_UNIT, SHORT_UNIT * number),
            (_, DataType::VoiceFullRate) => (usize::from(sub_header), LONG_UNIT, 2 * LONG_UNIT),
        };
        let voice = VoiceChannel::of(fich.data_type).filter(|_| fich.kind == FrameKind::Traffic);
        Self { units, unit_len, offset, voice, sub_header }
    }

    /// The bytes of names and user data that one frame carries.
    pub(crate) fn data_len(&self) -> usize {
        self.units * self.unit_len
    }

    pub(crate) fn voice_frames(&self) -> usize {
        self.voice.map_or(0, |_| if self.sub_header { 2 } else { GROUPS })
    }

    /// Where in the payload the dibit at `place` of a coded unit lies.
    pub(crate) fn data_place(&self, unit: usize, place: usize) -> usize {
        let piece = self.piece_len();
        if self.sub_header { place } else { place / piece * GROUP + unit * piece + place % piece }
    }

    /// A unit's dibits are sent in five pieces of this length.
    pub(crate) fn piece_len(&self) -> usize {
        (8 * self.unit_len + 20) / GROUPS
    }

    /// The dibits of the payload that hold a voice frame, which ends its group.
    pub(crate) fn voice_places(
        &self,
        index: usize,
        channel: VoiceChannel,
    ) -> core::ops::Range<usize> {
        let end = (GROUPS - self.voice_frames() + index + 1) * GROUP;
        end - channel.bits() / 2..end
    }
}
