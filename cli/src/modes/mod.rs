//! The modes, each behind the same small interface.

mod amtor;
mod auto;
mod band;
mod fax_search;
mod identify;
mod multimon;
mod packet;
mod packet_modem;
mod pocsag;
mod rtty;
mod teleprinter_search;
mod wefax;
mod ysf;

pub(crate) use auto::AUTO;
pub(crate) use band::{Band, Keying, Sideband, SidebandOption, Ssb, Tuned};
pub(crate) use packet::{modem_commands, modem_of};
pub(crate) use packet_modem::{PacketReceiver, PacketTransmitter};
pub(crate) use pocsag::BAUDS as POCSAG_BAUDS;

use std::path::PathBuf;
use std::rc::Rc;

use anyhow::{Result, anyhow};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgMatches, Args, Command, FromArgMatches};
use dyn_clone::DynClone;
use markspace::dsp::{Complex32, ConfigError, IQ_SAMPLE_RATES, SAMPLE_RATES};

use crate::attachments::Destination;
use crate::messages::Messages;
use crate::report::Event;
use crate::signal::Output;

pub(crate) const MODES: &[Mode] = &[
    AUTO,
    packet::AFSK_1200,
    packet::AFSK_300,
    packet::G3RUH,
    packet::BPSK,
    pocsag::POCSAG,
    rtty::RTTY,
    amtor::SITOR_B,
    amtor::NAVTEX,
    amtor::AMTOR_LISTEN,
    ysf::YSF,
    wefax::WEFAX,
];

pub(crate) struct Mode {
    pub(crate) name: &'static str,
    pub(crate) about: &'static str,
    pub(crate) decode: Direction<dyn DecodeOptions>,
    pub(crate) encode: Option<Direction<dyn EncodeOptions>>,
}

/// A mode's own options for one command.
pub(crate) struct Direction<Options: ?Sized> {
    add_options: fn(Command) -> Command,
    pub(crate) parse: fn(&ArgMatches) -> Result<Box<Options>, clap::Error>,
    examples: &'static [&'static str],
}

const fn decoding<T: Args + DecodeOptions + 'static>(
    examples: &'static [&'static str],
) -> Direction<dyn DecodeOptions> {
    Direction {
        add_options: T::augment_args,
        parse: |matches| Ok(Box::new(T::from_arg_matches(matches)?)),
        examples,
    }
}

const fn encoding<T: Args + EncodeOptions + 'static>(
    examples: &'static [&'static str],
) -> Option<Direction<dyn EncodeOptions>> {
    Some(Direction {
        add_options: T::augment_args,
        parse: |matches| Ok(Box::new(T::from_arg_matches(matches)?)),
        examples,
    })
}

impl Mode {
    pub(crate) fn named(name: &str) -> &'static Self {
        MODES.iter().find(|mode| mode.name == name).expect("clap offers only these modes")
    }

    /// The subcommand for one direction: the mode's options, then those that all modes share.
    pub(crate) fn command<Shared: Args, T: ?Sized>(&self, direction: &Direction<T>) -> Command {
        Shared::augment_args((direction.add_options)(Command::new(self.name)))
            .about(self.about)
            .long_about(None)
            .after_help(format!("Examples:\n  {}", direction.examples.join("\n  ")))
    }
}

/// A mode to receive, with its options.
#[derive(Clone)]
pub(crate) struct Selection {
    pub(crate) mode: &'static str,
    pub(crate) options: Rc<dyn DecodeOptions>,
    pub(crate) sideband: Option<Sideband>,
}

impl Selection {
    pub(crate) fn from_matches(mode: &str, matches: &ArgMatches) -> Result<Self> {
        let mode = Mode::named(mode);
        let options: Rc<dyn DecodeOptions> = (mode.decode.parse)(matches)?.into();
        // What fails at the highest sample rate is the fault of the options, not of an input.
        if let Err(error) = options.decoder(*SAMPLE_RATES.end()) {
            // The fastest BPSK fits only in IQ.
            options.iq_decoder(*IQ_SAMPLE_RATES.end()).and_then(Result::ok).ok_or(error)?;
        }
        Ok(Self {
            mode: mode.name,
            options,
            sideband: SidebandOption::from_arg_matches(matches)?.sideband,
        })
    }

