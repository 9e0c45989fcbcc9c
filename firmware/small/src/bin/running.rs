//! The small modem without its setting up. It is never run: `firmware/budget` checks that it links no
//! routine for floating point.
#![no_std]
#![no_main]

use core::hint::black_box;

use markspace::ax25::small::{Receiver, Transmitter};
use markspace_small_firmware as _;

#[cortex_m_rt::entry]
fn main() -> ! {
    let run: fn(&mut Receiver, &mut Transmitter, &mut [i16]) = |receiver, transmitter, samples| {
        receiver.process(samples, |frame| {
            _ = black_box(transmitter.send_bytes(black_box(frame).bytes()))
        });
        black_box((receiver.carrier_detected(), transmitter.fill(samples)));
    };
    loop {
        black_box(run);
    }
}
