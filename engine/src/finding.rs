//! An event on its way out, before it is known where it came from.

use fsk_dsp::{Reception, control_name, is_printable};

use crate::{Content, Event, Found, Mode};

#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub(crate) content: Content,
    pub(crate) reception: Reception,
    /// What a person sees, with its own line end.
    pub(crate) readable: String,
    /// Whether a program reads that line, so that nothing may be put before it.
    pub(crate) is_verbatim: bool,
    /// What two copies of a message share, if it stands alone.
    pub(crate) identity: Option<String>,
    /// The mode that decoded it, if `auto` chose that.
    pub(crate) mode: Option<&'static str>,
    /// In a whole band: how far above the centre its signal lies.
    pub(crate) place_hz: Option<f64>,
    /// Whether it might have come out otherwise if the input had gone on.
    pub(crate) is_provisional: bool,
}

impl Finding {
    pub(crate) fn new(content: impl Into<Content>, reception: Reception) -> Self {
        Self {
            content: content.into(),
            reception,
            readable: String::new(),
            is_verbatim: false,
            identity: None,
            mode: None,
            place_hz: None,
            is_provisional: false,
        }
    }

    pub(crate) fn of_mode(mode: Mode, position: u64) -> Self {
        let found = Found { mode, sideband: None, tuning: None, dial_hz: None };
        Self::new(Box::new(found), Reception::at(position))
    }

    /// One character of a running text. NUL only fills pauses.
    pub(crate) fn character(character: char, reception: Reception) -> Option<Self> {
        let readable = match control_name(character) {
            _ if character == '\n' || is_printable(character) => character.into(),
            Some("CR") => String::new(),
            Some(name) => format!("<{name}>"),
            None => format!("<{:#04x}>", u32::from(character)),
        };
        (character != '\0').then(|| Self { readable, ..Self::new(character, reception) })
    }

    /// With no time and no place. `mode` counts unless `auto` chose one.
    pub(crate) fn into_event(self, mode: &'static str) -> Event {
        Event {
            content: self.content,
            mode: self.mode.unwrap_or(mode),
            time: 0.0,
            utc: None,
            reception: self.reception,
            audio_channel: None,
            channel_index: 0,
            tuning: None,
            input: None,
            file: None,
            readable: self.readable,
            is_verbatim: self.is_verbatim,
        }
    }

    pub(crate) fn provisional_if(self, is_provisional: bool) -> Self {
        Self { is_provisional, ..self }
    }

    pub(crate) fn identified_by(self, identity: String) -> Self {
        Self { identity: Some(identity), ..self }
    }

    pub(crate) fn for_a_program(self) -> Self {
        Self { is_verbatim: true, ..self }
    }

    pub(crate) fn with_line(self, line: impl std::fmt::Display) -> Self {
        Self { readable: format!("{line}\n"), ..self }
    }

    /// The character, if this is a piece of running text.
    pub(crate) fn text(&self) -> Option<char> {
        if let Content::Text(character) = self.content { Some(character) } else { None }
    }

    pub(crate) fn found(&self) -> Option<&Found> {
        if let Content::Found(found) = &self.content { Some(found) } else { None }
    }

    pub(crate) fn found_mut(&mut self) -> Option<&mut Found> {
        if let Content::Found(found) = &mut self.content { Some(found) } else { None }
    }
}
