//! Opens an input, whatever it is.

use std::fs::File;
use std::io;
use std::path::Path;

use anyhow::{Result, anyhow};
use markspace::engine::file::Reader;
use markspace::engine::{Error, Signal};

use super::card::Capture;
use super::pipe::Pipe;
use super::{
    Faults, Frequency, InputOptions, Layout, RawFormat, Source, card_name, dongle, is_standard, udp,
};
use crate::console::failure::{explain, remark};
use crate::console::interrupt;
use crate::console::progress::FileBar;

/// In Hz. Every sound card has it, and Gqrx sends it.
const USUAL_RATE: u32 = 48_000;

/// A file or a stream that the engine reads. A file has a progress bar.
struct Stream(Reader, Option<FileBar>);

impl Source for Stream {
    fn layout(&self) -> Layout {
        Layout { sample_rate: self.0.signal().sample_rate(), channels: self.0.signal().channels() }
    }

    fn read(&mut self, samples: &mut Vec<f32>) -> Result<()> {
        self.0.read(samples)?;
        if let Some((bar, (done, len))) = self.1.as_ref().zip(self.0.progress()) {
            bar.show(done, len);
        }
        Ok(())
    }

    fn faults(&self) -> Faults {
        Faults { warning: self.0.warning(), hint: self.0.hint() }
    }
}

pub(crate) fn name_of(path: &Path) -> String {
    if is_standard(path) { "standard input".into() } else { path.display().to_string() }
}

/// With the command that would convert the input, where that helps.
fn explain_for(path: &Path, error: Error) -> anyhow::Error {
    let Error::NeedsConversion(_) = error else { return explain(error) };
    // ffmpeg takes what comes before a colon for a protocol.
    let prefix = if path.is_relative() && path.to_string_lossy().contains(':') { "./" } else { "" };
    let name = format!("{prefix}{}", path.display());
    anyhow!(
        "{error}: ffmpeg -i {} -vn converted.wav",
        shlex::try_quote(&name).unwrap_or("FILE".into())
    )
}

fn datagrams(listener: udp::Listener, options: &InputOptions) -> Result<Reader> {
    let mut given = options.description();
    given.format.get_or_insert(RawFormat::S16);
    given.sample_rate = options.rate.or(Some(USUAL_RATE));
    given.channels =
        given.channels.or(options.channel.filter(|&number| number == 2).map(usize::from));
    Ok(Reader::headerless(listener, given)?)
}

fn reader(path: &Path, options: &InputOptions) -> Result<Reader> {
    if let Some(address) = udp::address(path)? {
        return datagrams(udp::Listener::bind(address)?, options);
    }
    if dongle::is_dongle(path) {
        return dongle::connect(path, options);
    }
    let given = options.description();
    let reader = if is_standard(path) {
        Reader::new(Pipe::new(|| Ok(io::stdin())), given)
    } else if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        let path = path.to_owned();
        Reader::new(Pipe::new(|| File::open(path)), given)
    } else {
        Reader::open_as(path, given)
    };
    // Ctrl-C ends a pipe, which then seems empty or cut off.
    let reader = reader.map_err(|error| {
        interrupt::check().map_or_else(Into::into, |()| explain_for(path, error))
    })?;
    let (name, assumed) = (name_of(path), reader.assumed().to_string());
    if reader.has_header() && given.format.is_some() {
        remark(format_args!("{name}: it has a header, so --format and --rate are ignored"));
    } else if given.sample_rate.is_some_and(|rate| rate != reader.signal().sample_rate()) {
        remark(format_args!("{name}: it has a header, so --rate is ignored"));
    }
    if !assumed.is_empty() {
        remark(format_args!(
            "{name}: going by its name or its recorder's notes, it is read with {assumed}"
        ));
    }
    Ok(reader)
}

fn card(name: &str, options: &InputOptions) -> Result<(Box<dyn Source>, Signal)> {
    let card = Capture::open(name, options.rate.unwrap_or(USUAL_RATE))?;
    let Layout { sample_rate, channels } = card.layout();
    let mut signal = Signal::audio(sample_rate).with_channels(channels).with_live(true);
    if options.iq || options.format.is_some_and(RawFormat::is_iq) {
        signal = signal.as_iq();
    }
    Ok((
        Box::new(card),
        options.iq_centre.map(Frequency::hz).into_iter().fold(signal, Signal::with_centre),
    ))
}

/// The part of `--ppm` that the input's own hardware corrects.
pub(super) fn hardware_ppm(path: &Path, options: &InputOptions) -> f32 {
    if dongle::is_dongle(path) { dongle::whole_ppm(options) } else { 0.0 }
}

pub(super) fn open(path: &Path, options: &InputOptions) -> Result<(Box<dyn Source>, Signal)> {
    let (source, signal): (Box<dyn Source>, _) = if let Some(name) = card_name(path) {
        card(name, options)?
    } else {
        let reader = reader(path, options)?;
        let bar = reader.progress().map(|_| FileBar::new());
        let signal = reader.signal().with_live(bar.is_none());
        (Box::new(Stream(reader, bar)), signal)
    };
    let signal = signal.with_ppm(options.ppm.unwrap_or(0.0) - hardware_ppm(path, options));
    Ok((
        source,
        options.channel.map(usize::from).into_iter().fold(signal, Signal::with_only_channel),
    ))
}
