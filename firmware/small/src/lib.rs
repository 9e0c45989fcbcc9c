//! Firmware for chips with no FPU. `tnc` and `pager` are for any board, and `emulator` and `sending` are QEMU's.
#![no_std]

pub mod emulator;
pub mod pager;
pub mod sending;
pub mod tnc;

#[path = "../../src/meter.rs"]
mod meter;
