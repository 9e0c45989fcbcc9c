//! A mode to receive, as the command line gives it.

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use clap::{Arg, ArgMatches, Command, value_parser};
use markspace::engine::{AttachmentKind, Mode, Settings, Sideband};

use super::options::{mode_command, mode_of, one_of};
use crate::files::attachments::Destination;

const DESTINATION: &str = "destination";
const SIDEBAND: &str = "sideband";
const SIDEBANDS: &[(&str, Sideband)] = &[("usb", Sideband::Usb), ("lsb", Sideband::Lsb)];

#[derive(Clone, Debug)]
pub(crate) struct Selection {
    pub(crate) mode: Mode,
    pub(crate) sideband: Option<Sideband>,
    pub(crate) destination: Option<Destination>,
}

/// The option that says where to write a mode's attachments.
fn destination_option(kind: AttachmentKind) -> Option<Arg> {
    let option = Arg::new(DESTINATION).value_parser(value_parser!(PathBuf)).value_name("FOLDER");
    Some(match kind {
        AttachmentKind::Packets => option
            .long("pcap")
            .value_name("FILE")
            .help("Also write the frames to a packet capture, for Wireshark"),
        AttachmentKind::Speech => option
            .long("voice")
            .help("Write each call's vocoder frames to an .amb or .imb file in this folder"),
        AttachmentKind::Pictures => option
            .short('o')
            .long("output")
            .default_value(".")
            .help("Where to write chart-0001.png and so on. No file is ever replaced"),
        _ => return None,
    })
}

impl Selection {
    /// A subcommand with all that selects a mode, and the options that `more` adds.
    pub(crate) fn command(mode: &Mode, more: impl FnOnce(Command) -> Command) -> Command {
        let sideband = Arg::new(SIDEBAND)
            .long(SIDEBAND)
            .value_name("SIDEBAND")
            .value_parser(one_of(SIDEBANDS))
            .ignore_case(true)
            .help_heading("Input")
            .help("For an HF mode in IQ: --tune is the dial of a radio in this sideband, and not the middle of the signal");
        mode_command(mode, |command| {
            more(command.args(mode.attachments().and_then(destination_option))).arg(sideband)
        })
    }

    pub(crate) fn from_matches(name: &str, matches: &ArgMatches) -> Result<Self> {
        let mode: Mode = mode_of(name, matches)?;
        mode.check()?;
        let path = matches.try_get_one::<PathBuf>(DESTINATION).ok().flatten().cloned();
        let destination =
            mode.attachments().zip(path).map(|(kind, path)| Destination { kind, path });
        Ok(Self { mode, sideband: matches.get_one(SIDEBAND).copied(), destination })
    }

    /// Reads what would follow `decode` on the command line, such as `rtty --baud 50`.
    pub(crate) fn parse(words: &str) -> Result<Self> {
        let mode: Mode = words.split_whitespace().next().unwrap_or_default().parse()?;
        let command = Self::command(&mode, |command| command.disable_help_flag(true));
        let matches =
            command.try_get_matches_from(words.split_whitespace()).map_err(first_paragraph)?;
        Self::from_matches(mode.name(), &matches)
    }
}

/// One of clap's errors without its usage, which would be that of a command that does not exist.
pub(super) fn first_paragraph(error: clap::Error) -> anyhow::Error {
    let text = error.to_string();
    let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    anyhow!(cause.split_whitespace().collect::<Vec<_>>().join(" "))
}
