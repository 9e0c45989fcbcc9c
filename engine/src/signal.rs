//! What a stream of samples is.

use std::ops::Range;

use crate::{Error, Frequency, Tuning};

const MOST_CHANNELS: usize = 64;

/// The shape of a stream of samples: audio or IQ, and its rate.
///
/// Several audio channels are interleaved, and IQ is I and Q in turn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Signal {
    sample_rate: u32,
    channels: usize,
    only_channel: Option<usize>,
    is_iq: bool,
    centre_hz: Option<f64>,
    is_live: bool,
}

impl Signal {
    /// One channel of audio, at this sample rate in Hz.
    pub const fn audio(sample_rate: u32) -> Self {
        Self {
            sample_rate,
            channels: 1,
            only_channel: None,
            is_iq: false,
            centre_hz: None,
            is_live: false,
        }
    }

    /// IQ at this sample rate in Hz.
    pub const fn iq(sample_rate: u32) -> Self {
        Self::audio(sample_rate).with_channels(2).as_iq()
    }

    /// Audio of up to 64 channels. Each is decoded, and a message that several have is given once.
    #[must_use]
    pub const fn with_channels(self, channels: usize) -> Self {
        Self { channels, ..self }
    }

    /// Reads only this audio channel, where 1 is the left.
    #[must_use]
    pub const fn with_only_channel(self, number: usize) -> Self {
        Self { only_channel: Some(number), ..self }
    }

    /// Takes two audio channels for I and Q.
    #[must_use]
    pub const fn as_iq(self) -> Self {
        Self { is_iq: true, ..self }
    }

    /// The radio frequency in Hz at the centre of the IQ.
    #[must_use]
    pub const fn with_centre(self, hz: f64) -> Self {
        Self { centre_hz: Some(hz), ..self }
    }

    /// Whether it may never end, so that [hints](crate::Decoder::hints) must not wait for its end.
    #[must_use]
    pub const fn with_live(self, is_live: bool) -> Self {
        Self { is_live, ..self }
    }

    /// In Hz.
    pub const fn sample_rate(self) -> u32 {
        self.sample_rate
    }

    /// How many values there are for each instant. IQ has two.
    pub const fn channels(self) -> usize {
        self.channels
    }

    /// Whether it is IQ.
    pub const fn is_iq(self) -> bool {
        self.is_iq
    }

    /// Whether it may never end.
    pub const fn is_live(self) -> bool {
        self.is_live
    }

    /// The radio frequency at the centre of the IQ, if it is known.
    pub const fn centre_hz(self) -> Option<f64> {
        self.centre_hz
    }

    /// Where a frequency lies in the IQ. Without one, the centre.
    ///
    /// # Errors
    /// If it lies outside.
    pub fn tuning(self, frequency: Option<Frequency>) -> Result<Tuning, Error> {
        let centre_hz = self.centre_hz;
        let Some(frequency) = frequency else { return Ok(Tuning { centre_hz, offset_hz: 0.0 }) };
        let (tuning, edge) = (frequency.around(centre_hz), f64::from(self.sample_rate) / 2.0);
        if tuning.offset_hz.abs() <= edge {
            return Ok(tuning);
        }
        Err(Error::OutsideIq {
            tuning,
            span: [-edge, edge].map(|offset_hz| Tuning { centre_hz, offset_hz }),
            lacks_centre: centre_hz.is_none() && !frequency.is_offset(),
        })
    }

    /// The indices of the channels that are read.
    pub(crate) fn wanted(self) -> Range<usize> {
        self.only_channel.map_or(0..self.channels, |number| number - 1..number)
    }

    pub(crate) fn check(self) -> Result<Self, Error> {
        let count = self.channels;
        Err(Error::Layout(match self.only_channel {
            _ if !(1..=MOST_CHANNELS).contains(&count) => {
                format!("it has {count} channels, but must have from 1 to {MOST_CHANNELS}")
            }
            _ if self.is_iq && count != 2 => format!("IQ needs two channels, but it has {count}"),
            _ if self.sample_rate == 0 => "its sample rate is 0".into(),
            Some(number) if !(1..=count).contains(&number) => {
                format!("there is no channel {number}; it has {count}")
            }
            _ => return Ok(self),
        }))
    }
}

#[test]
fn frequencies_and_offsets_are_read_and_written() {
    let tune = |text: &str, centre: Option<f64>| {
        let signal = centre.into_iter().fold(Signal::iq(2_400_000), Signal::with_centre);
        signal.tuning(Some(text.parse()?)).map(|tuning| tuning.to_string())
    };
    for text in ["439.9875M", "439987500", "439987.5 kHz", "+487.5k", "0.4399875GHz", "439.9875e6"]
    {
        assert_eq!(tune(text, Some(439.5e6)).unwrap(), "439.9875MHz");
    }
    assert_eq!(tune("-25k", None).unwrap(), "-25kHz");
    assert_eq!(tune("518k", Some(5e5)).unwrap(), "518kHz");
    assert!(matches!(tune("144.8M", None), Err(Error::OutsideIq { lacks_centre: true, .. })));
    assert!(["", "nan", "inf", "144,8M"].iter().all(|text| tune(text, None).is_err()));
}
