//! An input, whatever it is, as blocks of audio or IQ.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use markspace::engine::Signal;
use markspace::engine::internal::{Block, Splitter};

use super::open::{name_of, open};
use super::relay::Relay;
use super::reopening::Reopening;
use super::{Frequency, InputOptions, Source, Tuning};
use crate::console::failure::{explain, remark};
use crate::console::interrupt;

const REOPEN_AFTER: Duration = Duration::from_secs(1);

pub(crate) struct Input {
    name: String,
    source: Box<dyn Source>,
    splitter: Splitter,
    frames: u64,
    interleaved: Vec<f32>,
}

impl Input {
    pub(crate) fn open(path: &Path, options: &InputOptions) -> Result<Self> {
        let name = name_of(path);
        let (source, signal) = open(path, options).with_context(|| name.clone())?;
        let splitter = Splitter::new(signal).with_context(|| name.clone())?;
        Ok(Self { name, source, splitter, frames: 0, interleaved: Vec::new() })
    }

    /// Makes [`is_quiet_for`](Self::is_quiet_for) work, at the cost of a thread.
    pub(crate) fn noticing_pauses(mut self) -> Self {
        if self.signal().is_live() {
            self.source = Box::new(Relay::new(self.source));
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
        let open = move || open(&path, &options).map(|(source, _)| source);
        self.source = Box::new(Reopening::new(self.source, REOPEN_AFTER, open, tell));
        self
    }

    /// Waits for samples, and returns whether none came in that time.
    pub(crate) fn is_quiet_for(&mut self, time: Duration) -> bool {
        self.source.is_quiet_for(time)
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
            self.source.warning().filter(|_| self.is_live() || !interrupt::is_requested())
        {
            remark(format_args!("{}: {warning}", self.name));
        }
    }

    /// What has arrived, or `None` at the end and when the program is interrupted.
    pub(crate) fn read_interleaved(&mut self) -> Result<Option<&[f32]>> {
        if interrupt::is_requested() {
            return Ok(None);
        }
        self.source.read(&mut self.interleaved).with_context(|| self.name.clone())?;
        self.frames += (self.interleaved.len() / self.signal().channels()) as u64;
        Ok(Some(&self.interleaved[..]).filter(|values| !values.is_empty()))
    }

    /// The same, taken apart.
    pub(crate) fn read(&mut self) -> Result<Option<Block<'_>>> {
        let has_more = self.read_interleaved()?.is_some();
        Ok(has_more.then(|| self.splitter.split(&self.interleaved)))
    }
}
