//! Listening to PACTOR-I.

use fsk_dsp::Tones;
use pactor::{Callsign, Config, Event, Received, Receiver};
use serde_json::{Value, json};

use super::tones::{AfcSetting, ToneSettings};
use crate::band::{Band, Keying};
use crate::event::Described;
use crate::finding::Finding;
use crate::role::Receives;
use crate::settings::settings;
use crate::stage::{Made, adapt};

/// The faster of its two speeds.
const BAUD: f32 = 200.0;
const USUAL_TONES: Tones = Config::new(0).tones();

settings! {
    /// The settings for receiving.
    pub struct Decode {
        /// The tones
        tones: ToneSettings,
        /// The tuning
        afc: AfcSetting,
    }
}

impl Receives for Decode {
    fn band(&self) -> Band {
        self.tones.band(USUAL_TONES)
    }

    fn keying(&self) -> Option<Keying> {
        Some(Keying::Teleprinter { baud: BAUD, tones: self.tones.apply(USUAL_TONES) })
    }

    fn audio(&self, sample_rate: u32) -> Made {
        let config = Config::new(sample_rate).with_tones(self.tones.apply(USUAL_TONES));
        let mut last = None;
        adapt(Receiver::new(config.with_afc(self.afc.is_on())), move |received: Received| {
            finding(received, std::mem::replace(&mut last, received.character()))
        })
    }
}

/// A step of a contact, beside its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// This station is being called.
    Call(Callsign),
    /// The text from here on is the other station's.
    ChangeOver,
    /// The link goes on in PACTOR-II or later.
    LaterLevel,
    /// The link was ended, or lost for good.
    End,
}

impl Described for Step {
    fn kind(&self) -> &'static str {
        match self {
            Self::Call(_) => "call",
            Self::ChangeOver => "over",
            Self::LaterLevel => "upgrade",
            Self::End => "end",
        }
    }

    fn fields(&self) -> Value {
        let called = if let Self::Call(callsign) = self { Some(callsign.as_str()) } else { None };
        json!({ "destination": called })
    }
}

/// `last` is the character before it, if that was one.
fn finding(received: Received, last: Option<char>) -> Option<Finding> {
    let step = |step: Step| Finding::new(step, received.reception());
    Some(match received.event() {
        Event::Character(character) => {
            let mut finding = Finding::character(character, received.reception())?;
            // Some stations end their lines with CR alone, and others with CR LF.
            match (last, character) {
                (_, '\r') => finding.readable = "\n".into(),
                (Some('\r'), '\n') => finding.readable.clear(),
                _ => {}
            }
            finding
        }
        Event::Call(callsign) => {
            step(Step::Call(callsign)).with_line(format_args!("[calling {callsign}]"))
        }
        Event::ChangeOver => step(Step::ChangeOver).with_line("[over]"),
        Event::LaterLevel => step(Step::LaterLevel).with_line(
            "[the link seems to go on in PACTOR-II or later, which markspace cannot read]",
        ),
        Event::End => step(Step::End).provisional_if(true),
        _ => return None,
    })
}
