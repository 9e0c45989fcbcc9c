//! What stands in for the sound cards in a build without the `soundcard` feature.

use anyhow::Result;

use super::{Layout, Source};
use crate::console::failure::usage;

fn missing<T>() -> Result<T> {
    Err(usage("this build has no sound cards; build it with --features soundcard"))
}

pub(crate) fn list() -> Result<Vec<String>> {
    missing()
}

pub(super) enum Capture {}

impl Capture {
    pub(super) fn open(_name: &str, _sample_rate: u32) -> Result<Self> {
        missing()
    }
}

impl Source for Capture {
    fn layout(&self) -> Layout {
        match *self {}
    }

    fn read(&mut self, _samples: &mut Vec<f32>) -> Result<()> {
        match *self {}
    }
}

pub(super) enum Playback {}

impl Playback {
    pub(super) fn open(_name: &str, _sample_rate: u32) -> Result<Self> {
        missing()
    }

    pub(super) fn write(&mut self, _samples: &[f32]) -> Result<()> {
        match *self {}
    }

    pub(super) fn drain(&mut self) -> Result<()> {
        match *self {}
    }
}
