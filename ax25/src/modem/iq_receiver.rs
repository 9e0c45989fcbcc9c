//! IQ in, frames out.

use fsk_dsp::demodulate::{BpskIqDemodulator, Modulation, Radio};
use fsk_dsp::internal::Blank;
use fsk_dsp::{Complex32, ConfigError};

use super::frames::{Frames, Sink};
use super::{Config, LINE_BYTES, Modem, Receiver, SLOWEST_FM_AFSK};
use crate::Received;

/// The narrowest FM channel in Hz, and what G3RUH needs as a multiple of its baud.
const FM_BANDWIDTH: f32 = 12_500.0;
const G3RUH_BANDWIDTH: f32 = 15_000.0 / 9600.0;

#[derive(Clone, Debug, Blank)]
#[expect(clippy::large_enum_variant, reason = "there is no heap to put either on")]
enum Path<const N: usize> {
    Audio(Radio, Receiver<N>),
    Bpsk(BpskIqDemodulator, Frames<N, 1>),
}

impl<const N: usize> Path<N> {
    fn set_up(&mut self, config: Config) -> Result<(), ConfigError> {
        config.check()?;
        let modulation = match config.modem {
            Modem::Afsk { baud, tones } if baud < SLOWEST_FM_AFSK => Modulation::Usb {
                bandwidth_hz: (tones.mark_hz.max(tones.space_hz) + 3.0 * baud).max(3000.0),
            },
            Modem::Afsk { .. } => Modulation::Fm { bandwidth_hz: FM_BANDWIDTH },
            Modem::G3ruh { baud, .. } => {
                Modulation::Fm { bandwidth_hz: FM_BANDWIDTH.max(G3RUH_BANDWIDTH * baud) }
            }
            Modem::Bpsk { baud, .. } => {
                *self = const { Self::Bpsk(Blank::BLANK, Blank::BLANK) };
                let Self::Bpsk(demodulator, frames) = self else { unreachable!() };
                frames.set_up(&config, usize::MAX);
                return demodulator.set_up(config.sample_rate, baud);
            }
        };
        let Self::Audio(radio, receiver) = self else { unreachable!("a blank path is for audio") };
        radio.set_up(config.sample_rate, modulation)?;
        receiver.set_up(Config { sample_rate: radio.audio_rate(), ..config })
    }
}

/// Like [`Receiver`], for IQ with the channel at its centre: FM, BPSK, or for AFSK below 600 baud
/// the upper sideband.
#[derive(Clone, Blank)]
pub struct IqReceiver<const N: usize = LINE_BYTES> {
    config: Config,
    path: Path<N>,
}

fsk_dsp::short_debug!(IqReceiver<N>, config);
fsk_dsp::in_place!(IqReceiver<N>, Config);

impl IqReceiver {
    /// Makes a receiver for frames of any legal length.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        Self::with_capacity(config)
    }
}

impl<const N: usize> IqReceiver<N> {
    /// Like [`new`](IqReceiver::new), for any `N`.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn with_capacity(config: Config) -> Result<Self, ConfigError> {
        Self::made(|this| this.set_up(config))
    }

    pub(super) fn set_up(&mut self, config: Config) -> Result<(), ConfigError> {
        self.config = config;
        self.path.set_up(config)
    }

    /// See [`Receiver::process`].
    pub fn process(&mut self, samples: &[Complex32], sink: impl FnMut(Received<'_>)) {
        self.demodulate(samples, &mut self.in_iq_time(sink));
    }

    /// The positions that `demodulate` gives count samples at this rate.
    pub(super) fn inner_rate(&self) -> u32 {
        if let Path::Audio(radio, _) = &self.path {
            radio.audio_rate()
        } else {
            self.config.sample_rate
        }
    }

    /// Makes the positions that a sink gets those in the IQ.
    pub(super) fn in_iq_time<S: FnMut(Received<'_>)>(
        &self,
        mut sink: S,
    ) -> impl FnMut(Received<'_>) + use<S, N> {
        let timed =
            if let Path::Audio(radio, _) = &self.path { Some(radio.iq_timing()) } else { None };
        move |frame| {
            sink(Received {
                reception: timed.as_ref().map_or(frame.reception, |timed| timed(frame.reception)),
                ..frame
            })
        }
    }

    pub(super) fn demodulate(&mut self, samples: &[Complex32], sink: &mut dyn Sink) {
        match &mut self.path {
            Path::Audio(radio, receiver) => radio.process_polar(samples, |audio, envelope| {
                receiver.demodulate_polar(audio, envelope, sink)
            }),
            Path::Bpsk(demodulator, frames) => {
                demodulator.process(samples, |symbols| frames.take(symbols, sink))
            }
        }
    }

    /// See [`Receiver::flush`].
    pub fn flush(&mut self, sink: impl FnMut(Received<'_>)) {
        self.finish(&mut self.in_iq_time(sink));
    }

    pub(super) fn finish(&mut self, sink: &mut dyn Sink) {
        match &mut self.path {
            Path::Audio(radio, receiver) => {
                fsk_dsp::internal::filter::pad(radio.latency(), |silence| {
                    radio.process_polar(silence, |audio, envelope| {
                        receiver.demodulate_polar(audio, envelope, sink)
                    });
                });
                receiver.finish(sink);
            }
            Path::Bpsk(demodulator, frames) => {
                fsk_dsp::internal::filter::pad(demodulator.latency(), |silence| {
                    demodulator.process(silence, |symbols| frames.take(symbols, sink));
                });
                frames.release(sink);
            }
        }
        self.reset();
    }

    /// See [`Receiver::carrier_detected`].
    pub fn carrier_detected(&self) -> bool {
        match &self.path {
            Path::Audio(_, receiver) => receiver.carrier_detected(),
            Path::Bpsk(_, frames) => frames.carrier.is_on(),
        }
    }
}

impl<const N: usize> fsk_dsp::Receive for IqReceiver<N> {
    type Sample = Complex32;
    type Received<'a> = Received<'a>;

    fn process(&mut self, samples: &[Complex32], sink: impl FnMut(Self::Received<'_>)) {
        self.process(samples, sink);
    }

    fn flush(&mut self, sink: impl FnMut(Self::Received<'_>)) {
        self.flush(sink);
    }
}
