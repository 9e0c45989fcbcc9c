//! The program's options as one JSON object, for the front ends in other languages.

use serde_json::{Map, Value};

#[cfg(feature = "files")]
use crate::file::{Description, Events, RawFormat, Reader};
use crate::settings::{Scalar, from_json};
use crate::{Channel, Decoder, Encoder, Error, Frequency, Mode, Signal};

/// An object whose keys are taken out one by one. What is left are a mode's settings.
struct Keys(Map<String, Value>);

impl Keys {
    fn new(json: &Value) -> Result<Self, Error> {
        let object =
            json.as_object().ok_or_else(|| Error::setting("options", "they must be an object"))?;
        let given = object.iter().filter(|(_, value)| !value.is_null());
        Ok(Self(given.map(|(name, value)| (name.replace('_', "-"), value.clone())).collect()))
    }

    fn take<T, E: ToString>(
        &mut self,
        name: &str,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<Option<T>, Error> {
        let text = self
            .0
            .shift_remove(name)
            .map(|value| value.as_str().map_or_else(|| value.to_string(), str::to_owned));
        text.map(|text| parse(&text).map_err(|reason| Error::setting(name, reason))).transpose()
    }

    /// For a value that serde reads from a word.
    fn word<T: serde::de::DeserializeOwned>(&mut self, name: &str) -> Result<Option<T>, Error> {
        self.take(name, |text| serde_json::from_value(text.to_ascii_lowercase().into()))
    }

    fn channel(mut self, usual: Option<&Channel>) -> Result<Channel, Error> {
        let (place, sideband) =
            (self.take("tune", |text| Channel::tuned(text, Mode::Auto))?, self.word("sideband")?);
        let mode = match usual {
            Some(usual) if self.0.is_empty() => usual.mode.clone(),
            _ => {
                self.0.entry("mode").or_insert("auto".into());
                from_json::<Mode>(&Value::Object(self.0))?
            }
        };
        mode.check()?;
        Ok(Channel {
            mode,
            sideband: sideband.or(usual.and_then(|usual| usual.sideband)),
            ..place.unwrap_or(Channel::new(Mode::Auto))
        })
    }
}

/// What to decode and what the input is, under the names of the program's options.
///
/// Besides `mode`, which is `auto` by default, and that mode's settings, the keys are `tune`,
/// `sideband`, `iq`, `iq-centre`, `ppm`, `channel` and `channels`, and for files `format` and `rate`.
/// `_` may stand for `-`. `tune` is one channel or a list of them. Each is a frequency or `all`, or
/// that and `:MODE`, or an object with its own `tune`, `mode` and settings.
///
/// ```
/// use markspace_engine::{Options, Signal};
/// use serde_json::json;
///
/// let tune = json!(["439.9875M", {"tune": "-25k", "mode": "g3ruh", "baud": 4800}]);
/// let options = Options::from_json(&json!({"mode": "pocsag", "iq_centre": "439.5M", "tune": tune}))?;
/// let decoder = options.decoder(Signal::iq(2_400_000))?;
/// # Ok::<(), markspace_engine::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Options {
    listeners: Vec<Channel>,
    is_iq: Option<bool>,
    centre: Option<Frequency>,
    ppm: Option<f32>,
    only_channel: Option<usize>,
    channels: Option<usize>,
    #[cfg(feature = "files")]
    headerless: (Option<RawFormat>, Option<u32>),
}

