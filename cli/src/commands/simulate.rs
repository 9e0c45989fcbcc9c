//! `markspace simulate`: a signal through the channel simulator.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::{ArgMatches, Args, Command, FromArgMatches};
use markspace::engine::Impairments;
use markspace::engine::internal::LevelMeter;

use crate::console::failure::usage;
use crate::console::interrupt;
use crate::modes::{mode_command, with_given};
use crate::signal::{
    Block, Input, InputOptions, Loudest, Output, OutputOptions, ensure_not_an_input,
};

const EXAMPLES: &str = "\
Examples:
  markspace simulate clean.wav -o hf.wav --snr 3 --fading poor --offset 20
  markspace simulate page.wav -o fm.wav --fm 4500 --snr 12 --bandwidth 1200 --pad 0.5";

#[derive(Debug, Args)]
struct Options {
    /// An audio or IQ file, or - for standard input
    #[arg(default_value = "-")]
    input: PathBuf,
    #[command(flatten)]
    format: InputOptions,
    #[command(flatten)]
    output: OutputOptions,
}

/// Samples kept on disk, because their level must be known before they are used.
struct Spool {
    file: BufWriter<File>,
    level: LevelMeter,
}

impl Spool {
    fn new(is_iq: bool) -> Result<Self> {
        let file = BufWriter::new(tempfile::tempfile().context("a temporary file")?);
        Ok(Self { file, level: LevelMeter::new(is_iq) })
    }

    fn write(&mut self, samples: &[f32]) -> Result<()> {
        interrupt::check()?;
        self.level.measure(samples);
        let finite = |&sample: &f32| if sample.is_finite() { sample } else { 0.0 };
        let bytes: Vec<_> = samples.iter().map(finite).map(f32::to_le_bytes).collect();
        self.file.write_all(bytes.as_flattened()).context("a temporary file")
    }

    /// Returns the level that the samples had.
    fn replay(self, gain: f32, mut sink: impl FnMut(&[f32]) -> Result<()>) -> Result<LevelMeter> {
        let mut file = self.file.into_inner().map_err(io::IntoInnerError::into_error)?;
        file.rewind()?;
        let (mut file, mut bytes) = (BufReader::new(file), Vec::new());
        while file.by_ref().take(1 << 14).read_to_end(&mut bytes)? > 0 {
            let samples =
                bytes.as_chunks().0.iter().map(|&sample| gain * f32::from_le_bytes(sample));
            sink(&samples.collect::<Vec<_>>())?;
            bytes.clear();
        }
        Ok(self.level)
    }
}

pub(super) fn command() -> Command {
    mode_command(&Impairments::default(), Options::augment_args).after_help(EXAMPLES)
}

pub(super) fn run(matches: &ArgMatches) -> Result<ExitCode> {
    let options = Options::from_arg_matches(matches)?;
    let impairments = with_given(Impairments::default(), matches)?;
    ensure_not_an_input(&options.output.output, std::slice::from_ref(&options.input))?;
    options.format.check(&[&options.input])?;
    interrupt::catch()?;
    let mut input = Input::open(&options.input, &options.format)?;
    if input.is_iq() != options.output.is_iq() {
        return Err(usage("IQ stays IQ and audio stays audio; --raw gives the form of the output"));
    }
    let (signal, parts) = (input.signal(), 1 + usize::from(input.is_iq()));
    let padding = impairments.padding(signal).map_err(usage)? / parts;
    impairments.channel(signal, 1.0).map_err(usage)?;
    let mut output = Output::create(&options.output, signal.sample_rate())?;

    let (mut clean, mut loudest) = (Spool::new(input.is_iq())?, Loudest::default());
    (0..padding).try_for_each(|_| clean.write(&[0.0; 2][..parts]))?;
    while let Some(block) = input.read()? {
        match block {
            Block::Iq(samples) => clean
                .write(samples.iter().map(|z| [z.re, z.im]).collect::<Vec<_>>().as_flattened())?,
            Block::Audio(_) => clean.write(loudest.pick(block))?,
        }
    }
    (0..padding).try_for_each(|_| clean.write(&[0.0; 2][..parts]))?;
    input.warn();
    let (peak, rms) = (clean.level.peak(), clean.level.rms());
    ensure!(peak.is_normal(), "{}: it holds only silence", input.name());

    let mut channel = impairments.channel(signal, rms)?;
    let (mut heard, mut block) = (Spool::new(input.is_iq())?, Vec::new());
    let level = clean.replay(1.0 / peak, |samples| {
        block.clear();
        channel.process(samples, &mut block);
        heard.write(&block)
    })?;
    block.clear();
    channel.flush(&mut block);
    heard.write(&block)?;

    let gain = Impairments::output_gain(&level, &heard.level);
    heard.replay(gain, |samples| output.write(samples))?;
    output.finish().map(|()| ExitCode::SUCCESS)
}
