//! The header of SDRangel's `.sdriq` files.

use super::description::{Description, frequency, moment};
use super::encoding::Encoding;
use super::stream::field;

pub(super) const HEADER_LEN: usize = 32;
const CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
/// Older versions give their start in seconds, and so a number below this.
const FIRST_MILLISECOND: i64 = 10_000_000_000;

/// It has no signature but its checksum.
pub(super) fn parse(start: &[u8]) -> Option<(Encoding, Description)> {
    let word = |offset| field(start, offset).map(u32::from_le_bytes);
    let long = |offset| field(start, offset).map(i64::from_le_bytes);
    let encoding = match word(20)? {
        _ if word(28)? != CRC.checksum(&start[..28]) => return None,
        16 => Encoding::S16,
        24 => Encoding::S24In32,
        _ => return None,
    };
    let time = long(12)?;
    let description = Description {
        sample_rate: word(0),
        is_iq: Some(true),
        centre_hz: frequency(long(4)? as f64),
        start: moment(if time < FIRST_MILLISECOND { time.saturating_mul(1000) } else { time }),
        ..Description::default()
    };
    Some((encoding, description))
}
