//! IL2P's header of 13 bytes. Type 1 holds a frame's addresses, control field and PID, and type 0 only a
//! length.

use core::ops::Range;

use crate::codec::address::ADDRESS_LEN;
use crate::{Control, Frame, Pid, Role, Supervisory, Unnumbered};

pub(super) const LEN: usize = 13;
/// The longest payload.
pub(crate) const LONGEST_PAYLOAD: usize = 1023;
/// The bytes of a frame for which a header can stand.
pub(crate) const LONGEST_START: usize = 2 * ADDRESS_LEN + 2;

/// Fields that lie in one bit of several bytes, highest first.
type Field = (u8, Range<usize>);
const IS_UI: Field = (6, 0..1);
const PID: Field = (6, 1..5);
const CONTROL: Field = (6, 5..12);
const IS_MAX_FEC: Field = (7, 0..1);
const IS_TYPE_1: Field = (7, 1..2);
const PAYLOAD_LEN: Field = (7, 2..12);

/// The PID field of frames that have no PID, and the PIDs that have a code.
const S_FRAME: usize = 0;
const U_FRAME: usize = 1;
const PIDS: [(usize, u8); 10] = [
    (2, 0x20),
    (3, 0x01),
    (4, 0x06),
    (5, 0x07),
    (6, 0x08),
    (11, 0xCC),
    (12, 0xCD),
    (13, 0xCE),
    (14, 0xCF),
    (15, 0xF0),
];
const SUPERVISORY: [Supervisory; 4] =
    [Supervisory::Rr, Supervisory::Rnr, Supervisory::Rej, Supervisory::Srej];
/// By their code. `None` is UI.
const UNNUMBERED: [Option<Unnumbered>; 8] = {
    use Unnumbered::{Disc, Dm, Frmr, Sabm, Test, Ua, Xid};
    [Some(Sabm), Some(Disc), Some(Dm), Some(Ua), Some(Frmr), None, Some(Xid), Some(Test)]
};

/// A header, not scrambled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Header(pub(super) [u8; LEN]);

impl Header {
    fn get(&self, (bit, bytes): Field) -> usize {
        self.0[bytes].iter().fold(0, |value, byte| value << 1 | usize::from(byte >> bit & 1))
    }

    fn with(mut self, (bit, bytes): Field, value: usize) -> Self {
        self.0[bytes]
            .iter_mut()
            .rev()
            .enumerate()
            .for_each(|(n, byte)| *byte |= ((value >> n & 1) as u8) << bit);
        self
    }

    /// The header for a frame and its payload, unless that is too long. It says that each block has 16
    /// check bytes, which receivers of every version then expect.
    pub(super) fn of(frame: &[u8]) -> Option<(Self, &[u8])> {
        let is_exact = |(header, payload): &(Self, &[u8])| {
            header.start().is_some_and(|start| frame[..frame.len() - payload.len()] == start[..])
        };
        let (header, payload) =
            Self::translated(frame).filter(is_exact).unwrap_or((Self::default(), frame));
        (payload.len() <= LONGEST_PAYLOAD)
            .then(|| (header.with(IS_MAX_FEC, 1).with(PAYLOAD_LEN, payload.len()), payload))
    }

    fn translated(bytes: &[u8]) -> Option<(Self, &[u8])> {
        let (frame, mut header) = (Frame::parse(bytes).ok()?, Self::default());
        for (place, address) in [(0, frame.destination), (6, frame.source)] {
            header.0[place..]
                .iter_mut()
                .zip(address.callsign().bytes())
                .for_each(|(slot, character)| *slot = (character - b' ') & 0x3F);
        }
        header.0[12] = frame.destination.ssid() << 4 | frame.source.ssid();
        let code_of = |pid: Pid| Some(PIDS.into_iter().find(|&(_, known)| known == pid.0)?.0);
        let command = 4 * usize::from(frame.role == Role::Command);
        let unnumbered =
            |kind| Some(8 * UNNUMBERED.iter().position(|&known| known == kind)? + command);
        let (pid, control) = match frame.control {
            Control::I { ns, nr, pid } => (code_of(pid)?, usize::from(8 * nr + ns)),
            // In modulo 128 its second byte looks like information.
            Control::S { .. } if !frame.info.is_empty() => return None,
            Control::S { kind, nr } => (S_FRAME, usize::from(8 * nr) + command + kind as usize),
            Control::Ui(pid) => (code_of(pid)?, unnumbered(None)?),
            Control::U(kind) => (U_FRAME, unnumbered(Some(kind))?),
        };
        let header =
            header.with(IS_TYPE_1, 1).with(IS_UI, matches!(frame.control, Control::Ui(_)).into());
        Some((
            header.with(PID, pid).with(CONTROL, 64 * usize::from(frame.poll_final) + control),
            frame.info,
        ))
    }

    pub(super) fn payload_len(&self) -> usize {
        self.get(PAYLOAD_LEN)
    }

    /// Version 0.6 leaves this unsaid, although it always has 16 check bytes.
    pub(super) fn says_max_fec(&self) -> bool {
        self.get(IS_MAX_FEC) == 1
    }

    /// What the frame has before the payload, unless no frame has such a header.
    pub(super) fn start(&self) -> Option<heapless::Vec<u8, LONGEST_START>> {
        if self.get(IS_TYPE_1) == 0 {
            let is_empty = self.0.iter().all(|byte| byte & 0x7F == 0)
                && self.payload_len() >= crate::MIN_FRAME_LEN;
            return is_empty.then(heapless::Vec::new);
        }
        let address = |place: usize, ssid: u8| {
            let characters: [u8; 6] = core::array::from_fn(|n| (self.0[place + n] & 0x3F) + b' ');
            let callsign = characters.trim_ascii_end();
            callsign.iter().all(u8::is_ascii_alphanumeric).then_some(())?;
            crate::Address::new(str::from_utf8(callsign).ok()?, ssid).ok()
        };
        let (bits, code) = (self.get(CONTROL) as u8, self.get(PID));
        let (nr, pid) = (
            bits >> 3 & 7,
            PIDS.into_iter().find(|&(known, _)| known == code).map(|(_, pid)| Pid(pid)),
        );
        let control = match code {
            _ if self.get(IS_UI) == 1 => Control::Ui(pid?),
            S_FRAME => Control::S { kind: SUPERVISORY[usize::from(bits & 3)], nr },
            U_FRAME => Control::U(UNNUMBERED[usize::from(nr)]?),
            _ => Control::I { ns: bits & 7, nr, pid: pid? },
        };
        let mut frame =
            Frame::new(address(6, self.0[12] & 15)?, address(0, self.0[12] >> 4)?, control);
        let is_command = bits & 4 != 0 || matches!(control, Control::I { .. });
        (frame.role, frame.poll_final) =
            (if is_command { Role::Command } else { Role::Response }, bits & 64 != 0);
        Some(frame.bytes().ok()?.collect())
    }
}
