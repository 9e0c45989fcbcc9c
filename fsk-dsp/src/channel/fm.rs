//! An FM transmitter, and an FM receiver with its squelch open.

use core::f32::consts::PI;

use num_complex::Complex32;

use super::Mistuning;
use crate::ConfigError;
use crate::demodulate::Discriminator;
use crate::filter::{Window, low_pass};
use crate::math::TINY;
use crate::modulate::FmModulator;

const FILTER_TAPS: usize = 101;
/// The carrier drops after this many seconds of digital silence, as between transmissions.
const HANG_TIME: f32 = 0.005;
/// The top of a data socket's passband, and of a speaker's, in Hz.
const DATA_PORT_TOP: f32 = 8000.0;
const SPEAKER_TOP: f32 = 3300.0;
/// De-emphasis falls by 6 dB an octave from here, and the speaker's passband starts here; in Hz.
const SPEAKER_CORNER: f32 = 300.0;

/// A pair of FM radios.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FmLink {
    deviation_hz: f32,
    bandwidth_hz: f32,
    speaker: bool,
}

impl FmLink {
    /// A link on which the signal's peak makes this deviation. The receiver has a 15 kHz filter
    /// and a data socket that is flat to 8 kHz.
    pub const fn new(deviation_hz: f32) -> Self {
        Self { deviation_hz, bandwidth_hz: 15_000.0, speaker: false }
    }

    /// Sets the width of the receiver's channel filter.
    #[must_use]
    pub const fn with_bandwidth(mut self, bandwidth_hz: f32) -> Self {
        self.bandwidth_hz = bandwidth_hz;
        self
    }

    /// Takes the audio from the speaker: de-emphasised, from 300 to 3300 Hz.
    #[must_use]
    pub const fn with_speaker(mut self) -> Self {
        self.speaker = true;
        self
    }
}

#[derive(Clone, Debug)]
pub(super) struct FmRadios {
    modulator: FmModulator,
    hang_samples: u32,
    silent_for: u32,
    mistuning: Mistuning,
    channel_taps: [f32; FILTER_TAPS],
    channel: [Window<FILTER_TAPS>; 2],
    discriminator: Discriminator,
    audio_taps: [f32; FILTER_TAPS],
    audio: Window<FILTER_TAPS>,
    /// The smoothing factor of the speaker's two one-pole filters, and their states.
    speaker: Option<(f32, [f32; 2])>,
    /// Brings the audio back to the level at which it was sent.
    gain: f32,
}

impl FmRadios {
    pub(super) const LATENCY: usize = FILTER_TAPS;

    pub(super) fn new(
        sample_rate: u32,
        link: FmLink,
        peak: f32,
        mistuning: Mistuning,
    ) -> Result<Self, ConfigError> {
        ConfigError::check("the FM bandwidth in Hz", link.bandwidth_hz, 1000.0..=200_000.0)?;
        let rate = ConfigError::check_sample_rate(sample_rate, 1.2 * link.bandwidth_hz)?;
        ConfigError::check("the deviation in Hz", link.deviation_hz, 10.0..=link.bandwidth_hz)?;
        let top = if link.speaker { SPEAKER_TOP } else { DATA_PORT_TOP };
        let hang_samples = (HANG_TIME * rate) as u32;
        Ok(Self {
            modulator: FmModulator::new(sample_rate, link.deviation_hz / peak)?,
            hang_samples,
            silent_for: hang_samples,
            mistuning,
            channel_taps: low_pass(link.bandwidth_hz / 2.0 / rate),
            channel: Default::default(),
            discriminator: Discriminator::default(),
            audio_taps: low_pass((top / rate).min(0.5)),
            audio: Window::default(),
            speaker: link
                .speaker
                .then(|| (1.0 - libm::expf(-2.0 * PI * SPEAKER_CORNER / rate), [0.0; 2])),
            gain: rate * peak / link.deviation_hz,
        })
    }

    pub(super) fn transmit(&mut self, sample: f32) -> Complex32 {
        self.silent_for = if sample == 0.0 { self.silent_for.saturating_add(1) } else { 0 };
        let keyed = self.silent_for < self.hang_samples;
        self.mistuning.apply(self.modulator.modulate(sample, keyed))
    }

    pub(super) fn receive(&mut self, sample: Complex32) -> f32 {
        let ([re, im], taps) = (&mut self.channel, &self.channel_taps);
        let filtered = Complex32::new(re.filter(taps, sample.re), im.filter(taps, sample.im));
        let frequency = self.discriminator.demodulate(filtered);
        let audio = self.gain * self.audio.filter(&self.audio_taps, frequency);
        let Some((gain, [low, bass])) = &mut self.speaker else { return audio };
        *low += *gain * (audio - *low) + TINY;
        *bass += *gain * (*low - *bass);
        // Unity gain at 1 kHz.
        (*low - *bass) * (1000.0 / SPEAKER_CORNER + SPEAKER_CORNER / 1000.0)
    }
}
