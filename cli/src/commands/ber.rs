//! `markspace ber`: the bit error rate of the BPSK modem, measured with PRBS-15.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::{ArgMatches, Args, Command, FromArgMatches, Subcommand};
use markspace::ax25::Modem;
use markspace::dsp::channel::{Config, IqChannel};
use markspace::dsp::demodulate::{BpskDemodulator, BpskIqDemodulator, Symbols};
use markspace::dsp::modulate::BpskModulator;
use markspace::dsp::prbs::{ErrorCounter, Prbs15, bpsk_error_rate};
use markspace::dsp::{Complex32, DEFAULT_LEVEL};
use serde_json::json;

use crate::console::failure::usage;
use crate::console::interrupt;
use crate::signal::{Block, Input, InputOptions, Loudest, Output, OutputOptions, sample_rate};
use markspace::engine::internal::rounded;

const EXAMPLES: &str = "\
Examples:
  markspace ber --snr 4,6,8 --offset 55900
  markspace ber send -o pattern.wav --baud 9600 --rate 48000
  markspace ber check heard.wav --baud 9600";
/// The audio carrier as a multiple of the baud, as the `bpsk` mode has it.
const CARRIER: f32 = 1.25;
const PIECE: usize = 4096;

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

#[derive(Default)]
struct Meter {
    counter: ErrorCounter,
    /// Of the bits while the pattern is there: their number, and the sums of their sizes and squares.
    moments: [f64; 3],
    idle: usize,
}

impl Meter {
    /// The counter reports this often while it has the pattern.
    const REPORTS_WITHIN: usize = 160;

    fn take(&mut self, symbols: &Symbols) {
        let before = self.counter.bits();
        symbols.soft().iter().for_each(|&soft| self.counter.push(soft > 0.0));
        self.idle = if self.counter.bits() > before { 0 } else { self.idle + symbols.soft().len() };
        if before > 0 && self.idle < Self::REPORTS_WITHIN {
            for size in symbols.soft().iter().map(|soft| f64::from(soft.abs())) {
                self.moments =
                    [self.moments[0] + 1.0, self.moments[1] + size, self.moments[2] + size * size];
            }
        }
    }

    /// From the scatter of the symbols, so distortion counts as noise. Below 3 dB it reads high.
    fn eb_n0(&self) -> f32 {
        let [mean, square] = [1, 2].map(|n| self.moments[n] / self.moments[0]);
        (10.0 * (mean * mean / (2.0 * (square - mean * mean))).log10()) as f32
    }

    fn print(&self, eb_n0: f32, as_json: bool) -> Result<()> {
        let (bits, errors, slips) =
            (self.counter.bits(), self.counter.errors(), self.counter.slips());
        let (rate, theory) = (errors as f64 / bits as f64, bpsk_error_rate(eb_n0));
        let ideal =
            (-2000..2000).map(|step| step as f32 / 100.0).find(|&db| bpsk_error_rate(db) <= rate);
        let loss = ideal.filter(|_| errors > 0).map(|ideal| rounded(eb_n0 - ideal, 2));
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
}

impl Pattern {
    fn iq(self, mut sink: impl FnMut(&[Complex32]) -> Result<()>) -> Result<()> {
        let mut modulator =
            BpskModulator::for_iq(self.rate, self.baud, DEFAULT_LEVEL).map_err(usage)?;
        let (mut bits, mut buffer) = (Prbs15::new().take(self.bits), [Complex32::ZERO; PIECE]);
        while let count @ 1.. = modulator.fill_iq(&mut buffer, &mut bits) {
            sink(&buffer[..count])?;
        }
        Ok(())
    }

    fn send(self, options: &OutputOptions) -> Result<()> {
        let audio = (!options.is_iq())
            .then(|| BpskModulator::new(self.rate, self.baud, CARRIER * self.baud, DEFAULT_LEVEL));
        let audio = audio
            .transpose()
            .map_err(|error| usage(format_args!("{error}; --raw cs16 writes IQ")))?;
        interrupt::catch()?;
        let (mut output, mut bits) =
            (Output::create(options, self.rate)?, Prbs15::new().take(self.bits));
        match audio {
            Some(mut modulator) => output.drain(|buffer| modulator.fill(buffer, &mut bits))?,
            None => self.iq(|samples| {
                output.write(&samples.iter().flat_map(|z| [z.re, z.im]).collect::<Vec<_>>())
            })?,
        }
        output.finish()
    }
}

fn simulate(options: &Options, eb_n0: f32) -> Result<Meter> {
    let Pattern { rate, baud, .. } = options.pattern;
    let config = Config::new(rate)
        .with_signal_level(1.0, DEFAULT_LEVEL)
        .with_snr(eb_n0, baud)
        .with_seed(options.seed);
    let mut demodulator = BpskIqDemodulator::new(rate, baud).map_err(usage)?;
    let mut channel =
        IqChannel::new(config.with_offset(options.offset).with_clock_error(options.clock_error))
            .map_err(usage)?;
    let (mut meter, mut heard) = (Meter::default(), Vec::new());
    options.pattern.iq(|samples| {
        heard.clear();
        channel.process(samples, |sample| heard.push(sample));
        demodulator.process(&heard, |symbols| meter.take(symbols));
        Ok(())
    })?;
    Ok(meter)
}

fn check(input: &mut Input, baud: f32) -> Result<Meter> {
    let (rate, mut meter, mut loudest) =
        (input.sample_rate(), Meter::default(), Loudest::default());
    if input.is_iq() {
        let mut demodulator = BpskIqDemodulator::new(rate, baud)?;
        while let Some(Block::Iq(samples)) = input.read()? {
            demodulator.process(samples, |symbols| meter.take(symbols));
        }
    } else {
        let mut demodulator = BpskDemodulator::new(rate, baud, CARRIER * baud)?;
        while let Some(block) = input.read()? {
            demodulator.process(loudest.pick(block), |symbols| meter.take(symbols));
        }
    }
    input.warn();
    ensure!(meter.counter.bits() > 0, "the pattern was not found at {baud} baud");
    Ok(meter)
}

pub(super) fn run(matches: &ArgMatches) -> Result<ExitCode> {
    let options = Options::from_arg_matches(matches)?;
    match &options.step {
        None => options
            .snr
            .iter()
            .try_for_each(|&eb_n0| simulate(&options, eb_n0)?.print(eb_n0, options.json))?,
        Some(Step::Send { pattern, output }) => pattern.send(output)?,
        Some(Step::Check { input, baud, snr, format }) => {
            format.check(&[input])?;
            interrupt::catch()?;
            let mut input = Input::open(input, format)?;
            let meter = check(&mut input, *baud).with_context(|| input.name().to_owned())?;
            meter.print(snr.unwrap_or_else(|| meter.eb_n0()), options.json)?;
        }
    }
    Ok(ExitCode::SUCCESS)
}
