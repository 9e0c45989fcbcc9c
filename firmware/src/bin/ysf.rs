//! System Fusion.
#![no_std]
#![no_main]

use core::mem::MaybeUninit;

use markspace::ysf::{
    Call, Config, Event, IqReceiver, Received, Receiver, Sender, Speech, Transmitter,
};
use markspace_firmware::{IQ_RATE, QUIET, case, finish, iq_case};

const RATE: u32 = 24_000;
const FRAMES: usize = 10;
const MOST_STACK: usize = 12 * 1024;

#[cortex_m_rt::entry]
fn main() -> ! {
    let bench = case("System Fusion", RATE, |bench| {
        let mut transmitter = Transmitter::<2>::with_capacity(Config::new(RATE)).unwrap();
        let mut place = MaybeUninit::uninit();
        let receiver =
            bench.setting_up.measure(|| Receiver::new_in(&mut place, Config::new(RATE)).unwrap());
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
        bench.setting_up.measure(|| receiver.flush(check));
        assert_eq!(heard, 1 + FRAMES);
        [size_of_val(&transmitter), size_of_val(receiver)]
    });
    assert!(bench.running_stack() < MOST_STACK);
    let config = Config::new(IQ_RATE);
    let mut transmitter = Transmitter::<3>::with_capacity(config).unwrap();
    let header = Sender::new(Call::new("N0CALL".parse().unwrap())).header();
    (0..3).for_each(|_| transmitter.send(&header).unwrap());
    iq_case(
        "System Fusion, IQ",
        QUIET,
        |block| transmitter.fill(block),
        |place| IqReceiver::new_in(place, config),
    );
    finish()
}
