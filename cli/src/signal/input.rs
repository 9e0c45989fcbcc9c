//! An input, whatever it is, as blocks of audio or IQ.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use markspace::dsp::Complex32;

use super::open::{Opened, open};
use super::relay::Relay;
use super::reopening::Reopening;
use super::{Frequency, InputOptions, Tuning, is_standard};
use crate::failure::remark;
use crate::interrupt;

const MOST_CHANNELS: usize = 64;
const REOPEN_AFTER: Duration = Duration::from_secs(1);

/// The samples that have arrived.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Block<'a> {
    /// One piece for each of [`Input::channels`].
    Audio(&'a [Vec<f32>]),
    Iq(&'a [Complex32]),
}

impl Block<'_> {
    pub(crate) fn len(self) -> usize {
        match self {
            Self::Audio(sides) => sides[0].len(),
            Self::Iq(samples) => samples.len(),
        }
    }
}

pub(crate) struct Input {
    name: String,
    opened: Opened,
    channels: Range<usize>,
    frames: u64,
    interleaved: Vec<f32>,
    audio: Vec<Vec<f32>>,
    iq: Vec<Complex32>,
}

impl Input {
    pub(crate) fn name_of(path: &Path) -> String {
        if is_standard(path) { "standard input".into() } else { path.display().to_string() }
    }

    pub(crate) fn open(path: &Path, options: &InputOptions) -> Result<Self> {
        let name = Self::name_of(path);
        let opened = open(path, options).with_context(|| name.clone())?;
        let count = opened.source.layout().channels;
        ensure!(
            (1..=MOST_CHANNELS).contains(&count),
            "{name}: it has {count} channels, but must have from 1 to {MOST_CHANNELS}"
        );
        ensure!(count == 2 || !opened.is_iq, "{name}: IQ needs two channels, but it has {count}");
        ensure!(opened.source.layout().sample_rate > 0, "{name}: its sample rate is 0");
        let channels = match options.channel.map(usize::from) {
            Some(number) if number > count => {
                bail!("{name}: there is no channel {number}; it has {count}")
            }
            Some(number) => number - 1..number,
            None => 0..count,
        };
        let audio = vec![Vec::new(); channels.len()];
        Ok(Self {
            name,
            opened,
            channels,
            frames: 0,
            interleaved: Vec::new(),
            audio,
            iq: Vec::new(),
        })
    }

    /// Makes [`is_quiet_for`](Self::is_quiet_for) work, at the cost of a thread.
    pub(crate) fn noticing_pauses(mut self) -> Self {
        if self.opened.is_live {
            self.opened.source = Box::new(Relay::new(self.opened.source));
        }
        self
    }

    /// Makes it open `path` anew after an error, for as long as that takes. `tell` gets each error,
    /// and `Ok` when samples come again.
    pub(crate) fn reopening(
        mut self,
        path: PathBuf,
        options: InputOptions,
        tell: impl FnMut(Result<()>) + Send + 'static,
    ) -> Self {
        let open = move || open(&path, &options).map(|opened| opened.source);
        self.opened.source = Box::new(Reopening::new(self.opened.source, REOPEN_AFTER, open, tell));
        self
    }

    /// Waits for samples, and returns whether none came in that time.
    pub(crate) fn is_quiet_for(&mut self, time: Duration) -> bool {
        self.opened.source.is_quiet_for(time)
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn sample_rate(&self) -> u32 {
        self.opened.source.layout().sample_rate
    }

    pub(crate) fn is_iq(&self) -> bool {
        self.opened.is_iq
    }

    /// Whether it may never end.
    pub(crate) fn is_live(&self) -> bool {
        self.opened.is_live
    }

    /// Where a frequency lies in the IQ. Without one, the centre.
    pub(crate) fn tuning(&self, frequency: Option<Frequency>) -> Result<Tuning> {
        let centre_hz = self.opened.centre_hz;
        frequency.map_or(Ok(Tuning { centre_hz, offset_hz: 0.0 }), |frequency| {
            frequency.within(centre_hz, self.sample_rate())
        })
    }

    /// The audio channels that are read, counted from 1. A mono input's has no number.
    pub(crate) fn channels(&self) -> impl Iterator<Item = Option<usize>> + use<> {
        let has_several = self.opened.source.layout().channels > 1;
        self.channels.clone().map(move |channel| has_several.then_some(channel + 1))
    }

    /// How much has been read.
    pub(crate) fn seconds(&self) -> f64 {
        self.frames as f64 / f64::from(self.sample_rate())
    }

    /// At the end, says what was wrong with the input, if it could be read all the same.
    pub(crate) fn warn(&self) {
        if let Some(warning) =
            self.opened.source.warning().filter(|_| self.is_live() || !interrupt::is_requested())
        {
            remark(format_args!("{}: {warning}", self.name));
        }
    }

    /// What has arrived, or `None` at the end and when the program is interrupted.
    pub(crate) fn read(&mut self) -> Result<Option<Block<'_>>> {
        if interrupt::is_requested() {
            return Ok(None);
        }
        self.opened.source.read(&mut self.interleaved).with_context(|| self.name.clone())?;
        if self.interleaved.is_empty() {
            return Ok(None);
        }
        let count = self.opened.source.layout().channels;
        self.frames += (self.interleaved.len() / count) as u64;
        if self.opened.is_iq {
            let pairs = self.interleaved.as_chunks().0.iter();
            self.iq.clear();
            self.iq.extend(pairs.map(|&[re, im]| Complex32::new(re, im)));
            return Ok(Some(Block::Iq(&self.iq)));
        }
        if count == 1 {
            std::mem::swap(&mut self.audio[0], &mut self.interleaved);
        } else {
            for (audio, channel) in self.audio.iter_mut().zip(self.channels.clone()) {
                audio.clear();
                audio.extend(self.interleaved.iter().skip(channel).step_by(count));
            }
        }
        Ok(Some(Block::Audio(&self.audio)))
    }
}

/// Picks the audio channel with the most energy so far, for a command that can use only one.
#[derive(Debug, Default)]
pub(crate) struct Loudest {
    energies: Vec<f64>,
}

impl Loudest {
    /// An earlier channel keeps its place against one up to 3 dB louder, so that two copies of a
    /// signal are not swapped back and forth.
    pub(crate) fn index(&mut self, channels: &[Vec<f32>]) -> usize {
        if channels.len() == 1 {
            return 0;
        }
        self.energies.resize(channels.len(), 0.0);
        for (samples, energy) in channels.iter().zip(&mut self.energies) {
            let samples =
                samples.iter().filter(|sample| sample.is_finite()).map(|&sample| f64::from(sample));
            // DC is no signal.
            let mean = samples.clone().sum::<f64>() / samples.clone().count().max(1) as f64;
            *energy += samples.map(|sample| (sample - mean).powi(2)).sum::<f64>();
        }
        let most = self.energies.iter().copied().fold(0.0, f64::max);
        self.energies.iter().position(|&energy| 2.0 * energy >= most).unwrap_or(0)
    }

    /// IQ has no audio.
    pub(crate) fn pick<'a>(&mut self, block: Block<'a>) -> &'a [f32] {
        if let Block::Audio(channels) = block { &channels[self.index(channels)] } else { &[] }
    }
}
