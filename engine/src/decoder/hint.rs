//! The reasons why nothing was decoded.

use std::fmt;

use fsk_dsp::Tones;

use crate::{Found, Tuning};

/// What there was to see in an input that gave no event. It displays as a remark about the input.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Hint {
    /// The input is silent.
    Silent,
    /// Many of its samples are at full scale.
    Clipped,
    /// Another mode, or other settings, would read it.
    OtherMode(Box<Found>),
    /// Two tones are keyed, in no code that could be read.
    #[non_exhaustive]
    UnknownKeying {
        /// The tones. Which is mark is not known.
        tones: Tones,
        /// Roughly their speed.
        baud: f32,
    },
    /// It lacks the bass that the mode needs, as a speaker's audio does.
    NoBass,
    /// The sample rate is barely enough for the mode.
    #[non_exhaustive]
    LowSampleRate {
        /// In Hz.
        sample_rate: u32,
        /// The mode's speed.
        baud: f32,
    },
    /// There is a tone of so many Hz, but no keying.
    SteadyTone(f32),
    /// The strongest signals in the IQ are at these places.
    Strongest(Vec<Tuning>),
    /// A signal lies just outside the channel, as it does when the tuner is off.
    #[non_exhaustive]
    BesideChannel {
        /// How far above the channel.
        offset_hz: f64,
        /// The [correction](crate::Signal::with_ppm) that would bring it there.
        ppm: f32,
    },
    /// Its two channels of audio look like I and Q.
    LooksLikeIq,
    /// Its I and Q are the same, so it is audio.
    LooksLikeAudio,
    /// Its headerless samples look like this other form.
    #[cfg(feature = "files")]
    OtherFormat(crate::file::RawFormat),
    /// Nothing else could be said.
    NothingStoodOut,
}

impl Hint {
    /// The same thing seen again differs only in its figures.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        let words = |found: &Found| found.to_string().replace(|c: char| !c.is_alphabetic(), "");
        match (self, other) {
            (Self::OtherMode(one), Self::OtherMode(other)) => words(one) == words(other),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Silent => write!(f, "it is silent; check the cable, the squelch and the mixer"),
            Self::Clipped => write!(f, "it is clipped; turn the level or the gain down"),
            Self::OtherMode(found) => {
                write!(
                    f,
                    "it holds a signal that the mode {} reads",
                    crate::Settings::name(&found.mode)
                )
            }
            Self::UnknownKeying { tones, baud } => write!(
                f,
                "two tones at {:.0} and {:.0} Hz are keyed at about {baud:.0} baud, in no code that could be read",
                tones.space_hz, tones.mark_hz
            ),
            Self::NoBass => write!(
                f,
                "it has no bass, like a speaker's audio; this mode needs a discriminator's or a 9600-baud socket's"
            ),
            Self::LowSampleRate { sample_rate, baud } => {
                write!(
                    f,
                    "{sample_rate} Hz is barely enough for {baud} baud; record at a higher rate"
                )
            }
            Self::SteadyTone(hz) => {
                write!(f, "there is a tone at {hz:.0} Hz, but no keying that could be read")
            }
            Self::Strongest(places) => {
                let places: Vec<_> = places.iter().map(Tuning::to_string).collect();
                write!(f, "the strongest signals are near {}", places.join(", "))
            }
            Self::BesideChannel { offset_hz, ppm } => write!(
                f,
                "a signal lies {:.1} kHz {} the channel, as it would if the tuner were {ppm:.0} ppm off",
                offset_hz.abs() / 1e3,
                if *offset_hz > 0.0 { "above" } else { "below" }
            ),
            Self::LooksLikeIq => write!(f, "its two channels look like I and Q"),
            Self::LooksLikeAudio => {
                write!(f, "its two channels are the same, so it is audio and not IQ")
            }
            #[cfg(feature = "files")]
            Self::OtherFormat(format) => write!(f, "its samples look like {}", format.name()),
            Self::NothingStoodOut => write!(f, "no tones or symbols stood out"),
        }
    }
}
