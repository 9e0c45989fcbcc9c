//! Errors and hints for the packages in other languages, with the option that would help.

use crate::{Decoder, Error, Hint, Refusal};

/// An error's message and its remedy.
pub fn explained(error: &Error) -> String {
    let remedy = match error {
        Error::UnknownFormat => "; for headerless samples, give the options format and rate",
        Error::NeedsConversion(_) => ": ffmpeg -i FILE -vn converted.wav",
        Error::NoSampleRate => "; give the option rate",
        Error::MayBeIq(_) => "; if so, give the option iq",
        Error::NoCentre | Error::OutsideIq { lacks_centre: true, .. } => {
            "; give the option iq-centre"
        }
        Error::Retuned => "; read its data with the options format and rate",
        Error::Message { cause: Refusal::NotInAlphabet(_), .. } => {
            "; the option replace takes one that it has, to send instead"
        }
        _ => "",
    };
    format!("{error}{remedy}")
}

/// Why nothing has been decoded, or why something was left out.
pub fn remarks(hints: &[Hint], decoder: &Decoder) -> Vec<String> {
    let words = |hint: &Hint| match hint {
        Hint::OtherMode(found) => format!("it holds a signal that this reads: {found}"),
        Hint::Strongest(_) => format!("{hint}; the option tune picks one"),
        Hint::LooksLikeIq => format!("{hint}; if so, give the option iq"),
        _ => hint.to_string(),
    };
    hints.iter().map(words).chain(passed_over(decoder)).collect()
}

pub(crate) fn passed_over(decoder: &Decoder) -> Option<String> {
    let channel = *decoder.audio_channels_passed_over().first()?;
    Some(format!(
        "channel {channel} had a signal at the same time as another; choose that channel to read it"
    ))
}
