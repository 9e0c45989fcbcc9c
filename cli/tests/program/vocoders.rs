//! Stand-ins for the three kinds of vocoder. Each insists on its protocol's bytes, and makes samples that
//! spell the bits it was given.

use std::fs::File;
use std::io::{Read, Write};
use std::net::UdpSocket;
use std::sync::{Arc, Mutex};

use testkit::hex;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Stick,
    AmbeServer,
    Emulator,
}

pub(crate) const KINDS: [Kind; 3] = [Kind::Stick, Kind::AmbeServer, Kind::Emulator];
/// For each of the chip's 49 places, the bit that it holds.
const CHIP_ORDER: [usize; 49] = [
    0, 18, 36, 1, 19, 37, 2, 20, 38, 3, 21, 39, 4, 22, 40, 5, 23, 41, 6, 24, 42, 7, 25, 43, 8, 26,
    44, 9, 27, 45, 10, 28, 46, 11, 29, 47, 12, 30, 48, 13, 31, 14, 32, 15, 33, 16, 34, 17, 35,
];

/// Its two bytes differ, so that their order shows.
pub(crate) fn sound_of(bits: &[u8]) -> Vec<i16> {
    (0..160).map(|n| 0x100 + i16::from(bits[n % 7])).collect()
}

/// The bits that a stand-in makes of samples: their mean, and their count.
fn bits_of(samples: impl Iterator<Item = i16>) -> Vec<u8> {
    let mean = samples.map(i32::from).sum::<i32>() / 160;
    vec![(mean >> 8) as u8, 0x12, 0x34, 0x56, 0x78, 0x9A, 0x80]
}

fn moved(from: &[u8], places: impl Iterator<Item = (usize, usize)>) -> Vec<u8> {
    let mut to = vec![0; 7];
    places.for_each(|(old, new)| {
        to[new / 8] |= (from[old / 8] >> (7 - old % 8) & 1) << (7 - new % 8)
    });
    to
}

#[derive(Default)]
pub(crate) struct Log {
    /// What it has been asked to decode.
    pub(crate) frames: usize,
    /// The numbers of those to which it gives no answer. Meanwhile it answers nothing else either.
    pub(crate) deaf: std::ops::Range<usize>,
    pub(crate) faults: Vec<Vec<u8>>,
    has_rate: bool,
    lacks_parity: bool,
}

impl Log {
    fn decode(&mut self, bits: &[u8]) -> Option<Vec<i16>> {
        self.frames += 1;
        (!self.deaf.contains(&self.frames)).then(|| sound_of(bits))
    }

    fn as_emulator(&mut self, datagram: &[u8]) -> Option<Vec<u8>> {
        match datagram {
            [.., 0 | 0x80] if datagram.len() == 7 => {
                Some(self.decode(datagram)?.into_iter().flat_map(i16::to_le_bytes).collect())
            }
            _ if datagram.len() == 320 => {
                Some(bits_of(datagram.as_chunks().0.iter().map(|&pair| i16::from_le_bytes(pair))))
            }
            _ => self.fault(datagram),
        }
    }

    /// Like some boards, it wants parity after each reset.
    fn as_chip(&mut self, packet: &[u8]) -> Option<Vec<u8>> {
        let is_ready = self.has_rate && self.lacks_parity;
        if self.deaf.contains(&self.frames) && self.deaf.len() > 1 {
            None
        } else if packet == hex("61 00 04 00 3F 00 2F 14") {
            self.lacks_parity = true;
            Some(hex("61 00 02 00 3F 00"))
        } else if packet == hex("61 00 01 00 33") && self.lacks_parity {
            (self.has_rate, self.lacks_parity) = (false, false);
            Some(hex("61 00 03 00 39 2F 15"))
        } else if packet == hex("61 00 0D 00 0A 04 31 07 54 00 00 00 00 00 00 70 31")
            && self.lacks_parity
        {
            self.has_rate = true;
            Some(hex("61 00 02 00 0A 00"))
        } else if packet == hex("61 00 02 00 0B 03") && is_ready {
            Some(hex("61 00 02 00 0B 00"))
        } else if let Some(bits) =
            packet.strip_prefix(&hex("61 00 09 01 01 31")[..]).filter(|_| is_ready)
        {
            let samples = self.decode(&moved(bits, CHIP_ORDER.into_iter().enumerate()))?;
            Some(
                hex("61 01 42 02 00 A0")
                    .into_iter()
                    .chain(samples.into_iter().flat_map(i16::to_be_bytes))
                    .collect(),
            )
        } else if let Some(bytes) =
            packet.strip_prefix(&hex("61 01 42 02 00 A0")[..]).filter(|_| is_ready)
        {
            let bits = bits_of(bytes.as_chunks().0.iter().map(|&pair| i16::from_be_bytes(pair)));
            Some([hex("61 00 09 01 01 31"), moved(&bits, CHIP_ORDER.into_iter().zip(0..))].concat())
        } else {
            self.fault(packet)
        }
    }

    fn fault(&mut self, bytes: &[u8]) -> Option<Vec<u8>> {
        self.faults.push(bytes.into());
        None
    }
}

fn serve_stick(mut port: File, log: &Mutex<Log>) -> std::io::Result<()> {
    loop {
        let mut packet = vec![0; 4];
        while packet[0] != 0x61 {
            port.read_exact(&mut packet[..1])?;
        }
        port.read_exact(&mut packet[1..])?;
        packet.resize(4 + usize::from(u16::from_be_bytes([packet[1], packet[2]])), 0);
        port.read_exact(&mut packet[4..])?;
        let reply = log.lock().unwrap().as_chip(&packet).unwrap_or_default();
        // A serial adapter passes bytes on in pieces.
        reply.chunks(62).try_for_each(|piece| port.write_all(piece))?;
    }
}

/// Returns the value for `--vocoder`.
pub(crate) fn start(kind: Kind) -> (String, Arc<Mutex<Log>>) {
    let log = Arc::<Mutex<Log>>::default();
    let shared = Arc::clone(&log);
    if kind == Kind::Stick {
        let pty = nix::pty::openpty(None, None).unwrap();
        let name = format!("ambe3000:{}", nix::unistd::ttyname(&pty.slave).unwrap().display());
        std::thread::spawn(move || (serve_stick(pty.master.into(), &shared), pty.slave));
        return (name, log);
    }
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    let name = format!("{kind:?}:{}", socket.local_addr().unwrap());
    std::thread::spawn(move || {
        let mut buffer = [0; 2000];
        while let Ok((len, from)) = socket.recv_from(&mut buffer) {
            let answer = if kind == Kind::Emulator { Log::as_emulator } else { Log::as_chip };
            let reply = answer(&mut shared.lock().unwrap(), &buffer[..len]);
            reply.into_iter().for_each(|reply| _ = socket.send_to(&reply, from));
        }
    });
    (name, log)
}
