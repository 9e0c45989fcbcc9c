//! Keying by a GPIO line, through Linux's character device.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use gpiocdev::Request;
use gpiocdev::line::Value;

use super::{Active, Line, refusal};

#[derive(Debug, PartialEq, Eq)]
enum Place {
    Named(String),
    At(PathBuf, u32),
}

impl Place {
    /// A bare number means what it does on a Raspberry Pi.
    fn of(text: &str) -> Self {
        let is_number = |text: &str| text.parse::<u32>().is_ok();
        match text.rsplit_once(':').and_then(|(chip, offset)| Some((chip, offset.parse().ok()?))) {
            Some((chip, offset)) if is_number(chip) => {
                Self::At(format!("/dev/gpiochip{chip}").into(), offset)
            }
            Some((chip, offset)) => Self::At(Path::new("/dev").join(chip), offset),
            None if is_number(text) => Self::Named(format!("GPIO{text}")),
            None => Self::Named(text.into()),
        }
    }
}

fn check_access(chip: &Path) -> Result<()> {
    let remedy = || {
        "add your user to the group gpio, and log in again. Where there is no such group, make one, and put \
         SUBSYSTEM==\"gpio\", GROUP=\"gpio\", MODE=\"0660\" into /etc/udev/rules.d/99-gpio.rules"
            .into()
    };
    File::open(chip).map(drop).map_err(|error| refusal(chip, &error, remedy))
}

fn find(name: &str) -> Result<(PathBuf, u32)> {
    if let Some(line) = gpiocdev::find_named_line(name) {
        return Ok((line.chip, line.info.offset));
    }
    // The search passes over the chips that it may not open.
    for entry in fs::read_dir("/dev")?.flatten() {
        if entry.file_name().as_encoded_bytes().starts_with(b"gpiochip") {
            check_access(&entry.path())?;
        }
    }
    Err(anyhow!(
        "there is no GPIO line named {name}; `gpioinfo` lists them, and gpio:CHIP:OFFSET needs no name"
    ))
}

pub(super) struct Gpio {
    request: Request,
    name: String,
    active: Active,
}

fn value(active: Active, is_keyed: bool) -> Value {
    if active.is_high(is_keyed) { Value::Active } else { Value::Inactive }
}

impl Gpio {
    pub(super) fn open(line: &str, active: Active) -> Result<Self> {
        let (chip, offset) = match Place::of(line) {
            Place::Named(name) => find(&name)?,
            Place::At(chip, offset) => (chip, offset),
        };
        check_access(&chip)?;
        let name = format!("line {offset} of {}", chip.display());
        let request = Request::builder()
            .on_chip(chip)
            .with_consumer("markspace")
            .with_line(offset)
            .as_output(value(active, false))
            .request();
        Ok(Self { request: request.with_context(|| name.clone())?, name, active })
    }
}

impl Line for Gpio {
    fn set(&mut self, is_keyed: bool) -> Result<()> {
        self.request.set_lone_value(value(self.active, is_keyed)).with_context(|| self.name.clone())
    }
}

#[test]
fn a_line_is_given_by_its_name_or_by_chip_and_offset() {
    let at = || Place::At("/dev/gpiochip4".into(), 17);
    assert_eq!(["gpiochip4:17", "4:17", "/dev/gpiochip4:17"].map(Place::of), [at(), at(), at()]);
    assert_eq!(["GPIO17", "17"].map(Place::of), [(); 2].map(|()| Place::Named("GPIO17".into())));
    assert_eq!(
        [value(Active::Low, false), value(Active::Low, true)],
        [Value::Active, Value::Inactive]
    );
}
