//! The test bench that each mode's firmware runs on. There is no allocator.
#![no_std]

mod meter;

use cortex_m_semihosting::{debug, hprintln};
use markspace::dsp::channel::Noise;
use panic_semihosting as _;

pub use meter::Meter;

/// Samples in one of a DMA's buffers.
pub const BLOCK: usize = 128;
/// RMS. The signal's peak is 0.5.
const NOISE: f32 = 0.03;

/// One transmitter and its receiver.
pub struct Bench {
    sample_rate: u32,
    noise: Noise,
    samples: u64,
    pub sending: Meter,
    pub receiving: Meter,
}

impl Bench {
    /// Takes a block from `fill`, adds noise, and gives it to `process`. Returns whether there was any.
    pub fn pass(
        &mut self,
        fill: impl FnOnce(&mut [f32]) -> usize,
        process: impl FnOnce(&[f32]),
    ) -> bool {
        let mut block = [0.0; BLOCK];
        let count = self.sending.measure(|| fill(&mut block));
        block.iter_mut().for_each(|sample| *sample += NOISE * self.noise.sample());
        self.receiving.measure(|| process(&block[..count]));
        self.samples += count as u64;
        count > 0
    }
}

/// Runs a case, which returns the sizes of its transmitter and its receiver, and prints its costs.
pub fn case(name: &str, sample_rate: u32, run: impl FnOnce(&mut Bench) -> [usize; 2]) {
    let (sending, receiving, mut whole) = (Meter::default(), Meter::default(), Meter::default());
    let mut bench = Bench { sample_rate, noise: Noise::new(1), samples: 0, sending, receiving };
    let sizes = whole.measure(|| run(&mut bench));
    let [(tx_stack, tx_work), (rx_stack, rx_work)] =
        [&bench.sending, &bench.receiving].map(|meter| {
            (meter.stack, meter.instructions * u64::from(bench.sample_rate) / bench.samples / 1000)
        });
    hprintln!(
        "{} at {} Hz: receiver {} B, stack {} B, {} k instructions/s; transmitter {} B, stack {} B, {} k instructions/s; all RAM {} B",
        name,
        sample_rate,
        sizes[1],
        rx_stack,
        rx_work,
        sizes[0],
        tx_stack,
        tx_work,
        whole.stack
    );
}

/// Prints the size of the firmware, and ends the emulator with success.
pub fn finish() -> ! {
    hprintln!("flash {} B", meter::flash());
    loop {
        debug::exit(debug::EXIT_SUCCESS);
    }
}
