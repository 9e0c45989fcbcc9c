//! A decoder for each side of the audio, or for each channel of the IQ.

use fsk_dsp::Complex32;

use super::channel::Channel;
use super::pauses::{Pausable, Pause};
use super::stereo::Stereo;
use crate::band::{Band, Keying};
use crate::finding::Finding;
use crate::samples::{Block, Splitter};
use crate::stage::{Feed, Stage};
use crate::tuned::Tuned;
use crate::watch::Watch;
use crate::{Error, Settings, Tuning};

/// Where a lane listens.
#[derive(Clone, Copy, Debug)]
pub(super) struct Label {
    /// The index of its [`Channel`].
    pub(super) channel: usize,
    pub(super) mode: &'static str,
    pub(super) side: Option<usize>,
    pub(super) tuning: Option<Tuning>,
    pub(super) is_whole_band: bool,
    pub(super) band: Band,
    pub(super) keying: Option<Keying>,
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
    scratch: Vec<Finding>,
}

impl Lanes {
    pub(super) fn new(input: &Splitter, channels: &[Channel]) -> Result<Self, Error> {
        let (signal, rate) = (input.signal(), input.signal().sample_rate());
        let label = |channel: usize| Label {
            channel,
            mode: channels[channel].mode.name(),
            side: None,
            tuning: None,
            is_whole_band: channels[channel].is_whole_band,
            band: channels[channel].mode.band(),
            keying: channels[channel].mode.keying(),
        };
        let (mut labels, scratch) = (Vec::new(), Vec::new());
        if signal.is_iq() {
            let mut decoders = Vec::new();
            for (index, Channel { mode, frequency, sideband, is_whole_band }) in
                channels.iter().enumerate()
            {
                let tuning = signal.tuning(*frequency)?;
                let decoder: Box<dyn Stage<_>> = match (is_whole_band, frequency, sideband) {
                    (false, ..) => {
                        Box::new(Tuned::for_mode(mode.role(), *sideband, tuning.offset_hz, rate)?)
                    }
                    (true, None, None) => Box::new(Watch::new(mode, rate)?),
                    _ => {
                        return Err(Error::setting(
                            "tune",
                            "'all' is for the FM modes, and has no frequency or sideband",
                        ));
                    }
                };
                decoders.push(Pausable::new(decoder, rate));
                labels.push(Label { tuning: Some(tuning), ..label(index) });
            }
            return Ok(Self { labels, decoders: Decoders::Iq(decoders), scratch });
        }
        let [Channel { mode, frequency: None, sideband: None, is_whole_band: false }] = channels
        else {
            return Err(Error::NotIq);
        };
        labels.extend(input.sides().map(|side| Label { side, ..label(0) }));
        let decoder = |_| mode.role().audio(rate).map(|decoder| Pausable::new(decoder, rate));
        let decoders = labels.iter().map(decoder).collect::<Result<_, _>>()?;
        Ok(Self { labels, decoders: Decoders::Audio(decoders, Stereo::new(rate)), scratch })
    }

    pub(super) fn labels(&self) -> &[Label] {
        &self.labels
    }

    pub(super) fn label(&self, lane: usize) -> Label {
        self.labels[lane]
    }

    pub(super) fn run(&mut self, step: Step<'_>, findings: &mut Vec<(usize, Finding)>) {
        let new = &mut self.scratch;
        match &mut self.decoders {
            Decoders::Audio(decoders, stereo) => {
                let count = decoders.len();
                let audio =
                    if let Step::Block(Block::Audio(audio)) = step { Some(audio) } else { None };
                let first = stereo.first(audio);
                for lane in (0..count).map(|turn| (first + turn) % count) {
                    match (audio, step) {
                        (Some(audio), _) => decoders[lane].feed(Feed::Samples(&audio[lane]), new),
                        (_, Step::Pause(pause)) => decoders[lane].pause(pause, new),
                        _ => decoders[lane].feed(Feed::End, new),
                    }
                    let wanted =
                        new.drain(..).filter(|finding| count == 1 || stereo.accept(lane, finding));
                    findings.extend(wanted.map(|finding| (lane, finding)));
                }
            }
            Decoders::Iq(decoders) => {
                for (lane, decoder) in decoders.iter_mut().enumerate() {
                    match step {
                        Step::Block(Block::Iq(iq)) => decoder.feed(Feed::Samples(iq), new),
                        Step::Pause(pause) => decoder.pause(pause, new),
                        _ => decoder.feed(Feed::End, new),
                    }
                    findings.extend(new.drain(..).map(|finding| (lane, finding)));
                }
            }
        }
    }

    pub(super) fn sketch(&self) -> Option<(usize, &[u8])> {
        match &self.decoders {
            Decoders::Audio(decoders, _) => decoders.iter().find_map(Pausable::sketch),
            Decoders::Iq(decoders) => decoders.iter().find_map(Pausable::sketch),
        }
    }

    pub(super) fn stereo(&self) -> Option<&Stereo> {
        if let Decoders::Audio(_, stereo) = &self.decoders { Some(stereo) } else { None }
    }
}
