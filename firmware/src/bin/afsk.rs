//! Packet radio by AFSK alone, which links no other modem.
#![no_std]
#![no_main]

use core::mem::MaybeUninit;

use markspace::ax25::Config;
use markspace::ax25::afsk::{Receiver, Transmitter};
use markspace_firmware::{case, finish};

const RATE: u32 = 9600;
/// Bytes for a frame with 256 of information.
const ROOM: usize = 400;

#[cortex_m_rt::entry]
fn main() -> ! {
    case("AFSK 1200 alone", RATE, |bench| {
        let (config, mut place, mut heard) = (Config::new(RATE), MaybeUninit::uninit(), 0);
        let mut transmitter = Transmitter::<ROOM>::with_capacity(config).unwrap();
        let receiver =
            bench.setting_up.measure(|| Receiver::<ROOM>::new_in(&mut place, config).unwrap());
        transmitter.send_bytes(&[b'x'; 200]).unwrap();
        while bench
            .pass(|block| transmitter.fill(block), |block| receiver.process(block, |_| heard += 1))
        {
        }
        bench.setting_up.measure(|| receiver.flush(|_| heard += 1));
        assert_eq!(heard, 1);
        [size_of_val(&transmitter), size_of_val(receiver)]
    });
    finish()
}
