//! What the engine asks of a mode's settings, to receive with them or to send.

use fsk_dsp::{Complex32, ConfigError, Transmit};

use crate::band::{Band, Keying};
use crate::stage::Made;
use crate::{Error, Message, Refusal, Takes};

/// What a mode's events have as their [`Attachment`](crate::Attachment).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AttachmentKind {
    /// AX.25 frames.
    Packets,
    /// Vocoder frames.
    Speech,
    /// Pictures.
    Pictures,
}

pub(crate) trait Receives {
    fn audio(&self, sample_rate: u32) -> Made;

    /// For IQ with the channel at its centre. A mode that is sent in [`Band::Ssb`] has none.
    fn iq(&self, _sample_rate: u32) -> Option<Made<Complex32>> {
        None
    }

    fn band(&self) -> Band {
        Band::FM
    }

    /// How its symbols lie in the audio, for hints and for pictures of the signal.
    fn keying(&self) -> Option<Keying>;

    fn attachments(&self) -> Option<AttachmentKind> {
        None
    }

    /// The modem of a packet mode.
    fn modem(&self) -> Option<ax25::Modem> {
        None
    }
}

/// The settings that every transmitter takes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Output {
    pub(crate) sample_rate: u32,
    pub(crate) level: f32,
    pub(crate) is_iq: bool,
}

/// Fills a short buffer with the signal of checked messages, and returns 0 at its end.
pub(crate) type Transmission = Box<dyn FnMut(&mut [f32]) -> usize + Send>;

pub(crate) trait Sends {
    /// Checks the settings alone.
    fn check(&self, output: Output) -> Result<(), ConfigError>;

    fn message_help(&self) -> &'static str {
        "Lines of text"
    }

    fn has_iq(&self) -> bool {
        false
    }

    fn takes(&self) -> Takes {
        Takes::Text
    }

    fn prepare(&self, output: Output, messages: &[Message<'_>])
    -> Result<Vec<Transmission>, Error>;
}

/// Keeps a transmitter's queue topped up with `pieces`. They have been checked, so `send` fails only
/// while the queue is full.
pub(crate) fn transmission<T: Transmit<Sample = f32> + Send + 'static, Piece: Send + 'static>(
    mut transmitter: T,
    pieces: Vec<Piece>,
    send: impl Fn(&mut T, &Piece) -> Result<(), T::Error> + Send + 'static,
) -> Transmission {
    let mut pieces = pieces.into_iter().peekable();
    Box::new(move |buffer| {
        while pieces.next_if(|piece| send(&mut transmitter, piece).is_ok()).is_some() {}
        transmitter.fill(buffer)
    })
}

/// Checks every message that is not a blank line.
pub(crate) fn check_each<'a, T>(
    messages: &[Message<'a>],
    mut check: impl FnMut(Message<'a>) -> Result<T, Refusal>,
) -> Result<Vec<T>, Error> {
    let is_blank = |message| matches!(message, Message::Text(line) if line.trim().is_empty());
    let wanted = messages.iter().copied().enumerate().filter(|&(_, message)| !is_blank(message));
    let checked: Vec<T> = wanted
        .map(|(index, message)| check(message).map_err(|cause| Error::Message { index, cause }))
        .collect::<Result<_, _>>()?;
    if checked.is_empty() { Err(Error::NothingToSend) } else { Ok(checked) }
}

pub(crate) fn line_of(message: Message<'_>) -> Result<&str, Refusal> {
    if let Message::Text(line) = message { Ok(line) } else { Err(Refusal::WrongKind) }
}
