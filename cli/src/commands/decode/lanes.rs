//! A decoder for each side of the audio, or for each channel of the IQ.

use anyhow::Result;
use markspace::dsp::Complex32;

use super::pauses::{Pausable, Pause};
use super::stereo::Stereo;
use crate::failure::usage;
use crate::modes::{Keying, Selection, Tuned};
use crate::report::{Event, Found};
use crate::signal::{Block, Frequency, Input, Tuning};

/// What the user wants to hear.
pub(super) struct Channel {
    pub(super) frequency: Option<Frequency>,
    pub(super) selection: Selection,
}

/// Where a lane listens.
#[derive(Clone, Copy, Debug)]
pub(super) struct Label {
    /// The index of its [`Channel`].
    pub(super) channel: usize,
    pub(super) side: Option<usize>,
    pub(super) tuning: Option<Tuning>,
    pub(super) keying: Option<Keying>,
}

impl Label {
    /// All the options that select what was found here.
    pub(super) fn options(&self, found: &Found) -> String {
        let options = &found.options;
        match (self.tuning, found.dial_hz) {
            (Some(tuning), Some(dial)) => {
                format!("{options} --sideband usb --tune {}", tuning.moved_by(dial))
            }
            (Some(tuning), None) if tuning.offset_hz != 0.0 => format!("{options} --tune {tuning}"),
            _ => options.clone(),
        }
    }
}

/// What the input does next.
#[derive(Clone, Copy)]
pub(super) enum Step<'a> {
    Block(Block<'a>),
    Pause(Pause),
    End,
}

enum Decoders {
    Audio(Vec<Pausable<f32>>, Stereo),
    Iq(Vec<Pausable<Complex32>>),
}

pub(super) struct Lanes {
    labels: Vec<Label>,
    decoders: Decoders,
    scratch: Vec<Event>,
}

impl Lanes {
    pub(super) fn new(input: &Input, channels: &[Channel]) -> Result<Self> {
        let rate = input.sample_rate();
        let label = |channel: usize| Label {
            channel,
            side: None,
            tuning: None,
            keying: channels[channel].selection.options.keying(),
        };
        let (mut labels, scratch) = (Vec::new(), Vec::new());
        if input.is_iq() {
            let mut decoders = Vec::new();
            for (index, Channel { frequency, selection }) in channels.iter().enumerate() {
                let tuning = input.tuning(*frequency)?;
                let tuned = Tuned::for_mode(selection, tuning.offset_hz, rate)?;
                decoders.push(Pausable::new(Box::new(tuned), rate));
                labels.push(Label { tuning: Some(tuning), ..label(index) });
            }
            return Ok(Self { labels, decoders: Decoders::Iq(decoders), scratch });
        }
        let [Channel { frequency: None, selection: Selection { options, sideband: None, .. } }] =
            channels
        else {
            return Err(usage(
                "--tune and --sideband are for IQ; if its two channels are I and Q, give --iq",
            ));
        };
        labels.extend(input.channels().map(|side| Label { side, ..label(0) }));
        let decoder = |_| options.decoder(rate).map(|decoder| Pausable::new(decoder, rate));
        let decoders = labels.iter().map(decoder).collect::<Result<_, _>>()?;
        Ok(Self { labels, decoders: Decoders::Audio(decoders, Stereo::new(rate)), scratch })
    }

    pub(super) fn labels(&self) -> &[Label] {
        &self.labels
    }

    pub(super) fn label(&self, lane: usize) -> Label {
        self.labels[lane]
    }

    pub(super) fn run(&mut self, step: Step<'_>, events: &mut Vec<(usize, Event)>) {
        let new = &mut self.scratch;
        match &mut self.decoders {
            Decoders::Audio(decoders, stereo) => {
                let count = decoders.len();
                let audio =
                    if let Step::Block(Block::Audio(audio)) = step { Some(audio) } else { None };
                let first = stereo.first(audio);
                for lane in (0..count).map(|turn| (first + turn) % count) {
                    match (audio, step) {
                        (Some(audio), _) => decoders[lane].process(&audio[lane], new),
                        (_, Step::Pause(pause)) => decoders[lane].pause(pause, new),
                        _ => decoders[lane].flush(new),
                    }
                    let wanted =
                        new.drain(..).filter(|event| count == 1 || stereo.accept(lane, event));
                    events.extend(wanted.map(|event| (lane, event)));
                }
            }
            Decoders::Iq(decoders) => {
                for (lane, decoder) in decoders.iter_mut().enumerate() {
                    match step {
                        Step::Block(Block::Iq(iq)) => decoder.process(iq, new),
                        Step::Pause(pause) => decoder.pause(pause, new),
                        _ => decoder.flush(new),
                    }
                    events.extend(new.drain(..).map(|event| (lane, event)));
                }
            }
        }
    }

    /// Which sides of the audio had the signal, to end the summary with.
    pub(super) fn summary(&self) -> String {
        let Decoders::Audio(_, stereo) = &self.decoders else { return String::new() };
        stereo.summary(|lane| self.labels[lane].side.unwrap_or(1))
    }
}
