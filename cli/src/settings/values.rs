//! Checks of single values in the settings file.

use std::fmt::Display;
use std::str::FromStr;

use markspace::dsp::ConfigError;
use serde::de::Error;
use serde::{Deserialize, Deserializer};

/// A string that is read as on the command line.
pub(crate) fn parsed<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
    from: D,
) -> Result<T, D::Error> {
    String::deserialize(from)?
        .trim()
        .parse()
        .map_err(|error| D::Error::custom(format_args!("{error:#}")))
}

/// A number from `MIN` to `MAX`.
pub(crate) fn within<'de, D: Deserializer<'de>, T: From<f32>, const MIN: i32, const MAX: i32>(
    from: D,
) -> Result<T, D::Error> {
    let value = ConfigError::check("the value", f32::deserialize(from)?, MIN as f32..=MAX as f32);
    value.map(T::from).map_err(D::Error::custom)
}
