//! Packet radio.
#![no_std]
#![no_main]

use core::mem::MaybeUninit;

use markspace::ax25::{Config, Effort, Frame, IqReceiver, Modem, Received, Receiver, Transmitter};
use markspace_firmware::{IQ_RATE, QUIET, case, finish, iq_case};

/// Bytes for a frame with 256 of information.
const ROOM: usize = 400;

#[cortex_m_rt::entry]
fn main() -> ! {
    // The noise keeps the sequence detectors at work.
    for (name, rate, modem, effort, noise_level) in [
        ("AFSK 1200", 9600, Modem::AFSK_1200, Effort::Full, 0.2),
        ("AFSK 1200, light", 9600, Modem::AFSK_1200, Effort::Light, QUIET),
        ("AFSK 300", 8000, Modem::AFSK_300, Effort::Full, 0.35),
        ("G3RUH 9600", 38_400, Modem::G3RUH_9600, Effort::Full, 0.2),
        ("G3RUH 9600, light", 38_400, Modem::G3RUH_9600, Effort::Light, QUIET),
        ("BPSK 1200", 8000, Modem::bpsk(1200.0), Effort::Full, QUIET),
        ("BPSK 9600", 48_000, Modem::bpsk(9600.0), Effort::Full, QUIET),
    ] {
        case(name, rate, |bench| {
            bench.noise_level = noise_level;
            let config = Config::new(rate).with_modem(modem).with_effort(effort);
            let mut transmitter = Transmitter::<ROOM>::with_capacity(config).unwrap();
            let mut place = MaybeUninit::uninit();
            let receiver =
                bench.setting_up.measure(|| Receiver::<ROOM>::new_in(&mut place, config).unwrap());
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
            bench.setting_up.measure(|| receiver.flush(check));
            assert_eq!(heard, 1);
            [size_of_val(&transmitter), size_of_val(receiver)]
        });
    }
    for (name, modem, noise_level) in
        [("AFSK 1200, IQ", Modem::AFSK_1200, 0.55), ("G3RUH 9600, IQ", Modem::G3RUH_9600, 0.45)]
    {
        let config = Config::new(IQ_RATE).with_modem(modem);
        let mut transmitter = Transmitter::<ROOM>::with_capacity(config).unwrap();
        transmitter.send_bytes(&[b'x'; 40]).unwrap();
        iq_case(
            name,
            noise_level,
            |block| transmitter.fill(block),
            |place| IqReceiver::<ROOM>::new_in(place, config),
        );
    }
    finish()
}
