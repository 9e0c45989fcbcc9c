//! The description of one setting, from which a front end makes an option or a form's field.

use super::value::{Form, Value};
use crate::Error;

/// One of a mode's settings.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Setting {
    /// Its name, such as `no-afc`. The program has an option of that name.
    pub name: String,
    /// Another name that is understood.
    pub alias: Option<&'static str>,
    /// What it does. The names of other settings stand in backticks.
    pub help: String,
    /// What kind of value it takes.
    pub form: Form,
    /// A word for the value, such as `HZ`.
    pub placeholder: Option<&'static str>,
    /// Its value now, if it has one.
    pub value: Option<String>,
    /// Its value at the start, if it has one.
    pub default: Option<String>,
    /// Whether it must be given a value.
    pub is_required: bool,
    /// Whether it concerns only calls of speech.
    pub is_for_speech: bool,
    /// A setting that must be given with it.
    pub requires: Option<&'static str>,
    /// A setting that must not.
    pub conflicts_with: Option<&'static str>,
}

impl Setting {
    pub(crate) fn new(field: &str, help: &str) -> Self {
        Self {
            name: field.trim_start_matches("r#").replace('_', "-"),
            alias: None,
            help: help.trim().into(),
            form: Form::Text,
            placeholder: None,
            value: None,
            default: None,
            is_required: false,
            is_for_speech: false,
            requires: None,
            conflicts_with: None,
        }
    }

    pub(crate) fn alias(self, name: &'static str) -> Self {
        Self { alias: Some(name), ..self }
    }

    pub(crate) fn placeholder(self, word: &'static str) -> Self {
        Self { placeholder: Some(word), ..self }
    }

    pub(crate) fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    pub(crate) fn for_speech(self) -> Self {
        Self { is_for_speech: true, ..self }
    }

    pub(crate) fn requires(self, name: &'static str) -> Self {
        Self { requires: Some(name), ..self }
    }

    pub(crate) fn conflicts_with(self, name: &'static str) -> Self {
        Self { conflicts_with: Some(name), ..self }
    }

    /// Whether its value is not the default.
    pub fn is_changed(&self) -> bool {
        self.value != self.default
    }
}

pub(crate) type Visitor<'a> = &'a mut dyn FnMut(Setting, &mut dyn Value);

/// A field of a mode's settings: one value, or a group of them.
pub(crate) trait Field {
    /// `setting` describes the field, which a group has no use for.
    fn visit(&mut self, setting: Setting, visitor: Visitor<'_>);
}

impl<T: Value> Field for T {
    fn visit(&mut self, setting: Setting, visitor: Visitor<'_>) {
        visitor(Setting { form: self.form(), value: self.get(), ..setting }, self);
    }
}

/// Declares a struct of settings. Each field's comment is its help. `= VALUE` gives a default other
/// than the type's, and `=> METHOD(..)` calls the builders of [`Setting`].
macro_rules! settings {
    ($(#[$about:meta])* pub struct $name:ident $(<$group:ident>)? {
        $(
            $(#[doc = $help:literal])+
            $field:ident: $type:ty $(= $default:expr)? $(=> $($method:ident($($argument:expr)?)).+)?,
        )*
    }) => {
        $(#[$about])*
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct $name $(<$group>)? {
            $($(#[doc = $help])+ pub $field: $type,)*
        }

        impl $(<$group: Default>)? Default for $name $(<$group>)? {
            fn default() -> Self {
                Self { $($field: $crate::settings::usual!($($default)?),)* }
            }
        }

        impl $(<$group: $crate::settings::Field>)? $crate::settings::Field for $name $(<$group>)? {
            fn visit(&mut self, _: $crate::Setting, _visitor: $crate::settings::Visitor<'_>) {
                $(
                    let setting = $crate::Setting::new(stringify!($field), concat!($($help),+))
                        $($(.$method($($argument)?))+)?;
                    $crate::settings::Field::visit(&mut self.$field, setting, _visitor);
                )*
            }
        }
    };
}
pub(crate) use settings;

/// The given value, or else the type's default.
macro_rules! usual {
    () => {
        Default::default()
    };
    ($value:expr) => {
        $value
    };
}
pub(crate) use usual;

/// Checks that the settings go together.
pub(crate) fn check(settings: &[Setting]) -> Result<(), Error> {
    let is_given = |name| settings.iter().any(|other| other.name == name && other.is_changed());
    for setting in settings {
        let reason = match (setting.requires, setting.conflicts_with) {
            _ if setting.is_required && setting.value.is_none() => "it must be given".into(),
            _ if !setting.is_changed() => continue,
            (Some(other), _) if !is_given(other) => format!("it needs {other} too"),
            (_, Some(other)) if is_given(other) => format!("it does not go with {other}"),
            _ => continue,
        };
        return Err(Error::setting(&setting.name, reason));
    }
    Ok(())
}
