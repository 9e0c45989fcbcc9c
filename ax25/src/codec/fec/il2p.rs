//! IL2P: a sync word, a header, blocks of payload and perhaps a CRC, each byte with its highest bit first.
//!
//! Without the CRC nothing but the codes tests a frame, and the header's is weak. So each correction is
//! also judged by the confidence of the bits that it changes.

use super::il2p_header::{self, LONGEST_START};
use super::reed_solomon::{Code, LONGEST};
use super::soft::{self, Reading, SoftByte};
use crate::hdlc;

pub(crate) use il2p_header::{Header, LONGEST_PAYLOAD};

pub(crate) const SYNC: [u8; 3] = [0xF1, 0x5E, 0x48];
pub(crate) const PREAMBLE: u8 = 0x55;
pub(crate) const LONGEST_FRAME: usize = LONGEST_START + LONGEST_PAYLOAD;
const HEADER_CHECKS: usize = 2;
pub(crate) const HEADER_LEN: usize = il2p_header::LEN + HEADER_CHECKS;
const MAX_CHECKS: usize = 16;
const CRC_LEN: usize = 4;
/// The most bytes after the sync word.
pub(crate) const MOST_BYTES: usize = HEADER_LEN + LONGEST_PAYLOAD + 5 * MAX_CHECKS + CRC_LEN;
/// A Hamming word for each nibble of the CRC.
const HAMMING: [u8; 16] = [
    0x00, 0x71, 0x62, 0x13, 0x54, 0x25, 0x36, 0x47, 0x38, 0x49, 0x5A, 0x2B, 0x6C, 0x1D, 0x0E, 0x7F,
];
/// So many of the CRC's 28 bits may be wrong. Other bytes come as near once in 70 000 times.
const CRC_ERRORS: u32 = 3;
/// A header with more doubtful bits than this is most likely noise, of which a sixth are doubtful.
const NOISY_HEADER: usize = 14;

fn code(checks: usize) -> Code {
    Code { checks, first_root: 0 }
}

/// The scrambler, 1 + x⁴ + x⁹. It starts afresh for the header and for each block.
fn scramble(bytes: &mut [u8], is_undoing: bool) {
    let mut sent = 0x1FFu16;
    for byte in bytes {
        for bit in (0..8).rev() {
            let before = *byte >> bit & 1;
            *byte ^= ((sent >> 3 ^ sent >> 8) as u8 & 1) << bit;
            sent = sent << 1 | u16::from(if is_undoing { before } else { *byte >> bit & 1 });
        }
    }
}

/// Each block's bytes of payload and check bytes.
fn blocks(len: usize, is_max_fec: bool) -> impl Iterator<Item = (usize, usize)> + Clone {
    let count = len.div_ceil(if is_max_fec { 239 } else { 247 });
    let small = len / count.max(1);
    let checks = if is_max_fec { MAX_CHECKS } else { 2 + 2 * (small / 62) };
    (0..count).map(move |block| (small + usize::from(block < len - count * small), checks))
}

fn crc_of(frame: &[u8]) -> [u8; CRC_LEN] {
    let fcs = hdlc::fcs(frame);
    [12, 8, 4, 0].map(|shift| HAMMING[usize::from(fcs >> shift & 15)])
}

fn protected(data: &[u8], checks: usize) -> impl Iterator<Item = u8> + use<> {
    let (mut word, len) = ([0; LONGEST], data.len());
    word[..len].copy_from_slice(data);
    scramble(&mut word[..len], false);
    code(checks).encode(&mut word[..len + checks]);
    word.into_iter().take(len + checks)
}

/// The bytes that send a frame, from the sync word on, unless it is too long.
pub(crate) fn encode(frame: &[u8], has_crc: bool) -> Option<impl Iterator<Item = u8>> {
    let (header, mut payload) = Header::of(frame)?;
    let blocks = blocks(payload.len(), true).flat_map(move |(len, checks)| {
        protected(payload.split_off(..len).unwrap_or_default(), checks)
    });
    let crc = crc_of(frame).into_iter().filter(move |_| has_crc);
    Some(SYNC.into_iter().chain(protected(&header.0, HEADER_CHECKS)).chain(blocks).chain(crc))
}

/// How many bytes [`encode`] gives.
pub(crate) fn encoded_len(frame: &[u8], has_crc: bool) -> Option<usize> {
    Some(SYNC.len() + Header::of(frame)?.0.most_bytes() - if has_crc { 0 } else { CRC_LEN })
}

/// How far a correction can be believed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Trust {
    /// Only if a CRC agrees.
    Unlikely,
    /// As far as a repaired frame.
    Doubtful,
    Sure,
}

