//! Sends a small chart with a fast clock through noise, and draws what arrives.

use std::error::Error;

use markspace::dsp::channel::{self, Channel};
use markspace::wefax::{Config, Event, Received, Receiver, Transmitter};

const SAMPLE_RATE: u32 = 8000;
const ROWS: i32 = 20;
const COLUMNS: i32 = 67;

/// A ring on white paper.
fn row(y: i32) -> Vec<u8> {
    let is_ink =
        |x: i32| (35..80).contains(&((x - COLUMNS / 2).pow(2) / 5 + (y - ROWS / 2).pow(2)));
    (0..COLUMNS).map(|x| if is_ink(x) { 0 } else { 255 }).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let config = Config::new(SAMPLE_RATE);
    let (mut transmitter, mut receiver) = (Transmitter::new(config)?, Receiver::new(config)?);
    let mut channel = Channel::new(
        channel::Config::new(SAMPLE_RATE).with_snr(10.0, 3000.0).with_clock_error(200.0),
    )?;

    let mut pixels = Vec::new();
    let mut draw = |received: Received<'_>| match received.event() {
        Event::Line(line) => pixels.extend_from_slice(line),
        Event::End(chart) => {
            pixels.truncate(chart.width() * chart.height());
            println!("the sender's clock is {:.0} ppm fast", chart.straighten(&mut pixels));
            for line in std::mem::take(&mut pixels).chunks(chart.width()) {
                let cells = line.chunks(chart.width() / COLUMNS as usize);
                println!(
                    "{}",
                    cells
                        .map(|cell| if cell[cell.len() / 2] < 128 { '#' } else { '.' })
                        .collect::<String>()
                );
            }
        }
        _ => {}
    };

    let (mut next, mut audio) = (0, [0.0; 512]);
    loop {
        while next < ROWS && transmitter.send(&row(next)).is_ok() {
            next += 1;
        }
        let n @ 1.. = transmitter.fill(&mut audio) else { break };
        channel.process(&audio[..n], |sample| receiver.process(&[sample], &mut draw));
    }
    receiver.flush(draw);
    Ok(())
}
