//! RTTY.

use baudot::{Alphabet, Config, Format, Parity, Preset, SendError, Shift, StopBits, Unshift};
use fsk_dsp::{ConfigError, Reception};

use super::teleprinter;
use super::tones::{AfcSetting, ToneSettings};
use crate::band::{Band, Keying, Sideband, Ssb};
use crate::finding::Finding;
use crate::role::{Output, Receives, Sends, Transmission, check_each, transmission};
use crate::settings::{choice, settings};
use crate::stage::{Feed, Made, Stage};
use crate::{Advice, Error, Message, Refusal};

choice!(Preset:
    "high" => Preset::HighTones(Shift::Hz170),
    "high-85" => Preset::HighTones(Shift::Hz85),
    "high-425" => Preset::HighTones(Shift::Hz425),
    "high-850" => Preset::HighTones(Shift::Hz850),
    "low" => Preset::LowTones(Shift::Hz170),
    "low-85" => Preset::LowTones(Shift::Hz85),
    "low-425" => Preset::LowTones(Shift::Hz425),
    "low-850" => Preset::LowTones(Shift::Hz850),
    "dwd" => Preset::GermanWeather,
    "tdd" => Preset::Tdd,
);
choice!(Alphabet: "us" => Alphabet::Us, "ita2" => Alphabet::Ita2);
choice!(Parity:
    "none" => Parity::None,
    "even" => Parity::Even,
    "odd" => Parity::Odd,
    "mark" => Parity::Mark,
    "space" => Parity::Space,
);
choice!(StopBits: "1" => StopBits::One, "1.5" => StopBits::OneAndAHalf, "2" => StopBits::Two);
choice!(Unshift: "either" => Self::Either, "on-space" => Self::OnSpace, "never" => Self::Never);

/// The data bits of a character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DataBits {
    /// Baudot.
    Five,
    /// ASCII.
    Seven,
    /// Whole bytes.
    Eight,
}

choice!(DataBits: "5" => Self::Five, "7" => Self::Seven, "8" => Self::Eight);

settings! {
    /// The speed, the tones and the code.
    pub struct Line {
        /// Speed, tones and alphabet to start from. "high" is 45.45 baud, mark 2125 Hz, space 2295 Hz
        preset: Preset = Preset::HighTones(Shift::Hz170),
        /// Bits a second
        baud: Option<f32>,
        /// The tones
        tones: ToneSettings,
        /// Data bits: 5 for Baudot, which is the default, or 7 or 8 for ASCII
        bits: Option<DataBits>,
        /// The Baudot figures
        alphabet: Option<Alphabet>,
        /// The ASCII parity
        parity: Option<Parity> => conflicts_with("alphabet").requires("bits"),
    }
}

impl Line {
    fn config(&self, sample_rate: u32) -> Config {
        let config = Config::new(sample_rate).with_preset(self.preset);
        let format = match self.bits {
            Some(DataBits::Seven) => Format::Ascii7(self.parity.unwrap_or_default()),
            Some(DataBits::Eight) => Format::Ascii8(self.parity.unwrap_or_default()),
            _ => self.alphabet.map_or(config.format(), Format::Baudot),
        };
        let config = config.with_tones(self.tones.apply(config.tones())).with_format(format);
        self.baud.into_iter().fold(config, Config::with_baud)
    }
}

settings! {
    /// The settings for receiving.
    pub struct Decode {
        /// The speed, the tones and the code
        line: Line,
        /// Do not return to letters after a space, as for weather reports
        no_usos: bool,
        /// Print what noise makes, too
        no_squelch: bool,
        /// The tuning
        afc: AfcSetting,
    }
}

impl Receives for Decode {
    fn band(&self) -> Band {
        let Line { preset, ref tones, .. } = self.line;
        // The weather service alone sends mark on the lower frequency.
        if preset == Preset::GermanWeather && tones.mark.is_none() {
            return Band::Ssb(Ssb::around(self.line.config(0).tones(), Sideband::Usb));
        }
        tones.band(Config::new(0).with_preset(preset).tones())
    }

    fn keying(&self) -> Option<Keying> {
        let config = self.line.config(0);
        Some(Keying::Teleprinter { baud: config.baud(), tones: config.tones() })
    }

