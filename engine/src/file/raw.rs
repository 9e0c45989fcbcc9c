//! Headerless samples.

use super::encoding::Encoding;

/// The forms of headerless samples, all little-endian.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum RawFormat {
    /// 16-bit signed audio, as from rtl_fm
    S16,
    /// 32-bit floating-point audio
    F32,
    /// 8-bit unsigned IQ, as from rtl_sdr
    Cu8,
    /// 8-bit signed IQ
    Cs8,
    /// 16-bit signed IQ
    Cs16,
    /// 32-bit floating-point IQ
    Cf32,
}

impl RawFormat {
    /// Every form.
    pub const ALL: &[Self] = &[Self::S16, Self::F32, Self::Cu8, Self::Cs8, Self::Cs16, Self::Cf32];

    /// Its name, as serde reads it.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    /// What it is, in a few words.
    pub fn about(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::S16 => ("s16", "16-bit signed audio, as from rtl_fm"),
            Self::F32 => ("f32", "32-bit floating-point audio"),
            Self::Cu8 => ("cu8", "8-bit unsigned IQ, as from rtl_sdr"),
            Self::Cs8 => ("cs8", "8-bit signed IQ"),
            Self::Cs16 => ("cs16", "16-bit signed IQ"),
            Self::Cf32 => ("cf32", "32-bit floating-point IQ"),
        }
    }

    /// Whether it is IQ.
    pub fn is_iq(self) -> bool {
        !matches!(self, Self::S16 | Self::F32)
    }

    pub(super) fn encoding(self) -> Encoding {
        match self {
            Self::Cu8 => Encoding::CentredU8,
            Self::Cs8 => Encoding::S8,
            Self::S16 | Self::Cs16 => Encoding::S16,
            Self::F32 | Self::Cf32 => Encoding::F32,
        }
    }

    /// The bytes of one sample, which in IQ has two parts.
    pub fn sample_len(self) -> usize {
        self.encoding().width() << usize::from(self.is_iq())
    }

    /// Adds `values` to `bytes` in this form, clipped if need be. For IQ, they are I and Q in turn.
    pub fn write(self, values: &[f32], bytes: &mut Vec<u8>) {
        // Casts saturate, and adding a half makes them round.
        let whole = |value: f32, full: f32| value * full + 0.5f32.copysign(value);
        let values = values.iter().copied();
        match self {
            Self::Cu8 => bytes.extend(values.map(|value| (128.0 * value + 128.0) as u8)),
            Self::Cs8 => bytes.extend(values.map(|value| whole(value, 127.0) as i8 as u8)),
            Self::S16 | Self::Cs16 => {
                bytes.extend(values.flat_map(|value| (whole(value, 32_767.0) as i16).to_le_bytes()))
            }
            Self::F32 | Self::Cf32 => bytes.extend(values.flat_map(f32::to_le_bytes)),
        }
    }
}
