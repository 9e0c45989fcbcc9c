//! Callsigns with their SSID, and the digipeater path.

use core::fmt;
use core::str::FromStr;

/// Bytes of one address on the air.
pub(crate) const ADDRESS_LEN: usize = 7;
const CALLSIGN_LEN: usize = 6;
const MAX_SSID: u8 = 15;
/// In the last byte of an address: the C or H bit, the reserved bits, and the end of the field.
pub(crate) const FLAG_BIT: u8 = 0x80;
const RESERVED_BITS: u8 = 0x60;
pub(crate) const LAST_BIT: u8 = 0x01;

/// Why something is not an AX.25 address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AddressError {
    /// The callsign has this many characters.
    #[error("a callsign has 1 to 6 characters, not {0}")]
    Length(usize),
    /// The callsign holds this character.
    #[error("a callsign has only letters and digits, not {0:?}")]
    Character(char),
    /// The SSID is this number.
    #[error("the SSID is {0}, but must be from 0 to 15")]
    Ssid(u32),
    /// What follows the hyphen is no number.
    #[error("the SSID after the hyphen must be a number from 0 to 15")]
    SsidNotANumber,
}

/// A callsign of 1 to 6 letters and digits, and an SSID from 0 to 15, such as `N0CALL-7`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Address {
    /// Upper case, padded with spaces.
    callsign: [u8; CALLSIGN_LEN],
    ssid: u8,
}

impl Address {
    /// Makes an address. Lower case is folded.
    ///
    /// # Errors
    /// Names the length, character or SSID that is not allowed.
    pub fn new(callsign: &str, ssid: u8) -> Result<Self, AddressError> {
        if let Some(bad) = callsign.chars().find(|c| !c.is_ascii_alphanumeric()) {
            return Err(AddressError::Character(bad));
        }
        if !(1..=CALLSIGN_LEN).contains(&callsign.len()) {
            return Err(AddressError::Length(callsign.len()));
        }
        if ssid > MAX_SSID {
            return Err(AddressError::Ssid(ssid.into()));
        }
        let mut padded = [b' '; CALLSIGN_LEN];
        padded[..callsign.len()].copy_from_slice(callsign.as_bytes());
        padded.make_ascii_uppercase();
        Ok(Self { callsign: padded, ssid })
    }

    /// The callsign, without SSID or padding.
    pub fn callsign(&self) -> &str {
        core::str::from_utf8(self.callsign.trim_ascii_end()).unwrap_or_default()
    }

    /// The secondary station identifier.
    pub fn ssid(&self) -> u8 {
        self.ssid
    }

    pub(crate) fn from_wire(bytes: &[u8; ADDRESS_LEN]) -> Result<Self, AddressError> {
        if let Some(&odd) = bytes[..CALLSIGN_LEN].iter().find(|&&byte| byte & LAST_BIT != 0) {
            return Err(AddressError::Character(odd.into()));
        }
        let ascii: [u8; CALLSIGN_LEN] = core::array::from_fn(|n| bytes[n] >> 1);
        let callsign = core::str::from_utf8(&ascii).unwrap_or_default().trim_end_matches(' ');
        Self::new(callsign, bytes[CALLSIGN_LEN] >> 1 & MAX_SSID)
    }

    pub(crate) fn to_wire(self, flag: bool, last: bool) -> [u8; ADDRESS_LEN] {
        let flags = if flag { FLAG_BIT } else { 0 } | RESERVED_BITS | u8::from(last);
        core::array::from_fn(|n| self.callsign.get(n).map_or(flags | self.ssid << 1, |c| c << 1))
    }
}

impl FromStr for Address {
    type Err = AddressError;

    fn from_str(text: &str) -> Result<Self, AddressError> {
        let (callsign, ssid) = text.split_once('-').unwrap_or((text, "0"));
        let ssid: u32 = ssid.parse().map_err(|_| AddressError::SsidNotANumber)?;
        Self::new(callsign, ssid.try_into().map_err(|_| AddressError::Ssid(ssid))?)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.callsign())?;
        if self.ssid == 0 { Ok(()) } else { write!(f, "-{}", self.ssid) }
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Address({self})")
    }
}

/// One station on a frame's path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Hop {
    /// Its address, or an alias such as `WIDE2-2`.
    pub address: Address,
    /// Whether it has already repeated the frame: the H bit.
    pub repeated: bool,
}

impl From<Address> for Hop {
    fn from(address: Address) -> Self {
        Self { address, repeated: false }
    }
}

/// An address, with a `*` after it if it has repeated the frame.
impl FromStr for Hop {
    type Err = AddressError;

    fn from_str(text: &str) -> Result<Self, AddressError> {
        let starred = text.strip_suffix('*');
        Ok(Self { address: starred.unwrap_or(text).parse()?, repeated: starred.is_some() })
    }
}

impl fmt::Display for Hop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.address, if self.repeated { "*" } else { "" })
    }
}
