//! FX.25 and IL2P: damaged frames, and any soft bits after a sync word or a tag.
#![no_main]

use std::time::Duration;

use markspace::ax25::{Config, Framing, Modem, fec};
use markspace::dsp::Effort;
use markspace_fuzz::{Dice, Result, audio, damage, receive, target};

const RATE: u32 = 28_800;
const SAMPLES_PER_BIT: usize = 3;
const MOST_SAMPLES: usize = 40_000;

fn check(dice: &mut Dice<'_>) -> Result<()> {
    let config = Config::new(RATE)
        .with_modem(Modem::G3RUH_9600)
        .with_effort(Effort::Light)
        .with_framing(*dice.choose(Framing::ALL)?)
        .with_tx_delay(Duration::from_millis(30));
    // Addresses that are mostly valid let IL2P use its short header.
    let (start, padding): ([u8; 16], u8) = dice.arbitrary()?;
    let known = b"\x82\xa0\xa4\xa6\x40\x40\xe0\x9c\x60\x86\x82\x98\x98\x61\x03\xf0";
    let mut frame = Vec::from_iter(start.iter().zip(known).map(|(change, byte)| change ^ byte));
    frame.resize(16 + usize::from(padding).pow(2) / 65, padding);
    let mut transmitter = fec::Transmitter::new(config).unwrap();
    transmitter.send_bytes(&frame).unwrap();
    let mut samples = audio(MOST_SAMPLES, |buffer| transmitter.fill(buffer));
    let start = dice.int_in_range(0..=samples.len() / SAMPLES_PER_BIT)?;
    let mut is_clean = !damage(dice, &mut samples)?;
    let bits = samples.chunks_mut(SAMPLES_PER_BIT).skip(start);
    for (bit, &gain) in bits.zip(dice.bytes(dice.len().saturating_sub(2))?) {
        bit.iter_mut().for_each(|sample| *sample *= f32::from(gain as i8) / 128.0);
        is_clean = false;
    }
    let heard = receive!(dice, fec::Receiver::new(config).unwrap(), samples, |frame| frame
        .bytes()
        .to_vec());
    assert!(!is_clean || heard == [frame]);
    Ok(())
}

target!(check);
