//! What can go wrong. No message names an option of the program.

use baudot::MissingCharacter;
use fsk_dsp::ConfigError;

use crate::Tuning;

/// Why the engine cannot do what it was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number is out of range, or the mode does not fit the sample rate.
    #[error(transparent)]
    Config(#[from] ConfigError),
    /// No mode has this name.
    #[error("there is no mode '{name}'; the modes are {}", known.join(", "))]
    #[non_exhaustive]
    UnknownMode {
        /// The name that was given.
        name: String,
        /// The names that there are.
        known: Vec<&'static str>,
    },
    /// A setting does not exist, has a bad value, or does not go with another.
    #[error("{name}: {reason}")]
    #[non_exhaustive]
    Setting {
        /// The setting's name.
        name: String,
        /// What is wrong, in words.
        reason: String,
    },
    /// Some text is not a frequency.
    #[error("write it as 144800000, 144.8M or -25k")]
    NotAFrequency,
    /// A radio frequency was given as this number, with no unit.
    #[error(
        "{0} Hz is no likely frequency; write {0}M for MHz, {0}k for kHz, or {0}Hz if you mean it"
    )]
    LacksUnit(f64),
    /// Some text is not a list of NAVTEX stations or subjects.
    #[error("give letters from A to Z")]
    NotLetters,
    /// A frequency lies outside the IQ.
    #[error("{tuning} is outside the IQ, which spans {} to {}", span[0], span[1])]
    #[non_exhaustive]
    OutsideIq {
        /// The frequency.
        tuning: Tuning,
        /// The lowest and the highest that the IQ holds.
        span: [Tuning; 2],
        /// Whether it was given as a radio frequency, although the IQ's centre is not known.
        lacks_centre: bool,
    },
    /// Audio was given a frequency, a sideband, or other than one mode.
    #[error("audio takes one mode, with no frequency or sideband; those are for IQ")]
    NotIq,
    /// The mode cannot be sent as IQ.
    #[error("only the packet modes can be sent as IQ")]
    NoIqTransmitter,
    /// The signal's sample rate or its number of channels makes no sense.
    #[error("{0}")]
    Layout(String),
    /// A message cannot be sent.
    #[error("message {}: {cause}", index + 1)]
    #[non_exhaustive]
    Message {
        /// Which of the messages, counted from 0.
        index: usize,
        /// Why not.
        cause: Refusal,
    },
    /// There are no messages, or only blank ones.
    #[error("there is nothing to send")]
    NothingToSend,
    /// A file or a stream failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// An input starts as no known kind of file does. It may be headerless samples.
    #[error("it is not WAV, FLAC, Ogg, MP3, AAC, AIFF, CAF or an SDR's recording that is known")]
    UnknownFormat,
    /// An input is audio or video of this kind, which another program must convert.
    #[error("it is {0}, so it must be converted")]
    NeedsConversion(&'static str),
    /// An input has been compressed by this program.
    #[error("it is compressed with {0}; unpack it first")]
    Packed(&'static str),
    /// An MP4 or CAF input came as a stream, and its index is not at its start.
    #[error("this MP4 or CAF cannot be read from a pipe; save it as a file first")]
    NeedsFile,
    /// Neither the input nor the caller gives the sample rate.
    #[error("nothing says what its sample rate is")]
    NoSampleRate,
    /// Two channels have this sample rate in Hz, which no audio has.
    #[error("{0} Hz is too fast for audio, so its two channels may be I and Q")]
    MayBeIq(u32),
    /// An error in ppm was given, but not the centre of which it is a share.
    #[error("a correction in ppm needs IQ whose centre is known")]
    NoCentre,
    /// A dongle was given nothing to tune to.
    #[error("nothing says where to tune it")]
    NoFrequency,
    /// A dongle cannot cover channels that are so many Hz apart.
    #[error("the channels are {} MHz apart, but a dongle covers at most 3.2", .0 / 1e6)]
    TooFarApart(f64),
    /// A dongle cannot have this sample rate in Hz.
    #[error("the sample rate is {0} Hz, but a dongle takes 225001 to 300000 or 900001 to 3200000")]
    DongleRate(u32),
    /// A SigMF recording is not one plain run of samples.
    #[error("it was retuned or has headers between its captures")]
    Retuned,
    /// An input has been read, but a part was cut off, damaged or left out. The program only warns of this.
    #[error("{0}")]
    Incomplete(String),
    /// An input is empty or damaged, or uses a part of its format that cannot be read.
    #[error("{0}")]
    Unreadable(String),
}

/// Why a message cannot be sent.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// A teleprinter's alphabet lacks a character. The setting `replace` gives one to send instead.
    #[error(transparent)]
    NotInAlphabet(#[from] MissingCharacter),
    /// A pager's character set lacks a character.
    #[error("the character set has no {character:?}")]
    #[non_exhaustive]
    NotInCharset {
        /// The character.
        character: char,
        /// The values of the setting `charset` that have it.
        others: Vec<&'static str>,
    },
    /// Fusion's full-rate speech was to go with `vd1` or `position`.
    #[error("full-rate speech has no V/D mode and carries no position")]
    FullRateSpeech,
    /// The mode does not send this kind of [`Message`](crate::Message).
    #[error("this mode cannot send that kind of message")]
    WrongKind,
    /// It breaks a rule of the mode, which this gives in words.
    #[error("{0}")]
    Invalid(String),
}

impl Refusal {
    pub(crate) fn invalid(error: impl std::error::Error) -> Self {
        Self::Invalid(with_causes(&error))
    }
}

impl Error {
    pub(crate) fn setting(name: &str, reason: impl ToString) -> Self {
        Self::Setting { name: name.into(), reason: reason.to_string() }
    }
}

/// An error's message, followed by those of its causes.
pub(crate) fn with_causes(error: &dyn std::error::Error) -> String {
    let chain = std::iter::successors(Some(error), |error| error.source());
    chain.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}
