//! A frame of 100 ms: sync, FICH and payload.

use bitvec::prelude::*;

use crate::codec::dibit::{Costs, Weigh};
use crate::codec::fec::{self, CRC_LEN, WHITENING, convolution};
use crate::codec::fich::FICH_DIBITS;
use crate::codec::layout::{LONG_UNIT, Layout, NAMES_LEN};
use crate::codec::voice::MOST_VOICE_BITS;
use crate::{Dibit, Fich, Speech, Voice};

/// Bytes in a frame.
pub const FRAME_LEN: usize = 120;
pub(crate) const FRAME_DIBITS: usize = 4 * FRAME_LEN;
pub(crate) const SYNC: [u8; 5] = [0xD4, 0x71, 0xC9, 0x63, 0x4D];
pub(crate) const SYNC_DIBITS: usize = 4 * SYNC.len();
const PAYLOAD_START: usize = SYNC_DIBITS + FICH_DIBITS;
/// A log-likelihood ratio: how much likelier the top bit of a name's byte is to be clear, as in ASCII.
const ASCII_PRIOR: f32 = 5.0;

/// Why a frame cannot be made or read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FrameError {
    /// The FICH has too many errors.
    #[error("the FICH fails its CRC")]
    Fich,
    /// The data does not fill the frame's data units.
    #[error("this kind of frame has {needed} bytes of data, not {given}")]
    DataLength {
        /// What the FICH asks for.
        needed: usize,
        /// What was given.
        given: usize,
    },
    /// There are too many or too few vocoder frames.
    #[error("this kind of frame has {needed} vocoder frames, not {given}")]
    VoiceCount {
        /// What the FICH asks for.
        needed: usize,
        /// What was given.
        given: usize,
    },
    /// Half-rate speech was given for Voice FR, or full-rate speech for a V/D mode.
    #[error("the speech is not of the rate that this data type has")]
    VoiceRate,
}

/// One frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    fich: Fich,
    /// `None` for a unit that failed its CRC.
    units: [Option<[u8; LONG_UNIT]>; 2],
    voice: heapless::Vec<Voice, 5>,
    corrected_bits: u32,
}

/// A unit as it goes into the convolutional code: whitened, and then with its CRC.
fn protect<'a>(unit: &[u8], buffer: &'a mut [u8; LONG_UNIT + CRC_LEN]) -> &'a mut [u8] {
    let bytes = &mut buffer[..unit.len() + CRC_LEN];
    bytes
        .iter_mut()
        .zip(unit.iter().zip(WHITENING))
        .for_each(|(byte, (data, white))| *byte = data ^ white);
    fec::append_crc(bytes);
    bytes
}

impl Frame {
    /// Makes a frame from its data units, one after the other, and its speech.
    /// [`Sender`](crate::Sender) makes all those of a call.
    ///
    /// # Errors
    /// If they are not what the FICH asks for.
    pub fn new(fich: Fich, data: &[u8], speech: &[Speech]) -> Result<Self, FrameError> {
        let layout = Layout::of(&fich);
        if data.len() != layout.data_len() {
            return Err(FrameError::DataLength { needed: layout.data_len(), given: data.len() });
        }
        if speech.len() != layout.voice_frames() {
            return Err(FrameError::VoiceCount {
                needed: layout.voice_frames(),
                given: speech.len(),
            });
        }
        if layout.voice.is_some_and(|channel| !speech.iter().all(|speech| channel.carries(speech)))
        {
            return Err(FrameError::VoiceRate);
        }
        Ok(Self::from_parts(fich, data, speech))
    }

    /// Takes as much of `data` as the layout has room for.
    pub(crate) fn from_parts(fich: Fich, data: &[u8], speech: &[Speech]) -> Self {
        let layout = Layout::of(&fich);
        let units = core::array::from_fn(|unit| {
            let byte =
                |n| data.get(unit * layout.unit_len + n).copied().filter(|_| n < layout.unit_len);
            (unit < layout.units).then(|| core::array::from_fn(|n| byte(n).unwrap_or(0)))
        });
        Self {
            fich,
            units,
            voice: speech.iter().copied().map(Voice::from).collect(),
            corrected_bits: 0,
        }
    }

    /// What kind of frame it is.
    pub fn fich(&self) -> Fich {
        self.fich
    }

    /// Its data units: none, one or two, of 10 or 20 bytes. One that failed its CRC is `None`.
    pub fn data(&self) -> impl Iterator<Item = Option<&[u8]>> {
        let layout = Layout::of(&self.fich);
        self.units[..layout.units]
            .iter()
            .map(move |unit| unit.as_ref().map(|bytes| &bytes[..layout.unit_len]))
    }

    /// Its vocoder frames.
    pub fn voice(&self) -> &[Voice] {
        &self.voice
    }

    /// How many bits were corrected in the FICH, the good data units and the voice.
    pub fn corrected_bits(&self) -> u32 {
        self.corrected_bits
    }

