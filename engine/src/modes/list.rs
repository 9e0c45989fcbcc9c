//! The lists of modes.

use std::fmt;
use std::str::FromStr;

use fsk_dsp::{IQ_SAMPLE_RATES, SAMPLE_RATES};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::packet::{self, Afsk300, Afsk1200, Bpsk, G3ruh};
use super::{amtor, pactor, pocsag, rtty, wefax, ysf};
use crate::band::{Band, Keying};
use crate::role::{Receives, Sends};
use crate::settings::{self, Field, Visitor};
use crate::{AttachmentKind, Error, Setting, Settings, Takes, auto};

/// In Hz: the shift of weather fax, and a little for its keying.
const FAX_WIDTH: f32 = 1000.0;

/// Declares an enum of modes, each with its settings, its name and what it is.
macro_rules! modes {
    ($(#[$doc:meta])* pub enum $modes:ident: $role:ident {
        $([$bare:ident = $bare_role:expr, $bare_name:literal, $bare_about:literal])?
        $($variant:ident($type:ty) = $name:literal, $about:literal;)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub enum $modes {
            $(#[doc = $bare_about] $bare,)?
            $(#[doc = $about] $variant($type),)*
        }

        impl $modes {
            pub(crate) fn role(&self) -> &dyn $role {
                match self {
                    $(Self::$bare => &$bare_role,)?
                    $(Self::$variant(settings) => settings,)*
                }
            }
        }

        impl Field for $modes {
            fn visit(&mut self, setting: Setting, visitor: Visitor<'_>) {
                match self {
                    $(Self::$bare => {})?
                    $(Self::$variant(settings) => settings.visit(setting, visitor),)*
                }
            }
        }

        impl Settings for $modes {
            fn all() -> Vec<Self> {
                vec![$(Self::$bare,)? $(Self::$variant(Default::default()),)*]
            }

            fn name(&self) -> &'static str {
                match self {
                    $(Self::$bare => $bare_name,)?
                    $(Self::$variant(_) => $name,)*
                }
            }

            fn about(&self) -> &'static str {
                match self {
                    $(Self::$bare => $bare_about,)?
                    $(Self::$variant(_) => $about,)*
                }
            }

            fn settings(&self) -> Vec<Setting> {
                let mut usual = match self {
                    $(Self::$bare => Self::$bare,)?
                    $(Self::$variant(_) => Self::$variant(Default::default()),)*
                };
                settings::describe(&mut self.clone(), &mut usual)
            }

            fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
                settings::set(self, name, value)
            }
        }

        /// From its name alone, with the default settings.
        impl FromStr for $modes {
            type Err = Error;

            fn from_str(name: &str) -> Result<Self, Error> {
                settings::named(name)
            }
        }

        /// Its name and the settings that are not the default, as the program takes them.
        impl fmt::Display for $modes {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                settings::display(self, f)
            }
        }

        impl Serialize for $modes {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                settings::to_json(self).serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for $modes {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                settings::from_json(&Deserialize::deserialize(from)?).map_err(de::Error::custom)
            }
        }
    };
}

modes! {
    /// A mode to receive, with its settings.
    ///
    /// Serde reads it from a name such as `"rtty"`, or from a map such as
    /// `{"mode": "rtty", "baud": 50, "no-afc": true}`, whose keys are the program's options.
    pub enum Mode: Receives {
        [Auto = auto::Auto, "auto",
            "Every mode that fits the input. It finds the tones and speed of RTTY, SITOR and PACTOR, and names fax"]
        Afsk1200(super::afsk1200::Decode) = "afsk1200",
            "AX.25 packet and APRS at 1200 baud, on 1200 and 2200 Hz";
        Afsk300(packet::Decode<Afsk300>) = "afsk300",
            "AX.25 packet on HF at 300 baud, on 1600 and 1800 Hz";
        G3ruh(packet::Decode<G3ruh>) = "g3ruh",
            "AX.25 packet as direct FSK, at 9600 baud or another speed";
        Bpsk(packet::Decode<Bpsk>) = "bpsk",
            "AX.25 packet as BPSK, from an SSB radio or as IQ. It finds the carrier itself";
        Pocsag(pocsag::Decode) = "pocsag", "POCSAG paging at 512, 1200 and 2400 baud";
        Rtty(rtty::Decode) = "rtty", "Radioteletype in Baudot or ASCII";
        SitorB(amtor::DecodeSitor) = "sitor-b",
            "SITOR-B and AMTOR FEC, with mark on 1085 Hz and space on 915 Hz";
        Navtex(amtor::DecodeNavtex) = "navtex",
            "NAVTEX messages: tune USB 1 kHz below 518 or 490 kHz";
        AmtorListen(amtor::Listen) = "amtor-listen", "Both sides of an AMTOR or SITOR ARQ contact";
        Ysf(ysf::Decode) = "ysf",
            "Yaesu System Fusion (C4FM): calls, positions, data and vocoder frames";
        Wefax(wefax::Decode) = "wefax", "Weather fax, as PNG pictures";
        Pactor(pactor::Decode) = "pactor", "PACTOR-I contacts and broadcasts, on 1400 and 1600 Hz";
    }
}

