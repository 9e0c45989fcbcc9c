//! A whole mode's settings, by their names.

use std::fmt;

use serde_json::{Map, Value as Json};

use super::setting::{Field, Setting, check};
use super::value::Form;
use crate::Error;

/// The key that holds a mode's name among its settings.
const MODE: &str = "mode";

/// The settings of a [`Mode`](crate::Mode) or a [`SendMode`](crate::SendMode) by name, for a front
/// end that knows no mode itself.
///
/// ```
/// use markspace_engine::{Mode, Settings};
///
/// let mut mode: Mode = "rtty".parse()?;
/// mode.set("baud", "50")?;
/// assert_eq!(mode, serde_json::from_str(r#"{"mode": "rtty", "baud": 50}"#)?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Settings: Clone {
    /// Every mode, with its default settings.
    fn all() -> Vec<Self>;

    /// Its name, such as `afsk1200`.
    fn name(&self) -> &'static str;

    /// What it is, in one line.
    fn about(&self) -> &'static str;

    /// All that can be set.
    fn settings(&self) -> Vec<Setting>;

    /// Every mode as a JSON object with its `name`, its `about` and its `settings`.
    fn catalogue() -> Json {
        let entry = |mode: Self| serde_json::json!({ "name": mode.name(), "about": mode.about(), "settings": mode.settings() });
        Self::all().into_iter().map(entry).collect()
    }

    /// Changes one setting. `_` may stand for `-` in its name.
    ///
    /// # Errors
    /// If there is no such setting, or it cannot have that value.
    fn set(&mut self, name: &str, value: &str) -> Result<(), Error>;
}

pub(crate) fn named<M: Settings>(name: &str) -> Result<M, Error> {
    M::all().into_iter().find(|mode| mode.name() == name).ok_or_else(|| Error::UnknownMode {
        name: name.into(),
        known: M::all().iter().map(M::name).collect(),
    })
}

fn list(mode: &mut dyn Field) -> Vec<Setting> {
    let mut settings = Vec::new();
    mode.visit(Setting::new("", ""), &mut |setting, _| settings.push(setting));
    settings
}

pub(crate) fn describe(mode: &mut dyn Field, usual: &mut dyn Field) -> Vec<Setting> {
    let pairs = list(mode).into_iter().zip(list(usual));
    pairs.map(|(setting, usual)| Setting { default: usual.value, ..setting }).collect()
}

pub(crate) fn set(mode: &mut dyn Field, name: &str, text: &str) -> Result<(), Error> {
    let (wanted, mut outcome) = (name.replace('_', "-"), None);
    mode.visit(Setting::new("", ""), &mut |setting, value| {
        if setting.name == wanted || setting.alias == Some(&wanted) {
            outcome = Some(value.set(text));
        }
    });
    let unknown = || {
        let names: Vec<_> = list(mode).into_iter().map(|setting| setting.name).collect();
        Err(match names.is_empty() {
            true => "this mode has no settings; name the mode that has this one".into(),
            false => format!("there is no such setting; this mode has {}", names.join(", ")),
        })
    };
    outcome.unwrap_or_else(unknown).map_err(|reason| Error::setting(name, reason))
}

fn changes(mode: &impl Settings) -> impl Iterator<Item = (String, Form, String)> {
    let changed = mode.settings().into_iter().filter(Setting::is_changed);
    changed.filter_map(|setting| Some((setting.name, setting.form, setting.value?)))
}

pub(crate) fn display(mode: &impl Settings, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.write_str(mode.name())?;
    changes(mode).try_for_each(|(name, form, value)| match form {
        Form::Flag => write!(f, " --{name}"),
        _ => write!(f, " --{name} {value}"),
    })
}

pub(crate) fn to_json(mode: &impl Settings) -> Map<String, Json> {
    let fields = changes(mode).map(|(name, form, value)| match form {
        Form::Flag | Form::Number => (name, value.parse().unwrap_or(Json::String(value))),
        _ => (name, Json::String(value)),
    });
    [(MODE.into(), mode.name().into())].into_iter().chain(fields).collect()
}

/// From a mode's name, or from an object with that name and any settings. Null leaves the default.
pub(crate) fn from_json<M: Settings>(json: &Json) -> Result<M, Error> {
    let name = json.as_str().or(json[MODE].as_str());
    let mode: M = named(name.ok_or_else(|| Error::setting(MODE, "it must be a mode's name"))?)?;
    set_all(mode, json.as_object().into_iter().flatten().filter(|(name, _)| *name != MODE))
}

pub(crate) fn set_all<'a, M: Settings>(
    mut mode: M,
    values: impl Iterator<Item = (&'a String, &'a Json)>,
) -> Result<M, Error> {
    for (name, value) in values {
        match value {
            Json::Null => {}
            Json::String(text) => mode.set(name, text)?,
            // Python writes 1200.0 where a choice has 1200.
            Json::Bool(_) | Json::Number(_) => {
                mode.set(name, value.to_string().trim_end_matches(".0"))?
            }
            _ => return Err(Error::setting(name, "it must be text, a number, true or false")),
        }
    }
    check(&mode.settings()).map(|()| mode)
}
