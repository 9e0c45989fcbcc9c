//! `markspace simulate`: a signal through the channel simulator.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::{ArgMatches, Args, Command, FromArgMatches, ValueEnum};
use markspace::dsp::channel::{Config, Fading, FmLink};
use markspace::engine::internal::{AnyChannel, LevelMeter};

use crate::console::failure::usage;
use crate::console::interrupt;
use crate::signal::{
    Block, Input, InputOptions, Loudest, Output, OutputOptions, ensure_not_an_input,
};

const EXAMPLES: &str = "\
Examples:
  markspace simulate clean.wav -o hf.wav --snr 3 --fading poor --offset 20
  markspace simulate page.wav -o fm.wav --fm 4500 --snr 12 --bandwidth 1200 --pad 0.5";
/// The peak of the output, which leaves a little room below full scale.
const OUTPUT_PEAK: f32 = 0.9;
/// As the help gives them. The period is no multiple of a character's length.
const DIP_LENGTH: Duration = Duration::from_millis(250);
const DIP_PERIOD: Duration = Duration::from_millis(1300);
const CRASHES_PER_SECOND: f32 = 10.0;
const AGC_RELEASE: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, Debug, ValueEnum)]
enum FadingChoice {
    /// Paths 0.5 ms apart, 0.1 Hz of Doppler spread
    Good,
    /// 1 ms, 0.5 Hz
    Moderate,
    /// 2 ms, 1 Hz
    Poor,
    /// 0.5 ms, 10 Hz
    Flutter,
}

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
struct Options {
    /// An audio or IQ file, or - for standard input
    #[arg(default_value = "-")]
    input: PathBuf,
    /// Add white noise, this far below the signal while that is on
    #[arg(long, value_name = "DB")]
    snr: Option<f32>,
    /// The bandwidth in which --snr holds. Give the bit rate to set Eb/N0
    #[arg(long, value_name = "HZ", default_value_t = 3000.0, requires = "snr")]
    bandwidth: f32,
    /// Move the signal up in frequency
    #[arg(long, value_name = "HZ", default_value_t = 0.0)]
    offset: f32,
    /// Make the offset grow by so many Hz every second
    #[arg(long, value_name = "HZ", default_value_t = 0.0)]
    drift: f32,
    /// Take the signal down by so much, for a quarter of a second in every 1.3
    #[arg(long, value_name = "DB")]
    dips: Option<f32>,
    /// Add ten static crashes a second, this far above the signal
    #[arg(long = "static", value_name = "DB")]
    crashes: Option<f32>,
    /// Give the receiver an AGC with a release of a tenth of a second
    #[arg(long)]
    agc: bool,
    /// Add a DC offset this far above the signal, which in IQ is an SDR's spike
    #[arg(long, value_name = "DB")]
    spike: Option<f32>,
    /// Make the transmitter's clock fast
    #[arg(long, value_name = "PPM", default_value_t = 0.0)]
    clock_error: f32,
    /// Send over a two-path HF channel of CCIR 520
    #[arg(long, conflicts_with = "fm")]
    fading: Option<FadingChoice>,
    /// Send over FM, with this peak deviation and the noise at the antenna
    #[arg(long, value_name = "HZ")]
    fm: Option<f32>,
    /// The width of the FM receiver's filter
    #[arg(long, value_name = "HZ", default_value_t = 15_000.0, requires = "fm")]
    fm_bandwidth: f32,
    /// Take the FM receiver's de-emphasised speaker audio
    #[arg(long, requires = "fm")]
    speaker: bool,
    /// Add this much empty channel before and after the signal
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0)]
    pad: f32,
    /// Pick other noise and other fades
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    format: InputOptions,
    #[command(flatten)]
    output: OutputOptions,
}

