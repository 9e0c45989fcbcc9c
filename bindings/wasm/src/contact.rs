//! An AMTOR ARQ contact to listen to. No encoder makes one, because it takes two stations.

use amtor::arq::{LinkState, Station};
use amtor::{Config, Selcal};
use wasm_bindgen::prelude::*;

use crate::Result;

/// In seconds. Far more than two overs of a line each take.
const LONGEST: usize = 300;
/// A sound card's blocks in a second.
const BLOCKS: usize = 100;

/// Both stations' audio, while one calls `callsign` and sends `first`, and the other answers.
#[wasm_bindgen]
pub fn arq_contact(callsign: &str, first: &str, answer: &str, rate: u32) -> Result<Vec<f32>> {
    let (config, selcal) = (Config::new(rate), Selcal::from_callsign(callsign)?);
    let (mut master, mut slave) =
        (Station::new(config)?, Station::new(config.with_selcal(selcal))?);
    master.call(selcal)?;
    master.send(&format!("{first}+?"))?;
    slave.send(answer)?;
    let ([mut down, mut up], mut audio) =
        ([(); 2].map(|()| vec![0.0; rate as usize / BLOCKS]), Vec::new());
    for _ in 0..LONGEST * BLOCKS {
        master.fill(&mut down);
        slave.fill(&mut up);
        master.process(&up, |_| {});
        slave.process(&down, |_| {});
        audio.extend(down.iter().zip(&up).map(|(down, up)| down + up));
        match (master.state(), slave.state()) {
            (_, LinkState::Sending) => slave.close(),
            (LinkState::Standby, LinkState::Standby) => break,
            _ => {}
        }
    }
    Ok(audio)
}
