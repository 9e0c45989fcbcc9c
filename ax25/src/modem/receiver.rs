//! Samples in, frames out.

use fsk_dsp::ConfigError;
use fsk_dsp::internal::Blank;

use super::frames::Sink;
use super::{Config, LINE_BYTES, Modem, afsk, bpsk, g3ruh};
use crate::Received;

#[derive(Clone, Blank)]
#[expect(clippy::large_enum_variant, reason = "there is no heap to put any on")]
enum OneModem<const N: usize> {
    Afsk(afsk::Receiver<N>),
    G3ruh(g3ruh::Receiver<N>),
    Bpsk(bpsk::Receiver<N>),
}

macro_rules! whichever {
    ($modem:expr, $receiver:ident => $action:expr) => {
        match $modem {
            OneModem::Afsk($receiver) => $action,
            OneModem::G3ruh($receiver) => $action,
            OneModem::Bpsk($receiver) => $action,
        }
    };
}

/// Receives frames from audio, by the modem that the settings name.
///
/// `N` is the room for one frame in bytes, of which stuffing can take a sixth. The receiver has
/// up to six such buffers; 400 is enough for information fields of 256 bytes.
///
/// AFSK from flat FM audio is read below the discriminator's threshold, except on a target with no
/// operating system.
#[derive(Clone, Blank)]
pub struct Receiver<const N: usize = LINE_BYTES> {
    config: Config,
    modem: OneModem<N>,
}

fsk_dsp::short_debug!(Receiver<N>, config);
fsk_dsp::in_place!(never reset: Receiver<N>, Config);

impl Receiver {
    /// Makes a receiver for frames of any legal length.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        Self::with_capacity(config)
    }
}

impl<const N: usize> Receiver<N> {
    /// Like [`new`](Receiver::new), for any `N`.
    ///
    /// # Errors
    /// Names the first setting that is out of range.
    pub fn with_capacity(config: Config) -> Result<Self, ConfigError> {
        // `set_up` would need a blank one of each modem in flash.
        let modem = match config.modem {
            Modem::Afsk { .. } => OneModem::Afsk(afsk::Receiver::with_capacity(config)?),
            Modem::G3ruh { .. } => OneModem::G3ruh(g3ruh::Receiver::with_capacity(config)?),
            Modem::Bpsk { .. } => OneModem::Bpsk(bpsk::Receiver::with_capacity(config)?),
        };
        Ok(Self { config, modem })
    }

    pub(super) fn set_up(&mut self, config: Config) -> Result<(), ConfigError> {
        match config.modem {
            // That is what a blank one has.
            Modem::Afsk { .. } => {}
            Modem::G3ruh { .. } => self.modem = const { OneModem::G3ruh(Blank::BLANK) },
            Modem::Bpsk { .. } => self.modem = const { OneModem::Bpsk(Blank::BLANK) },
        }
        self.config = config;
        whichever!(&mut self.modem, receiver => receiver.set_up(config))
    }

    /// Takes any number of samples, and gives each frame to `sink` about 45 bits after its end,
    /// or in BPSK up to 140.
    pub fn process(&mut self, samples: &[f32], sink: impl FnMut(Received<'_>)) {
        whichever!(&mut self.modem, receiver => receiver.process(samples, sink));
    }

    /// At the end of the input, gives any frame that ended with it. The receiver is then as new.
    pub fn flush(&mut self, sink: impl FnMut(Received<'_>)) {
        whichever!(&mut self.modem, receiver => receiver.flush(sink));
    }

    pub(super) fn demodulate(&mut self, samples: &[f32], sink: &mut dyn Sink) {
        whichever!(&mut self.modem, receiver => receiver.demodulate(samples, sink));
    }

    /// Takes an FM `Radio`'s audio, and the envelope of each sample.
    pub(super) fn demodulate_polar(
        &mut self,
        audio: &[f32],
        envelope: &[f32],
        sink: &mut dyn Sink,
    ) {
        match (&mut self.modem, envelope) {
            #[cfg(not(target_os = "none"))]
            (OneModem::Afsk(receiver), _) => receiver.demodulate_polar(audio, envelope, sink),
            _ => self.demodulate(audio, sink),
        }
    }

    pub(super) fn finish(&mut self, sink: &mut dyn Sink) {
        whichever!(&mut self.modem, receiver => receiver.finish(sink));
    }

    /// Whether a packet signal is on the channel. This comes from the data, so an open squelch,
    /// hum, tones and speech do not set it. It goes off about 150 bits after the signal.
    pub fn carrier_detected(&self) -> bool {
        whichever!(&self.modem, receiver => receiver.carrier_detected())
    }
}

impl<const N: usize> fsk_dsp::Receive for Receiver<N> {
    type Sample = f32;
    type Received<'a> = Received<'a>;

    fn process(&mut self, samples: &[f32], sink: impl FnMut(Self::Received<'_>)) {
        self.process(samples, sink);
    }

    fn flush(&mut self, sink: impl FnMut(Self::Received<'_>)) {
        self.flush(sink);
    }
}