impl Options {
    fn channel(&self, sample_rate: u32, peak: f32, rms: f32) -> Result<AnyChannel> {
        let mut config = Config::new(sample_rate)
            .with_signal_level(peak, rms)
            .with_seed(self.seed)
            .with_offset(self.offset)
            .with_drift(self.drift)
            .with_clock_error(self.clock_error);
        if let Some(depth_db) = self.dips {
            config = config.with_dips(depth_db, DIP_LENGTH, DIP_PERIOD);
        }
        if let Some(level_db) = self.crashes {
            config = config.with_static(CRASHES_PER_SECOND, level_db);
        }
        if self.agc {
            config = config.with_agc(AGC_RELEASE);
        }
        if let Some(level_db) = self.spike {
            config = config.with_spike(level_db);
        }
        if let Some(snr) = self.snr {
            config = config.with_snr(snr, self.bandwidth);
        }
        if let Some(choice) = self.fading {
            config = config.with_fading(match choice {
                FadingChoice::Good => Fading::GOOD,
                FadingChoice::Moderate => Fading::MODERATE,
                FadingChoice::Poor => Fading::POOR,
                FadingChoice::Flutter => Fading::FLUTTER,
            });
        }
        if let Some(deviation) = self.fm {
            let link = FmLink::new(deviation).with_bandwidth(self.fm_bandwidth);
            config = config.with_fm_link(if self.speaker { link.with_speaker() } else { link });
        }
        AnyChannel::new(config, self.output.is_iq()).map_err(usage)
    }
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

    fn replay(self, gain: f32, mut sink: impl FnMut(&[f32]) -> Result<()>) -> Result<()> {
        let mut file = self.file.into_inner().map_err(io::IntoInnerError::into_error)?;
        file.rewind()?;
        let (mut file, mut bytes) = (BufReader::new(file), Vec::new());
        while file.by_ref().take(1 << 14).read_to_end(&mut bytes)? > 0 {
            let samples =
                bytes.as_chunks().0.iter().map(|&sample| gain * f32::from_le_bytes(sample));
            sink(&samples.collect::<Vec<_>>())?;
            bytes.clear();
        }
        Ok(())
    }
}

pub(super) fn command() -> Command {
    Options::augment_args(Command::new("simulate"))
        .about("Puts a signal through a noisy, fading or FM channel")
        .long_about(None)
        .after_help(EXAMPLES)
}

pub(super) fn run(matches: &ArgMatches) -> Result<ExitCode> {
    let options = Options::from_arg_matches(matches)?;
    markspace::dsp::ConfigError::check("the padding in seconds", options.pad, 0.0..=3600.0)
        .map_err(usage)?;
    ensure_not_an_input(&options.output.output, std::slice::from_ref(&options.input))?;
    options.format.check(&[&options.input])?;
    interrupt::catch()?;
    let mut input = Input::open(&options.input, &options.format)?;
    if input.is_iq() != options.output.is_iq() {
        return Err(usage("IQ stays IQ and audio stays audio; --raw gives the form of the output"));
    }
    if input.is_iq() && (options.fading.is_some() || options.fm.is_some()) {
        return Err(usage("--fading and --fm are for audio"));
    }
    let parts = 1 + usize::from(input.is_iq());
    let sample_rate = input.sample_rate();
    options.channel(sample_rate, 1.0, 1.0)?;
    let mut output = Output::create(&options.output, sample_rate)?;

    let padding = (options.pad * sample_rate as f32) as usize;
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

    let mut channel = options.channel(sample_rate, rms.max(1.0), rms)?;
    let (mut heard, mut block) = (Spool::new(input.is_iq())?, Vec::new());
    clean.replay(1.0 / peak, |samples| {
        block.clear();
        channel.process(samples, &mut block);
        heard.write(&block)
    })?;
    block.clear();
    channel.flush(&mut block);
    heard.write(&block)?;

    // The signal keeps its level, unless the noise would then clip.
    let gain = peak.min(OUTPUT_PEAK / heard.level.peak());
    heard.replay(gain, |samples| output.write(samples))?;
    output.finish().map(|()| ExitCode::SUCCESS)
}
