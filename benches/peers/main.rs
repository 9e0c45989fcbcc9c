//! Sweeps the signal level in each mode, gives the same files to us and to the peers that are
//! installed, prints the levels at which half the messages arrive, and draws the curves.
//! The argument `fec` keeps it to FX.25 and IL2P, which are not drawn.

mod chart;
mod coded;
#[path = "../../tests/receivers/modes.rs"]
mod modes;
mod programs;

use std::error::Error;
use std::path::Path as FilePath;

use markspace::dsp::Effort;
use markspace::pocsag::Baud;

use modes::{Mode, Path, antenna, share_heard};

/// Transmissions at each level.
const MESSAGES: u64 = 60;

/// The lowest level, the step and the number of levels.
type Levels = (f32, f32, u8);

const SWEEPS: [(&str, Mode, Path, Levels); 10] = [
    ("AFSK 1200, white noise", Mode::Afsk1200, Path::White, (4.0, 0.75, 13)),
    ("AFSK 1200, FM speaker audio", Mode::Afsk1200, Path::Speaker, (12.0, 0.75, 13)),
    ("AFSK 1200, FM flat audio", Mode::Afsk1200, Path::Fm, (7.0, 1.0, 15)),
    ("AFSK 300, white noise", Mode::Afsk300, Path::White, (4.0, 0.75, 13)),
    ("G3RUH 9600, FM", Mode::G3ruh, Path::Fm, (5.0, 0.75, 13)),
    ("POCSAG 1200, FM", Mode::Pocsag(Baud::B1200), Path::Fm, (5.25, 0.75, 18)),
    ("System Fusion, FM", Mode::Ysf, Path::Fm, (1.0, 1.0, 13)),
    ("RTTY, white noise", Mode::Rtty, Path::White, (-11.0, 0.75, 13)),
    ("RTTY, fading", Mode::Rtty, Path::Fading, (-8.0, 2.0, 13)),
    ("SITOR-B, fading", Mode::SitorB, Path::Fading, (-10.0, 1.0, 13)),
];

/// One decoder's share of whole messages at each level.
struct Curve {
    decoder: &'static str,
    points: Vec<(f32, f32)>,
}

struct Panel {
    title: &'static str,
    unit: &'static str,
    curves: Vec<Curve>,
}

impl Curve {
    /// Adds a point for each decoder, which come in the same order at every level.
    fn extend(
        curves: &mut Vec<Self>,
        level: f32,
        shares: impl Iterator<Item = (&'static str, f32)>,
    ) {
        for (index, (decoder, share)) in shares.enumerate() {
            if index == curves.len() {
                curves.push(Self { decoder, points: Vec::new() });
            }
            curves[index].points.push((level, share));
        }
    }

    fn print(&self, title: &str, unit: &str) {
        let threshold =
            self.threshold().map_or("outside the sweep".into(), |level| format!("{level:5.1}"));
        println!("{title:40} {:26} {threshold} ({unit})", self.decoder);
    }

    /// The level above which the share stays over one half.
    fn threshold(&self) -> Option<f32> {
        let below = self.points.iter().rposition(|point| point.1 < 0.5)?;
        let ((x0, y0), (x1, y1)) = (self.points[below], *self.points.get(below + 1)?);
        Some(x0 + (x1 - x0) * (0.5 - y0) / (y1 - y0))
    }
}

fn sweep(
    mode: Mode,
    path: Path,
    levels: impl Iterator<Item = f32>,
    folder: &FilePath,
) -> Result<Vec<Curve>, Box<dyn Error>> {
    let rate = mode.sample_rate();
    let (clean, messages) = mode.traffic(rate, MESSAGES);
    let mut curves: Vec<Curve> = Vec::new();
    for level in levels {
        let channel = mode.channel(path, rate, level);
        let audio = testkit::through(channel, &clean);
        let mut heard = vec![("markspace", mode.receive(rate, Effort::Full, &audio))];
        if matches!(mode, Mode::Afsk1200 | Mode::Afsk300 | Mode::G3ruh) {
            heard.push(("markspace, light", mode.receive(rate, Effort::Light, &audio)));
        }
        if path == Path::Fm && matches!(mode, Mode::Afsk1200 | Mode::Pocsag(_)) {
            heard.push(("markspace, from IQ", mode.receive_iq(rate, &antenna(channel, &clean))));
        }
        heard.extend(programs::run(mode, &audio, folder)?);
        let shares = heard.iter().map(|(decoder, text)| (*decoder, share_heard(&messages, text)));
        Curve::extend(&mut curves, level, shares);
    }
    Ok(curves)
}

fn main() -> Result<(), Box<dyn Error>> {
    let (folder, mut panels) = (tempfile::tempdir()?, Vec::new());
    for missing in programs::missing() {
        println!("{missing} is not installed, so it has no curve");
    }
    coded::run(folder.path())?;
    if std::env::args().any(|argument| argument == "fec") {
        return Ok(());
    }
    for (title, mode, path, (lowest, step, count)) in SWEEPS {
        let curves =
            sweep(mode, path, (0..count).map(|n| lowest + step * f32::from(n)), folder.path())?;
        let unit = if matches!(mode, Mode::Rtty | Mode::SitorB) {
            "SNR in 3 kHz, dB"
        } else {
            "Eb/N0, dB"
        };
        curves.iter().for_each(|curve| curve.print(title, unit));
        panels.push(Panel { title, unit, curves });
    }
    chart::draw(&panels, &FilePath::new(env!("CARGO_MANIFEST_DIR")).join("../docs/sensitivity.svg"))
}
