//! Weather fax.
#![no_std]
#![no_main]

use core::mem::MaybeUninit;

use markspace::wefax::{Config, Event, Received, Receiver, Transmitter};
use markspace_firmware::{case, finish};

const RATE: u32 = 8000;
const LINES: usize = 10;

#[cortex_m_rt::entry]
fn main() -> ! {
    case("Weather fax", RATE, |bench| {
        let mut transmitter = Transmitter::new(Config::new(RATE)).unwrap();
        let mut place = MaybeUninit::uninit();
        let receiver =
            bench.setting_up.measure(|| Receiver::new_in(&mut place, Config::new(RATE)).unwrap());
        let (mut sent, mut good, mut height) = (0, 0, 0);
        let mut fill = |block: &mut [f32]| {
            while sent < LINES && transmitter.send(&[255, 0, 255]).is_ok() {
                sent += 1;
            }
            transmitter.fill(block)
        };
        let mut check = |received: Received<'_>| match received.event() {
            Event::Line(line) => {
                good += usize::from(
                    line[100..500].iter().all(|&grey| grey > 128)
                        && line[700..1100].iter().all(|&grey| grey < 128),
                )
            }
            Event::End(chart) => height = chart.height(),
            _ => {}
        };
        while bench.pass(&mut fill, |block| receiver.process(block, &mut check)) {}
        bench.setting_up.measure(|| receiver.flush(check));
        assert_eq!((good, height), (LINES, LINES));
        [size_of_val(&transmitter), size_of_val(receiver)]
    });
    finish()
}
