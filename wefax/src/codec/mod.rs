//! Lines to whole charts.

pub(crate) mod alignment;
pub(crate) mod chart;
pub(crate) mod received;
pub(crate) mod send_error;
