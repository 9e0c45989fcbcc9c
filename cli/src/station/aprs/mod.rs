//! What makes a packet station an APRS station: its IGate and its beacons.

pub(crate) mod beacons;
pub(crate) mod igate;
pub(crate) mod table;
