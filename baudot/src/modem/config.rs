//! The settings that receiver and transmitter share.

use fsk_dsp::internal::teleprinter::Afc;
use fsk_dsp::{DEFAULT_LEVEL, Tones};

use crate::{Alphabet, Format, StopBits, Unshift};

/// The amateur speed: a bit of 22 ms.
const AMATEUR_BAUD: f32 = 1000.0 / 22.0;

/// The usual distances between the amateur tones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shift {
    /// 170 Hz, as nearly everyone sends.
    Hz170 = 170,
    /// 425 Hz.
    Hz425 = 425,
    /// 850 Hz.
    Hz850 = 850,
    /// 85 Hz, as on long wave and in narrow channels.
    Hz85 = 85,
}

/// Speed, tones and alphabet as they are used together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Preset {
    /// Amateur, for LSB: 45.45 baud, mark on 2125 Hz and space above it.
    HighTones(Shift),
    /// Amateur, for USB: 45.45 baud, space on 1275 Hz and mark above it.
    LowTones(Shift),
    /// The German weather service in USB, with the dial 2 kHz below the listed frequency: 50 baud,
    /// 1775 and 2225 Hz, ITA2, and no unshift on space.
    GermanWeather,
    /// Text telephones: 45.45 baud, 1400 and 1800 Hz, and two stop bits.
    Tdd,
}

/// The settings of a [`Receiver`](crate::Receiver) or a [`Transmitter`](crate::Transmitter).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Config {
    pub(crate) sample_rate: u32,
    pub(crate) baud: f32,
    pub(crate) tones: Tones,
    pub(crate) format: Format,
    pub(crate) unshift_on_space: bool,
    pub(crate) squelch: bool,
    pub(crate) afc: Afc,
    /// Whether the sender drops its carrier between keys, so that a silence starts nothing new.
    pub(crate) drops_carrier: bool,
    pub(crate) unshift: Unshift,
    pub(crate) replacement: Option<char>,
    pub(crate) stop_bits: StopBits,
    pub(crate) diddle: bool,
    pub(crate) level: f32,
}

impl fsk_dsp::internal::Blank for Config {
    const BLANK: Self = Self::new(0);
}

impl Config {
    /// Amateur RTTY on 2125 and 2295 Hz, at this sample rate in Hz.
    pub const fn new(sample_rate: u32) -> Self {
        Self {
            sample_rate,
            baud: AMATEUR_BAUD,
            tones: Tones::new(2125.0, 2295.0),
            format: Format::Baudot(Alphabet::Us),
            unshift_on_space: true,
            squelch: true,
            afc: Afc::LookAhead,
            drops_carrier: false,
            unshift: Unshift::Either,
            replacement: None,
            stop_bits: StopBits::OneAndAHalf,
            diddle: true,
            level: DEFAULT_LEVEL,
        }
    }

    /// The sample rate in Hz.
    pub const fn sample_rate(&self) -> u32 {
        self.sample_rate
    }

    /// Sets speed, tones, format, stop bits and unshift on space.
    #[must_use]
    pub const fn with_preset(mut self, preset: Preset) -> Self {
        let (baud, mark, space, alphabet) = match preset {
            Preset::HighTones(shift) => (AMATEUR_BAUD, 2125, 2125 + shift as u16, Alphabet::Us),
            Preset::LowTones(shift) => (AMATEUR_BAUD, 1275 + shift as u16, 1275, Alphabet::Us),
            Preset::GermanWeather => (50.0, 1775, 2225, Alphabet::Ita2),
            Preset::Tdd => (AMATEUR_BAUD, 1400, 1800, Alphabet::Us),
        };
        self.drops_carrier = matches!(preset, Preset::Tdd);
        let stop_bits =
            if matches!(preset, Preset::Tdd) { StopBits::Two } else { StopBits::OneAndAHalf };
        self.with_baud(baud)
            .with_stop_bits(stop_bits)
            .with_tones(Tones::new(mark as f32, space as f32))
            .with_format(Format::Baudot(alphabet))
            .with_unshift_on_space(!matches!(preset, Preset::GermanWeather))
    }

    /// The speed, from 20 to 600 baud.
    #[must_use]
    pub const fn with_baud(mut self, baud: f32) -> Self {
        self.baud = baud;
        self
    }

    /// The tones, with a shift of 0.5 to 25 times the baud. See [`Tones::reversed`] and
    /// [`Tones::centred_on`].
    #[must_use]
    pub const fn with_tones(mut self, tones: Tones) -> Self {
        self.tones = tones;
        self
    }

    /// Baudot or ASCII.
    #[must_use]
    pub const fn with_format(mut self, format: Format) -> Self {
        self.format = format;
        self
    }

    /// Receiving: whether a space returns to letters; on by default.
    #[must_use]
    pub const fn with_unshift_on_space(mut self, unshift_on_space: bool) -> Self {
        self.unshift_on_space = unshift_on_space;
        self
    }

    /// Receiving: whether characters made by noise are held back; on by default.
    #[must_use]
    pub const fn with_squelch(mut self, squelch: bool) -> Self {
        self.squelch = squelch;
        self
    }

    /// Receiving: whether to find each station's frequency and follow its drift; on by default.
    #[must_use]
    pub const fn with_afc(mut self, afc: bool) -> Self {
        self.afc = if afc { Afc::LookAhead } else { Afc::Off };
        self
    }

    /// Sending: what to assume of the receiver's unshift on space; by default, nothing.
    #[must_use]
    pub const fn with_unshift(mut self, unshift: Unshift) -> Self {
        self.unshift = unshift;
        self
    }

    /// Sending: a character to send for any that the format lacks, instead of an error.
    #[must_use]
    pub const fn with_replacement(mut self, replacement: char) -> Self {
        self.replacement = Some(replacement);
        self
    }

    /// Sending: the length of the stop; 1.5 bits by default.
    #[must_use]
    pub const fn with_stop_bits(mut self, stop_bits: StopBits) -> Self {
        self.stop_bits = stop_bits;
        self
    }

    /// Sending: whether a transmitter that is [held](crate::Transmitter::set_hold) fills pauses with
    /// LTRS, or NUL in ASCII, as it does by default. If not, it sends steady mark.
    #[must_use]
    pub const fn with_diddle(mut self, diddle: bool) -> Self {
        self.diddle = diddle;
        self
    }

    /// Sending: the peak level, up to 1; 0.5 by default.
    #[must_use]
    pub const fn with_level(mut self, level: f32) -> Self {
        self.level = level;
        self
    }

    /// The tones, for a caller that moves or reverses those of a preset.
    pub const fn tones(&self) -> Tones {
        self.tones
    }

    /// The speed in baud.
    pub const fn baud(&self) -> f32 {
        self.baud
    }

    /// The format.
    pub const fn format(&self) -> Format {
        self.format
    }
}
