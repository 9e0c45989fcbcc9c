//! Radio frequencies as people write them.

use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Result, ensure};

/// A frequency or, with a sign, an offset from the centre of the IQ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frequency {
    pub(crate) hz: f64,
    is_offset: bool,
}

impl FromStr for Frequency {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let lower = text.trim().to_ascii_lowercase();
        let bare = lower.strip_suffix("hz").unwrap_or(&lower);
        let (number, scale) = [('k', 1e3), ('m', 1e6), ('g', 1e9)]
            .into_iter()
            .find_map(|(prefix, scale)| Some((bare.strip_suffix(prefix)?, scale)))
            .unwrap_or((bare, 1.0));
        let hz = number.trim().parse().ok().map(|number: f64| (number * scale).round());
        let hz =
            hz.filter(|hz| hz.abs() < 1e12).context("write it as 144800000, 144.8M or -25k")?;
        Ok(Self { hz, is_offset: number.starts_with(['+', '-']) })
    }
}

impl Frequency {
    /// Parses a sample rate, such as 2.4M.
    pub(crate) fn rate(text: &str) -> Result<u32> {
        u32::try_from(text.parse::<Self>()?.hz as i64).context("that is no sample rate")
    }

    /// Where this lies in IQ of this centre and sample rate.
    pub(crate) fn within(self, centre_hz: Option<f64>, sample_rate: u32) -> Result<Tuning> {
        let offset_hz = self.hz - centre_hz.filter(|_| !self.is_offset).unwrap_or(0.0);
        let (tuning, edge) = (Tuning { centre_hz, offset_hz }, f64::from(sample_rate) / 2.0);
        let [low, high] = [-edge, edge].map(|offset_hz| Tuning { centre_hz, offset_hz });
        let hint = if centre_hz.is_none() && !self.is_offset {
            "; --iq-centre gives its centre"
        } else {
            ""
        };
        ensure!(
            offset_hz.abs() <= edge,
            "{tuning} is outside the IQ, which spans {low} to {high}{hint}"
        );
        Ok(tuning)
    }
}

/// A place in the IQ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tuning {
    pub(crate) centre_hz: Option<f64>,
    pub(crate) offset_hz: f64,
}

impl Tuning {
    pub(crate) fn frequency_hz(self) -> Option<f64> {
        self.centre_hz.map(|centre| centre + self.offset_hz)
    }

    pub(crate) fn moved_by(self, hz: f64) -> Self {
        Self { offset_hz: self.offset_hz + hz, ..self }
    }
}

/// It is written as `--tune` reads it.
impl fmt::Display for Tuning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self.frequency_hz().map(f64::round) {
            Some(hz) if hz >= 30e6 => format!("{}MHz", hz / 1e6),
            Some(hz) if hz >= 0.0 => format!("{}kHz", hz / 1e3),
            _ => format!("{:+}kHz", self.offset_hz.round() / 1e3 + 0.0),
        })
    }
}

#[test]
fn frequencies_and_offsets_are_read_and_written() {
    let tune = |text: &str, centre| {
        Ok::<_, anyhow::Error>(text.parse::<Frequency>()?.within(centre, 2_400_000)?.to_string())
    };
    for text in ["439.9875M", "439987500", "439987.5 kHz", "+487.5k", "0.4399875GHz", "439.9875e6"]
    {
        assert_eq!(tune(text, Some(439.5e6)).unwrap(), "439.9875MHz");
    }
    assert_eq!(tune("-25k", None).unwrap(), "-25kHz");
    assert_eq!(tune("518k", Some(5e5)).unwrap(), "518kHz");
    assert!(tune("144.8M", None).unwrap_err().to_string().contains("--iq-centre"));
    assert!(["", "nan", "inf", "144,8M"].iter().all(|text| tune(text, None).is_err()));
}
