//! The TNC, on the emulator's board.
#![no_std]
#![no_main]

use core::mem::MaybeUninit;

use markspace::ax25::small::Receiver;
use markspace_small_firmware::emulator::{File, run};
use markspace_small_firmware::tnc::{BLOCK, Board, Loss, Tnc};

/// The bytes that a port of 9600 baud carries in the time of a block.
const SERIAL_BYTES: u8 = 9;

struct Emulated {
    heard: File,
    played: File,
    /// For each block of `played`, whether the key was down for all of it.
    keyed: File,
    from_host: File,
    to_host: File,
    losses: File,
    /// The bytes that each way may still carry in this block.
    allowance: [u8; 2],
    /// What the DAC plays now, and next.
    playing: [[i16; BLOCK]; 2],
    is_keyed: bool,
    has_ended: bool,
}

impl Board for Emulated {
    fn exchange(&mut self, to_play: &[i16; BLOCK], heard: &mut [i16; BLOCK]) {
        self.played.write(&self.playing[0]);
        self.keyed.write(&[u8::from(self.is_keyed)]);
        (self.playing, self.allowance) = ([self.playing[1], *to_play], [SERIAL_BYTES; 2]);
        self.has_ended = !self.heard.read(heard);
    }

    fn read(&mut self) -> Option<u8> {
        let mut byte = [0];
        self.allowance[0] = self.allowance[0].checked_sub(1)?;
        self.from_host.read(&mut byte).then_some(byte[0])
    }

    fn write(&mut self, byte: u8) -> bool {
        let Some(left) = self.allowance[1].checked_sub(1) else { return false };
        self.allowance[1] = left;
        self.to_host.write(&[byte]);
        true
    }

    fn set_ptt(&mut self, is_on: bool) {
        self.is_keyed = is_on;
    }

    fn report(&mut self, loss: Loss) {
        self.losses.write(&[loss as u8]);
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut PLACE: MaybeUninit<Receiver> = MaybeUninit::uninit();
    run(|meter| {
        let mut board = Emulated {
            heard: File::open(c"heard"),
            played: File::create(c"played"),
            keyed: File::create(c"keyed"),
            from_host: File::open(c"from-host"),
            to_host: File::create(c"to-host"),
            losses: File::create(c"losses"),
            allowance: [0; 2],
            playing: [[0; BLOCK]; 2],
            is_keyed: false,
            has_ended: false,
        };
        let Ok(address) = "N0DIGI".parse() else { panic!() };
        let Ok(tnc) = &mut Tnc::new(PLACE, address, 1) else { panic!() };
        while !board.has_ended {
            meter.measure(|| tnc.step(&mut board));
        }
    })
}
