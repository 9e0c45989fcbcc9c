//! How a mode lies on the air, and so how to get it out of IQ.

use clap::{Args, ValueEnum};
use markspace::dsp::demodulate::{Modulation, Radio};
use markspace::dsp::modulate::Pulse;
use markspace::dsp::{Channeliser, Complex32, ConfigError, Tones};

use super::{Decoder, Made, Selection};
use crate::report::Event;

/// In Hz: a voice receiver's passband, and what is left free above the higher tone.
const SSB_WIDTH: f32 = 3000.0;
const SSB_MARGIN: f32 = 700.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Sideband {
    Usb,
    Lsb,
}

#[derive(Clone, Copy, Debug, Args)]
pub(crate) struct SidebandOption {
    /// For an HF mode in IQ: --tune is the dial of a radio in this sideband, and not the middle of the signal
    #[arg(long, help_heading = "Input")]
    pub(crate) sideband: Option<Sideband>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Band {
    /// The mode has a receiver for IQ, which needs this much of it.
    Channel {
        bandwidth_hz: f32,
    },
    Ssb(Ssb),
}

impl Band {
    /// In Hz: a 25 kHz channel with its signal mistuned, but so that the rate can be 48 kHz.
    pub(crate) const FM_WIDTH: f32 = 24_000.0;
    pub(crate) const FM: Self = Self::Channel { bandwidth_hz: Self::FM_WIDTH };
}

/// Audio from a single-sideband radio.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ssb {
    pub(crate) sideband: Sideband,
    /// The middle of the signal in the audio, and the top of the passband.
    pub(crate) centre_hz: f32,
    pub(crate) top_hz: f32,
}

impl Ssb {
    pub(crate) fn around(tones: Tones, sideband: Sideband) -> Self {
        let top_hz = SSB_WIDTH.max(tones.mark_hz.max(tones.space_hz) + SSB_MARGIN);
        Self { sideband, centre_hz: tones.centre_hz(), top_hz }
    }

    /// How far the dial lies above the middle of the signal.
    pub(crate) fn dial_hz(self) -> f64 {
        f64::from(if self.sideband == Sideband::Usb { -self.centre_hz } else { self.centre_hz })
    }

    /// A channeliser on the dial, for a signal whose middle is at `offset_hz`. With a `sideband`,
    /// that is the dial itself.
    pub(crate) fn tune(
        self,
        sideband: Option<Sideband>,
        offset_hz: f64,
        sample_rate: u32,
    ) -> Result<(Self, Channeliser), ConfigError> {
        let (dial_hz, rate) =
            (offset_hz + sideband.map_or(self.dial_hz(), |_| 0.0), f64::from(sample_rate));
        // A signal at the edge of narrow IQ may have its dial beyond it, where the band wraps.
        let dial_hz = dial_hz - rate * (dial_hz / rate).round();
        let channeliser = Channeliser::new(sample_rate, dial_hz, 2.0 * self.top_hz)?;
        Ok((Self { sideband: sideband.unwrap_or(self.sideband), ..self }, channeliser))
    }

    /// For IQ with the dial at its centre.
    pub(crate) fn radio(self, sample_rate: u32) -> Result<Radio, ConfigError> {
        let bandwidth_hz = self.top_hz;
        Radio::new(
            sample_rate,
            match self.sideband {
                Sideband::Usb => Modulation::Usb { bandwidth_hz },
                Sideband::Lsb => Modulation::Lsb { bandwidth_hz },
            },
        )
    }
}

/// A decoder of one channel in wide IQ.
#[derive(Clone)]
pub(crate) struct Tuned {
    channeliser: Channeliser,
    decoder: Box<dyn Decoder<Complex32>>,
}

impl Tuned {
    pub(crate) fn for_mode(
        selection: &Selection,
        offset_hz: f64,
        sample_rate: u32,
    ) -> Result<Self, ConfigError> {
        let options = &selection.options;
        match options.band() {
            Band::Channel { bandwidth_hz } => {
                let channeliser = Channeliser::new(sample_rate, offset_hz, bandwidth_hz)?;
                let decoder = options
                    .iq_decoder(channeliser.output_rate())
                    .expect("its band says that it has one")?;
                Ok(Self { channeliser, decoder })
            }
            Band::Ssb(ssb) => {
                Self::for_audio(ssb.tune(selection.sideband, offset_hz, sample_rate)?, |rate| {
                    options.decoder(rate)
                })
            }
        }
    }

    pub(super) fn for_audio(
        (ssb, channeliser): (Ssb, Channeliser),
        audio: impl FnOnce(u32) -> Made,
    ) -> Result<Self, ConfigError> {
        let radio = ssb.radio(channeliser.output_rate())?;
        Ok(Self {
            channeliser,
            decoder: Box::new(BehindRadio { decoder: audio(radio.audio_rate())?, radio }),
        })
    }

    fn retime(&self, events: &mut [Event]) {
        let ratio = self.channeliser.decimation().into();
        events.iter_mut().for_each(|event| event.reception = event.reception.resampled(ratio));
    }
}

impl Decoder<Complex32> for Tuned {
    fn process(&mut self, samples: &[Complex32], events: &mut Vec<Event>) {
        let first = events.len();
        self.channeliser.process(samples, |channel| self.decoder.process(channel, events));
        self.retime(&mut events[first..]);
    }

    fn flush(&mut self, events: &mut Vec<Event>) {
        let first = events.len();
        self.channeliser.flush(|channel| self.decoder.process(channel, events));
        self.decoder.flush(events);
        self.retime(&mut events[first..]);
    }
}

#[derive(Clone)]
struct BehindRadio {
    radio: Radio,
    decoder: Box<dyn Decoder>,
}

impl BehindRadio {
    fn retime(&self, events: &mut [Event]) {
        let timed = self.radio.iq_timing();
        events.iter_mut().for_each(|event| event.reception = timed(event.reception));
    }
}

impl Decoder<Complex32> for BehindRadio {
    fn process(&mut self, samples: &[Complex32], events: &mut Vec<Event>) {
        let first = events.len();
        self.radio.process(samples, |audio| self.decoder.process(audio, events));
        self.retime(&mut events[first..]);
    }

    fn flush(&mut self, events: &mut Vec<Event>) {
        let first = events.len();
        self.radio.flush(|audio| self.decoder.process(audio, events));
        self.decoder.flush(events);
        self.retime(&mut events[first..]);
    }
}

/// How a mode's symbols lie in the audio.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Keying {
    /// Pulses straight from an FM discriminator, which needs flat audio.
    Direct { baud: f32, pulse: Pulse },
    /// Two tones with a steady clock.
    Tones { baud: f32, tones: Tones },
    /// The phase of a carrier.
    Phase { baud: f32, carrier_hz: f32 },
    /// Two slow tones that fade apart.
    Teleprinter { baud: f32, tones: Tones },
}
