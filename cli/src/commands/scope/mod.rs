//! `markspace scope`: a picture of a recording.

mod canvas;
mod columns;
mod eye;
mod levels;
mod soft;
mod waterfall;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::{ArgMatches, Args, Command, FromArgMatches};
use markspace::dsp::demodulate::{Modulation, Radio};
use markspace::dsp::{Channeliser, Complex32};
use markspace::engine::internal::{Band, Keying};

use crate::console::failure::usage;
use crate::console::interrupt;
use crate::modes::Selection;
use crate::signal::{
    Block, Frequency, Input, InputOptions, Loudest, ensure_not_an_input, sample_rate,
};
use canvas::{Canvas, PANEL_HEIGHT};
use eye::Eye;
use levels::Levels;
use soft::Soft;
use waterfall::Waterfall;

const EXAMPLES: &str = "\
Examples:
  markspace scope unknown.wav -o unknown.png
  markspace scope satellite.wav -o eye.png --mode 'g3ruh --baud 4800'
  markspace scope band.sigmf-meta -o band.png --mode pocsag --tune 439.9875M";
/// The audio that is drawn, in Hz: for an unknown mode, and beyond a mode's tones.
const AUDIO_TOP: f32 = 8000.0;
const TONE_MARGIN: f32 = 1200.0;
/// An FM receiver's filter as a share of the channel that its mode asks for.
const FM_FILTER: f32 = 0.65;

#[derive(Debug, Args)]
struct Options {
    /// An audio, IQ or SigMF file, or - for standard input. Ctrl-C ends a live one, and draws it
    #[arg(default_value = "-")]
    input: PathBuf,
    /// The PNG file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Also draw the eye or the tone levels of this mode, with its options as `decode` takes them
    #[arg(long)]
    mode: Option<String>,
    /// The highest audio frequency to draw [default: what the mode needs, or 8k]
    #[arg(long, value_name = "HZ", value_parser = sample_rate)]
    top: Option<u32>,
    #[command(flatten)]
    format: InputOptions,
    /// The mode's channel in the IQ [default: the centre]
    #[arg(
        long,
        value_name = "HZ",
        allow_hyphen_values = true,
        requires = "mode",
        value_parser = Frequency::parse_channel,
        help_heading = "Input"
    )]
    tune: Option<Frequency>,
}

pub(super) fn command() -> Command {
    Options::augment_args(Command::new("scope"))
        .about("Draws a recording's spectrum and waterfall, and a mode's eye or levels")
        .long_about(None)
        .after_help(EXAMPLES)
}

/// The third panel.
trait Detail {
    fn process(&mut self, audio: &[f32]);
    /// For a mode that is not heard as audio.
    fn process_iq(&mut self, _samples: &[Complex32]) {}
    fn draw(&self, canvas: &mut Canvas, seconds: f64);
}

fn detail(keying: Keying, sample_rate: u32) -> Result<Box<dyn Detail>> {
    Ok(match keying {
        Keying::Teleprinter { baud, tones } => Box::new(Levels::new(sample_rate, baud, tones)?),
        Keying::Tones { baud, tones } => Box::new(Eye::of_tones(sample_rate, baud, tones)?),
        Keying::Phase { baud, carrier_hz } => {
            Box::new(Soft::of_audio(sample_rate, baud, carrier_hz)?)
        }
        Keying::Direct { baud, pulse } => Box::new(Eye::of_pulses(sample_rate, baud, pulse)?),
    })
}

/// What makes the mode's audio of IQ.
fn tuner(mode: &Selection, offset_hz: f64, sample_rate: u32) -> Result<(Channeliser, Radio)> {
    Ok(match mode.mode.band() {
        Band::Channel { bandwidth_hz } => {
            let channeliser = Channeliser::new(sample_rate, offset_hz, bandwidth_hz)?;
            let filter = Modulation::Fm { bandwidth_hz: FM_FILTER * bandwidth_hz };
            let radio = Radio::new(channeliser.output_rate(), filter)?;
            (channeliser, radio)
        }
        Band::Ssb(usual) => {
            let (ssb, channeliser) = usual.tune(mode.sideband, offset_hz, sample_rate)?;
            let radio = ssb.radio(channeliser.output_rate())?;
            (channeliser, radio)
        }
    })
}

