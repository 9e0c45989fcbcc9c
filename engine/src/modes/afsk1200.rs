//! AFSK 1200, by the usual receiver or by the one for small chips.

use ax25::{Modem, Received};
use fsk_dsp::{Complex32, ConfigError, Receive};

use super::packet::{self, Afsk1200};
use crate::AttachmentKind;
use crate::band::{Band, Keying};
use crate::role::Receives;
use crate::settings::settings;
use crate::stage::{Made, adapt};

/// Room for the longest frame, with its stuffing.
const ROOM: usize = 2 * ax25::MAX_FRAME_LEN;

settings! {
    /// The settings for receiving AFSK 1200.
    pub struct Decode {
        /// Those of every packet mode
        packet: packet::Decode<Afsk1200>,
        /// Use the integer receiver that is made for small chips. It takes only audio, and only plain AX.25
        small: bool,
    }
}

/// The small receiver behind an ADC of 16 bits.
#[derive(Clone)]
struct Digitised(ax25::small::Receiver<ROOM>);

impl Receive for Digitised {
    type Sample = f32;
    type Received<'a> = Received<'a>;

    fn process(&mut self, samples: &[f32], sink: impl FnMut(Received<'_>)) {
        self.0.process(
            &samples.iter().map(|sample| (32_768.0 * sample) as i16).collect::<Vec<_>>(),
            sink,
        );
    }

    fn flush(&mut self, sink: impl FnMut(Received<'_>)) {
        self.0.flush(sink);
    }
}

impl Receives for Decode {
    fn audio(&self, sample_rate: u32) -> Made {
        if !self.small {
            return self.packet.audio(sample_rate);
        }
        adapt(
            ax25::small::Receiver::with_capacity(self.packet.config(sample_rate)).map(Digitised),
            packet::finding,
        )
    }

    fn iq(&self, sample_rate: u32) -> Option<Made<Complex32>> {
        match self.small {
            true => Some(Err(ConfigError::must_be("the small receiver's input", "audio, not IQ"))),
            false => self.packet.iq(sample_rate),
        }
    }

    fn band(&self) -> Band {
        self.packet.band()
    }

    fn keying(&self) -> Option<Keying> {
        self.packet.keying()
    }

    fn attachments(&self) -> Option<AttachmentKind> {
        self.packet.attachments()
    }

    fn modem(&self) -> Option<Modem> {
        self.packet.modem()
    }
}