    fn audio(&self, sample_rate: u32) -> Made {
        let config = self.line.config(sample_rate).with_squelch(!self.no_squelch);
        let config = if self.no_usos { config.with_unshift_on_space(false) } else { config };
        let receiver = baudot::Receiver::new(config.with_afc(self.afc.is_on()))?;
        Ok(Box::new(Teleprinter { receiver, samples: 0, advised: None }))
    }
}

#[derive(Clone)]
struct Teleprinter {
    receiver: baudot::Receiver,
    samples: u64,
    /// The format that was last advised, which is not said again.
    advised: Option<Format>,
}

impl Stage for Teleprinter {
    fn feed(&mut self, feed: Feed<'_>, findings: &mut Vec<Finding>) {
        feed.to(&mut self.receiver, |received| {
            let finding = |character| Finding::character(character, received.reception());
            findings.extend(received.character().and_then(finding));
        });
        self.samples += feed.len();
        if let (Feed::Samples(_), Some(format)) = (feed, self.receiver.other_format())
            && self.advised.replace(format) != Some(format)
        {
            findings.push(Finding::new(Advice::OtherCode(format), Reception::at(self.samples)));
        }
    }
}

settings! {
    /// The settings for sending.
    pub struct Encode {
        /// The speed, the tones and the code
        line: Line,
        /// The length of the stop. By default it is 1.5, or 2 for TDD
        stop_bits: Option<StopBits>,
        /// Whether the receiver returns to letters after a space. "either" suits both kinds
        unshift: Unshift = Unshift::Either,
        /// Send this for any character that the alphabet lacks, instead of stopping
        replace: Option<char> => placeholder("CHARACTER"),
        /// Each message is codes in hex, with the first element in the lowest bit. No shift or line end is added
        codes: bool => conflicts_with("replace"),
    }
}

impl Encode {
    fn transmitter(&self, output: Output) -> Result<baudot::Transmitter<16>, ConfigError> {
        let config = self.line.config(output.sample_rate).with_level(output.level);
        let config = self
            .stop_bits
            .into_iter()
            .fold(config, Config::with_stop_bits)
            .with_unshift(self.unshift);
        baudot::Transmitter::with_capacity(
            self.replace.into_iter().fold(config, Config::with_replacement),
        )
    }
}

fn codes_in(message: Message<'_>) -> Result<Vec<u8>, Refusal> {
    match message {
        Message::Bytes(codes) => Ok(codes.into()),
        Message::Text(line) => {
            let words = line.split(|c: char| c.is_whitespace() || c == ',');
            let read = |word: &str| {
                let digits = match word.split_at_checked(2) {
                    Some(("0x" | "0X", digits)) if !digits.is_empty() => digits,
                    _ => word,
                };
                hex::decode(if digits.len() == 1 { format!("0{digits}") } else { digits.into() })
                    .map_err(|_| {
                        Refusal::Invalid(format!("{word:?} is not a code in hex, such as 1F"))
                    })
            };
            Ok(words.map(read).collect::<Result<Vec<_>, _>>()?.concat())
        }
        _ => Err(Refusal::WrongKind),
    }
}

impl Sends for Encode {
    fn check(&self, output: Output) -> Result<(), ConfigError> {
        self.transmitter(output).map(drop)
    }

    fn prepare(
        &self,
        output: Output,
        messages: &[Message<'_>],
    ) -> Result<Vec<Transmission>, Error> {
        let refusal = |error| match error {
            SendError::Character(missing) => missing.into(),
            other => Refusal::invalid(other),
        };
        let transmitter = self.transmitter(output)?;
        if !self.codes && !messages.iter().all(|message| matches!(message, Message::Bytes(_))) {
            return teleprinter::prepare(transmitter, messages, refusal, str::to_owned);
        }
        let send =
            |transmitter: &mut baudot::Transmitter<16>, code: &u8| transmitter.send_codes(&[*code]);
        let codes = check_each(messages, |message| {
            let codes = codes_in(message)?;
            codes
                .iter()
                .try_for_each(|code| send(&mut transmitter.clone(), code))
                .map_err(refusal)?;
            Ok(codes)
        })?;
        Ok(vec![transmission(transmitter, codes.concat(), send)])
    }
}
