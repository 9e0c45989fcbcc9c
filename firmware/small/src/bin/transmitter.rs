//! The small transmitter alone.
#![no_std]
#![no_main]

use core::mem::MaybeUninit;

use markspace::ax25::small::Transmitter;
use markspace::ax25::{Config, Frame};
use markspace_small_firmware::emulator::{File, run};
use markspace_small_firmware::tnc::{BLOCK, SAMPLE_RATE};

#[inline(never)]
fn set_up(place: &mut MaybeUninit<Transmitter>) -> Option<&mut Transmitter> {
    Transmitter::new_in(place, Config::new(SAMPLE_RATE)).ok()
}

#[inline(never)]
fn queue(transmitter: &mut Transmitter) -> Option<()> {
    transmitter.send(&Frame::ui("N0CALL".parse().ok()?, "APRS".parse().ok()?, &[b'x'; 256])).ok()
}

#[inline(never)]
fn play(transmitter: &mut Transmitter, radio: &File) -> bool {
    let mut block = [0; BLOCK];
    let count = transmitter.fill(&mut block);
    radio.write(&block[..count]);
    count > 0
}

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut PLACE: MaybeUninit<Transmitter> = MaybeUninit::uninit();
    run(|meter| {
        let (Some(transmitter), radio) = (set_up(PLACE), File::create(c"played")) else { panic!() };
        assert!(meter.measure(|| queue(transmitter)).is_some());
        while meter.measure(|| play(transmitter, &radio)) {}
    })
}
