//! AMTOR in modes B, A and L.
#![no_std]
#![no_main]

use core::mem::MaybeUninit;

use markspace::amtor::arq::{LinkEvent, Listener, Station};
use markspace::amtor::{Config, Received, Receiver, Transmitter};
use markspace_firmware::{BLOCK, Bench, case, finish};

const RATE: u32 = 8000;
const CONFIG: Config = Config::new(RATE);
const TEXT: &str = "CQ DE N0CALL K";

fn broadcast(bench: &mut Bench) -> [usize; 2] {
    let mut transmitter = Transmitter::<64>::with_capacity(CONFIG).unwrap();
    let mut place = MaybeUninit::uninit();
    let receiver = bench.setting_up.measure(|| Receiver::new_in(&mut place, CONFIG).unwrap());
    let mut expected = TEXT.chars();
    let mut check = |received: Received| {
        assert!(received.character().is_none_or(|c| Some(c) == expected.next()))
    };
    transmitter.send(TEXT).unwrap();
    while bench.pass(|block| transmitter.fill(block), |block| receiver.process(block, &mut check)) {
    }
    bench.setting_up.measure(|| receiver.flush(check));
    assert_eq!(expected.as_str(), "");
    [size_of_val(&transmitter), size_of_val(receiver)]
}

/// Gives `hear` eight seconds of a contact: the slave, and what both stations send.
fn contact(mut hear: impl FnMut(&mut Station<64>, &[f32; BLOCK]) -> [f32; BLOCK]) {
    let selcal = "NALL".parse().unwrap();
    let mut master = Station::<64>::with_capacity(CONFIG).unwrap();
    let mut slave = Station::with_capacity(CONFIG.with_selcal(selcal)).unwrap();
    master.call(selcal).unwrap();
    master.send(TEXT).unwrap();
    for _ in 0..8 * RATE as usize / BLOCK {
        let mut block = [0.0; BLOCK];
        master.fill(&mut block);
        master.process(&hear(&mut slave, &block), |_| {});
    }
}

fn copy(from: &[f32]) -> impl FnOnce(&mut [f32]) -> usize {
    |block| {
        block.copy_from_slice(from);
        BLOCK
    }
}

fn station(bench: &mut Bench) -> [usize; 2] {
    let (mut expected, mut place) = (TEXT.chars(), MaybeUninit::uninit());
    bench.setting_up.measure(|| Station::<64>::new_in(&mut place, CONFIG).map(drop).unwrap());
    contact(|slave, heard| {
        let mut answer = [0.0; BLOCK];
        bench.sending.measure(|| slave.fill(&mut answer));
        bench.pass(copy(heard), |block| {
            slave.process(block, |event| {
                if let LinkEvent::Character(character) = event {
                    assert_eq!(Some(character), expected.next());
                }
            })
        });
        answer
    });
    assert_eq!(expected.as_str(), "");
    [0, size_of::<Station<64>>()]
}

fn listener(bench: &mut Bench) -> [usize; 2] {
    let mut place = MaybeUninit::uninit();
    let listener = bench.setting_up.measure(|| Listener::new_in(&mut place, CONFIG).unwrap());
    let mut expected = TEXT.chars();
    let mut check = |received: Received| {
        assert!(received.character().is_none_or(|c| Some(c) == expected.next()))
    };
    contact(|slave, heard| {
        let mut answer = [0.0; BLOCK];
        slave.fill(&mut answer);
        slave.process(heard, |_| {});
        let both: [f32; BLOCK] = core::array::from_fn(|n| heard[n] + answer[n]);
        bench.pass(copy(&both), |block| listener.process(block, &mut check));
        answer
    });
    bench.setting_up.measure(|| listener.flush(check));
    assert_eq!(expected.as_str(), "");
    [0, size_of_val(listener)]
}

#[cortex_m_rt::entry]
fn main() -> ! {
    case("AMTOR B", RATE, broadcast);
    case("AMTOR A", RATE, station);
    case("AMTOR L", RATE, listener);
    finish()
}
