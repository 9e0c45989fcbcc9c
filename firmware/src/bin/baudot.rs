//! RTTY.
#![no_std]
#![no_main]

use core::mem::MaybeUninit;

use markspace::baudot::{Config, Received, Receiver, Transmitter};
use markspace_firmware::{case, finish};

const RATE: u32 = 8000;
const TEXT: &str = "CQ CQ DE N0CALL N0CALL K";

#[cortex_m_rt::entry]
fn main() -> ! {
    case("RTTY", RATE, |bench| {
        let mut transmitter = Transmitter::<64>::with_capacity(Config::new(RATE)).unwrap();
        let mut place = MaybeUninit::uninit();
        let receiver =
            bench.setting_up.measure(|| Receiver::new_in(&mut place, Config::new(RATE)).unwrap());
        let mut expected = TEXT.chars();
        let mut check = |received: Received| {
            assert!(received.character().is_none_or(|c| Some(c) == expected.next()))
        };
        transmitter.send(TEXT).unwrap();
        while bench
            .pass(|block| transmitter.fill(block), |block| receiver.process(block, &mut check))
        {
        }
        bench.setting_up.measure(|| receiver.flush(check));
        assert_eq!(expected.as_str(), "");
        [size_of_val(&transmitter), size_of_val(receiver)]
    });
    finish()
}
