//! `145.650MHz T088 -060`: where a station listens for voice.

use crate::Miles;
use crate::digits::decimal;
use crate::units::KM_PER_MILE;

/// What opens a squelch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tone {
    /// CTCSS, in Hz without its decimal.
    Ctcss(u16),
    /// The three digits of a DCS code.
    Dcs(u16),
    /// 1750 Hz.
    Burst,
}

/// A voice channel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Voice {
    /// Where it sends.
    pub frequency_khz: u32,
    /// From there to where a repeater listens.
    pub offset_khz: Option<i32>,
    /// What it needs to be opened.
    pub tone: Option<Tone>,
    /// How far it reaches.
    pub range: Option<Miles>,
}

impl Voice {
    pub(super) fn read(comment: &[u8]) -> Option<Self> {
        let (start, rest) =
            comment.strip_prefix(b"/").unwrap_or(comment).split_first_chunk::<10>()?;
        let last = if start[6] == b' ' { b'0' } else { start[6] };
        let frequency_khz = decimal(&[start[0], start[1], start[2], start[4], start[5], last])?;
        (start[3] == b'.' && start[7..].eq_ignore_ascii_case(b"MHz")).then_some(())?;
        let mut voice = Self { frequency_khz, offset_khz: None, tone: None, range: None };
        for word in rest.split(|&byte| byte == b' ').filter(|word| !word.is_empty()) {
            let Ok(&[letter, a, b, c]) = <&[u8; 4]>::try_from(word) else { break };
            match (letter.to_ascii_uppercase(), decimal(&[a, b, c]), decimal(&[a, b]), c) {
                (b'T' | b'C', Some(hz), ..) => voice.tone = Some(Tone::Ctcss(hz as u16)),
                (b'D', Some(code), ..) if voice.tone.is_none() => {
                    voice.tone = Some(Tone::Dcs(code as u16))
                }
                (b'1' | b'L', Some(750), ..) => voice.tone = Some(Tone::Burst),
                (b'+', Some(tens), ..) => voice.offset_khz = Some(10 * tens as i32),
                (b'-', Some(tens), ..) => voice.offset_khz = Some(-10 * tens as i32),
                (b'R', _, Some(miles), b'm') => voice.range = Some(Miles(miles as f32)),
                (b'R', _, Some(km), b'k') => voice.range = Some(Miles(km as f32 / KM_PER_MILE)),
                _ if word.eq_ignore_ascii_case(b"Toff") => {}
                _ => break,
            }
        }
        Some(voice)
    }
}
