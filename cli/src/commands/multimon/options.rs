//! multimon-ng's arguments.

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::{ArgAction, ArgMatches, Args};
use markspace::engine::multimon::{Format, Reading};
use markspace::pocsag::Charset;

use crate::modes::one_of;

const READINGS: &[(&str, Reading)] = &[
    ("numeric", Reading::Numeric),
    ("alpha", Reading::Alpha),
    ("skyper", Reading::Skyper),
    ("auto", Reading::Auto),
];
const CHARSETS: &[(&str, Charset)] = &[
    ("US", Charset::Ascii),
    ("DE", Charset::German),
    ("SE", Charset::Swedish),
    ("DK", Charset::Danish),
    ("FR", Charset::French),
    ("SI", Charset::Slovenian),
];
/// The decoders that are here, in multimon-ng's order.
pub(super) const OURS: [&str; 5] = ["POCSAG512", "POCSAG1200", "POCSAG2400", "AFSK1200", "FSK9600"];
const NO_EFFECT: &str = "Accepted, with no effect";

#[derive(Debug, Args)]
#[command(args_override_self = true, infer_long_args = true)]
pub(super) struct Options {
    /// The inputs, or - for standard input [default: the sound card]
    #[arg(value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,
    /// "raw" is 16-bit audio at 22050 Hz, and "hw" a sound card. Others are known by their content
    #[arg(short = 't', value_name = "TYPE")]
    pub(super) kind: Option<String>,
    /// Add a decoder: POCSAG512, POCSAG1200, POCSAG2400, AFSK1200 or FSK9600 [default: all]
    #[arg(short, value_name = "DECODER")]
    add: Vec<String>,
    /// Take a decoder away
    #[arg(short, value_name = "DECODER")]
    subtract: Vec<String>,
    /// Take all decoders away
    #[arg(short, action = ArgAction::Append, num_args = 0, default_missing_value = "")]
    clear: Vec<String>,
    /// Use AFSK1200 alone, and print APRS as TNC2 text
    #[arg(short = 'A', action = ArgAction::Append, num_args = 0, default_missing_value = "")]
    aprs: Vec<String>,
    /// Do not list the decoders first
    #[arg(short)]
    pub(super) quiet: bool,
    /// How to read pages [default: as a number on function 0, and otherwise as text]
    #[arg(short = 'f', value_name = "MODE", value_parser = one_of(READINGS))]
    reading: Option<Reading>,
    /// The pagers' character set
    #[arg(short = 'C', value_name = "SET", value_parser = one_of(CHARSETS))]
    charset: Option<Charset>,
    /// Leave out pages without a message
    #[arg(short = 'e')]
    hides_empty: bool,
    /// Leave out pages that look neither like a number nor like a text of 20 characters or more
    #[arg(short = 'u')]
    hides_unlikely: bool,
    /// Print damaged pages too
    #[arg(short = 'p')]
    shows_damaged: bool,
    /// Start each line with the local time
    #[arg(long)]
    pub(super) timestamp: bool,
    /// Give that time in UTC, with microseconds
    #[arg(long)]
    pub(super) iso8601: bool,
    /// Start each line with this
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    pub(super) label: Option<String>,
    /// Print one JSON object a line
    #[arg(long)]
    pub(super) json: bool,
}

/// The options that tune multimon-ng's own receivers, its other decoders or sox.
pub(super) fn ignored() -> impl Iterator<Item = clap::Arg> {
    let option =
        |letter: char| clap::Arg::new(letter.to_string()).short(letter).help_heading(NO_EFFECT);
    let with_value = "bvPodg".chars().map(move |letter| option(letter).value_name("VALUE"));
    let flags = "imrnjxy".chars().map(move |letter| option(letter).action(ArgAction::SetTrue));
    let flex = clap::Arg::new("flex-no-ts").long("flex-no-ts").action(ArgAction::SetTrue);
    with_value.chain(flags).chain([flex.help_heading(NO_EFFECT)])
}

impl Options {
    pub(super) fn format(&self) -> Format {
        let mut format = Format::default();
        (format.reading, format.charset) =
            (self.reading.unwrap_or_default(), self.charset.unwrap_or_default());
        (format.hides_empty, format.hides_unlikely) = (self.hides_empty, self.hides_unlikely);
        (format.shows_damaged, format.is_aprs) = (self.shows_damaged, !self.aprs.is_empty());
        format
    }

    /// The names of the decoders that are wanted, ours or not. The order of the options matters.
    pub(super) fn decoders(&self, matches: &ArgMatches) -> BTreeSet<String> {
        let lists = [
            ("add", &self.add),
            ("subtract", &self.subtract),
            ("clear", &self.clear),
            ("aprs", &self.aprs),
        ];
        let mut steps: Vec<_> = lists
            .into_iter()
            .flat_map(|(id, names)| {
                matches
                    .indices_of(id)
                    .into_iter()
                    .flatten()
                    .zip(names)
                    .map(move |(index, name)| (index, id, name.to_ascii_uppercase()))
            })
            .collect();
        steps.sort();
        let starts_empty = steps.first().is_some_and(|step| step.1 == "add");
        let mut names: BTreeSet<_> =
            OURS.into_iter().filter(|_| !starts_empty).map(String::from).collect();
        for (_, id, name) in steps {
            match id {
                "add" => _ = names.insert(name),
                "subtract" => _ = names.remove(&name),
                "clear" => names.clear(),
                _ => names = ["AFSK1200".into()].into(),
            }
        }
        names
    }
}
