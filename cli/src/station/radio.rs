//! A radio as a station sees it: samples in, samples out, and a key.

use std::num::NonZeroU8;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command, FromArgMatches};
use markspace::dsp::{ConfigError, DEFAULT_LEVEL, IQ_SAMPLE_RATES};
use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::Sender;
use super::key::Key;
use super::ptt::{FskLine, Ptt};
use crate::console::failure::{remark, usage};
use crate::console::interrupt;
use crate::settings::values::{parsed, within};
use crate::signal::{
    Block, Input, InputOptions, Output, Pace, RawFormat, card_name, ensure_not_an_input,
    sample_rate,
};

/// In ms: what a pipe or UDP is taken to add, where the user does not say.
const UNKNOWN_LATENCY: f32 = 100.0;
/// In seconds.
const LONGEST: f32 = 60.0;

#[derive(Clone, Debug, Args, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "Radio", allow_negative_numbers = true)]
pub(crate) struct Radio {
    /// From the receiver: card:NAME, udp:PORT, - for standard input, or a file or named pipe
    #[arg(long, value_name = "SOURCE", default_value = "card:")]
    pub(crate) input: PathBuf,
    /// To the transmitter: card:NAME, udp:PORT, - for standard output, or a file or named pipe
    #[arg(short, long, value_name = "SINK", default_value = "card:")]
    pub(crate) output: PathBuf,
    /// The form of the samples in pipes and UDP [default: WAV in pipes, and s16 in UDP]
    #[arg(long, value_parser = crate::signal::raw_formats())]
    pub(crate) format: Option<RawFormat>,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = sample_rate)]
    #[serde(deserialize_with = "rate")]
    pub(crate) rate: u32,
    /// Listen only to this audio channel, where 1 is the left
    #[arg(long, value_name = "N")]
    #[serde(deserialize_with = "channel")]
    pub(crate) channel: Option<NonZeroU8>,
    /// The transmit level, up to 1. A negative one inverts the signal
    #[arg(long, default_value_t = DEFAULT_LEVEL)]
    #[serde(deserialize_with = "within::<_, _, -1, 1>")]
    pub(crate) level: f32,
    /// The keying: none, rts:PORT, dtr:PORT, rts+dtr:PORT, cm108[:DEVICE][:PIN], gpio:LINE, rigctld[:HOST:PORT] or rigctld-data. Add -inverted for a line that keys when low, as in rts-inverted:/dev/ttyUSB0
    #[arg(long, default_value = "none")]
    #[serde(deserialize_with = "parsed")]
    pub(crate) ptt: Ptt,
    /// How long samples take from our output to the air; the key stays down for it [default: 0 for a sound card, else 100]
    #[arg(long, value_name = "MS")]
    #[serde(deserialize_with = "within::<_, _, 0, 5000>")]
    pub(crate) latency: Option<f32>,
    /// The key comes up after this long, whatever happens [default: 60]
    #[arg(long, value_name = "SECONDS")]
    #[serde(deserialize_with = "within::<_, _, 1, 3600>")]
    pub(crate) longest: Option<f32>,
}

/// A number, or a string such as "48k".
fn rate<'de, D: Deserializer<'de>>(from: D) -> Result<u32, D::Error> {
    let value = toml::Value::deserialize(from)?;
    let rate = sample_rate(
        &value.as_str().map_or_else(|| value.as_integer().unwrap_or(0).to_string(), str::to_owned),
    );
    let (lowest, highest) = IQ_SAMPLE_RATES.into_inner();
    let refusal =
        || D::Error::custom(format_args!("the rate must be from {lowest} to {highest} Hz"));
    rate.ok().filter(|rate| IQ_SAMPLE_RATES.contains(rate)).ok_or_else(refusal)
}

fn channel<'de, D: Deserializer<'de>>(from: D) -> Result<Option<NonZeroU8>, D::Error> {
    within::<D, f32, 1, 64>(from).map(|number| NonZeroU8::new(number as u8))
}

impl Default for Radio {
    fn default() -> Self {
        let matches = Self::augment_args(Command::new("")).get_matches_from([""]);
        Self::from_arg_matches(&matches).expect("every option has a default")
    }
}

impl Radio {
    /// The options that were given, and for the rest the settings.
    pub(crate) fn over(self, settings: &Self, matches: &ArgMatches) -> Self {
        macro_rules! merged {
            ($($field:ident),*) => {
                Self { $($field: match matches.value_source(stringify!($field)) {
                    Some(ValueSource::CommandLine) => self.$field,
                    _ => settings.$field.clone(),
                }),* }
            };
        }
        merged!(input, output, format, rate, channel, level, ptt, latency, longest)
    }

    pub(crate) fn is_iq(&self) -> bool {
        self.format.is_some_and(RawFormat::is_iq)
    }

    /// This waits for a pipe's first bytes.
    pub(crate) fn listener(&self) -> Result<Listener> {
        let options =
            InputOptions::of_stream(self.format, self.rate, self.channel.map(NonZeroU8::get));
        let input = Input::open_for_good(&self.input, &options)?;
        Ok(Listener { pace: (!input.is_live()).then(|| Pace::new(input.sample_rate())), input })
    }

    pub(crate) fn sender(&self) -> Result<Sender> {
        self.sender_with(None)
    }

    /// A sender that may also have an FSK line.
    pub(crate) fn sender_with(&self, fsk: Option<&FskLine>) -> Result<Sender> {
        let longest = ConfigError::check(
            "the longest transmission in seconds",
            self.longest.unwrap_or(LONGEST),
            1.0..=3600.0,
        )
        .map_err(usage)?;
        ConfigError::check("the latency in ms", self.latency.unwrap_or(0.0), 0.0..=5000.0)
            .map_err(usage)?;
        ensure_not_an_input(&self.output, std::slice::from_ref(&self.input))?;
        let key = Key::open(self.ptt.line(card_name(&self.output), fsk).map_err(usage)?)?;
        let (path, format, rate) = (self.output.clone(), self.format, self.rate);
        let usual_latency = if card_name(&path).is_some() { 0.0 } else { UNKNOWN_LATENCY };
        let latency = Duration::from_secs_f32(self.latency.unwrap_or(usual_latency) / 1e3);
        let open = move || Output::unpaced(&path, format, rate).map(Output::paced);
        Sender::new(key, Box::new(open), latency, Duration::from_secs_f32(longest))
    }
}

/// The receiver's samples as they come. A recording comes at its own speed.
pub(crate) struct Listener {
    pub(crate) input: Input,
    pace: Option<Pace>,
}

impl Listener {
    pub(crate) fn read(&mut self) -> Result<Option<Block<'_>>> {
        let name = self.input.name().to_owned();
        let block = self.input.read()?;
        if block.is_none() && !interrupt::is_requested() {
            remark(format_args!("{name} has ended"));
        }
        if let Some(pace) = &mut self.pace {
            interrupt::sleep(pace.ahead());
            pace.count(block.map_or(0, Block::frames));
        }
        Ok(block)
    }
}
