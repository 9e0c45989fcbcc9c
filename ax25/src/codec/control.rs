//! The control field, which gives a frame's type, and the protocol identifier.

use core::fmt;

use crate::codec::frame::{EmitError, ParseError};

/// How frames on a connection are numbered. A frame does not show this: SABM chose 8, SABME 128.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Modulus {
    /// Numbers 0 to 7, in a control field of one byte.
    #[default]
    Eight,
    /// Numbers 0 to 127, in a control field of two bytes.
    OneTwentyEight,
}

impl Modulus {
    /// How many sequence numbers there are.
    pub const fn count(self) -> u8 {
        match self {
            Self::Eight => 8,
            Self::OneTwentyEight => 128,
        }
    }
}

/// The protocol identifier: what the information field holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pid(pub u8);

impl Pid {
    /// A piece of a longer frame.
    pub const SEGMENT: Self = Self(0x08);
    /// An IPv4 datagram.
    pub const IPV4: Self = Self(0xCC);
    /// Address resolution for IPv4.
    pub const ARP: Self = Self(0xCD);
    /// NET/ROM.
    pub const NET_ROM: Self = Self(0xCF);
    /// No layer 3: text, and APRS.
    pub const NO_LAYER_3: Self = Self(0xF0);
}

/// The frames that acknowledge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Supervisory {
    /// Receive ready.
    Rr,
    /// Receive not ready.
    Rnr,
    /// Reject: send again from N(R).
    Rej,
    /// Selective reject: send N(R) again.
    Srej,
}

/// The frames without sequence numbers, other than UI.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[repr(u8)]
pub enum Unnumbered {
    /// Connect, modulo 8.
    Sabm = 0x2F,
    /// Connect, modulo 128.
    Sabme = 0x6F,
    /// Disconnect.
    Disc = 0x43,
    /// Disconnected mode.
    Dm = 0x0F,
    /// Unnumbered acknowledge.
    Ua = 0x63,
    /// Frame reject.
    Frmr = 0x87,
    /// Exchange of parameters.
    Xid = 0xAF,
    /// Echo test.
    Test = 0xE3,
}

/// A frame's type, with the fields that only that type has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Control {
    /// Information on a connection.
    I {
        /// N(S), this frame's number.
        ns: u8,
        /// N(R), the number of the next frame expected.
        nr: u8,
        /// What the information is.
        pid: Pid,
    },
    /// An acknowledgement.
    S {
        /// Which one.
        kind: Supervisory,
        /// N(R), the number of the next frame expected.
        nr: u8,
    },
    /// Information without a connection.
    Ui(Pid),
    /// Link management.
    U(Unnumbered),
}

const UI: u8 = 0x03;
const POLL_FINAL: u8 = 0x10;
const SUPERVISORY: [Supervisory; 4] =
    [Supervisory::Rr, Supervisory::Rnr, Supervisory::Rej, Supervisory::Srej];
const UNNUMBERED: [Unnumbered; 8] = {
    use Unnumbered::{Disc, Dm, Frmr, Sabm, Sabme, Test, Ua, Xid};
    [Sabm, Sabme, Disc, Dm, Ua, Frmr, Xid, Test]
};

impl Control {
    /// Reads the control field and any PID. Returns them, the P/F bit, and the rest of `bytes`.
    pub(crate) fn parse(
        mut bytes: &[u8],
        modulus: Modulus,
    ) -> Result<(Self, bool, &[u8]), ParseError> {
        let mut next = || bytes.split_off_first().copied().ok_or(ParseError::Truncated);
        let first = next()?;
        let (ns, nr, poll_final) = if first & 3 != 3 && modulus == Modulus::OneTwentyEight {
            let second = next()?;
            (first >> 1, second >> 1, second & 1 != 0)
        } else {
            (first >> 1 & 7, first >> 5, first & POLL_FINAL != 0)
        };
        let control = match (first & 3, first & !POLL_FINAL) {
            (0 | 2, _) => Self::I { ns, nr, pid: Pid(next()?) },
            (1, _) => Self::S { kind: SUPERVISORY[usize::from(first >> 2 & 3)], nr },
            (_, UI) => Self::Ui(Pid(next()?)),
            (_, code) => {
                let kind = UNNUMBERED.into_iter().find(|&kind| kind as u8 == code);
                Self::U(kind.ok_or(ParseError::Control(first))?)
            }
        };
        Ok((control, poll_final, bytes))
    }

    /// The control field and any PID.
    pub(crate) fn to_wire(
        self,
        poll_final: bool,
        modulus: Modulus,
    ) -> Result<impl Iterator<Item = u8> + Clone, EmitError> {
        let checked = |number: u8| match number < modulus.count() {
            true => Ok(number),
            false => Err(EmitError::SequenceNumber { number, modulus }),
        };
        let (low, nr) = match self {
            Self::I { ns, nr, .. } => (checked(ns)? << 1, Some(checked(nr)?)),
            Self::S { kind, nr } => ((kind as u8) << 2 | 1, Some(checked(nr)?)),
            Self::Ui(_) => (UI, None),
            Self::U(kind) => (kind as u8, None),
        };
        let poll_final = u8::from(poll_final);
        let (first, second) = match (nr, modulus) {
            (Some(nr), Modulus::OneTwentyEight) => (low, Some(nr << 1 | poll_final)),
            (nr, _) => (nr.unwrap_or(0) << 5 | (poll_final * POLL_FINAL) | low, None),
        };
        Ok([Some(first), second, self.pid().map(|pid| pid.0)].into_iter().flatten())
    }

    /// The protocol identifier, which I and UI frames have.
    pub fn pid(self) -> Option<Pid> {
        match self {
            Self::I { pid, .. } | Self::Ui(pid) => Some(pid),
            Self::S { .. } | Self::U(_) => None,
        }
    }

    /// The type's name in the standard, such as `SABM`.
    pub fn name(self) -> &'static str {
        match self {
            Self::I { .. } => "I",
            Self::S { kind, .. } => ["RR", "RNR", "REJ", "SREJ"][kind as usize],
            Self::Ui(_) => "UI",
            Self::U(Unnumbered::Sabm) => "SABM",
            Self::U(Unnumbered::Sabme) => "SABME",
            Self::U(Unnumbered::Disc) => "DISC",
            Self::U(Unnumbered::Dm) => "DM",
            Self::U(Unnumbered::Ua) => "UA",
            Self::U(Unnumbered::Frmr) => "FRMR",
            Self::U(Unnumbered::Xid) => "XID",
            Self::U(Unnumbered::Test) => "TEST",
        }
    }
}

impl fmt::Display for Pid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#04x}", self.0)
    }
}
