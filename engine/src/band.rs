//! How a mode lies on the air, and in the audio.

use fsk_dsp::demodulate::{Modulation, Radio};
use fsk_dsp::modulate::Pulse;
use fsk_dsp::{Channeliser, ConfigError, Tones};

/// In Hz: a voice receiver's passband, and what is left free above the higher tone.
const SSB_WIDTH: f32 = 3000.0;
const SSB_MARGIN: f32 = 700.0;

/// The sideband of an SSB radio. It displays as `usb` or `lsb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Sideband {
    /// The upper one.
    Usb,
    /// The lower one.
    Lsb,
}

impl std::fmt::Display for Sideband {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(if *self == Self::Usb { "usb" } else { "lsb" })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(hidden)]
pub enum Band {
    /// The mode has a receiver for IQ, which needs this much of it.
    Channel {
        bandwidth_hz: f32,
    },
    Ssb(Ssb),
}

impl Band {
    /// In Hz: a 25 kHz channel with its signal mistuned, but so that the rate can be 48 kHz.
    pub const FM_WIDTH: f32 = 24_000.0;
    pub(crate) const FM: Self = Self::Channel { bandwidth_hz: Self::FM_WIDTH };
}

/// Audio from a single-sideband radio.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ssb {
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
    pub fn tune(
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
    pub fn radio(self, sample_rate: u32) -> Result<Radio, ConfigError> {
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

/// How a mode's symbols lie in the audio.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(hidden)]
pub enum Keying {
    /// Pulses straight from an FM discriminator, which needs flat audio.
    Direct { baud: f32, pulse: Pulse },
    /// Two tones with a steady clock.
    Tones { baud: f32, tones: Tones },
    /// The phase of a carrier.
    Phase { baud: f32, carrier_hz: f32 },
    /// Two slow tones that fade apart.
    Teleprinter { baud: f32, tones: Tones },
}
