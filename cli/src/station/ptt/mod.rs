//! The ways of keying a transmitter.

mod cm108;
#[cfg(target_os = "linux")]
mod gpio;
mod rigctld;
mod serial;

use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Result, anyhow, ensure};

use crate::signal::udp::socket_address;

const RIGCTLD_PORT: &str = "4532";
/// Nearly every interface keys with the first.
const CM108_PIN: u8 = 3;
const CM108_PINS: RangeInclusive<u8> = 1..=8;
const FORMS: &str = "give none, rigctld, rigctld:HOST:PORT, rigctld-data, cm108, gpio:LINE, or rts, dtr or \
    rts+dtr with a port, as in rts:/dev/ttyUSB0";

/// The level of a line while the transmitter is keyed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Active {
    High,
    Low,
}

impl Active {
    fn is_high(self, is_keyed: bool) -> bool {
        is_keyed == (self == Self::High)
    }

    /// Takes `-inverted` off a name.
    fn split(name: &str) -> (&str, Self) {
        name.strip_suffix("-inverted").map_or((name, Self::High), |name| (name, Self::Low))
    }
}

/// Which of a radio's inputs is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AudioInput {
    Usual,
    Data,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Ptt {
    #[default]
    None,
    Serial {
        device: String,
        rts: Option<Active>,
        dtr: Option<Active>,
    },
    /// Without a device, that of the sound card.
    Cm108 {
        device: Option<PathBuf>,
        pin: u8,
        active: Active,
    },
    /// A line's name, or `CHIP:OFFSET`.
    Gpio {
        line: String,
        active: Active,
    },
    Rigctld(SocketAddr, AudioInput),
}

impl Ptt {
    fn serial(lines: &str, device: &str) -> Option<Self> {
        let (mut rts, mut dtr) = (None, None);
        for (name, active) in lines.split('+').map(Active::split) {
            let line = match name {
                "rts" => &mut rts,
                "dtr" => &mut dtr,
                _ => return None,
            };
            line.replace(active).is_none().then_some(())?;
        }
        (!device.is_empty()).then(|| Self::Serial { device: device.into(), rts, dtr })
    }

    fn cm108(place: &str, active: Active) -> Result<Self> {
        let (device, last) = place.rsplit_once(':').unwrap_or(("", place));
        let (device, pin) =
            last.parse::<u64>().map_or((place, CM108_PIN.into()), |pin| (device, pin));
        let pin = u8::try_from(pin).unwrap_or(0);
        ensure!(CM108_PINS.contains(&pin), "the pin of a CM108 is {last}, but must be from 1 to 8");
        Ok(Self::Cm108 { device: (!device.is_empty()).then(|| device.into()), pin, active })
    }
}

impl FromStr for Ptt {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let (kind, place) = text.trim().split_once(':').unwrap_or((text.trim(), ""));
        let kind = kind.to_ascii_lowercase();
        let daemon = || socket_address(if place.is_empty() { RIGCTLD_PORT } else { place });
        match Active::split(&kind) {
            ("none", Active::High) if place.is_empty() => Ok(Self::None),
            ("rigctld", Active::High) => Ok(Self::Rigctld(daemon()?, AudioInput::Usual)),
            ("rigctld-data", Active::High) => Ok(Self::Rigctld(daemon()?, AudioInput::Data)),
            ("cm108", active) => Self::cm108(place, active),
            ("gpio", active) if !place.is_empty() => Ok(Self::Gpio { line: place.into(), active }),
            _ => Self::serial(&kind, place).ok_or_else(|| anyhow!(FORMS)),
        }
    }
}

/// The serial line that shifts a radio's frequency. It is active for space, and rests at mark.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FskLine {
    device: String,
    /// RTS and DTR, of which one is used.
    pins: [Option<Active>; 2],
}

impl FromStr for FskLine {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.parse() {
            Ok(Ptt::Serial { device, rts, dtr }) if rts.is_some() != dtr.is_some() => {
                Ok(Self { device, pins: [rts, dtr] })
            }
            _ => Err(anyhow!(
                "give rts or dtr with a port, as in dtr:/dev/ttyUSB0 or dtr-inverted:COM3"
            )),
        }
    }
}

