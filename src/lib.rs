//! Amateur radio digital modes without `std` or a heap.
#![no_std]

pub use fsk_dsp as dsp;
