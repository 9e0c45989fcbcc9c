//! Tells the kinds of file by their first bytes.

use super::sdriq;
use super::stream::field;

/// Enough to tell every kind that has a signature.
pub(super) const SIGNATURE_LEN: usize = sdriq::HEADER_LEN;
/// Enough to hold the frames by which a kind without a signature is told.
pub(super) const FRAMES_LEN: usize = 16 << 10;
/// Raw samples pass for one MP3 frame now and then, but not for so many in a row.
const FRAMES_IN_A_ROW: usize = 5;
const TRANSPORT_PACKET_LEN: usize = 188;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Container {
    Wav,
    Sdriq,
    Flac,
    Ogg,
    Aiff,
    Caf,
    Mp4,
    /// MP3 or AAC frames, with nothing around them.
    Frames,
    /// Audio or video of this name, which ffmpeg reads.
    Foreign(&'static str),
    /// Something that this program has compressed.
    Packed(&'static str),
}

/// `?` stands for any byte.
const SIGNATURES: &[(&[u8], Container)] = &[
    (b"RIFF????WAVE", Container::Wav),
    (b"RF64????WAVE", Container::Wav),
    (b"BW64????WAVE", Container::Wav),
    (b"fLaC?\0\0\x22", Container::Flac),
    (b"OggS\0", Container::Ogg),
    (b"FORM????AIF", Container::Aiff),
    (b"caff\0\x01", Container::Caf),
    (b"????ftyp", Container::Mp4),
    (b"\0???moov", Container::Mp4),
    (b"\0\0\0\x08wide", Container::Mp4),
    (b"\x1A\x45\xDF\xA3", Container::Foreign("WebM or Matroska")),
    (b"#!AMR", Container::Foreign("AMR")),
    (b".snd\0", Container::Foreign("Sun audio")),
    (b"riff\x2E\x91\xCF\x11", Container::Foreign("Wave64")),
    (b"RIFX????WAVE", Container::Foreign("big-endian WAV")),
    (b"RIFF????AVI ", Container::Foreign("AVI")),
    (b"\x30\x26\xB2\x75\x8E\x66\xCF\x11", Container::Foreign("Windows Media")),
    (b"wvpk", Container::Foreign("WavPack")),
    (b"MAC \x96\x0F", Container::Foreign("Monkey's Audio")),
    (b"TTA1", Container::Foreign("True Audio")),
    (b"FLV\x01", Container::Foreign("Flash video")),
    (b".RMF", Container::Foreign("RealMedia")),
    (b"Creative Voice", Container::Foreign("Creative Voice")),
    (b"\x1F\x8B\x08", Container::Packed("gzip")),
    (b"\xFD7zXZ\0", Container::Packed("xz")),
    (b"\x28\xB5\x2F\xFD", Container::Packed("zstd")),
    (b"BZh?1AY&SY", Container::Packed("bzip2")),
    (b"PK\x03\x04", Container::Packed("zip")),
    (b"7z\xBC\xAF\x27\x1C", Container::Packed("7-Zip")),
    (b"Rar!\x1A\x07", Container::Packed("RAR")),
];

impl Container {
    /// By a signature that headerless samples hardly ever have.
    pub(super) fn signed(start: &[u8]) -> Option<Self> {
        let fits = |signature: &[u8]| {
            start.len() >= signature.len()
                && signature
                    .iter()
                    .zip(start)
                    .all(|(&wanted, &byte)| wanted == b'?' || wanted == byte)
        };
        let known = SIGNATURES.iter().find(|(signature, _)| fits(signature));
        known.map(|known| known.1).or(sdriq::parse(start).map(|_| Self::Sdriq))
    }

    /// By signs that headerless samples may have too. With it comes the place of the first frame,
    /// because a piece of a stream starts anywhere.
    pub(super) fn unsigned(start: &[u8]) -> Option<(Self, usize)> {
        let is_transport = (0..FRAMES_IN_A_ROW)
            .all(|packet| start.get(packet * TRANSPORT_PACKET_LEN) == Some(&0x47))
            && start[1] != 0x47;
        let foreign = match start {
            _ if is_transport => "an MPEG transport stream",
            [0, 0, 1, 0xBA, ..] => "an MPEG program stream",
            [0x0B, 0x77, ..] => "AC-3",
            [0xFF, 0xFC | 0xFD | 0xF4 | 0xF5, 0x10..0xF0, ..] => "MP2",
            _ => {
                return (0..start.len())
                    .find(|&at| has_frames(start, at))
                    .map(|at| (Self::Frames, at));
            }
        };
        Some((Self::Foreign(foreign), 0))
    }
}

fn has_frames(bytes: &[u8], first: usize) -> bool {
    let next = |at: usize| match field(bytes, at) {
        // A short file may end before it has so many.
        None if first == 0 && at > 0 && bytes.len() < FRAMES_LEN => Some(at),
        header => {
            frame_len(header?).filter(|_| bytes[at + 1] == bytes[first + 1]).map(|len| at + len)
        }
    };
    (0..FRAMES_IN_A_ROW).try_fold(first, |at, _| next(at)).is_some()
}

/// The length of the MP3 frame, or the AAC frame in ADTS, that starts so.
pub(super) fn frame_len(header: [u8; 6]) -> Option<usize> {
    const KILOBITS: [[usize; 14]; 2] = [
        [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
        [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
    ];
    const RATES: [usize; 3] = [44_100, 48_000, 32_000];
    const ADTS_HEADER_LEN: usize = 7;
    let [sync, kind, speeds, high, middle, low] = header.map(usize::from);
    // MPEG-2 halves the sample rates of MPEG-1, and MPEG-2.5 halves them again.
    let halvings = match (sync, kind & 0xFE) {
        (0xFF, 0xF0 | 0xF8) => {
            let len = (high & 3) << 11 | middle << 3 | low >> 5;
            return (len > ADTS_HEADER_LEN && speeds >> 2 & 15 < 13).then_some(len);
        }
        (0xFF, 0xFA) => 0,
        (0xFF, 0xF2) => 1,
        (0xFF, 0xE2) => 2,
        _ => return None,
    };
    let is_mpeg_1 = usize::from(halvings == 0);
    let kilobits = KILOBITS[is_mpeg_1].get((speeds >> 4).checked_sub(1)?)?;
    let (samples, rate) = (576 << is_mpeg_1, RATES.get(speeds >> 2 & 3)? >> halvings);
    Some(samples * kilobits * 1000 / 8 / rate + (speeds >> 1 & 1))
}

/// The length of the ID3v2 tag that starts so.
pub(super) fn tag_len(start: &[u8]) -> Option<u64> {
    const HEADER_LEN: u64 = 10;
    let [b'I', b'D', b'3', 2..=4, 0, flags, size @ ..] = field::<10>(start, 0)? else {
        return None;
    };
    let len =
        size.iter().try_fold(0, |len, &byte| (byte < 0x80).then(|| len << 7 | u64::from(byte)));
    Some(len? + HEADER_LEN * (1 + u64::from(flags >> 4 & 1)))
}

#[test]
fn frame_lengths_are_those_of_the_standards() {
    // 128 kbit/s at 44.1 kHz without and with padding, 32 kbit/s at 8 kHz, and an AAC frame.
    for (header, len) in [
        ([0xFF, 0xFB, 0x90, 0, 0, 0], 417),
        ([0xFF, 0xFB, 0x92, 0, 0, 0], 418),
        ([0xFF, 0xE3, 0x48, 0, 0, 0], 288),
        ([0xFF, 0xF1, 0x4C, 0x40, 0x2E, 0x7F], 371),
    ] {
        assert_eq!(frame_len(header), Some(len));
    }
    assert_eq!(Container::unsigned(&[0xFF; FRAMES_LEN]), None);
}
