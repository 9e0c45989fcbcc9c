//! Sends an APRS position through a noisy FM link, and takes apart what arrives.

use markspace::aprs::{
    Degrees, Knots, LONGEST_INFO, Latitude, Longitude, Packet, Position, Report, Symbol,
};
use markspace::ax25::{Config, Frame, Received, Receiver, Transmitter};
use markspace::dsp::channel::{self, Channel, FmLink};

const SAMPLE_RATE: u32 = 48_000;

fn show(received: Received<'_>) {
    // A frame with a good FCS is delivered even if it breaks the rules, so parsing can fail.
    let Ok(frame) = received.frame() else { return };
    println!("{frame}");
    match Packet::parse(&frame.source.to_string(), &frame.destination.to_string(), frame.info) {
        Ok(Packet::Position(Report { position, .. })) => {
            println!(
                "{} is at {} {}: {}",
                frame.source, position.latitude, position.longitude, position.comment
            )
        }
        other => println!("{other:?}"),
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let config = Config::new(SAMPLE_RATE);
    let mut position =
        Position::new(Latitude::new(49.0583)?, Longitude::new(-72.0292)?, Symbol::CAR);
    (position.course, position.speed) = (Some(Degrees(88)), Some(Knots(36.0)));
    position.comment = "On the road".into();
    let mut buffer = [0; LONGEST_INFO];
    let frame =
        Frame::ui("N0CALL-9".parse()?, "APRS".parse()?, Report::new(position).write(&mut buffer)?)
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
