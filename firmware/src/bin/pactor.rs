//! PACTOR-I. It has no transmitter, so one known packet is keyed again and again.
#![no_std]
#![no_main]

use core::mem::MaybeUninit;

use markspace::dsp::modulate::FskModulator;
use markspace::pactor::{Config, Received, Receiver};
use markspace_firmware::{case, finish};

const RATE: u32 = 8000;
const PACKET: &[u8; 12] = b"\xAA1N0CALL\r\x01\x6C\x30";
/// Bits at 100 baud in a cycle.
const CYCLE: usize = 125;

#[cortex_m_rt::entry]
fn main() -> ! {
    case("PACTOR", RATE, |bench| {
        let (config, mut place) = (Config::new(RATE), MaybeUninit::uninit());
        let receiver = bench.setting_up.measure(|| Receiver::new_in(&mut place, config).unwrap());
        let mut modulator = FskModulator::new(RATE, 100.0, config.tones(), 0.5).unwrap();
        let bit = |n: usize| PACKET.get(n / 8).is_some_and(|byte| byte >> (n % 8) & 1 != 0);
        let mut bits = (0..4 * CYCLE).map(|n| bit(n % CYCLE) == (n / CYCLE).is_multiple_of(2));
        let mut expected = "1N0CALL\r".chars();
        let mut check = |received: Received| assert_eq!(received.character(), expected.next());
        while bench.pass(
            |block| modulator.fill(block, &mut bits),
            |block| receiver.process(block, &mut check),
        ) {}
        bench.setting_up.measure(|| receiver.flush(check));
        assert_eq!(expected.as_str(), "");
        [0, size_of_val(receiver)]
    });
    finish()
}
