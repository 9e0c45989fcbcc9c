//! Two AMTOR stations talk over a fading path of 3000 km, change over, and close.

use std::collections::VecDeque;
use std::error::Error;

use markspace::amtor::arq::{LinkEvent, LinkState, Station};
use markspace::amtor::{Config, Selcal};
use markspace::dsp::channel::{self, Channel, Fading};

const SAMPLE_RATE: u32 = 8000;
/// A sound card's block, and the time on the path: 10 ms each.
const BLOCK: usize = 80;
const DELAY: usize = 80;

/// A station, and the path from it to the other.
struct Side {
    name: &'static str,
    station: Station,
    path: Channel,
    on_the_way: VecDeque<f32>,
    copied: String,
    closed: bool,
}

impl Side {
    fn new(name: &'static str, config: Config, seed: u64) -> Result<Self, Box<dyn Error>> {
        let path =
            channel::Config::new(SAMPLE_RATE).with_fading(Fading::POOR).with_snr(5.0, 3000.0);
        Ok(Self {
            name,
            station: Station::new(config)?,
            path: Channel::new(path.with_seed(seed))?,
            on_the_way: VecDeque::from([0.0; DELAY]),
            copied: String::new(),
            closed: false,
        })
    }

    fn transmit(&mut self) -> Vec<f32> {
        let mut block = [0.0; BLOCK];
        self.station.fill(&mut block);
        self.path.process(&block, |sample| self.on_the_way.push_back(sample));
        self.on_the_way.drain(..BLOCK).collect()
    }

    fn receive(&mut self, block: &[f32], seconds: f32) {
        self.station.process(block, |event| match event {
            LinkEvent::Character(character) => self.copied.push(character),
            other => {
                self.closed |= other == LinkEvent::Closed;
                println!("{seconds:5.1} s  {}: {other:?}", self.name);
            }
        });
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let (config, selcal) = (Config::new(SAMPLE_RATE), Selcal::from_callsign("N0CALL")?);
    let mut master = Side::new("master", config, 1)?;
    let mut slave = Side::new("slave ", config.with_selcal(selcal), 2)?;
    master.station.call(selcal)?;
    master.station.send("N0CALL DE N1CALL, HOW COPY? +?")?; // +? hands over
    slave.station.send("SOLID COPY, 599. 73 SK")?;

    for block in 0..180 * SAMPLE_RATE as usize / BLOCK {
        let seconds = (block * BLOCK) as f32 / SAMPLE_RATE as f32;
        let (to_slave, to_master) = (master.transmit(), slave.transmit());
        slave.receive(&to_slave, seconds);
        master.receive(&to_master, seconds);
        if slave.station.state() == LinkState::Sending {
            slave.station.close(); // once its text has gone
        }
        if master.closed && slave.closed {
            println!("the slave copied:  {}\nthe master copied: {}", slave.copied, master.copied);
            return Ok(());
        }
    }
    Err("the contact did not close".into())
}
