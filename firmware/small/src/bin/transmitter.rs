//! The small transmitter alone.
#![no_std]
#![no_main]

use core::mem::MaybeUninit;

use markspace::ax25::Frame;
use markspace::ax25::small::Transmitter;
use markspace_small_firmware::emulator::{File, run};
use markspace_small_firmware::sending::{play, set_up};

#[inline(never)]
fn queue(transmitter: &mut Transmitter) -> Option<()> {
    transmitter.send(&Frame::ui("N0CALL".parse().ok()?, "APRS".parse().ok()?, &[b'x'; 256])).ok()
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
