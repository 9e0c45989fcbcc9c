//! Broadcasts a NAVTEX message twice, and prints it once.

use std::time::Duration;

use markspace::amtor::navtex::{Filter, Id, Parser};
use markspace::amtor::{Config, Received, Receiver, Transmitter};

const SAMPLE_RATE: u32 = 8000;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let config = Config::new(SAMPLE_RATE).with_phasing(Duration::from_secs(10));
    let message = "XB42".parse::<Id>()?.frame("EXERCISE\nNORTHWEST 8, EASING LATER").to_string();
    let mut transmitter = Transmitter::new(config)?;
    transmitter.send(&message)?;
    transmitter.send(&message)?;

    let (mut parser, mut filter) = (Parser::new(), Filter::new().with_stations(['X']));
    let mut print = |received: Received| {
        let now = Duration::from_secs(received.reception().position / u64::from(SAMPLE_RATE));
        parser.push(received.event(), |message| {
            if filter.accept(&message, now) {
                println!("{} with {} errors:\n{}", message.id(), message.errors(), message.text());
            }
        });
    };

    let mut receiver = Receiver::new(config)?;
    let mut block = [0.0; 256];
    while let n @ 1.. = transmitter.fill(&mut block) {
        receiver.process(&block[..n], &mut print);
    }
    receiver.flush(print);
    Ok(())
}
