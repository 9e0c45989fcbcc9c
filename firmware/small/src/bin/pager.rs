//! The POCSAG transmitter, on the emulator's board.
#![no_std]
#![no_main]

use markspace::pocsag::{Address, Page};
use markspace_small_firmware::emulator::{File, run};
use markspace_small_firmware::pager::{self, Board};

/// At each tick it writes what an FM receiver would give, at 9600 Hz for 1200 baud.
struct Emulated {
    played: File,
    is_keyed: bool,
    level: i16,
}

impl Board for Emulated {
    fn set_ptt(&mut self, is_on: bool) {
        self.is_keyed = is_on;
    }

    fn wait_for_tick(&mut self) {
        self.played.write(&[self.level * i16::from(self.is_keyed); 8]);
    }

    fn set_pin(&mut self, is_one: bool) {
        self.level = if is_one { -10_000 } else { 10_000 };
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    run(|meter| {
        let mut board = Emulated { played: File::create(c"played"), is_keyed: false, level: 0 };
        let Ok(address) = Address::new(1_234_567) else { panic!() };
        let Ok(page) = Page::alphanumeric(address, core::hint::black_box("Hello")) else {
            panic!()
        };
        assert!(meter.measure(|| pager::send(&mut board, &page)).is_ok() && !board.is_keyed);
    })
}
