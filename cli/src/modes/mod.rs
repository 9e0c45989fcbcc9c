//! The engine's modes on the command line.

pub(crate) mod examples;
mod options;
mod selection;

pub(crate) use options::{
    mode_command, mode_of, modem_commands, modem_named, modem_of, one_of, with_given,
};
pub(crate) use selection::Selection;
