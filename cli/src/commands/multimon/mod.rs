//! `markspace multimon-ng`: that program's arguments and lines, for the monitors that run it.
//!
//! BOSWatch stops if standard error holds the words "error" or "invalid", so no remark of a run
//! that goes on may have them.

mod options;

use std::collections::BTreeSet;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::SystemTime;

use anyhow::{Result, ensure};
use chrono::{DateTime, Local, Utc};
use clap::{ArgMatches, Args, Command, FromArgMatches};
use markspace::engine::internal::json_line;
use markspace::engine::multimon::{DECODERS, Format, Record};
use markspace::engine::{Content, Decoder, Event, Mode, Settings};

use crate::console::failure::{escaped, explain, remark, usage};
use crate::console::{interrupt, progress};
use crate::signal::{Input, InputOptions, RawFormat, is_standard};
use options::{OURS, Options};

pub(crate) const NAME: &str = "multimon-ng";
const RAW_RATE: u32 = 22_050;
const EXAMPLES: &str = "\
Examples:
  rtl_fm -f 439.9875M -s 22050 | markspace multimon-ng -a POCSAG1200 -f alpha -t raw -
  ln -s \"$(command -v markspace)\" ~/.local/bin/multimon-ng";

pub(super) fn command() -> Command {
    Options::augment_args(Command::new(NAME))
        .args(options::ignored())
        .about(
            "Takes multimon-ng's arguments and prints its lines, for POCSAG, AFSK1200 and FSK9600",
        )
        .long_about(None)
        .after_help(EXAMPLES)
}

fn modes(names: &BTreeSet<String>) -> Result<Vec<Mode>> {
    let speeds: Vec<_> = names.iter().filter_map(|name| name.strip_prefix("POCSAG")).collect();
    let mut modes = Vec::new();
    if !speeds.is_empty() {
        let mut pocsag: Mode = "pocsag".parse()?;
        if let [only] = speeds[..] {
            pocsag.set("baud", only)?;
        }
        modes.push(pocsag);
    }
    for (_, name) in [("AFSK1200", "afsk1200"), ("FSK9600", "g3ruh")]
        .into_iter()
        .filter(|pair| names.contains(pair.0))
    {
        // These lines cannot mark a frame as repaired, and IGates read them.
        let mut packet: Mode = name.parse()?;
        packet.set("no-repair", "true")?;
        modes.push(packet);
    }
    Ok(modes)
}

struct Session {
    options: Options,
    format: Format,
    names: BTreeSet<String>,
}

impl Session {
    fn inputs(&self) -> Vec<PathBuf> {
        let is_card =
            self.options.kind.as_deref().map_or(self.options.files.is_empty(), |kind| kind == "hw");
        if is_card {
            return vec![
                format!(
                    "card:{}",
                    self.options.files.first().map_or("".into(), |name| name.to_string_lossy())
                )
                .into(),
            ];
        }
        // Monitors name standard input twice, in two ways.
        let (mut has_stdin, mut inputs) = (false, Vec::new());
        for path in self
            .options
            .files
            .iter()
            .map(PathBuf::as_path)
            .chain(self.options.files.is_empty().then_some("-".as_ref()))
        {
            match is_standard(path) || path == "/dev/stdin" {
                true if std::mem::replace(&mut has_stdin, true) => {}
                true => inputs.push("-".into()),
                false => inputs.push(path.into()),
            }
        }
        inputs
    }

    fn open(&self, path: &Path) -> Result<Input> {
        let by_name = || path.extension().is_none_or(|extension| extension == "raw");
        // A header is still recognised.
        let is_raw = is_standard(path)
            || self.options.kind.as_deref().map_or_else(by_name, |kind| kind == "raw");
        Input::open_for_good(
            path,
            &InputOptions::of_stream(is_raw.then_some(RawFormat::S16), RAW_RATE, None),
        )
    }

    fn is_wanted(&self, event: &Event) -> bool {
        let Content::Page(page) = &event.content else { return true };
        page.baud.is_some_and(|baud| self.names.contains(&format!("POCSAG{baud}")))
    }