/// The reading of a word that is most to be trusted, with its data unscrambled.
fn read(word: &[SoftByte], checks: usize) -> Option<(Reading, Trust)> {
    let is_clean = word.iter().all(|byte| byte.doubtful_bits() == 0);
    // A byte of which nothing was heard uses up a check byte, and few of them let anything fit.
    let is_weak = checks <= HEADER_CHECKS
        || word.iter().filter(|byte| byte.doubtful_bits() > 4).count() > checks / 2;
    let trust = |reading: &Reading| match (reading.is_likely(), reading.used_erasures) {
        (true, true) if is_weak => Trust::Doubtful,
        (true, _) => Trust::Sure,
        (false, false) if checks == MAX_CHECKS => Trust::Sure,
        // A click in a strong signal.
        (false, false) if is_clean => Trust::Doubtful,
        (false, _) => Trust::Unlikely,
    };
    let mut best: Option<(Reading, Trust)> = None;
    for reading in soft::readings(code(checks), word) {
        let own = trust(&reading);
        if best.as_ref().is_none_or(|(other, trust)| (own, other.cost) > (*trust, reading.cost)) {
            best = Some((reading, own));
        }
        if own == Trust::Sure {
            break;
        }
    }
    let (mut reading, trust) = best?;
    reading.bytes.truncate(word.len() - checks);
    scramble(&mut reading.bytes, true);
    Some((reading, trust))
}

/// A header that has been read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Opening {
    pub(crate) header: Header,
    pub(crate) trust: Trust,
    corrected_bits: u32,
}

/// A frame that has been read.
#[derive(Clone, Debug)]
pub(crate) struct Decoded {
    pub(crate) bytes: heapless::Vec<u8, LONGEST_FRAME>,
    pub(crate) is_doubtful: bool,
    pub(crate) has_crc: bool,
    pub(crate) corrected_bits: u32,
    /// The bytes that it took after the sync word.
    pub(crate) len: usize,
}

impl Header {
    /// The bytes after the sync word, if there are 16 check bytes in each block and a CRC.
    pub(crate) fn most_bytes(&self) -> usize {
        HEADER_LEN
            + blocks(self.payload_len(), true).map(|(len, checks)| len + checks).sum::<usize>()
            + CRC_LEN
    }
}

impl Opening {
    /// `heard` gives the bytes after the sync word, by their place.
    pub(crate) fn read(heard: impl Fn(usize) -> SoftByte, sync_errors: u32) -> Option<Self> {
        let word: [SoftByte; HEADER_LEN] = core::array::from_fn(heard);
        let (reading, trust) = read(&word, HEADER_CHECKS)?;
        let header = Header(reading.bytes.as_slice().try_into().ok()?);
        let may_be_noise = sync_errors > 1
            || word.iter().map(SoftByte::doubtful_bits).sum::<usize>() > NOISY_HEADER;
        let trust = if may_be_noise && reading.used_erasures { Trust::Unlikely } else { trust };
        header.start().map(|_| Self { header, trust, corrected_bits: reading.corrected_bits })
    }

    pub(crate) fn finish(&self, heard: impl Fn(usize) -> SoftByte) -> Option<Decoded> {
        // Version 0.6 has 16 check bytes without saying so.
        let layouts = [true, false]
            .into_iter()
            .filter(|&is_max_fec| is_max_fec || !self.header.says_max_fec());
        layouts
            .filter_map(|is_max_fec| self.finish_as(&heard, is_max_fec))
            .min_by_key(|frame| (!frame.has_crc, frame.is_doubtful, frame.corrected_bits))
    }

    fn finish_as(&self, heard: &impl Fn(usize) -> SoftByte, is_max_fec: bool) -> Option<Decoded> {
        let mut bytes: heapless::Vec<u8, LONGEST_FRAME> =
            self.header.start()?.into_iter().collect();
        let (mut trust, mut corrected_bits, mut place) =
            (self.trust, self.corrected_bits, HEADER_LEN);
        for (len, checks) in blocks(self.header.payload_len(), is_max_fec) {
            let word: heapless::Vec<SoftByte, LONGEST> =
                (place..place + len + checks).map(heard).collect();
            let (reading, own) = read(&word, checks)?;
            bytes.extend_from_slice(&reading.bytes).ok()?;
            (trust, corrected_bits, place) =
                (trust.min(own), corrected_bits + reading.corrected_bits, place + len + checks);
        }
        let after: [u8; CRC_LEN] = core::array::from_fn(|n| heard(place + n).value & 0x7F);
        let has_crc = crc_of(&bytes)
            .iter()
            .zip(after)
            .map(|(wanted, heard)| (wanted ^ heard).count_ones())
            .sum::<u32>()
            <= CRC_ERRORS;
        // Silence gives four equal words.
        let has_other_crc = !has_crc
            && after.iter().all(|byte| HAMMING.contains(byte))
            && after != [after[0]; CRC_LEN];
        let is_believed =
            has_crc || trust > Trust::Unlikely && !(has_other_crc && corrected_bits > 0);
        let (is_doubtful, len) = (
            !has_crc && (trust < Trust::Sure || has_other_crc),
            place + CRC_LEN * usize::from(has_crc),
        );
        is_believed.then_some(Decoded { bytes, is_doubtful, has_crc, corrected_bits, len })
    }
}
