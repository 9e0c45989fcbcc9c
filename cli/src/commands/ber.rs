//! `markspace ber`: the bit error rate of the BPSK modem, measured with PRBS-15.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::{ArgMatches, Args, Command, FromArgMatches, Subcommand};
use markspace::ax25::Modem;
use markspace::engine::Signal;
use markspace::engine::internal::{self, ErrorMeter, ErrorRate, rounded};
use serde_json::json;

use crate::console::failure::usage;
use crate::console::interrupt;
use crate::signal::{Input, InputOptions, Output, OutputOptions, sample_rate};

const EXAMPLES: &str = "\
Examples:
  markspace ber --snr 4,6,8 --offset 55900
  markspace ber send -o pattern.wav --baud 9600 --rate 48000
  markspace ber check heard.wav --baud 9600";

fn count(text: &str) -> Result<usize> {
    let bits = sample_rate(text).ok().filter(|&bits| bits >= 2000);
    Ok(bits.context("give from 2000 to 4G")? as usize)
}

#[derive(Clone, Copy, Debug, Args)]
struct Pattern {
    /// Bits a second
    #[arg(long, default_value_t = Modem::BPSK_FAST.baud())]
    baud: f32,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 2_457_600, value_parser = sample_rate)]
    rate: u32,
    /// How many bits to send
    #[arg(long, value_name = "N", default_value = "4M", value_parser = count)]
    bits: usize,
}

#[derive(Debug, Subcommand)]
enum Step {
    /// Writes the pattern, as audio or with --raw as IQ
    Send {
        #[command(flatten)]
        pattern: Pattern,
        #[command(flatten)]
        output: OutputOptions,
    },
    /// Counts the errors in a recording of the pattern
    Check {
        /// An audio or IQ file, or - for standard input
        #[arg(default_value = "-")]
        input: PathBuf,
        /// Bits a second
        #[arg(long, default_value_t = Modem::BPSK_FAST.baud())]
        baud: f32,
        /// The Eb/N0 for the theory [default: as measured]
        #[arg(long, value_name = "DB", allow_negative_numbers = true)]
        snr: Option<f32>,
        #[command(flatten)]
        format: InputOptions,
    },
}

#[derive(Debug, Args)]
#[command(args_conflicts_with_subcommands = true)]
struct Options {
    #[command(subcommand)]
    step: Option<Step>,
    #[command(flatten)]
    pattern: Pattern,
    /// The values of Eb/N0 to simulate
    #[arg(
        long,
        value_name = "DB,...",
        value_delimiter = ',',
        default_value = "2,4,6,8,9",
        allow_hyphen_values = true
    )]
    snr: Vec<f32>,
    /// The carrier's offset
    #[arg(long, value_name = "HZ", default_value_t = 0.0, allow_negative_numbers = true)]
    offset: f32,
    /// Make the transmitter's clock fast
    #[arg(long, value_name = "PPM", default_value_t = 20.0, allow_negative_numbers = true)]
    clock_error: f32,
    /// Pick other noise
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Print one JSON object a line
    #[arg(long, global = true)]
    json: bool,
}

pub(super) fn command() -> Command {
    Options::augment_args(Command::new("ber"))
        .about("Measures the BPSK modem's bit error rate, through the simulator or through files")
        .long_about(None)
        .disable_help_subcommand(true)
        .after_help(EXAMPLES)
}

fn print(result: ErrorRate, as_json: bool) -> Result<()> {
    let ErrorRate { eb_n0_db: eb_n0, bits, errors, slips, rate, theory, loss_db } = result;
    let loss = loss_db.map(|loss| rounded(loss, 2));
    let line = if as_json {
        json!({ "eb_n0_db": rounded(eb_n0, 2), "bits": bits, "errors": errors, "slips": slips, "rate": rate, "theory": theory, "loss_db": loss }).to_string()
    } else if bits == 0 {
        format!("Eb/N0 {eb_n0:4.1} dB: the pattern was not found")
    } else {
        let loss = loss.map_or(String::new(), |loss| format!(", {loss:.2} dB from it"));
        format!(
            "Eb/N0 {eb_n0:4.1} dB: {errors} errors and {slips} slips in {bits} bits; rate {rate:.2e}, theory {theory:.2e}{loss}"
        )
    };
    Ok(writeln!(std::io::stdout(), "{line}")?)
}

fn send(Pattern { baud, rate, bits }: Pattern, options: &OutputOptions) -> Result<()> {
    let (signal, remedy) = match options.is_iq() {
        true => (Signal::iq(rate), ""),
        false => (Signal::audio(rate), "; --raw cs16 writes IQ"),
    };
    let mut pattern = internal::Pattern::new(signal, baud, bits)
        .map_err(|error| usage(format_args!("{error}{remedy}")))?;
    interrupt::catch()?;
    let mut output = Output::create(options, rate)?;
    output.drain(|buffer| pattern.fill(buffer))?;
    output.finish()
}

fn simulate(options: &Options, eb_n0: f32) -> Result<ErrorRate> {
    let Options { pattern: Pattern { baud, rate, bits }, seed, offset, clock_error, .. } = *options;
    let meter = internal::Pattern::new(Signal::iq(rate), baud, bits).and_then(|pattern| {
        pattern.simulate(eb_n0, &|channel| {
            channel.with_seed(seed).with_offset(offset).with_clock_error(clock_error)
        })
    });
    Ok(meter.map_err(usage)?.result(Some(eb_n0)))
}

fn check(input: &mut Input, baud: f32, eb_n0: Option<f32>) -> Result<ErrorRate> {
    let mut meter = ErrorMeter::new(input.signal(), baud)?;
    while let Some(block) = input.read()? {
        meter.process(block);
    }
    input.warn();
    let result = meter.result(eb_n0);
    ensure!(result.bits > 0, "the pattern was not found at {baud} baud");
    Ok(result)
}

pub(super) fn run(matches: &ArgMatches) -> Result<ExitCode> {
    let options = Options::from_arg_matches(matches)?;
    match &options.step {
        None => options
            .snr
            .iter()
            .try_for_each(|&eb_n0| print(simulate(&options, eb_n0)?, options.json))?,
        Some(Step::Send { pattern, output }) => send(*pattern, output)?,
        Some(Step::Check { input, baud, snr, format }) => {
            format.check(&[input])?;
            interrupt::catch()?;
            let mut input = Input::open(input, format)?;
            let result = check(&mut input, *baud, *snr).with_context(|| input.name().to_owned())?;
            print(result, options.json)?;
        }
    }
    Ok(ExitCode::SUCCESS)
}