/// Something that keys a transmitter.
pub(super) trait Line: Send {
    /// This also returns any FSK line to mark.
    fn set(&mut self, is_keyed: bool) -> Result<()>;

    /// Moves the FSK line, while the transmitter is keyed.
    fn shift(&mut self, _is_space: bool) -> Result<()> {
        anyhow::bail!("there is no FSK line")
    }
}

/// PTT, and an FSK line on a port of its own.
struct WithFsk(Box<dyn Line>, Box<dyn Line>);

impl Line for WithFsk {
    fn set(&mut self, is_keyed: bool) -> Result<()> {
        let rested = self.1.set(false);
        // A failure of the FSK line must neither key the transmitter nor leave it keyed.
        self.0.set(is_keyed && rested.is_ok()).and(rested)
    }

    fn shift(&mut self, is_space: bool) -> Result<()> {
        self.1.shift(is_space)
    }
}

/// The radio keys itself, or there is none.
struct Vox;

impl Line for Vox {
    fn set(&mut self, _: bool) -> Result<()> {
        Ok(())
    }
}

/// Opens its line anew after a failure, so a cable may be unplugged and a daemon restarted.
struct Reopening<Open> {
    open: Open,
    line: Option<Box<dyn Line>>,
}

impl<Open: FnMut() -> Result<Box<dyn Line>> + Send> Line for Reopening<Open> {
    fn set(&mut self, is_keyed: bool) -> Result<()> {
        // An old line may have died unseen, so its failure does not count.
        if self.line.as_mut().is_none_or(|line| line.set(is_keyed).is_err()) {
            self.line = None;
            let mut line = (self.open)()?;
            line.set(is_keyed)?;
            self.line = Some(line);
        }
        Ok(())
    }

    fn shift(&mut self, is_space: bool) -> Result<()> {
        self.line
            .as_mut()
            .map_or(Err(anyhow!("the FSK line is not open")), |line| line.shift(is_space))
    }
}

/// The error for a device that cannot be opened, with the remedy if permission was refused.
fn refusal(device: &Path, error: &io::Error, remedy: impl FnOnce() -> String) -> anyhow::Error {
    match error.kind() {
        ErrorKind::PermissionDenied => anyhow!("{}: {error}; {}", device.display(), remedy()),
        _ => anyhow!("{}: {error}", device.display()),
    }
}

impl Ptt {
    /// `card` is the name of the sound card that sends, if one does. Nothing is opened yet.
    pub(super) fn line(&self, card: Option<&str>, fsk: Option<&FskLine>) -> Result<Box<dyn Line>> {
        let (ptt, card) = (self.clone(), card.map(str::to_owned));
        let alone = Box::new(Reopening { open: move || ptt.open(card.as_deref()), line: None });
        let Some(FskLine { device, pins }) = fsk.cloned() else { return Ok(alone) };
        let port = |name: &str| std::fs::canonicalize(name).unwrap_or(name.into());
        // Opening a port raises both its lines, so one that has both jobs is opened once.
        let keys = match self {
            Self::Serial { device: own, rts, dtr } if port(own) == port(&device) => {
                Some([*rts, *dtr])
            }
            _ => None,
        };
        let [rts, dtr] = keys.unwrap_or_default();
        ensure!(
            rts.and(pins[0]).or(dtr.and(pins[1])).is_none(),
            "--ptt and --fsk cannot have the same line"
        );
        let open = move || {
            Ok(Box::new(serial::Serial::open(&device, rts, dtr)?.with_fsk(pins)) as Box<dyn Line>)
        };
        let line = Box::new(Reopening { open, line: None });
        Ok(if keys.is_some() { line } else { Box::new(WithFsk(alone, line)) })
    }

