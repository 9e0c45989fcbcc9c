//! What a radio does: IQ to audio.

use num_complex::Complex32;

use super::Discriminator;
use crate::blank::some_blank;
use crate::block::IqBlock;
use crate::filter::Blocks;
use crate::internal::Blank;
use crate::kernel::widened;
use crate::math::{Phase, phasor};
use crate::resample::{AntiAlias, Downconverter, MIX_BLOCK};
use crate::stage::finder::SignalFinder;
use crate::stage::spike::SpikeRemover;
use crate::{ConfigError, Reception};

/// FM is decimated by a whole number, to no less than this in Hz or three times the bandwidth.
const FM_AUDIO_RATE: f32 = 48_000.0;
/// A wide channel's discriminator runs at least at this multiple of its width, so the phase never
/// steps by more than a sixth of a turn.
const FM_OVERSAMPLING: f32 = 3.0;
/// A sideband's audio rate is this multiple of its bandwidth, which gives the filter edges a fifth
/// as wide as that. But the filter is long enough only for this much decimation.
const SSB_OVERSAMPLING: f32 = 4.0;
const MOST_SSB_DECIMATION: f32 = 3.0;
/// Audio samples that are passed on at once.
const BLOCK: usize = 32;
/// The share of an FM channel that holds most of its signal's power.
const OCCUPIED: f32 = 0.8;
/// The filter moves to a signal that is this share of its width off, or on average this much over
/// about ten searches. Nearer than that, nothing would be gained.
const FAR_OFF: f32 = 0.12;
const STEADILY_OFF: f32 = 0.06;
const STEADY_GAIN: f32 = 0.1;

/// How a channel is modulated, and how wide it is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Modulation {
    /// FM within 6 kHz of 0 Hz. The audio is flat, as from a discriminator, and mistuning shows as
    /// DC. An SDR's own DC offset is removed first.
    Fm {
        /// The width of the channel filter.
        bandwidth_hz: f32,
    },
    /// The upper sideband of 0 Hz.
    Usb {
        /// The highest audio frequency.
        bandwidth_hz: f32,
    },
    /// The lower sideband of 0 Hz.
    Lsb {
        /// The highest audio frequency.
        bandwidth_hz: f32,
    },
}

/// Automatic frequency control: keeps the channel filter on an FM signal.
#[derive(Clone, Debug, Blank)]
struct Afc {
    finder: SignalFinder,
    bandwidth_hz: f32,
    centre_hz: f32,
    mean_error_hz: f32,
}

impl Afc {
    /// Returns the new centre in Hz, if it moves.
    fn listen(&mut self, block: &[Complex32]) -> Option<f32> {
        let error = self.finder.push(block)? - self.centre_hz;
        self.mean_error_hz += STEADY_GAIN * (error - self.mean_error_hz);
        let step = if error.abs() > FAR_OFF * self.bandwidth_hz {
            error
        } else if self.mean_error_hz.abs() > STEADILY_OFF * self.bandwidth_hz {
            self.mean_error_hz
        } else {
            return None;
        };
        (self.centre_hz, self.mean_error_hz) = (self.centre_hz + step, 0.0);
        Some(self.centre_hz)
    }
}

#[derive(Clone, Debug, Blank)]
struct FmDetector {
    spike: SpikeRemover,
    afc: Option<Afc>,
    discriminator: Discriminator,
    /// The filter's centre, in turns an audio sample. It is added to the audio, which therefore
    /// does not jump when the filter moves.
    centre: f32,
    /// The next centre, and the audio sample at which the move has come through the filter.
    next_centre: Option<(f32, u64)>,
    audio_samples: u64,
}

impl FmDetector {
    #[inline(always)]
    fn demodulate(&mut self, channel: &IqBlock<BLOCK>) -> [f32; BLOCK] {
        let mut audio = self.discriminator.demodulate_block(channel);
        let (start, before) = (self.audio_samples, self.centre);
        self.audio_samples += BLOCK as u64;
        let mut unmoved = BLOCK;
        if let Some((centre, arrival)) =
            self.next_centre.take_if(|next| next.1 < self.audio_samples)
        {
            (self.centre, unmoved) = (centre, arrival.saturating_sub(start) as usize);
        }
        for (n, sample) in audio.iter_mut().enumerate() {
            *sample += if n < unmoved { before } else { self.centre };
        }
        audio
    }
}

#[derive(Clone, Debug, Blank)]
#[expect(clippy::large_enum_variant, reason = "there is no heap to put either on")]
enum Detector {
    Fm(FmDetector),
    /// The oscillator that moves the middle of the band back to where it was, and its step.
    Ssb(Phase, f32),
}

impl Detector {
    /// Gives `sink` the audio and the envelope.
    #[inline(never)]
    fn demodulate(&mut self, channel: &[Complex32; BLOCK], sink: &mut dyn FnMut(&[f32], &[f32])) {
        let (audio, envelope) = widened(
            #[inline(always)]
            || {
                let channel = IqBlock::<BLOCK>::from_fn(|n| channel[n]);
                let audio = match self {
                    Self::Fm(fm) => fm.demodulate(&channel),
                    Self::Ssb(phase, step) => core::array::from_fn(|n| {
                        phase.advance(*step);
                        (channel.at(n) * phasor(phase.turns())).re
                    }),
                };
                (audio, channel.sizes())
            },
        );
        sink(&audio, &envelope);
    }
}

