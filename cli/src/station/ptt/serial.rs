//! Keying by a serial port's control lines.

use anyhow::{Context, Result};
use serial2::{KeepSettings, SerialPort};

use super::{Active, Line, refusal};

pub(super) struct Serial {
    port: SerialPort,
    device: String,
    rts: Option<Active>,
    dtr: Option<Active>,
    /// The same for the line that shifts the frequency, if either does.
    fsk: [Option<Active>; 2],
}

impl Serial {
    /// A GPS may share the port, so it is not locked, and keeps its speed.
    pub(super) fn open(device: &str, rts: Option<Active>, dtr: Option<Active>) -> Result<Self> {
        let remedy =
            || "add your user to the group dialout (on some systems uucp), and log in again".into();
        let port = SerialPort::open(device, KeepSettings)
            .map_err(|error| refusal(device.as_ref(), &error, remedy))?;
        Ok(Self { port, device: device.into(), rts, dtr, fsk: [None; 2] })
    }

    pub(super) fn with_fsk(self, fsk: [Option<Active>; 2]) -> Self {
        Self { fsk, ..self }
    }

    /// RTS and DTR. A line that is not used rests low, because it keys CW on many interfaces.
    fn levels(&self, is_keyed: bool) -> [bool; 2] {
        [(self.rts, self.fsk[0]), (self.dtr, self.fsk[1])].map(|(key, fsk)| {
            key.is_some_and(|active| active.is_high(is_keyed))
                || fsk.is_some_and(|active| active.is_high(false))
        })
    }
}

impl Line for Serial {
    fn set(&mut self, is_keyed: bool) -> Result<()> {
        let [rts, dtr] = self.levels(is_keyed);
        // DTR goes first. Opening raises both, and an AIOC keys on DTR without RTS.
        let outcome = self.port.set_dtr(dtr).and(self.port.set_rts(rts));
        outcome.with_context(|| format!("{}: its control lines cannot be set", self.device))
    }

    fn shift(&mut self, is_space: bool) -> Result<()> {
        let outcome = match self.fsk {
            [Some(rts), _] => self.port.set_rts(rts.is_high(is_space)),
            [_, Some(dtr)] => self.port.set_dtr(dtr.is_high(is_space)),
            _ => anyhow::bail!("there is no FSK line"),
        };
        outcome.with_context(|| format!("{}: its FSK line cannot be set", self.device))
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_port_stays_shared_at_its_speed_and_the_unused_line_rests() {
    use nix::sys::termios::{BaudRate, SetArg, cfgetospeed, cfsetspeed, tcgetattr, tcsetattr};
    let pty = nix::pty::openpty(None, None).unwrap();
    let mut modes = tcgetattr(&pty.slave).unwrap();
    cfsetspeed(&mut modes, BaudRate::B4800).unwrap();
    tcsetattr(&pty.slave, SetArg::TCSANOW, &modes).unwrap();
    let device = nix::unistd::ttyname(&pty.slave).unwrap();
    let open = |rts, dtr| Serial::open(device.to_str().unwrap(), rts, dtr).unwrap();
    let (one, both) = (open(Some(Active::High), None), open(Some(Active::Low), Some(Active::High)));
    assert_eq!([one.levels(false), one.levels(true)], [[false, false], [true, false]]);
    assert_eq!([both.levels(false), both.levels(true)], [[true, false], [false, true]]);
    let inverted_fsk = one.with_fsk([None, Some(Active::Low)]);
    assert_eq!(
        [inverted_fsk.levels(false), inverted_fsk.levels(true)],
        [[false, true], [true, true]]
    );
    assert_eq!(cfgetospeed(&tcgetattr(&pty.slave).unwrap()), BaudRate::B4800);
}
