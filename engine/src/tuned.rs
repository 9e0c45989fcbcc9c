//! Gets a mode out of wide IQ.

use fsk_dsp::demodulate::Radio;
use fsk_dsp::{Channeliser, Complex32, ConfigError};

use crate::band::{Band, Sideband, Ssb};
use crate::finding::Finding;
use crate::role::Receives;
use crate::stage::{Feed, Made, Stage};

/// A decoder of one channel in wide IQ.
#[derive(Clone)]
pub(crate) struct Tuned {
    channeliser: Channeliser,
    stage: Box<dyn Stage<Complex32>>,
}

impl Tuned {
    pub(crate) fn new(channeliser: Channeliser, stage: Box<dyn Stage<Complex32>>) -> Self {
        Self { channeliser, stage }
    }

    pub(crate) fn for_mode(
        mode: &dyn Receives,
        sideband: Option<Sideband>,
        offset_hz: f64,
        sample_rate: u32,
    ) -> Result<Self, ConfigError> {
        match mode.band() {
            Band::Channel { bandwidth_hz } => {
                let channeliser = Channeliser::new(sample_rate, offset_hz, bandwidth_hz)?;
                let stage =
                    mode.iq(channeliser.output_rate()).expect("its band says that it has one")?;
                Ok(Self { channeliser, stage })
            }
            Band::Ssb(ssb) => {
                Self::for_audio(ssb.tune(sideband, offset_hz, sample_rate)?, |rate| {
                    mode.audio(rate)
                })
            }
        }
    }

    pub(crate) fn for_audio(
        (ssb, channeliser): (Ssb, Channeliser),
        audio: impl FnOnce(u32) -> Made,
    ) -> Result<Self, ConfigError> {
        let radio = ssb.radio(channeliser.output_rate())?;
        Ok(Self {
            channeliser,
            stage: Box::new(BehindRadio { stage: audio(radio.audio_rate())?, radio }),
        })
    }
}

impl Stage<Complex32> for Tuned {
    fn has_carrier(&self) -> bool {
        self.stage.has_carrier()
    }

    fn sketch(&self) -> Option<(usize, &[u8])> {
        self.stage.sketch()
    }

    fn feed(&mut self, feed: Feed<'_, Complex32>, findings: &mut Vec<Finding>) {
        let first = findings.len();
        let pass = |channel: &[Complex32]| self.stage.feed(Feed::Samples(channel), findings);
        if let Feed::Samples(samples) = feed {
            self.channeliser.process(samples, pass);
        } else {
            self.channeliser.flush(pass);
            self.stage.feed(Feed::End, findings);
        }
        for Finding { reception, .. } in &mut findings[first..] {
            *reception = reception.resampled(self.channeliser.decimation().into());
        }
    }
}

#[derive(Clone)]
struct BehindRadio {
    radio: Radio,
    stage: Box<dyn Stage>,
}

impl Stage<Complex32> for BehindRadio {
    fn sketch(&self) -> Option<(usize, &[u8])> {
        self.stage.sketch()
    }

    fn feed(&mut self, feed: Feed<'_, Complex32>, findings: &mut Vec<Finding>) {
        let first = findings.len();
        let pass = |audio: &[f32]| self.stage.feed(Feed::Samples(audio), findings);
        if let Feed::Samples(samples) = feed {
            self.radio.process(samples, pass);
        } else {
            self.radio.flush(pass);
            self.stage.feed(Feed::End, findings);
        }
        let timed = self.radio.iq_timing();
        findings[first..]
            .iter_mut()
            .for_each(|finding| finding.reception = timed(finding.reception));
    }
}
