//! `markspace aprs`: says what lines of APRS mean.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use clap::{ArgMatches, Args, Command, FromArgMatches};
use markspace::aprs::{Line, ParseError};
use markspace::ax25::Escaped;
use markspace::engine::Aprs;
use markspace::engine::internal::json_line;
use serde_json::{Map, json};

use crate::console::failure::remark;
use crate::console::report::explanation;
use crate::files::lines::Lines;
use crate::files::maps::{self, Maps};
use crate::signal::is_standard;

const EXAMPLES: &str = "\
Examples:
  echo 'N0CALL-9>APRS:!4903.50N/07201.75W>088/036On the road' | markspace aprs
  markspace aprs heard.txt --json
  markspace aprs heard.txt --gpx heard.gpx > /dev/null";
/// In bytes: the longest frame with every byte escaped, and more.
const LONGEST_LINE: usize = 16 << 10;

#[derive(Debug, Args)]
struct Options {
    /// Files of TNC2 text or APRS-IS lines, or - for standard input
    #[arg(value_name = "FILE", default_value = "-")]
    inputs: Vec<PathBuf>,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    maps: maps::Options,
}

pub(super) fn command() -> Command {
    Options::augment_args(Command::new("aprs"))
        .about("Says what APRS packets mean, from lines of text")
        .long_about(None)
        .after_help(EXAMPLES)
}

fn without_colours(line: &[u8]) -> Vec<u8> {
    let (mut rest, mut plain) = (line, Vec::new());
    while let [first, after @ ..] = rest {
        let code = rest.strip_prefix(b"\x1b[").unwrap_or_default();
        rest = match &code
            [code.iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b';')).count()..]
        {
            [b'm', after @ ..] => after,
            _ => {
                plain.push(*first);
                after
            }
        };
    }
    plain
}

/// The packet in a line of a log: without colours, without a time or a channel before it, and with `<0xNN>` undone.
pub(crate) fn packet_in(line: &[u8]) -> Vec<u8> {
    let line = &without_colours(line);
    let source_end = line.iter().position(|&byte| byte == b'>').unwrap_or(0);
    let start =
        line[..source_end].iter().rposition(|byte| b" \t]".contains(byte)).map_or(0, |gap| gap + 1);
    let (mut rest, mut packet) = (&line[start..], Vec::new());
    while let [first, after @ ..] = rest {
        let mut byte = [0];
        (byte, rest) = match rest {
            [b'<', b'0', b'x', high, low, b'>', after @ ..]
                if hex::decode_to_slice([*high, *low], &mut byte).is_ok() =>
            {
                (byte, after)
            }
            _ => ([*first], after),
        };
        packet.extend(byte);
    }
    packet
}

struct Session {
    options: Options,
    maps: Maps,
}

impl Session {
    /// Returns why the line is no packet, if it is none.
    fn explain(&mut self, text: &[u8], out: &mut impl Write) -> Result<Option<ParseError>> {
        let packet = packet_in(text);
        let line = if text.len() > LONGEST_LINE {
            Err(ParseError::Malformed("length"))
        } else {
            Line::parse(&packet)
        };
        let (aprs, tnc2) =
            (line.map_or_else(Aprs::from, |line| Aprs::of(&line)), Escaped(&packet).to_string());
        let mut fields = Map::new();
        if let Ok(line) = line {
            self.maps.add(line.source, &aprs, None)?;
            let addresses = [
                ("source", json!(line.source)),
                ("destination", json!(line.destination)),
                ("path", line.hops().collect()),
            ];
            fields.extend(addresses.map(|(name, value)| (name.into(), value)));
        }
        if self.options.json {
            fields.extend([("tnc2".into(), tnc2.into()), ("aprs".into(), json!(aprs))]);
            writeln!(out, "{}", json_line(fields))?;
        } else if line.is_ok() {
            write!(out, "{tnc2}\n{}", explanation(&aprs))?;
        }
        Ok(line.err())
    }

    /// The outer error is one of output, and ends the command. The inner one is this input's.
    fn read(&mut self, path: &Path, name: &str) -> Result<io::Result<()>> {
        let reader: io::Result<Box<dyn BufRead>> = match is_standard(path) {
            true => Ok(Box::new(io::stdin().lock())),
            false => File::open(path).map(|file| Box::new(BufReader::new(file)) as _),
        };
        let mut lines = match reader.and_then(|reader| Lines::new(reader, LONGEST_LINE)) {
            Ok(lines) => lines,
            Err(error) => return Ok(Err(error)),
        };
        // Only now, so that a mistyped input does not cost an earlier map.
        self.maps.open(&self.options.maps)?;
        for number in 1u64.. {
            let text = match lines.read() {
                Ok(Some(text)) => text,
                end => return Ok(end.map(drop)),
            };
            if !matches!(text.trim_ascii_start(), [] | [b'#', ..])
                && let Some(error) = self.explain(&text, &mut io::stdout().lock())?
            {
                remark(format_args!("{name}, line {number}: {error}"));
            }
        }
        Ok(Ok(()))
    }
}

pub(super) fn run(matches: &ArgMatches) -> Result<ExitCode> {
    let options = Options::from_arg_matches(matches)?;
    options.maps.check(&options.inputs)?;
    let (paths, mut code) = (options.inputs.clone(), ExitCode::SUCCESS);
    let mut session = Session { options, maps: Maps::default() };
    for path in paths {
        let name =
            if is_standard(&path) { "standard input".into() } else { path.display().to_string() };
        if let Err(error) = session.read(&path, &name)? {
            remark(format_args!("{name}: {error}"));
            code = ExitCode::FAILURE;
        }
    }
    Ok(code)
}
