//! Firmware for chips with no FPU. `tnc` and `pager` are for any board, and `emulator` is QEMU's.
#![no_std]

pub mod emulator;
pub mod pager;
pub mod tnc;

#[path = "../../src/meter.rs"]
mod meter;