    /// Reads what would follow `decode` on the command line, such as `rtty --baud 50`.
    pub(crate) fn parse(words: &str) -> Result<Self> {
        let name = words.split_whitespace().next().unwrap_or_default();
        let mode = MODES.iter().find(|mode| mode.name == name).ok_or_else(|| {
            let names: Vec<_> = MODES.iter().map(|mode| mode.name).collect();
            anyhow!("there is no mode '{name}'; the modes are {}", names.join(", "))
        })?;
        let command = mode.command::<SidebandOption, _>(&mode.decode).disable_help_flag(true);
        let matches =
            command.try_get_matches_from(words.split_whitespace()).map_err(first_paragraph)?;
        Self::from_matches(name, &matches)
    }
}

/// One of clap's errors without its usage, which would be that of a command that does not exist.
fn first_paragraph(error: clap::Error) -> anyhow::Error {
    let text = error.to_string();
    let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    anyhow!(cause.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// A parser for one of a few named values.
pub(crate) fn one_of<T: Copy + Send + Sync>(
    choices: &'static [(&str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0)).try_map(|name| {
        choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1).ok_or("no such value")
    })
}

pub(crate) type Made<Sample = f32> = Result<Box<dyn Decoder<Sample>>, ConfigError>;

pub(crate) trait DecodeOptions {
    fn decoder(&self, sample_rate: u32) -> Made;

    /// For IQ with the channel at its centre. A mode that is sent in [`Band::Ssb`] has none.
    fn iq_decoder(&self, _sample_rate: u32) -> Option<Made<Complex32>> {
        None
    }

    fn band(&self) -> Band {
        Band::FM
    }

    /// What `scope` should draw.
    fn keying(&self) -> Option<Keying>;

    /// What to write to files, and where.
    fn destination(&self) -> Option<Destination<'_>> {
        None
    }
}

/// A receiver of audio or IQ, whose findings are events.
pub(crate) trait Decoder<Sample = f32>: DynClone {
    fn process(&mut self, samples: &[Sample], events: &mut Vec<Event>);
    fn flush(&mut self, events: &mut Vec<Event>);
}

dyn_clone::clone_trait_object!(<Sample> Decoder<Sample>);

/// Boxes one of the library's receivers with a function from what it receives to events. The
/// receivers have the same methods, but no trait, because what they give borrows from them.
macro_rules! adapt {
    ($receiver:ty, $sample:ty, $received:ty, $config:expr, $convert:expr) => {{
        #[derive(Clone)]
        struct Adapter<F>($receiver, F);
        impl<F: FnMut($received) -> Option<Event> + Clone> Decoder<$sample> for Adapter<F> {
            fn process(&mut self, samples: &[$sample], events: &mut Vec<Event>) {
                self.0.process(samples, |received| events.extend((self.1)(received)));
            }

            fn flush(&mut self, events: &mut Vec<Event>) {
                self.0.flush(|received| events.extend((self.1)(received)));
            }
        }
        let convert = $convert;
        <$receiver>::new($config)
            .map(|receiver| Box::new(Adapter(receiver, convert)) as Box<dyn Decoder<$sample>>)
    }};
}
use adapt;

/// The settings that every transmitter takes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Signal {
    pub(crate) sample_rate: u32,
    pub(crate) level: f32,
    pub(crate) is_iq: bool,
}

/// Checked messages, ready to go out.
pub(crate) type Transmission<'a> = Box<dyn FnOnce(&mut Output) -> Result<()> + 'a>;

pub(crate) trait EncodeOptions {
    /// Checks the settings alone, before the user is left to type messages.
    fn check(&self, signal: Signal) -> Result<(), ConfigError>;

    fn has_iq(&self) -> bool {
        false
    }

    /// If the options say what to send, so that standard input is not read: the files that they name.
    fn files(&self) -> Option<Vec<PathBuf>> {
        None
    }

    fn prepare<'a>(&'a self, signal: Signal, messages: &'a Messages) -> Result<Transmission<'a>>;
}