modes! {
    /// A mode to send, with its settings. Serde reads it as it reads a [`Mode`].
    pub enum SendMode: Sends {
        Afsk1200(packet::Encode<Afsk1200>) = "afsk1200",
            "AX.25 packet and APRS at 1200 baud, on 1200 and 2200 Hz";
        Afsk300(packet::Encode<Afsk300>) = "afsk300",
            "AX.25 packet on HF at 300 baud, on 1600 and 1800 Hz";
        G3ruh(packet::Encode<G3ruh>) = "g3ruh",
            "AX.25 packet as direct FSK, at 9600 baud or another speed";
        Bpsk(packet::Encode<Bpsk>) = "bpsk", "AX.25 packet as BPSK, for an SSB radio or as IQ";
        Pocsag(pocsag::Encode) = "pocsag", "POCSAG paging at 512, 1200 or 2400 baud";
        Rtty(rtty::Encode) = "rtty", "Radioteletype in Baudot or ASCII";
        SitorB(amtor::EncodeSitor) = "sitor-b",
            "SITOR-B and AMTOR FEC, with mark on 1085 Hz and space on 915 Hz";
        Navtex(amtor::EncodeNavtex) = "navtex", "A NAVTEX message, with its phasing";
        Ysf(ysf::Encode) = "ysf", "Yaesu System Fusion (C4FM): calls of speech or data";
        Wefax(wefax::Encode) = "wefax", "Weather fax, from pictures";
    }
}

impl Mode {
    /// Checks the settings before there is an input.
    ///
    /// # Errors
    /// Names a setting that no signal could make right.
    pub fn check(&self) -> Result<(), Error> {
        settings::check(&self.settings())?;
        if let Err(error) = self.role().audio(*SAMPLE_RATES.end()) {
            // The fastest BPSK fits only in IQ.
            self.role().iq(*IQ_SAMPLE_RATES.end()).and_then(Result::ok).ok_or(error)?;
        }
        Ok(())
    }

    /// What its events have that is worth a file.
    pub fn attachments(&self) -> Option<AttachmentKind> {
        self.role().attachments()
    }

    /// The modem, if it is a packet mode.
    pub fn modem(&self) -> Option<ax25::Modem> {
        self.role().modem()
    }

    /// The audio frequencies in Hz between which its signal lies, to mark on a waterfall.
    pub fn audio_band(&self) -> Option<[f32; 2]> {
        let around =
            |centre: f32, width: f32| [(centre - width / 2.0).max(0.0), centre + width / 2.0];
        Some(match (self.keying(), self.band()) {
            (Some(Keying::Tones { baud, tones } | Keying::Teleprinter { baud, tones }), _) => {
                around(tones.centre_hz(), tones.shift_hz() + baud)
            }
            (Some(Keying::Phase { baud, carrier_hz }), _) => around(carrier_hz, baud),
            (Some(Keying::Direct { baud, .. }), _) => around(0.0, baud),
            (None, Band::Ssb(fax)) => around(fax.centre_hz, FAX_WIDTH),
            (None, Band::Channel { .. }) => return None,
        })
    }

    #[doc(hidden)]
    pub fn band(&self) -> Band {
        self.role().band()
    }

    #[doc(hidden)]
    pub fn keying(&self) -> Option<Keying> {
        self.role().keying()
    }
}

impl SendMode {
    /// What its messages are and how they are written, in one line.
    pub fn message_help(&self) -> &'static str {
        self.role().message_help()
    }

    /// Whether it can be sent as IQ.
    pub fn has_iq(&self) -> bool {
        self.role().has_iq()
    }

    /// What kind of messages it sends.
    pub fn takes(&self) -> Takes {
        self.role().takes()
    }
}
