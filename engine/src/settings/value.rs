//! The values of settings, to text and back.

use std::str::FromStr;

/// What kind of value a [`Setting`](crate::Setting) takes.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Form {
    /// `true` or `false`.
    Flag,
    /// A number.
    Number,
    /// One of these words.
    Choice(Vec<&'static str>),
    /// Text by rules of its own, such as a callsign.
    Text,
}

pub(crate) trait Scalar: Sized {
    fn form() -> Form {
        Form::Text
    }

    fn parse(text: &str) -> Result<Self, String>;

    fn text(&self) -> String;
}

/// A scalar that may be absent.
pub(crate) trait Value {
    fn form(&self) -> Form;
    fn get(&self) -> Option<String>;
    fn set(&mut self, text: &str) -> Result<(), String>;
}

impl<T: Scalar> Value for T {
    fn form(&self) -> Form {
        T::form()
    }

    fn get(&self) -> Option<String> {
        Some(self.text())
    }

    fn set(&mut self, text: &str) -> Result<(), String> {
        T::parse(text).map(|value| *self = value)
    }
}

impl<T: Scalar> Value for Option<T> {
    fn form(&self) -> Form {
        T::form()
    }

    fn get(&self) -> Option<String> {
        self.as_ref().map(T::text)
    }

    fn set(&mut self, text: &str) -> Result<(), String> {
        T::parse(text).map(|value| *self = Some(value))
    }
}

pub(crate) fn parsed<T: FromStr<Err: ToString>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error: T::Err| error.to_string())
}

/// Makes a scalar of a type that parses and displays.
macro_rules! scalar {
    ($type:ty, $form:ident $(, $wanted:literal)?) => {
        impl $crate::settings::Scalar for $type {
            fn form() -> $crate::Form {
                $crate::Form::$form
            }

            fn parse(text: &str) -> Result<Self, String> {
                $crate::settings::parsed(text)
                    $(.map_err(|_| format!("it is '{text}', but must be {}", $wanted)))?
            }

            fn text(&self) -> String {
                self.to_string()
            }
        }
    };
}
pub(crate) use scalar;

scalar!(bool, Flag, "true or false");
scalar!(f32, Number, "a number");
scalar!(u64, Number, "a whole number");
scalar!(char, Text);

/// Makes a scalar of a type that has a few named values.
macro_rules! choice {
    ($type:ty: $($name:literal => $value:expr),+ $(,)?) => {
        impl $crate::settings::Scalar for $type {
            fn form() -> $crate::Form {
                $crate::Form::Choice(vec![$($name),+])
            }

            fn parse(text: &str) -> Result<Self, String> {
                match text.to_ascii_lowercase().as_str() {
                    $($name => Ok($value),)+
                    _ => Err(format!("it is '{text}', but must be one of {}", [$($name),+].join(", "))),
                }
            }

            fn text(&self) -> String {
                let named = [$(($name, $value)),+].into_iter().find(|(_, value)| value == self);
                named.map_or_else(|| format!("{self:?}"), |(name, _)| name.into())
            }
        }
    };
}
pub(crate) use choice;
