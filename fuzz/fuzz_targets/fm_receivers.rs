//! The packet, paging and Fusion receivers, in audio and IQ, on damaged signals with any settings.
#![no_main]

use std::time::Duration;

use markspace::dsp::{Effort, Tones};
use markspace::{ax25, pocsag, ysf};
use markspace_fuzz::{Dice, Result, as_iq, audio, damage, rate, receive, setting, target};

const MOST_SAMPLES: usize = 24_000;

fn packet(dice: &mut Dice<'_>) -> Result<()> {
    let (baud, scrambled) = (setting(dice, 1200.0)?, dice.arbitrary()?);
    let modem = match dice.int_in_range(0..=2)? {
        0 => ax25::Modem::afsk(baud, Tones::new(setting(dice, 1200.0)?, setting(dice, 2200.0)?)),
        1 => ax25::Modem::g3ruh(baud).with_scrambler(scrambled),
        _ => ax25::Modem::bpsk(baud).with_scrambler(scrambled).with_carrier(setting(dice, 1500.0)?),
    };
    let (rate, effort) = (rate(dice, 16_000)?, *dice.choose(&[Effort::Full, Effort::Light])?);
    let config = ax25::Config::new(rate)
        .with_modem(modem)
        .with_effort(effort)
        .with_tx_delay(Duration::from_millis(200));
    let frame: [u8; 20] = dice.arbitrary()?;
    let mut samples = ax25::Transmitter::new(config).map_or(Vec::new(), |mut transmitter| {
        transmitter.send_bytes(&frame).unwrap();
        audio(MOST_SAMPLES, |buffer| transmitter.fill(buffer))
    });
    let is_clean =
        !damage(dice, &mut samples)? && modem == ax25::Modem::AFSK_1200 && rate == 16_000;
    if let Ok(receiver) = ax25::Receiver::<64>::with_capacity(config) {
        let heard = receive!(dice, receiver, samples, |frame| frame.bytes().to_vec());
        assert!(!is_clean || heard == [frame]);
    }
    if let Ok(mut receiver) = ax25::small::Receiver::new(config) {
        let samples: Vec<i16> = samples.iter().map(|sample| (32_768.0 * sample) as i16).collect();
        let [whole, cut] = [MOST_SAMPLES, dice.int_in_range(1..=99)?].map(|len| {
            let mut heard = Vec::new();
            let mut keep = |frame: ax25::Received<'_>| heard.push(frame.bytes().to_vec());
            samples.chunks(len).for_each(|block| receiver.process(block, &mut keep));
            receiver.flush(keep);
            heard
        });
        assert!(whole == cut && (!is_clean || whole == [frame]));
    }
    if let Ok(mut transmitter) = ax25::IqTransmitter::new(config) {
        let mut iq = as_iq(&[0.0; MOST_SAMPLES]);
        transmitter.send_bytes(&frame).unwrap();
        transmitter.fill(&mut iq);
        samples = iq.iter().flat_map(|z| [z.re, z.im]).collect();
        damage(dice, &mut samples)?;
    }
    if let Ok(receiver) = ax25::IqReceiver::new(config) {
        receive!(dice, receiver, as_iq(&samples), |frame| frame.bytes().to_vec());
    }
    Ok(())
}

fn paging(dice: &mut Dice<'_>) -> Result<()> {
    let (rate, level) = (rate(dice, 12_000)?, setting(dice, 0.5)?);
    let config = pocsag::Config::new(rate).with_level(level);
    let page = pocsag::Page::alphanumeric(
        pocsag::Address::new(dice.arbitrary::<u16>()?.into()).unwrap(),
        "Hello",
    )
    .unwrap();
    let mut samples = pocsag::Transmitter::new(config).map_or(Vec::new(), |mut transmitter| {
        transmitter.send(&page).unwrap();
        audio(MOST_SAMPLES, |buffer| transmitter.fill(buffer))
    });
    let is_clean = !damage(dice, &mut samples)? && (rate, level) == (12_000, 0.5);
    if let Ok(receiver) = pocsag::Receiver::new(config) {
        let heard = receive!(dice, receiver, samples, |page| page.to_string());
        assert!(!is_clean || heard == [page.to_string()]);
    }
    if let Ok(receiver) = pocsag::IqReceiver::new(config) {
        receive!(dice, receiver, as_iq(&samples), |page| page.to_string());
    }
    Ok(())
}

fn fusion(dice: &mut Dice<'_>) -> Result<()> {
    let (rate, sender) =
        (rate(dice, 24_000)?, ysf::Sender::new(ysf::Call::new("N0CALL".parse().unwrap())));
    let config = ysf::Config::new(rate);
    let mut samples = ysf::Transmitter::new(config).map_or(Vec::new(), |mut transmitter| {
        [sender.header(), sender.terminator()]
            .iter()
            .for_each(|frame| transmitter.send(frame).unwrap());
        audio(MOST_SAMPLES, |buffer| transmitter.fill(buffer))
    });
    let is_clean = !damage(dice, &mut samples)? && rate == 24_000;
    if let Ok(receiver) = ysf::Receiver::new(config) {
        let heard = receive!(dice, receiver, samples, |received| received.to_string());
        assert!(!is_clean || heard.concat().contains("N0CALL"));
    }
    if let Ok(receiver) = ysf::IqReceiver::new(config) {
        receive!(dice, receiver, as_iq(&samples), |received| received.to_string());
    }
    Ok(())
}

fn check(dice: &mut Dice<'_>) -> Result<()> {
    dice.choose(&[packet, packet, paging, fusion])?(dice)
}

target!(check);
