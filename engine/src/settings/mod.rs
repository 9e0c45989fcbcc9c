//! Typed settings that can also be reached by name, so that every front end has the same ones.

mod by_name;
mod setting;
mod value;

pub use by_name::Settings;
pub(crate) use by_name::{describe, display, from_json, named, set, set_all, to_json};
pub use setting::Setting;
pub(crate) use setting::{Field, Visitor, check, settings, usual};
pub use value::Form;
pub(crate) use value::{Scalar, choice, parsed, scalar};