    fn timestamp(&self) -> Option<String> {
        let now = SystemTime::now();
        self.options.timestamp.then(|| match self.options.iso8601 {
            true => DateTime::<Utc>::from(now).format("%FT%T%.6f").to_string(),
            false => DateTime::<Local>::from(now).format("%F %T").to_string(),
        })
    }

    fn print(&self, Record { lines, mut json, .. }: Record) -> io::Result<()> {
        if self.options.json {
            json.extend(self.timestamp().map(|time| ("timestamp".into(), time.into())));
            return write_line(json_line(json).as_bytes());
        }
        let parts = self.options.label.clone().into_iter().chain(self.timestamp());
        let prefix: String = parts.map(|part| part + ": ").collect();
        lines.iter().try_for_each(|line| write_line(&[prefix.as_bytes(), line].concat()))
    }

    /// The outer error is one of output, and ends the command. The inner one is this input's.
    fn decode(&self, path: &Path) -> Result<Result<()>> {
        let input = match self.open(path) {
            Ok(input) => input,
            Err(error) => return Ok(Err(error)),
        };
        let mut decoders = Vec::new();
        for mode in modes(&self.names)? {
            match Decoder::new(mode.clone(), input.signal()) {
                Ok(decoder) => decoders.push(decoder),
                Err(error) => remark(format_args!(
                    "{}: {} is left out, because {}",
                    input.name(),
                    mode.name(),
                    explain(error)
                )),
            }
        }
        let (input, outcome) = input.follow(|step, _| {
            let mut events: Vec<_> =
                decoders.iter_mut().flat_map(|decoder| step.through(decoder)).collect();
            events.sort_by(|a, b| a.time.total_cmp(&b.time));
            let wanted = events.iter().filter(|event| self.is_wanted(event));
            Ok(wanted
                .flat_map(|event| self.format.records(event))
                .try_for_each(|record| self.print(record))?)
        })?;
        input.warn();
        Ok(outcome)
    }
}

/// A program gets an APRS frame's own bytes, but a terminal would obey them.
fn write_line(line: &[u8]) -> io::Result<()> {
    progress::aside(|| {
        let mut stdout = io::stdout().lock();
        match stdout.is_terminal() {
            true => writeln!(stdout, "{}", escaped(&String::from_utf8_lossy(line))),
            false => stdout.write_all(&[line, b"\n"].concat()),
        }
    })
}

pub(super) fn run(matches: &ArgMatches) -> Result<ExitCode> {
    let options = Options::from_arg_matches(matches)?;
    let (names, lacking): (BTreeSet<_>, _) =
        options.decoders(matches).into_iter().partition(|name| OURS.contains(&name.as_str()));
    if let Some(unknown) = lacking.iter().find(|name| !DECODERS.contains(&name.as_str())) {
        ensure!(
            !names.is_empty(),
            usage(format_args!("there is no decoder {unknown}; markspace has {}", OURS.join(", ")))
        );
    }
    if !lacking.is_empty() {
        let (lacking, rest) = (
            Vec::from_iter(lacking).join(", "),
            if names.is_empty() { "so nothing is decoded" } else { "but decodes the others" },
        );
        remark(format_args!("this program lacks {lacking}, {rest}"));
    }
    if !options.quiet && !options.json {
        let enabled: Vec<_> = OURS.into_iter().filter(|&name| names.contains(name)).collect();
        write_line(format!("Enabled demodulators: {}", enabled.join(" ")).as_bytes())?;
    }
    interrupt::catch()?;
    let (session, mut code) =
        (Session { format: options.format(), options, names }, ExitCode::SUCCESS);
    for path in session.inputs() {
        let outcome = session.decode(&path)?;
        if interrupt::is_requested() {
            return Ok(interrupt::EXIT_CODE.into());
        }
        if let Err(unreadable) = outcome {
            code = ExitCode::FAILURE;
            remark(unreadable);
        }
    }
    Ok(code)
}
