//! The small receiver alone.
#![no_std]
#![no_main]

use core::mem::MaybeUninit;

use markspace::ax25::Config;
use markspace::ax25::small::Receiver;
use markspace_small_firmware::emulator::{File, run};
use markspace_small_firmware::tnc::{BLOCK, SAMPLE_RATE};

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut PLACE: MaybeUninit<Receiver> = MaybeUninit::uninit();
    run(|meter| {
        let Ok(receiver) = Receiver::new_in(PLACE, Config::new(SAMPLE_RATE)) else { panic!() };
        let (radio, frames, mut block) =
            (File::open(c"heard"), File::create(c"frames"), [0; BLOCK]);
        while radio.read(&mut block) {
            meter.measure(|| receiver.process(&block, |frame| frames.write(frame.bytes())));
            core::hint::black_box(receiver.carrier_detected());
        }
        receiver.flush(|frame| frames.write(frame.bytes()));
    })
}
