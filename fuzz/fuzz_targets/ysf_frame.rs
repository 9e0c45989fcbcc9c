//! Fusion's frames, calls, messages and datagrams, on frames whose checks pass; and a vocoder chip's replies.
#![no_main]

use std::time::Duration;

use markspace::ysf::{
    Call, Callsign, DataType, Event, Fich, Frame, FrameError, Message, Position, Received,
    Reception, Sender, Speech, Tracker, ambe3000, reflector,
};
use markspace_fuzz::{Dice, Result, assert_printable, target};

fn look_at(received: Received<'_>) {
    assert_printable(received);
    assert_printable(received.call());
    received.message().into_iter().for_each(position_is_on_earth);
}

fn position_is_on_earth(message: Message<'_>) {
    assert!(message.position().is_none_or(
        |position| position.latitude().abs() <= 90.0 && position.longitude().abs() <= 180.0
    ));
}

fn frame(dice: &mut Dice<'_>) -> Result<Frame> {
    let (fich, mut data, mut speech) =
        (Fich::from_bytes(dice.arbitrary()?), Vec::new(), Vec::new());
    let mut voice = Speech::HalfRate(dice.arbitrary()?);
    loop {
        match Frame::new(fich, &data, &speech) {
            Ok(frame) => return Ok(frame),
            Err(FrameError::DataLength { needed, .. }) => data = dice.bytes(needed)?.to_vec(),
            Err(FrameError::VoiceCount { needed, .. }) => speech = vec![voice; needed],
            Err(_) => (voice, speech) = (Speech::FullRate(dice.arbitrary()?), Vec::new()),
        }
    }
}

fn messages(dice: &mut Dice<'_>) -> Result<()> {
    let (bytes, text, latitude, longitude): (&[u8], &str, f64, f64) = dice.arbitrary()?;
    Message::parse(bytes).into_iter().for_each(position_is_on_earth);
    text.parse::<Callsign>().into_iter().for_each(assert_printable);
    let mut message = Message {
        counter: 0,
        command: markspace::ysf::Command::POSITION,
        radio: markspace::ysf::RadioType::FT2D,
        body: bytes,
    };
    position_is_on_earth(message);
    let command =
        markspace::ysf::Command([*dice.choose(&[0x5D, 0x47, 0x4E])?, dice.arbitrary()?, 0x5F]);
    Message { command, ..message }.details().into_iter().for_each(assert_printable);
    let mut parser = ambe3000::Parser::new();
    // Whatever came before, the parser is back in step after the longest packet.
    let ready =
        bytes.iter().chain(&[0; 330]).chain(&[0x61, 0, 1, 0, 0x39]).map(|&byte| parser.push(byte));
    assert_eq!(ready.last(), Some(Some(ambe3000::Reply::Ready)));
    if let Ok(position) = Position::new(latitude, longitude) {
        let body = position.to_body();
        message.body = &body;
        assert_eq!(
            Message::parse(&message.bytes().collect::<Vec<_>>())
                .and_then(|message| message.position()),
            Some(position)
        );
    }
    let (mut call, mut tracker, mut heard) =
        (Call::new("N0CALL".parse().unwrap()), Tracker::new(48_000), Vec::<u8>::new());
    call.data_type = DataType::DataFullRate;
    let mut keep = |received: Received<'_>| {
        if let Event::Data { bytes, complete: true } = received.event() {
            heard.extend(bytes);
        }
    };
    let sender = Sender::new(call);
    let Ok(frames) = sender.data_call(bytes) else { return Ok(()) };
    for (frame, number) in frames.zip(1..) {
        let mut reception = Reception::default();
        reception.position = 4800 * number;
        tracker.push(&frame, reception, &mut keep);
    }
    tracker.flush(keep);
    assert!(heard.starts_with(bytes), "{heard:?}");
    Ok(())
}

fn check(dice: &mut Dice<'_>) -> Result<()> {
    messages(dice)?;
    let (mut tracker, mut reception) = (Tracker::new(48_000), Reception::default());
    let (mut client, mut now) = (reflector::Client::new("N0CALL".parse().unwrap()), Duration::ZERO);
    while !dice.is_empty() {
        let sent = frame(dice)?;
        let mut bytes = sent.to_bytes();
        let whole = Frame::from_bytes(&bytes).unwrap();
        assert!(
            whole.fich() == sent.fich()
                && whole.data().eq(sent.data())
                && whole.to_bytes() == bytes
        );
        for _ in 0..dice.int_in_range(0..=12)? {
            bytes[dice.choose_index(120)?] ^= dice.arbitrary::<u8>()?;
        }
        let head = [&b"YSFD"[..], &[dice.int_in_range(0..=1)?; 30], &[dice.arbitrary()?]].concat();
        now += Duration::from_millis(dice.int_in_range(0..=2000)?);
        client.receive(
            now,
            &[&head[..], &bytes].concat()[..dice.int_in_range(150..=155)?],
            look_at,
        );
        reception.position += 4800 * dice.int_in_range(0..=3)?;
        Frame::from_bytes(&bytes).iter().for_each(|frame| tracker.push(frame, reception, look_at));
    }
    tracker.flush(look_at);
    Ok(())
}

target!(check);
