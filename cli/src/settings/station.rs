//! The `[station]` table of the settings.

use serde::Deserialize;
use toml::Spanned;

use crate::station::geography::Locator;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Station {
    pub(crate) call: Option<Spanned<String>>,
    pub(crate) locator: Option<Locator>,
}