/// Filters one channel of IQ and demodulates it, for a receiver that takes audio.
#[derive(Clone, Blank)]
pub struct Radio {
    blocks: Blocks<Complex32, MIX_BLOCK>,
    iq_samples: u64,
    channel: Downconverter,
    detector: Detector,
    filtered: Blocks<Complex32, BLOCK>,
    audio_rate: u32,
    /// IQ samples for each one of audio.
    decimation: f64,
}

crate::short_debug!(Radio);

impl Radio {
    /// Makes a radio for IQ at this sample rate in Hz. A channel wider than that is not filtered.
    ///
    /// # Errors
    /// If the sample rate or the bandwidth is out of range.
    pub fn new(sample_rate: u32, modulation: Modulation) -> Result<Self, ConfigError> {
        Self::made(|this| this.set_up(sample_rate, modulation))
    }

    #[doc(hidden)]
    pub fn set_up(&mut self, sample_rate: u32, modulation: Modulation) -> Result<(), ConfigError> {
        let (bandwidth_hz, side) = match modulation {
            Modulation::Fm { bandwidth_hz } => (bandwidth_hz, None),
            Modulation::Usb { bandwidth_hz } => (bandwidth_hz, Some(1.0)),
            Modulation::Lsb { bandwidth_hz } => (bandwidth_hz, Some(-1.0)),
        };
        let widest = if side.is_some() { 48_000.0 } else { 200_000.0 };
        ConfigError::check("the bandwidth in Hz", bandwidth_hz, 1000.0..=widest)?;
        let rate = ConfigError::check_sample_rate(sample_rate, side.map_or(0.0, |_| bandwidth_hz))?;
        let audio_rate = if side.is_some() {
            libm::ceilf((SSB_OVERSAMPLING * bandwidth_hz).max(rate / MOST_SSB_DECIMATION)).into()
        } else {
            let decimation = (rate / FM_AUDIO_RATE.max(FM_OVERSAMPLING * bandwidth_hz)) as u32;
            f64::from(sample_rate) / f64::from(decimation.max(1))
        };
        let half_width = (bandwidth_hz / 2.0 / rate.min(audio_rate as f32)).min(0.5);
        let centre_hz = side.unwrap_or(0.0) * bandwidth_hz / 2.0;
        if side.is_some() {
            self.detector = Detector::Ssb(Phase::default(), centre_hz / audio_rate as f32);
        } else if let Detector::Fm(fm) = &mut self.detector {
            (fm.spike, fm.discriminator) = (SpikeRemover::new(rate), Discriminator::default());
            if SignalFinder::has_room(rate, OCCUPIED * bandwidth_hz) {
                let afc = some_blank(&mut fm.afc);
                afc.finder.set_up(rate, OCCUPIED * bandwidth_hz);
                afc.bandwidth_hz = bandwidth_hz;
            }
        }
        self.audio_rate = libm::round(audio_rate) as u32;
        self.decimation = f64::from(sample_rate) / audio_rate;
        self.channel.set_up(rate.into(), centre_hz, audio_rate, AntiAlias::channel(half_width))
    }

    /// The sample rate of the audio in Hz.
    pub fn audio_rate(&self) -> u32 {
        self.audio_rate
    }

    /// Takes any number of samples, and gives the audio to `sink` in small blocks.
    pub fn process(&mut self, samples: &[Complex32], mut sink: impl FnMut(&[f32])) {
        self.process_polar(samples, |audio, _| sink(audio));
    }

    /// The same, with the envelope of the channel at each sample of the audio.
    #[doc(hidden)]
    pub fn process_polar(&mut self, samples: &[Complex32], mut sink: impl FnMut(&[f32], &[f32])) {
        for &sample in samples {
            let sample = match &mut self.detector {
                Detector::Fm(fm) => fm.spike.remove(sample),
                Detector::Ssb(..) => sample,
            };
            if let Some(&block) = self.blocks.push(sample) {
                self.demodulate(&block, &mut sink);
                self.follow(&block);
            }
        }
    }

    fn follow(&mut self, block: &[Complex32]) {
        self.iq_samples += block.len() as u64;
        if let Detector::Fm(fm) = &mut self.detector
            && let Some(centre_hz) = fm.afc.as_mut().and_then(|afc| afc.listen(block))
        {
            self.channel.retune(centre_hz);
            let arrival = (self.iq_samples as f64 / self.decimation) as u64 + 1;
            fm.next_centre = Some((centre_hz / self.audio_rate as f32, arrival));
        }
    }

    fn demodulate(&mut self, samples: &[Complex32], sink: &mut dyn FnMut(&[f32], &[f32])) {
        self.channel.process(samples, |sample| {
            if let Some(channel) = self.filtered.push(sample) {
                self.detector.demodulate(channel, sink);
            }
        });
    }

    /// At the end of the input, gives the audio that the filter still holds.
    pub fn flush(&mut self, mut sink: impl FnMut(&[f32])) {
        crate::filter::pad(self.latency(), |silence| self.process(silence, &mut sink));
    }

    /// How many samples of IQ an audio sample waits for, at most.
    #[doc(hidden)]
    pub fn latency(&self) -> usize {
        self.channel.latency() + (BLOCK as f64 * self.decimation) as usize
    }

    /// A function that makes a position in the audio one in the IQ.
    pub fn iq_timing(&self) -> impl Fn(Reception) -> Reception + use<> {
        let decimation = self.decimation;
        move |reception| reception.resampled(decimation)
    }
}
