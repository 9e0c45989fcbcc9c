//! The codes that every part of a frame is built from.

pub(crate) mod convolution;
pub(crate) mod golay;

use bitvec::prelude::*;
use crc::{CRC_16_GSM, Crc};

/// Bits in the order sent.
pub(crate) type Bits = BitSlice<u8, Msb0>;

pub(crate) const CRC_LEN: usize = 2;
static CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_GSM);

/// All of the whitening sequence that is ever used: w[n] = w[n-5] ⊕ w[n-9].
pub(crate) const WHITENING: [u8; 20] = {
    let (mut bytes, mut register, mut n) = ([0; 20], 0x1C9_u16, 0);
    while n < 160 {
        bytes[n / 8] |= (register as u8 & 1) << (7 - n % 8);
        register = register >> 1 | ((register ^ register >> 4) & 1) << 8;
        n += 1;
    }
    bytes
};

/// Puts the CRC of the other bytes into the last two.
pub(crate) fn append_crc(bytes: &mut [u8]) {
    let (data, crc) = bytes.split_at_mut(bytes.len() - CRC_LEN);
    crc.copy_from_slice(&CRC.checksum(data).to_be_bytes());
}

pub(crate) fn has_good_crc(bytes: &[u8]) -> bool {
    bytes.split_last_chunk().is_some_and(|(data, crc)| CRC.checksum(data).to_be_bytes() == *crc)
}

#[test]
fn known_answers() {
    assert_eq!(WHITENING[..], testkit::hex("93D751219C2F6CD0EF0FF83DF1732094ED1E7CD8"));
    assert!(has_good_crc(b"123456789\xCE\x3C") && !has_good_crc(b"123456788\xCE\x3C"));
}

#[test]
#[ignore = "needs the reference data"]
fn the_reference_primitives_agree() {
    use testkit::{hex, items, text};
    let vectors = testkit::reference_json("vectors/ysf.json");
    let (primitives, field) =
        (&vectors["primitives"], |case: &serde_json::Value, key: &str| hex(text(&case[key])));
    assert_eq!(WHITENING[..], field(primitives, "whitening_160_bits"));
    assert!(
        items(&primitives["crc16"])
            .iter()
            .all(|case| has_good_crc(&[field(case, "data"), field(case, "crc")].concat()))
    );
    for case in items(&primitives["golay24"]) {
        let [data, code] =
            ["data", "code"].map(|key| u32::from_str_radix(text(&case[key]), 16).unwrap());
        assert_eq!(golay::encode_24(data as u16), code);
    }
    for (block, input) in [("fich", "golay"), ("short_dch", "whitened_with_crc")] {
        let (steps, mut air) = (&vectors["steps"][block], [0; 25]);
        convolution::encode(&field(steps, input))
            .for_each(|(place, bits)| air[place / 4] |= bits << (6 - 2 * (place % 4)));
        assert_eq!(air[..], field(steps, "interleaved"));
    }
}
