//! The ways to write an uncompressed sample.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    U8,
    /// As from an RTL dongle, whose zero lies between two codes.
    CentredU8,
    S8,
    U16,
    S16,
    S24,
    S24In32,
    U32,
    S32,
    F32,
    F64,
    /// The two laws of ITU-T G.711.
    MuLaw,
    ALaw,
}

/// On the scale of 16 bits.
fn mu_law(byte: u8) -> i32 {
    const BIAS: i32 = 0x84;
    let code = i32::from(!byte);
    let size = ((((code & 15) << 3) + BIAS) << (code >> 4 & 7)) - BIAS;
    if code & 0x80 == 0 { size } else { -size }
}

fn a_law(byte: u8) -> i32 {
    let code = i32::from(byte ^ 0x55);
    let (segment, step) = (code >> 4 & 7, (code & 15) << 4 | 8);
    let size = if segment == 0 { step } else { (step | 0x100) << (segment - 1) };
    if code & 0x80 == 0 { -size } else { size }
}

impl Encoding {
    pub(super) fn width(self) -> usize {
        match self {
            Self::U8 | Self::CentredU8 | Self::S8 | Self::MuLaw | Self::ALaw => 1,
            Self::U16 | Self::S16 => 2,
            Self::S24 => 3,
            Self::S24In32 | Self::U32 | Self::S32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }

    /// Adds little-endian samples to `samples`, with 1 for full scale.
    pub(super) fn convert(self, bytes: &[u8], samples: &mut Vec<f32>) {
        fn each<const N: usize>(bytes: &[u8], out: &mut Vec<f32>, value: impl Fn([u8; N]) -> f32) {
            out.extend(bytes.as_chunks().0.iter().map(|&sample| value(sample)));
        }
        let full_16 = |bytes| f32::from(i16::from_le_bytes(bytes)) / 32_768.0;
        let full_32 = |bytes| i32::from_le_bytes(bytes) as f32 / 2_147_483_648.0;
        match self {
            Self::U8 => each(bytes, samples, |[byte]| (f32::from(byte) - 128.0) / 128.0),
            Self::CentredU8 => each(bytes, samples, |[byte]| (f32::from(byte) - 127.5) / 128.0),
            Self::S8 => each(bytes, samples, |[byte]| f32::from(byte as i8) / 128.0),
            Self::U16 => each(bytes, samples, |[a, b]| full_16([a, b ^ 0x80])),
            Self::S16 => each(bytes, samples, full_16),
            Self::S24 => each(bytes, samples, |[a, b, c]| full_32([0, a, b, c])),
            Self::S24In32 => each(bytes, samples, |bytes| 256.0 * full_32(bytes)),
            Self::U32 => each(bytes, samples, |[a, b, c, d]| full_32([a, b, c, d ^ 0x80])),
            Self::S32 => each(bytes, samples, full_32),
            Self::F32 => each(bytes, samples, f32::from_le_bytes),
            Self::F64 => each(bytes, samples, |bytes| f64::from_le_bytes(bytes) as f32),
            Self::MuLaw => each(bytes, samples, |[byte]| mu_law(byte) as f32 / 32_768.0),
            Self::ALaw => each(bytes, samples, |[byte]| a_law(byte) as f32 / 32_768.0),
        }
    }
}

#[test]
fn the_laws_have_the_values_of_g711() {
    assert_eq!([0xFF, 0xFE, 0x80, 0x00, 0x6F].map(mu_law), [0, 8, 32_124, -32_124, -132]);
    assert_eq!([0xD5, 0x55, 0xAA, 0x2A, 0xC5].map(a_law), [8, -8, 32_256, -32_256, 264]);
}