pub(super) fn run(matches: &ArgMatches) -> Result<ExitCode> {
    let mut options = Options::from_arg_matches(matches)?;
    options.format.cover(options.tune);
    let mode = options.mode.as_deref().map(Selection::parse).transpose();
    let mode = mode.map_err(|error| usage(format_args!("--mode: {error:#}")))?;
    let keying = mode.as_ref().and_then(|mode| mode.mode.keying());
    options.format.check(&[&options.input])?;
    ensure_not_an_input(&options.output, std::slice::from_ref(&options.input))?;
    if !options.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
        return Err(usage("the picture's name must end in .png"));
    }
    interrupt::catch()?;
    let mut input = Input::open(&options.input, &options.format)?;
    let (rate, name) = (input.sample_rate(), input.name().to_owned());
    let tuning = input.is_iq().then(|| input.tuning(options.tune)).transpose()?;
    let (mut tuner, mut detail) = (None, None::<Box<dyn Detail>>);
    if let (Some(Keying::Phase { baud, .. }), Some(tuning)) = (keying, tuning) {
        detail = Some(Box::new(
            Soft::of_iq(rate, baud, tuning.offset_hz).with_context(|| name.clone())?,
        ));
    } else if let Some((keying, mode)) = keying.zip(mode) {
        tuner = tuning.map(|tuning| self::tuner(&mode, tuning.offset_hz, rate)).transpose()?;
        let audio_rate = tuner.as_ref().map_or(rate, |(_, radio)| radio.audio_rate());
        detail = Some(self::detail(keying, audio_rate).with_context(|| name.clone())?);
    }
    let (top_hz, markers) = match keying {
        Some(Keying::Tones { baud, tones } | Keying::Teleprinter { baud, tones }) => (
            tones.mark_hz.max(tones.space_hz) + baud.max(TONE_MARGIN),
            vec![tones.mark_hz, tones.space_hz],
        ),
        Some(Keying::Direct { baud, .. }) => (1.5 * baud, Vec::new()),
        Some(Keying::Phase { baud, carrier_hz }) => (carrier_hz + 1.5 * baud, vec![carrier_hz]),
        None => (AUDIO_TOP, Vec::new()),
    };
    let mut waterfall = match tuning {
        Some(tuning) => Waterfall::of_iq(rate, tuning, detail.is_some()),
        None => Waterfall::of_audio(rate, options.top.map_or(top_hz, |top| top as f32), markers),
    }
    .with_context(|| name.clone())?;

    let mut loudest = Loudest::default();
    while let Some(block) = input.read()? {
        let mut look = |audio: &[f32]| detail.iter_mut().for_each(|detail| detail.process(audio));
        if let Block::Iq(samples) = block {
            waterfall.process(samples, |spectrum, piece| spectrum.process_iq(piece));
            if let Some((channeliser, radio)) = &mut tuner {
                channeliser.process(samples, |channel| radio.process(channel, &mut look));
            }
            detail.iter_mut().for_each(|detail| detail.process_iq(samples));
        } else {
            let audio = loudest.pick(block);
            waterfall.process(audio, |spectrum, piece| spectrum.process(piece));
            look(audio);
        }
    }
    input.warn();
    ensure!(!waterfall.is_empty(), "{name}: it is too short to draw");
    let mut canvas = Canvas::new((2 + u32::from(detail.is_some())) * PANEL_HEIGHT);
    waterfall.draw(
        &mut canvas,
        &format!("{name}: {:.1} s at {rate} Hz", input.seconds()),
        input.seconds(),
    );
    detail.iter().for_each(|detail| detail.draw(&mut canvas, input.seconds()));
    canvas.save(&options.output).with_context(|| options.output.display().to_string())?;
    Ok(ExitCode::SUCCESS)
}
