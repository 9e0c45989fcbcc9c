//! The teleprinter and fax receivers, on damaged signals with any settings.
#![no_main]

use std::time::Duration;

use markspace::dsp::Tones;
use markspace::{amtor, baudot, pactor, wefax};
use markspace_fuzz::{Dice, Result, audio, damage, rate, receive, setting, target};

const MOST_SAMPLES: usize = 30_000;

fn tones(dice: &mut Dice<'_>, mark: f32, space: f32) -> Result<Tones> {
    Ok(Tones::new(setting(dice, mark)?, setting(dice, space)?))
}

fn rtty(dice: &mut Dice<'_>) -> Result<()> {
    let usual = baudot::Config::new(6000);
    let format = *dice.choose(&[
        usual.format(),
        baudot::Format::Ascii7(baudot::Parity::Odd),
        baudot::Format::Ascii8(baudot::Parity::Even),
    ])?;
    let config = baudot::Config::new(rate(dice, 6000)?)
        .with_baud(setting(dice, usual.baud())?)
        .with_tones(tones(dice, 2125.0, 2295.0)?);
    let config = config.with_format(format).with_squelch(!dice.arbitrary::<bool>()?);
    let mut samples = baudot::Transmitter::new(config).map_or(Vec::new(), |mut transmitter| {
        transmitter.send("CQ 73").unwrap();
        audio(MOST_SAMPLES, |buffer| transmitter.fill(buffer))
    });
    let is_clean = !damage(dice, &mut samples)? && config == usual;
    if let Ok(receiver) = baudot::Receiver::new(config) {
        let heard = receive!(dice, receiver, samples, |received| received.to_string());
        assert!(!is_clean || heard.concat() == "CQ 73");
    }
    Ok(())
}

fn amtor(dice: &mut Dice<'_>) -> Result<()> {
    let (config, selcal) = (
        amtor::Config::new(rate(dice, 4000)?).with_tones(tones(dice, 1085.0, 915.0)?),
        "NALL".parse().unwrap(),
    );
    let arq = config
        .with_selcal(selcal)
        .with_audio_latency(Duration::from_millis(dice.int_in_range(0..=80)?));
    let (mut samples, is_arq) = (Vec::new(), dice.arbitrary()?);
    if let (false, Ok(mut transmitter)) = (is_arq, amtor::Transmitter::new(config)) {
        transmitter.send("\r\nCQ 73").unwrap();
        samples = audio(MOST_SAMPLES, |buffer| transmitter.fill(buffer));
    } else if let (Ok(mut master), Ok(mut slave)) =
        (amtor::arq::Station::new(arq), amtor::arq::Station::new(arq))
    {
        let mut rubbish = vec![0.0; MOST_SAMPLES];
        damage(dice, &mut rubbish)?;
        master.call(selcal).unwrap();
        master.send("CQ 73 +?").unwrap();
        for rubbish in rubbish.as_chunks::<40>().0 {
            let [mut a, mut b] = [[0.0; 40]; 2];
            master.fill(&mut a);
            slave.fill(&mut b);
            let both: [f32; 40] = std::array::from_fn(|n| a[n] + b[n] + rubbish[n]);
            [&mut master, &mut slave]
                .into_iter()
                .for_each(|station| station.process(&both, |_| {}));
            samples.extend(both);
        }
    }
    let is_clean = !damage(dice, &mut samples)? && config == amtor::Config::new(4000);
    if let (true, Ok(listener)) = (is_arq, amtor::arq::Listener::new(config)) {
        receive!(dice, listener, samples, |received| received.event());
    } else if let Ok(receiver) = amtor::Receiver::new(config) {
        let heard = receive!(dice, receiver, samples, |received| received.to_string());
        assert!(!is_clean || heard.concat() == "\nCQ 73");
    }
    Ok(())
}

/// Any order of bursts whose checks pass.
fn pactor(dice: &mut Dice<'_>) -> Result<()> {
    let mut air = testkit::pactor::Air::new(4000, 1500.0);
    for _ in 0..dice.int_in_range(0..=5)? {
        let (baud, data): (_, [u8; 20]) = (*dice.choose(&[100, 200])?, dice.arbitrary()?);
        assert!(
            pactor::Packet::parse(&data[..10]).is_none_or(|packet| packet.text().count() <= 28)
        );
        let burst = match dice.int_in_range(0..=3)? {
            0 => testkit::pactor::call(dice.arbitrary()?, dice.arbitrary()?),
            1 => testkit::pactor::break_in(baud, &data),
            _ => testkit::pactor::packet(baud, &data, dice.arbitrary()?),
        };
        air.period = *dice.choose(&[1.25, 1.4, 0.96, 2.09])?;
        air.send(&[burst], dice.int_in_range(1..=2)?);
    }
    damage(dice, &mut air.audio)?;
    let config = pactor::Config::new(rate(dice, 4000)?).with_tones(tones(dice, 1600.0, 1400.0)?);
    if let Ok(receiver) = pactor::Receiver::new(config) {
        let heard = receive!(dice, receiver, air.audio, |received| received.to_string());
        markspace_fuzz::assert_printable(heard.concat().replace('\n', ""));
    }
    Ok(())
}

/// Any order of tones, phasing and picture, in stretches of any length.
fn fax(dice: &mut Dice<'_>) -> Result<()> {
    let config = wefax::Config::new(rate(dice, 6400)?)
        .with_tones(tones(dice, 2300.0, 1500.0)?)
        .with_lpm(*dice.choose(wefax::Lpm::ALL)?);
    let config = config.with_left_edge(if dice.arbitrary()? { setting(dice, 0.99)? } else { 0.0 });
    let config =
        if dice.arbitrary()? { config.with_clock_error(setting(dice, 100.0)?) } else { config };
    let (mut samples, mut phase) = (Vec::new(), 0.0f32);
    for _ in 0..dice.int_in_range(0..=5)? {
        let (hz, white) = *dice.choose(&[
            (300.0, 0.5),
            (450.0, 0.5),
            (675.0, 0.5),
            (4.0, 0.05),
            (4.0, 0.95),
            (4.0, 0.5),
            (2.0, 0.05),
            (1.0, 0.05),
            (4.0, 0.3),
            (1.0, 0.0),
        ])?;
        samples.extend((0..dice.int_in_range(0..=u16::MAX)?).map(|n| {
            phase = (phase
                + if (f32::from(n) * hz / 6400.0).fract() < white { 2300.0 } else { 1500.0 }
                    / 6400.0)
                .fract();
            (std::f32::consts::TAU * phase).sin()
        }));
    }
    damage(dice, &mut samples)?;
    let Ok(receiver) = wefax::Receiver::new(config) else { return Ok(()) };
    let mut pixels = None::<Vec<u8>>;
    receive!(dice, receiver, samples, |received| match received.event() {
        wefax::Event::Start(_) => assert!(pixels.replace(Vec::new()).is_none()),
        wefax::Event::Line(line) => pixels.as_mut().unwrap().extend(line),
        wefax::Event::End(chart) => assert!(
            chart
                .straighten(&mut pixels.take().unwrap()[..chart.width() * chart.height()])
                .is_finite()
        ),
        _ => {}
    });
    assert!(pixels.is_none());
    Ok(())
}

fn check(dice: &mut Dice<'_>) -> Result<()> {
    dice.choose(&[rtty, amtor, fax, pactor])?(dice)
}

target!(check);
