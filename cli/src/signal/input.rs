//! An input, whatever it is, as blocks of audio or IQ.

use std::io;
use std::path::Path;
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result};
use markspace::engine::internal::{Block, Splitter};
use markspace::engine::{Decoder, Event, Hint, Pause, Signal};

use super::open::{hardware_ppm, name_of, open};
use super::relay::Relay;
use super::reopening::Reopening;
use super::{
    Frequency, InputOptions, Source, Tuning, card_name, dongle, is_standard, standard_file,
};
use crate::console::failure::{explain, remark};
use crate::console::interrupt;
use crate::console::trouble::{Trouble, uptime};

const REOPEN_AFTER: Duration = Duration::from_secs(1);
/// Each with the time without samples that it adds to the one before.
const PAUSES: [(Pause, Duration); 2] =
    [(Pause::Short, Duration::from_millis(300)), (Pause::Long, Duration::from_secs(10))];

/// What an input does next.
#[derive(Clone, Copy)]
pub(crate) enum Step<'a> {
    /// With the time of day of the first, if the computer's clock gives that.
    Values(&'a [f32], Option<SystemTime>),
    Pause(Pause),
    End,
}

impl Step<'_> {
    pub(crate) fn through(self, decoder: &mut Decoder) -> Vec<Event> {
        match self {
            Self::Values(values, time) => {
                time.into_iter().for_each(|time| decoder.set_time_of_day(time));
                decoder.process(values)
            }
            Self::Pause(pause) => decoder.pause(pause),
            Self::End => decoder.flush(),
        }
    }
}

pub(crate) struct Input {
    name: String,
    source: Box<dyn Source>,
    splitter: Splitter,
    /// Whether its samples are taken as they are read.
    is_timely: bool,
    hardware_ppm: f32,
    frames: u64,
    interleaved: Vec<f32>,
}

impl Input {
    pub(crate) fn open(path: &Path, options: &InputOptions) -> Result<Self> {
        let name = name_of(path);
        let (source, signal) = open(path, options).with_context(|| name.clone())?;
        let splitter = Splitter::new(signal).map_err(explain).with_context(|| name.clone())?;
        let is_file = is_standard(path) && standard_file(io::stdin())?.metadata()?.is_file();
        let input = Self {
            name,
            source,
            splitter,
            is_timely: signal.is_live() && signal.start().is_none() && !is_file,
            hardware_ppm: hardware_ppm(path, options),
            frames: 0,
            interleaved: Vec::new(),
        };
        Ok(if dongle::is_dongle(path) { input.reopening(path, options) } else { input })
    }

    /// Like [`open`](Self::open), but a sound card may also be unplugged and come back.
    pub(crate) fn open_for_good(path: &Path, options: &InputOptions) -> Result<Self> {
        let input = Self::open(path, options)?;
        Ok(if card_name(path).is_some() { input.reopening(path, options) } else { input })
    }

    /// Makes it open `path` anew after an error, for as long as that takes.
    fn reopening(self, path: &Path, options: &InputOptions) -> Self {
        let (path, options) = (path.to_owned(), options.clone());
        let (name, mut trouble) = (self.name.clone(), Trouble::default());
        let open = move || open(&path, &options).map(|(source, _)| source);
        let tell = move |outcome: Result<()>| match outcome {
            Ok(()) => trouble.clear(format_args!("{name} is back")),
            Err(error) => trouble.report(uptime(), format_args!("{name}: {error:#}; trying again")),
        };
        Self { source: Box::new(Reopening::new(self.source, REOPEN_AFTER, open, tell)), ..self }
    }

    /// Gives `take` every step up to the end, and returns the input as it is then. The outer error
    /// is `take`'s, and the inner one the input's own.
    pub(crate) fn follow(
        mut self,
        mut take: impl FnMut(Step<'_>, &Self) -> Result<()>,
    ) -> Result<(Self, Result<()>)> {
        if self.is_live() {
            self.source = Box::new(Relay::new(self.source));
        }
        let outcome = loop {
            for (pause, time) in PAUSES {
                if !self.source.is_quiet_for(time) {
                    break;
                }
                take(Step::Pause(pause), &self)?;
            }
            let before = self.seconds();
            match self.fill() {
                Ok(true) => {}
                end => break end.map(drop),
            }
            let length = Duration::from_secs_f64(self.seconds() - before);
            let time = self.is_timely.then(|| SystemTime::now() - length);
            take(Step::Values(&self.interleaved, time), &self)?;
        };
        take(Step::End, &self)?;
        Ok((self, outcome))
    }

    /// A reason why nothing might decode, to add to a decoder's.
    pub(crate) fn hint(&self) -> Option<Hint> {
        self.source.faults().hint
    }

    /// The part of `--ppm` that [`signal`](Self::signal) lacks, because the SDR corrects it.
    pub(crate) fn hardware_ppm(&self) -> f32 {
        self.hardware_ppm
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn sample_rate(&self) -> u32 {
        self.signal().sample_rate()
    }

    pub(crate) fn is_iq(&self) -> bool {
        self.signal().is_iq()
    }

    /// Whether it may never end.
    pub(crate) fn is_live(&self) -> bool {
        self.signal().is_live()
    }

    /// Where a frequency lies in the IQ. Without one, the centre.
    pub(crate) fn tuning(&self, frequency: Option<Frequency>) -> Result<Tuning> {
        self.signal().tuning(frequency).map_err(explain)
    }

    pub(crate) fn signal(&self) -> Signal {
        self.splitter.signal()
    }

    pub(crate) fn splitter(&self) -> &Splitter {
        &self.splitter
    }

    /// How much has been read.
    pub(crate) fn seconds(&self) -> f64 {
        self.frames as f64 / f64::from(self.sample_rate())
    }

    /// At the end, says what was wrong with the input, if it could be read all the same.
    pub(crate) fn warn(&self) {
        if let Some(warning) =
            self.source.faults().warning.filter(|_| self.is_live() || !interrupt::is_requested())
        {
            remark(format_args!("{}: {warning}", self.name));
        }
    }

    /// Returns whether there are more values.
    fn fill(&mut self) -> Result<bool> {
        if interrupt::is_requested() {
            return Ok(false);
        }
        self.source.read(&mut self.interleaved).with_context(|| self.name.clone())?;
        self.frames += (self.interleaved.len() / self.signal().channels()) as u64;
        Ok(!self.interleaved.is_empty())
    }

    /// What has arrived, or `None` at the end and when the program is interrupted.
    pub(crate) fn read(&mut self) -> Result<Option<Block<'_>>> {
        Ok(self.fill()?.then(|| self.splitter.split(&self.interleaved)))
    }
}