    fn open(&self, card: Option<&str>) -> Result<Box<dyn Line>> {
        Ok(match self {
            Self::None => Box::new(Vox),
            Self::Serial { device, rts, dtr } => {
                Box::new(serial::Serial::open(device, *rts, *dtr)?)
            }
            Self::Cm108 { device, pin, active } => {
                Box::new(cm108::Cm108::open(device.as_deref(), card, *pin, *active)?)
            }
            #[cfg(target_os = "linux")]
            Self::Gpio { line, active } => Box::new(gpio::Gpio::open(line, *active)?),
            #[cfg(not(target_os = "linux"))]
            Self::Gpio { .. } => anyhow::bail!("keying by GPIO needs Linux"),
            Self::Rigctld(address, input) => Box::new(rigctld::Rigctld::connect(*address, *input)?),
        })
    }
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, Mutex};

    use super::Active::{High, Low};
    use super::*;

    #[test]
    fn every_way_of_keying_is_read() {
        let serial = |device: &str, rts, dtr| Ptt::Serial { device: device.into(), rts, dtr };
        let cm108 = |device: Option<&str>, pin, active| Ptt::Cm108 {
            device: device.map(Into::into),
            pin,
            active,
        };
        for (text, ptt) in [
            ("RTS:/dev/ttyUSB0", serial("/dev/ttyUSB0", Some(High), None)),
            ("dtr-inverted:COM3", serial("COM3", None, Some(Low))),
            ("dtr+rts-inverted:COM3", serial("COM3", Some(Low), Some(High))),
            ("cm108", cm108(None, 3, High)),
            ("cm108:4", cm108(None, 4, High)),
            ("cm108:/dev/a:b", cm108(Some("/dev/a:b"), 3, High)),
            ("cm108-inverted:/dev/hidraw2:1", cm108(Some("/dev/hidraw2"), 1, Low)),
            ("gpio-inverted:GPIO17", Ptt::Gpio { line: "GPIO17".into(), active: Low }),
            ("rigctld", Ptt::Rigctld(([127, 0, 0, 1], 4532).into(), AudioInput::Usual)),
            ("rigctld-data:9", Ptt::Rigctld(([127, 0, 0, 1], 9).into(), AudioInput::Data)),
        ] {
            assert_eq!(text.parse::<Ptt>().unwrap(), ptt);
        }
        for text in
            ["", "rts", "none:1", "gpio", "cm108:9", "cm108:259", "rts+rts:x", "rigctld-inverted"]
        {
            assert!(text.parse::<Ptt>().is_err(), "{text}");
        }
    }

    #[test]
    fn a_line_that_was_unplugged_is_opened_anew() {
        /// Works while the plug is the one that it was opened with.
        struct Port(u32, Arc<Mutex<Option<u32>>>);
        impl Line for Port {
            fn set(&mut self, _: bool) -> Result<()> {
                ensure!(*self.1.lock().unwrap() == Some(self.0), "input/output error");
                Ok(())
            }
        }
        let plug = Arc::new(Mutex::new(None));
        let open = || -> Result<Box<dyn Line>> {
            Ok(Box::new(Port(
                plug.lock().unwrap().ok_or(anyhow!("no such file"))?,
                Arc::clone(&plug),
            )))
        };
        let mut line = Reopening { open, line: None };
        for now in [Some(1), Some(1), Some(2), None, None, Some(3)] {
            *plug.lock().unwrap() = now;
            assert_eq!(line.set(true).is_ok(), now.is_some());
        }
    }

    #[test]
    fn fsk_has_one_line_which_is_not_that_of_the_ptt() {
        assert!(["rts+dtr:x", "cm108", "dtr"].iter().all(|text| text.parse::<FskLine>().is_err()));
        let with = |ptt: &str| {
            ptt.parse::<Ptt>().unwrap().line(None, Some(&"dtr:x".parse().unwrap())).is_ok()
        };
        assert_eq!(
            ["rts:x", "dtr:y", "dtr-inverted:x", "rts+dtr:x"].map(with),
            [true, true, false, false]
        );
    }

    #[test]
    fn only_a_refused_permission_shows_the_remedy() {
        let shown = |kind: ErrorKind| {
            refusal(Path::new("x"), &kind.into(), || "do this".into()).to_string()
        };
        assert_eq!(shown(ErrorKind::PermissionDenied), "x: permission denied; do this");
        assert_eq!(shown(ErrorKind::NotFound), "x: entity not found");
    }
}
