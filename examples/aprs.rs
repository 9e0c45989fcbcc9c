//! Sends an APRS position through a noisy FM link, and takes apart what arrives.

use markspace::ax25::{Config, Frame, Received, Receiver, Transmitter};
use markspace::dsp::channel::{self, Channel, FmLink};

const SAMPLE_RATE: u32 = 48_000;

fn show(received: Received<'_>) {
    // A frame with a good FCS is delivered even if it breaks the rules, so parsing can fail.
    match received.frame() {
        Ok(frame) => println!("{} sent {} bytes: {frame}", frame.source, frame.info.len()),
        Err(error) => println!("{} bytes, but {error}", received.bytes().len()),
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let config = Config::new(SAMPLE_RATE);
    let frame = Frame::ui("N0CALL-9".parse()?, "APRS".parse()?, b"!4903.50N/07201.75W>On the road")
        .via("WIDE1-1".parse()?)?;
    let mut transmitter = Transmitter::new(config)?;
    transmitter.send(&frame)?;

    let link = channel::Config::new(SAMPLE_RATE).with_fm_link(FmLink::new(3000.0));
    let mut radios = Channel::new(link.with_snr(8.0, 15_000.0))?;
    let mut receiver = Receiver::new(config)?;

    // In a real station, one sound card pulls these blocks and another delivers them.
    let mut block = [0.0; 256];
    while let n @ 1.. = transmitter.fill(&mut block) {
        radios.process(&block[..n], |sample| receiver.process(&[sample], show));
    }
    receiver.flush(show);
    Ok(())
}
