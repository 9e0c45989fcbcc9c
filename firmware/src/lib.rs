//! The test bench that each mode's firmware runs on. There is no allocator.
#![no_std]

mod meter;

use core::mem::MaybeUninit;

use cortex_m_semihosting::{debug, hprintln};
use markspace::dsp::channel::Noise;
use markspace::dsp::modulate::FmModulator;
use markspace::dsp::{Complex32, ConfigError, Receive};
use panic_semihosting as _;

pub use meter::Meter;

/// Samples in one of a DMA's buffers.
pub const BLOCK: usize = 128;
/// The RMS noise that leaves a signal clean. The signal's peak is 0.5.
pub const QUIET: f32 = 0.03;
/// The bytes of stack that `new_in` and `flush` may take beyond what `process` does.
const SETTING_UP: usize = 4096;
/// In Hz. The transmitters' peak is half of the deviation.
pub const IQ_RATE: u32 = 48_000;
const IQ_DEVIATION: f32 = 6000.0;

unsafe extern "C" {
    static __sidata: u32;
}

/// One transmitter and its receiver.
pub struct Bench {
    sample_rate: u32,
    noise: Noise,
    /// RMS. Some detectors rest on a clean signal, so only a weak one shows their cost.
    pub noise_level: f32,
    samples: u64,
    pub sending: Meter,
    pub receiving: Meter,
    /// For `new_in` and `flush`.
    pub setting_up: Meter,
}

impl Bench {
    /// The most that `process` has used, in bytes.
    pub fn running_stack(&self) -> usize {
        self.receiving.stack
    }

    /// Takes a block from `fill`, adds noise, and gives it to `process`. Returns whether there was any.
    pub fn pass(
        &mut self,
        fill: impl FnOnce(&mut [f32]) -> usize,
        process: impl FnOnce(&[f32]),
    ) -> bool {
        let mut block = [0.0; BLOCK];
        let count = self.sending.measure(|| fill(&mut block));
        block.iter_mut().for_each(|sample| *sample += self.noise_level * self.noise.sample());
        self.receiving.measure(|| process(&block[..count]));
        self.samples += count as u64;
        count > 0
    }
}

/// Runs a case, which returns the sizes of its transmitter and its receiver, and prints its costs.
pub fn case(name: &str, sample_rate: u32, run: impl FnOnce(&mut Bench) -> [usize; 2]) -> Bench {
    let [sending, receiving, setting_up] = Default::default();
    let (noise, noise_level) = (Noise::new(1), QUIET);
    let mut bench =
        Bench { sample_rate, noise, noise_level, samples: 0, sending, receiving, setting_up };
    let [tx_size, rx_size] = run(&mut bench);
    let work =
        |meter: &Meter| meter.instructions * u64::from(bench.sample_rate) / bench.samples / 1000;
    let Bench { sending, receiving, setting_up, .. } = &bench;
    hprintln!(
        "{} at {} Hz: receiver {} B, stack {} B or {} B to set up and flush, {} k instructions/s, {} k at once; transmitter {} B, stack {} B, {} k instructions/s",
        name,
        sample_rate,
        rx_size,
        receiving.stack,
        setting_up.stack,
        work(receiving),
        receiving.longest / 1000,
        tx_size,
        sending.stack,
        work(sending)
    );
    assert!(setting_up.stack <= receiving.stack + SETTING_UP, "setting up takes too much stack");
    bench
}

/// The costs of a receiver for IQ, to which its mode's own signal comes as FM of amplitude 1.
pub fn iq_case<R: Receive<Sample = Complex32>>(
    name: &str,
    noise_level: f32,
    mut fill: impl FnMut(&mut [f32]) -> usize,
    new_in: impl FnOnce(&mut MaybeUninit<R>) -> Result<&mut R, ConfigError>,
) {
    case(name, IQ_RATE, |bench| {
        let (mut place, mut heard) = (MaybeUninit::uninit(), 0);
        let receiver = bench.setting_up.measure(|| new_in(&mut place).unwrap());
        let (mut carrier, mut audio) =
            (FmModulator::new(IQ_RATE, IQ_DEVIATION).unwrap(), [0.0; BLOCK]);
        while let count @ 1.. = fill(&mut audio) {
            let iq = audio.map(|sample| {
                let noise = Complex32::new(bench.noise.sample(), bench.noise.sample());
                carrier.modulate(sample, true) + noise_level * noise
            });
            bench.receiving.measure(|| receiver.process(&iq[..count], |_| heard += 1));
            bench.samples += count as u64;
        }
        bench.setting_up.measure(|| receiver.flush(|_| heard += 1));
        assert!(heard > 0);
        [0, size_of::<R>()]
    });
}

/// Prints the size of the firmware, and ends the emulator with success.
pub fn finish() -> ! {
    hprintln!("flash {} B", &raw const __sidata as usize);
    loop {
        debug::exit(debug::EXIT_SUCCESS);
    }
}