    /// Among how many bits those were.
    pub(crate) fn checked_bits(&self) -> usize {
        let layout = Layout::of(&self.fich);
        let data: usize = self.data().flatten().map(|unit| 2 * (8 * unit.len() + 20)).sum();
        2 * FICH_DIBITS
            + data
            + self.voice.len() * layout.voice.map_or(0, |channel| channel.protected_bits())
    }

    /// The frame as on the air and in reflectors' packets. A unit that failed its CRC fails it again.
    pub fn to_bytes(&self) -> [u8; FRAME_LEN] {
        let (mut bytes, layout) = ([0; FRAME_LEN], Layout::of(&self.fich));
        bytes[..SYNC.len()].copy_from_slice(&SYNC);
        let air = bytes.view_bits_mut::<Msb0>();
        let mut put = |place: usize, bits: u8| air[2 * place..][..2].store_be(bits);
        self.fich
            .encode()
            .into_iter()
            .zip(SYNC_DIBITS..)
            .for_each(|(bits, place)| put(place, bits));
        for (index, unit) in self.data().enumerate() {
            let Some(unit) = unit else { continue };
            for (place, bits) in convolution::encode(protect(unit, &mut [0; _])) {
                put(PAYLOAD_START + layout.data_place(index, place), bits);
            }
        }
        for ((index, voice), channel) in
            self.voice.iter().enumerate().zip(layout.voice.into_iter().cycle())
        {
            let start = PAYLOAD_START + layout.voice_places(index, channel).start;
            channel.encode(&voice.speech, &mut air[2 * start..]);
        }
        bytes
    }

    /// Reads a frame from hard bits, correcting what it can. The sync is not looked at.
    ///
    /// # Errors
    /// If the FICH cannot be read.
    pub fn from_bytes(bytes: &[u8; FRAME_LEN]) -> Result<Self, FrameError> {
        let weigh = |first: usize, costs: &mut [Costs]| {
            let hard = |n: usize| Costs::hard(Dibit::from_byte(bytes[n / 4])[n % 4]);
            costs.iter_mut().zip(first..).for_each(|(costs, n)| *costs = hard(n));
        };
        let mut costs = [Costs::default(); FICH_DIBITS];
        weigh(SYNC_DIBITS, &mut costs);
        Ok(Self::decode(Fich::decode(&costs).ok_or(FrameError::Fich)?, &weigh))
    }

    #[inline(never)]
    pub(crate) fn decode(fich: Fich, weigh: Weigh<'_>) -> Self {
        let layout = Layout::of(&fich);
        let mut part = [Costs::default(); convolution::MOST_DIBITS];
        weigh(SYNC_DIBITS, &mut part[..FICH_DIBITS]);
        let wrong = |costs: &Costs, bits: u8| (costs.best() ^ bits).count_ones();
        let mut frame = Self::from_parts(fich, &[], &[]);
        frame.corrected_bits =
            part.iter().zip(fich.encode()).map(|(costs, bits)| wrong(costs, bits)).sum();

        for (index, unit) in frame.units[..layout.units].iter_mut().enumerate() {
            let (len, piece_len) = (layout.unit_len, layout.piece_len());
            for (piece, costs) in part[..8 * len + 20].chunks_mut(piece_len).enumerate() {
                weigh(PAYLOAD_START + layout.data_place(index, piece * piece_len), costs);
            }
            let costs = |place: usize| part[place];
            let is_name = layout.offset + index * len < NAMES_LEN;
            let prior = |bit: usize| match WHITENING[..len].get(bit / 8) {
                Some(white) if is_name && bit.is_multiple_of(8) => {
                    ASCII_PRIOR * (f32::from(white >> 7) * 2.0 - 1.0)
                }
                _ => 0.0,
            };
            *unit = convolution::decode(len + CRC_LEN, costs, prior, |bytes| {
                fec::has_good_crc(bytes).then(|| {
                    frame.corrected_bits += convolution::encode(bytes)
                        .map(|(place, bits)| wrong(&costs(place), bits))
                        .sum::<u32>();
                    core::array::from_fn(|n| if n < len { bytes[n] ^ WHITENING[n] } else { 0 })
                })
            });
        }

        for (index, channel) in (0..layout.voice_frames()).zip(layout.voice.into_iter().cycle()) {
            let places = layout.voice_places(index, channel);
            weigh(PAYLOAD_START + places.start, &mut part[..places.len()]);
            let mut llrs = [[0.0; 2]; MOST_VOICE_BITS / 2];
            llrs.iter_mut()
                .zip(&part[..places.len()])
                .for_each(|(llrs, costs)| *llrs = costs.llrs());
            let voice = channel.decode(llrs.as_flattened());
            frame.corrected_bits += u32::from(voice.errors);
            frame.voice.extend([voice]);
        }
        frame
    }
}
