//! Takes interleaved samples apart.

use fsk_dsp::Complex32;

use crate::{Error, Signal};

/// The samples that have arrived.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub enum Block<'a> {
    /// One piece for each of [`Splitter::sides`].
    Audio(&'a [Vec<f32>]),
    Iq(&'a [Complex32]),
}

impl Block<'_> {
    /// How many instants it holds.
    pub fn frames(self) -> usize {
        match self {
            Self::Audio(sides) => sides[0].len(),
            Self::Iq(samples) => samples.len(),
        }
    }
}

#[derive(Debug)]
#[doc(hidden)]
pub struct Splitter {
    signal: Signal,
    /// The values of an instant that the last block cut short.
    partial: Vec<f32>,
    audio: Vec<Vec<f32>>,
    iq: Vec<Complex32>,
}

impl Splitter {
    pub fn new(signal: Signal) -> Result<Self, Error> {
        let audio = vec![Vec::new(); signal.check()?.wanted().len()];
        Ok(Self { signal, partial: Vec::new(), audio, iq: Vec::new() })
    }

    pub fn signal(&self) -> Signal {
        self.signal
    }

    /// The audio channels that are read, counted from 1. A mono input's has no number.
    pub fn sides(&self) -> impl Iterator<Item = Option<usize>> + use<> {
        let has_several = self.signal.channels() > 1;
        self.signal.wanted().map(move |channel| has_several.then_some(channel + 1))
    }

    pub fn split(&mut self, values: &[f32]) -> Block<'_> {
        let (count, joined) = (self.signal.channels(), self.partial.as_slice());
        let joined = if joined.is_empty() { Vec::new() } else { [joined, values].concat() };
        let values = if joined.is_empty() { values } else { &joined };
        let (whole, rest) = values.split_at(values.len() - values.len() % count);
        rest.clone_into(&mut self.partial);
        if self.signal.is_iq() {
            self.iq.clear();
            self.iq.extend(whole.as_chunks().0.iter().map(|&[re, im]| Complex32::new(re, im)));
            return Block::Iq(&self.iq);
        }
        for (audio, channel) in self.audio.iter_mut().zip(self.signal.wanted()) {
            audio.clear();
            match count {
                1 => audio.extend_from_slice(whole),
                _ => audio.extend(whole.iter().skip(channel).step_by(count)),
            }
        }
        Block::Audio(&self.audio)
    }
}
