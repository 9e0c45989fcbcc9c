//! System Fusion.
#![no_std]
#![no_main]

use markspace::ysf::{Call, Config, Event, Received, Receiver, Sender, Speech, Transmitter};
use markspace_firmware::{case, finish};

const RATE: u32 = 24_000;
const FRAMES: usize = 10;

#[cortex_m_rt::entry]
fn main() -> ! {
    case("System Fusion", RATE, |bench| {
        let mut transmitter = Transmitter::<2>::with_capacity(Config::new(RATE)).unwrap();
        let mut receiver = Receiver::new(Config::new(RATE)).unwrap();
        let source = "N0CALL".parse().unwrap();
        let (mut sender, mut speech) =
            (Sender::new(Call::new(source)), [Speech::HALF_RATE_SILENCE; 5 * FRAMES].into_iter());
        let (mut next, mut heard) = (Some(sender.header()), 0);
        let mut fill = |block: &mut [f32]| {
            while next.as_ref().is_some_and(|frame| transmitter.send(frame).is_ok()) {
                next = sender.voice(&mut speech).unwrap();
            }
            transmitter.fill(block)
        };
        let mut check = |received: Received<'_>| {
            heard += usize::from(
                matches!(received.event(), Event::Frame(_))
                    && received.call().source == Some(source),
            );
        };
        while bench.pass(&mut fill, |block| receiver.process(block, &mut check)) {}
        receiver.flush(check);
        assert_eq!(heard, 1 + FRAMES);
        [size_of_val(&transmitter), size_of_val(&receiver)]
    });
    finish()
}
