//! The small transmitter on the emulator's board. Neither step is inlined, so that they share the stack.

use core::mem::MaybeUninit;

use markspace::ax25::Config;
use markspace::ax25::small::Transmitter;

use crate::emulator::File;
use crate::tnc::{BLOCK, SAMPLE_RATE};

/// Makes the transmitter in its place.
#[inline(never)]
pub fn set_up(place: &mut MaybeUninit<Transmitter>) -> Option<&mut Transmitter> {
    Transmitter::new_in(place, Config::new(SAMPLE_RATE)).ok()
}

/// Plays one block, and returns whether there was any signal.
#[inline(never)]
pub fn play(transmitter: &mut Transmitter, radio: &File) -> bool {
    let mut block = [0; BLOCK];
    let count = transmitter.fill(&mut block);
    radio.write(&block[..count]);
    count > 0
}
