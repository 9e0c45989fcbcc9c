//! APRS, through its public interface.

mod igate;
mod reading;
mod writing;
