//! Paging.
#![no_std]
#![no_main]

use core::mem::MaybeUninit;

use markspace::pocsag::{Address, Baud, Config, IqReceiver, Page, Received, Receiver, Transmitter};
use markspace_firmware::{IQ_RATE, case, finish, iq_case};

const RATE: u32 = 12_000;
/// RMS. On a cleaner signal the other two speeds would rest.
const AUDIO_NOISE: f32 = 0.55;
const IQ_NOISE: f32 = 1.1;
const TEXT: &str = "The quick brown fox jumps over the lazy dog";

#[cortex_m_rt::entry]
fn main() -> ! {
    let all = Config::new(RATE);
    for (name, config) in
        [("POCSAG, three speeds", all), ("POCSAG 1200", all.with_baud(Baud::B1200))]
    {
        case(name, RATE, |bench| {
            bench.noise_level = AUDIO_NOISE;
            let mut transmitter = Transmitter::<64>::with_capacity(config).unwrap();
            let mut place = MaybeUninit::uninit();
            let receiver =
                bench.setting_up.measure(|| Receiver::<32>::new_in(&mut place, config).unwrap());
            let mut heard = 0;
            let mut check = |page: Received<'_>| {
                heard += usize::from(page.is_complete() && page.text().eq(TEXT.chars()))
            };
            transmitter
                .send(&Page::alphanumeric(Address::new(1_234_567).unwrap(), TEXT).unwrap())
                .unwrap();
            while bench
                .pass(|block| transmitter.fill(block), |block| receiver.process(block, &mut check))
            {
            }
            bench.setting_up.measure(|| receiver.flush(check));
            assert_eq!(heard, 1);
            [size_of_val(&transmitter), size_of_val(receiver)]
        });
    }
    let config = Config::new(IQ_RATE);
    let mut transmitter = Transmitter::<64>::with_capacity(config).unwrap();
    transmitter.send(&Page::alphanumeric(Address::new(8).unwrap(), TEXT).unwrap()).unwrap();
    iq_case(
        "POCSAG, IQ",
        IQ_NOISE,
        |block| transmitter.fill(block),
        |place| IqReceiver::<32>::new_in(place, config),
    );
    finish()
}
