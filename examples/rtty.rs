//! Sends RTTY over a fading HF path to a receiver that is 30 Hz off tune.

use markspace::baudot::{Config, Preset, Receiver, Shift, Transmitter};
use markspace::dsp::channel::{self, Channel, Fading};

const SAMPLE_RATE: u32 = 8000;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let config = Config::new(SAMPLE_RATE).with_preset(Preset::LowTones(Shift::Hz170));
    let mut transmitter = Transmitter::new(config)?;
    transmitter.send("CQ CQ de N0CALL N0CALL k\r\n")?;

    let path = channel::Config::new(SAMPLE_RATE).with_fading(Fading::MODERATE).with_offset(30.0);
    let mut path = Channel::new(path.with_snr(10.0, 3000.0))?;
    let mut receiver = Receiver::new(config)?;

    let mut block = [0.0; 256];
    while let n @ 1.. = transmitter.fill(&mut block) {
        path.process(&block[..n], |sample| receiver.process(&[sample], |text| print!("{text}")));
    }
    receiver.flush(|text| print!("{text}"));
    Ok(())
}