impl Options {
    /// Reads and checks them.
    ///
    /// # Errors
    /// Names a key that is unknown, or whose value is wrong.
    pub fn from_json(json: &Value) -> Result<Self, Error> {
        let mut keys = Keys::new(json)?;
        let tunes = match keys.0.shift_remove("tune") {
            Some(Value::Array(list)) => list,
            one => one.into_iter().collect(),
        };
        let mut options = Self {
            listeners: Vec::new(),
            is_iq: keys.take("iq", Scalar::parse)?,
            centre: keys
                .take("iq-centre", Frequency::parse_centre)?
                .or(keys.take("iq-center", Frequency::parse_centre)?),
            ppm: keys.take("ppm", Scalar::parse)?,
            only_channel: keys.take("channel", str::parse)?,
            channels: keys.take("channels", str::parse)?,
            #[cfg(feature = "files")]
            headerless: (
                keys.word("format")?,
                keys.take("rate", |text| text.parse().map(|rate: Frequency| rate.hz() as u32))?,
            ),
        };
        let usual = keys.channel(None)?;
        let tuned = |tune: Value| {
            let object = match tune.as_str().and_then(|text| text.split_once(':')) {
                _ if tune.is_object() => tune,
                Some((frequency, mode)) => serde_json::json!({ "tune": frequency, "mode": mode }),
                None => serde_json::json!({ "tune": tune }),
            };
            Keys::new(&object)?.channel(Some(&usual))
        };
        options.listeners = match tunes.is_empty() {
            true => vec![usual],
            false => tunes.into_iter().map(tuned).collect::<Result<_, _>>()?,
        };
        Ok(options)
    }

    /// What is listened for, and where.
    pub fn channels(&self) -> &[Channel] {
        &self.listeners
    }

    /// Makes a decoder that gives hints, for this signal as the options change it.
    ///
    /// # Errors
    /// Names an option that does not fit the signal.
    pub fn decoder(&self, signal: Signal) -> Result<Decoder, Error> {
        #[cfg(feature = "files")]
        if self.headerless != (None, None) {
            return Err(Error::setting(
                "format and rate",
                "they are for files; give a stream's samples as numbers",
            ));
        }
        let is_iq = self.is_iq == Some(true);
        let signal =
            self.channels.or(is_iq.then_some(2)).into_iter().fold(signal, Signal::with_channels);
        self.decoder_as_is(if is_iq { signal.as_iq() } else { signal })
    }

    fn decoder_as_is(&self, signal: Signal) -> Result<Decoder, Error> {
        let signal = self.centre.map(Frequency::hz).into_iter().fold(signal, Signal::with_centre);
        let signal = self.ppm.into_iter().fold(signal, Signal::with_ppm);
        let signal = self.only_channel.into_iter().fold(signal, Signal::with_only_channel);
        Ok(Decoder::with_channels(&self.listeners, signal)?.with_hints())
    }

    /// What they say of a file, for opening a [`Reader`].
    #[cfg(feature = "files")]
    pub fn description(&self) -> Description {
        Description {
            format: self.headerless.0,
            sample_rate: self.headerless.1,
            channels: self.channels,
            is_iq: self.is_iq.or(self.only_channel.map(|_| false)),
            centre_hz: self.centre.map(Frequency::hz),
            start: None,
        }
    }

    /// Decodes a reader that was opened with [`description`](Self::description).
    ///
    /// # Errors
    /// Names an option that does not fit the file.
    #[cfg(feature = "files")]
    pub fn events(&self, reader: Reader) -> Result<Events, Error> {
        let decoder = self.decoder_as_is(reader.signal())?;
        Ok(Events::new(reader, decoder))
    }
}

impl Encoder {
    /// Makes an encoder from an object with `mode`, its settings, and if wanted `level` and `iq`.
    ///
    /// # Errors
    /// Names a key that is unknown, or whose value is wrong.
    pub fn from_json(json: &Value, sample_rate: u32) -> Result<Self, Error> {
        let mut keys = Keys::new(json)?;
        let (level, is_iq) = (keys.take("level", f32::parse)?, keys.take("iq", bool::parse)?);
        let signal =
            if is_iq == Some(true) { Signal::iq(sample_rate) } else { Signal::audio(sample_rate) };
        level
            .into_iter()
            .try_fold(Self::new(from_json(&Value::Object(keys.0))?, signal)?, Self::with_level)
    }
}
