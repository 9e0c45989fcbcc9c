//! HDLC, KISS, the digipeater and IP, each after any rubbish.
#![no_main]

use std::time::Duration;

use markspace::ax25::{
    Address, Control, Frame, MAX_FRAME_LEN, MIN_FRAME_LEN, Pid, digipeat, hdlc, ip, kiss,
};
use markspace_fuzz::{Dice, Result, target};

fn call(text: &str) -> Address {
    text.parse().unwrap()
}

fn framing(rubbish: &[u8], frame: &[u8]) {
    let (mut decoder, mut last) = (hdlc::Decoder::new(), None);
    let bits = rubbish.iter().flat_map(|byte| (0..8).map(move |bit| byte >> bit & 1 != 0));
    bits.chain(hdlc::encode(frame)).for_each(|bit| last = decoder.push(bit).map(<[u8]>::to_vec));
    assert_eq!(
        last.as_deref(),
        (MIN_FRAME_LEN..=MAX_FRAME_LEN).contains(&frame.len()).then_some(frame)
    );

    let (mut decoder, sent) =
        (kiss::Decoder::new(), kiss::Message::new(kiss::Port::FIRST, kiss::Command::Data(frame)));
    decoder.process(rubbish, |message| {
        let (Ok(message), mut count) = (message, 0) else { return };
        kiss::Decoder::new().process(&message.encode().collect::<Vec<_>>(), |again| {
            count += usize::from(again == Ok(message))
        });
        assert_eq!(count, 1, "{message:?}");
    });
    let mut has_arrived = false;
    decoder
        .process(&sent.encode().collect::<Vec<_>>(), |message| has_arrived = message == Ok(sent));
    assert!(has_arrived || !(1..=MAX_FRAME_LEN).contains(&frame.len()));
}

fn repeating(dice: &mut Dice<'_>, info: &[u8]) -> Result<()> {
    let mut frame = Frame::ui(call("N0CALL"), call("APRS"), info);
    for _ in 0..dice.int_in_range(0..=8)? {
        frame = frame
            .via(
                call(dice.choose(&[
                    "N0DIGI", "N1DIGI", "WIDE1-1", "WIDE2-2", "WIDE2", "WIDE1-7", "WIDE7-7",
                ])?)
                .into(),
            )
            .unwrap();
        frame.path_mut().last_mut().unwrap().repeated = dice.arbitrary()?;
    }
    let ([mut heard, mut sent], mut digipeater) = (
        [[0; MAX_FRAME_LEN]; 2],
        digipeat::Digipeater::new(call("N0DIGI")).with_wide_hops(dice.arbitrary()?),
    );
    digipeater.repeat(info, Duration::ZERO, &mut sent);
    let Ok(heard) = frame.emit(&mut heard) else { return Ok(()) };
    if let Some(bytes) = digipeater.repeat(heard, Duration::ZERO, &mut sent) {
        let repeated = Frame::parse(bytes).unwrap();
        assert!(
            repeated.info == info
                && repeated.source == frame.source
                && repeated.path() != frame.path()
        );
        assert_eq!(digipeater.repeat(heard, Duration::from_secs(1), &mut [0; MAX_FRAME_LEN]), None);
    }
    Ok(())
}

fn networking(dice: &mut Dice<'_>) -> Result<()> {
    let mut interface =
        ip::Interface::new(call("N0CALL"), [10, 0, 0, 1].into(), [255, 0, 0, 0].into());
    let mut now = Duration::ZERO;
    let sink = |event: ip::Event<'_>| match event {
        ip::Event::Transmit(frame) => {
            assert!(frame.source == call("N0CALL") && frame.emit(&mut [0; MAX_FRAME_LEN]).is_ok())
        }
        ip::Event::Deliver(datagram) => assert!(datagram.len() >= 20 && datagram[0] >> 4 == 4),
        _ => {}
    };
    while !dice.is_empty() {
        let (kind, host, tail): (u8, u8, &[u8]) = dice.arbitrary()?;
        now += Duration::from_millis(dice.arbitrary::<u16>()?.into());
        let datagram = [&[0x45, 0, 0, 20][..], &[0; 12], &[10, 0, 0, host], tail].concat();
        let arp = [
            &[0, 3, 0, 0xCC, 7, 4, 0, 1 + kind / 128][..],
            b"\x9c\x62\x86\x82\x98\x98\x60",
            &[10, 0, 0, host],
            b"\x9c\x60\x86\x82\x98\x98\x60",
            &[10, 0, 0, 1],
        ]
        .concat();
        let mut frame = Frame::new(
            call("N1CALL"),
            call("N0CALL"),
            Control::Ui(if kind & 1 == 0 { Pid::ARP } else { Pid::IPV4 }),
        );
        frame.info = [tail, &datagram, &arp][usize::from(kind / 4 % 3)];
        match kind & 2 {
            0 => interface.receive(&frame, now, sink),
            _ => _ = interface.send(frame.info, now, sink),
        }
        assert!(interface.poll(now, sink).is_none_or(|next| next > now));
    }
    Ok(())
}

fn check(dice: &mut Dice<'_>) -> Result<()> {
    let (rubbish, frame) = dice.arbitrary()?;
    framing(rubbish, frame);
    repeating(dice, frame)?;
    networking(dice)
}

target!(check);
