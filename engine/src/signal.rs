//! What a stream of samples is.

use std::ops::Range;
use std::time::SystemTime;

use fsk_dsp::{ConfigError, SAMPLE_RATES};

use crate::{Error, Frequency, Tuning};

const MOST_CHANNELS: usize = 64;
/// The cheapest dongles are about 100 ppm off.
const MOST_PPM: f32 = 1000.0;
/// In Hz. A smaller number is more likely a frequency that lacks its M.
const LEAST_BARE_OFFSET: f64 = 1500.0;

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
    /// Whether the centre came from a file's name or the like, so that the user may not know of it.
    pub(crate) is_centre_assumed: bool,
    ppm: f32,
    start: Option<SystemTime>,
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
            is_centre_assumed: false,
            ppm: 0.0,
            start: None,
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
        Self { centre_hz: Some(hz), is_centre_assumed: false, ..self }
    }

    /// How fast the SDR's crystal is, with the sign that `rtl_fm -p` takes. It needs a known centre.
    #[must_use]
    pub const fn with_ppm(self, ppm: f32) -> Self {
        Self { ppm, ..self }
    }

    /// When the first sample was taken, so that events have their time of day.
    #[must_use]
    pub const fn with_start(self, start: SystemTime) -> Self {
        Self { start: Some(start), ..self }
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

    /// How fast the SDR's crystal is said to be.
    pub const fn ppm(self) -> f32 {
        self.ppm
    }

    /// When the first sample was taken, if that is known.
    pub const fn start(self) -> Option<SystemTime> {
        self.start
    }

    /// Where a frequency lies in the IQ. Without one, the centre.
    ///
    /// # Errors
    /// If it lies outside.
    pub fn tuning(self, frequency: Option<Frequency>) -> Result<Tuning, Error> {
        let frequency = frequency.unwrap_or(Frequency::offset(0.0));
        let error_hz = (self.centre_hz.unwrap_or(0.0) * f64::from(self.ppm) / 1e6).round();
        let (centre_hz, edge) =
            (self.centre_hz.map(|hz| hz + error_hz), f64::from(self.sample_rate) / 2.0);
        let place = |frequency: Frequency| Tuning {
            centre_hz,
            offset_hz: frequency.around(self.centre_hz).offset_hz - error_hz,
        };
        let tuning = place(frequency);
        // Where the caller gave no centre, it counts frequencies from 0.
        let from_zero = (self.is_centre_assumed
            && !(1.0..LEAST_BARE_OFFSET).contains(&frequency.hz()))
        .then(|| place(Frequency::offset(frequency.hz())));
        if let Some(inside) =
            [tuning].into_iter().chain(from_zero).find(|tuning| tuning.offset_hz.abs() <= edge)
        {
            return Ok(inside);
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
        if ConfigError::check("the correction in ppm", self.ppm, -MOST_PPM..=MOST_PPM)? != 0.0
            && !(self.is_iq && self.centre_hz.is_some())
        {
            return Err(Error::NoCentre);
        }
        if !self.is_iq && count == 2 && self.sample_rate > *SAMPLE_RATES.end() {
            return Err(Error::MayBeIq(self.sample_rate));
        }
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

#[test]
fn a_fast_crystal_puts_every_signal_lower() {
    let signal = Signal::iq(250_000).with_centre(440e6).with_ppm(50.0);
    for frequency in [Frequency::radio(440.05e6), Frequency::offset(50e3)] {
        let tuning = signal.tuning(Some(frequency)).unwrap();
        assert_eq!((tuning.offset_hz, tuning.frequency_hz()), (28e3, Some(440.05e6)));
    }
    assert!(matches!(Signal::iq(250_000).with_ppm(1.0).check(), Err(Error::NoCentre)));
}
