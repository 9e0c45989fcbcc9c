//! Packet radio.
#![no_std]
#![no_main]

use markspace::ax25::{Config, Effort, Frame, Modem, Received, Receiver, Transmitter};
use markspace_firmware::{case, finish};

/// Bytes for a frame with 256 of information.
const ROOM: usize = 400;

#[cortex_m_rt::entry]
fn main() -> ! {
    for (name, rate, modem, effort) in [
        ("AFSK 1200", 9600, Modem::AFSK_1200, Effort::Full),
        ("AFSK 1200, light", 9600, Modem::AFSK_1200, Effort::Light),
        ("AFSK 300", 8000, Modem::AFSK_300, Effort::Full),
        ("G3RUH 9600", 38_400, Modem::G3RUH_9600, Effort::Full),
        ("G3RUH 9600, light", 38_400, Modem::G3RUH_9600, Effort::Light),
        ("BPSK 1200", 8000, Modem::bpsk(1200.0), Effort::Full),
        ("BPSK 9600", 48_000, Modem::bpsk(9600.0), Effort::Full),
    ] {
        case(name, rate, |bench| {
            let config = Config::new(rate).with_modem(modem).with_effort(effort);
            let mut transmitter = Transmitter::<ROOM>::with_capacity(config).unwrap();
            let mut receiver = Receiver::<ROOM>::with_capacity(config).unwrap();
            let frame = Frame::ui("N0CALL".parse().unwrap(), "APRS".parse().unwrap(), &[b'x'; 200]);
            let mut heard = 0;
            let mut check = |received: Received<'_>| {
                heard += usize::from(received.frame().as_ref() == Ok(&frame))
            };
            transmitter.send(&frame).unwrap();
            while bench
                .pass(|block| transmitter.fill(block), |block| receiver.process(block, &mut check))
            {
            }
            receiver.flush(check);
            assert_eq!(heard, 1);
            [size_of_val(&transmitter), size_of_val(&receiver)]
        });
    }
    finish()
}
