//! Frames and calls without a modem: known answers and properties.

use markspace_c4fm_ysf::*;
use proptest::prelude::*;
use testkit::hex;

const VOICE_TYPES: [DataType; 3] =
    [DataType::VoiceData1, DataType::VoiceData2, DataType::VoiceFullRate];

fn silence(data_type: DataType) -> Speech {
    if data_type == DataType::VoiceFullRate {
        Speech::FULL_RATE_SILENCE
    } else {
        Speech::HALF_RATE_SILENCE
    }
}

fn sender(source: &str, data_type: DataType) -> Sender {
    let mut call = Call::new(source.parse().unwrap());
    call.data_type = data_type;
    Sender::new(call)
}

/// A header, `count` frames of voice, and a terminator.
fn voice_call(mut sender: Sender, count: usize) -> Vec<Frame> {
    let mut frames = vec![sender.header()];
    let speech = silence(frames[0].fich().data_type);
    frames.extend((0..count).map(|_| sender.voice([speech]).unwrap().unwrap()));
    frames.push(sender.terminator());
    frames
}

/// Puts frames through a tracker at these times in ms, and gives every event to `sink`.
fn track<'a>(
    frames: impl IntoIterator<Item = (&'a Frame, u64)>,
    mut sink: impl FnMut(Received<'_>),
) {
    let mut tracker = Tracker::new(1000);
    for (frame, position) in frames {
        let mut reception = Reception::default();
        reception.position = position;
        tracker.push(&Frame::from_bytes(&frame.to_bytes()).unwrap(), reception, &mut sink);
    }
    tracker.flush(sink);
}

fn from(start: u64, frames: &[Frame]) -> impl Iterator<Item = (&Frame, u64)> {
    frames.iter().zip((start..).step_by(100))
}

fn lines<'a>(frames: impl IntoIterator<Item = (&'a Frame, u64)>) -> Vec<String> {
    let mut lines = Vec::new();
    track(frames, |received| {
        lines.extend((!matches!(received.event(), Event::Frame(_))).then(|| received.to_string()))
    });
    lines
}

#[test]
fn silence_is_sent_as_other_programs_send_it() {
    let sent = [
        "B9E881526173002A6B",
        "7BB28E4336E4A2397849336833",
        "6C42E85DE2E8269363D981F9BE23B18AE004",
    ];
    for (data_type, sent) in VOICE_TYPES.into_iter().zip(sent) {
        let bytes = voice_call(sender("N0CALL", data_type), 1)[1].to_bytes();
        assert!(
            bytes.starts_with(&hex("D471C9634D")) && bytes.ends_with(&hex(sent)),
            "{data_type:?}"
        );
    }
    assert_eq!(Dibit::from_byte(0xD4).map(Dibit::level), [-3, 3, 3, 1]);
}

#[test]
fn no_position_is_sent_unless_one_is_given() {
    let mut sender = sender("N0CALL", DataType::VoiceData2).with_radio_type(RadioType(0x7E));
    let call = "N0CALL > ALL, DN";
    let expected = |message: &str| {
        [call.into(), format!("{call}: {message} (radio type 0x7e)"), format!("{call}: ended")]
    };
    assert_eq!(lines(from(0, &voice_call(sender.clone(), 8))), expected("no position"));
    sender.set_position(Some(Position::new(-33.5, 151.25).unwrap()));
    assert_eq!(lines(from(0, &voice_call(sender, 8))), expected("at -33.5000, 151.2500"));
}

#[test]
fn a_late_entry_names_the_sender_before_its_position_and_ends_without_a_terminator() {
    let mut sender = sender("N0CALL", DataType::VoiceData2);
    sender.set_position(Some(Position::new(1.0, 2.0).unwrap()));
    let frames = voice_call(sender, 12);
    let expected = ["", ": at 1.0000, 2.0000 (FT2D)", ": lost"]
        .map(|event| format!("N0CALL > ALL, DN{event}"));
    assert_eq!(lines(from(0, &frames[5..13])), expected);
}

#[test]
fn the_halves_of_two_cycles_make_no_position() {
    let mut sender = sender("N0CALL", DataType::VoiceData2);
    sender.set_position(Some(Position::new(1.0, 2.0).unwrap()));
    let frames = voice_call(sender, 16);
    let mut data = 0;
    track(from(0, &frames[..8]).chain(from(1600, &frames[16..])), |received| {
        data += usize::from(matches!(received.event(), Event::Data { .. }))
    });
    assert_eq!(data, 0);
}

#[test]
fn one_calls_names_never_leak_into_the_next() {
    let [first, second] =
        ["N0CALL", "N1CALL"].map(|source| voice_call(sender(source, DataType::VoiceData2), 7));
    // The first is cut off after frame number 2, at 300 ms. The second is joined at number 3 or 4.
    for (entry, start) in [(4, 437), (5, 400), (4, 2500), (0, 400), (2, 400)] {
        let mut sources = Vec::new();
        track(from(0, &first[..4]).chain(from(start, &second[entry..8])), |received| {
            if let Event::Frame(_) = received.event() {
                sources.push(received.call().source.map(|source| source.to_string()));
            }
        });
        assert!(
            sources[4..].iter().all(|source| source.as_deref() != Some("N0CALL")),
            "{entry} {start}"
        );
    }
}

/// What ends each call, and the frames that each frame says were missed before it.
fn calls_and_gaps<'a>(
    frames: impl IntoIterator<Item = (&'a Frame, u64)>,
) -> (Vec<String>, Vec<usize>) {
    let (mut calls, mut gaps) = (Vec::new(), Vec::new());
    track(frames, |received| match received.event() {
        Event::End { .. } => calls.push(received.to_string()),
        Event::Frame(_) => gaps.push(received.missed_frames()),
        _ => {}
    });
    (calls, gaps)
}

#[test]
fn one_over_is_one_call_whatever_a_repeater_or_a_sound_card_does_to_it() {
    for data_type in VOICE_TYPES {
        let frames = voice_call(sender("N0CALL", data_type), 44);
        let whole = calls_and_gaps(from(0, &frames)).0;
        for at in 3..20 {
            let (before, ms) = (from(0, &frames[..at]), 100 * at as u64);
            let before: Vec<_> = before.collect();
            let again = [(&frames[at - 1], ms), (&frames[at - 1], ms + 100)];
            let repeated = again.into_iter().chain(from(ms + 200, &frames[at + 2..])).collect();
            let skipped = from(ms, &frames[at + 1..]).collect();
            let slipped = from(ms - 13, &frames[at..]).collect();
            let ended_twice = from(ms, &frames[at..]).chain(from(4600, &frames[45..])).collect();
            for rest in [repeated, skipped, slipped, ended_twice] as [Vec<_>; 4] {
                let (calls, gaps) = calls_and_gaps(before.iter().copied().chain(rest));
                assert_eq!((&calls, gaps.iter().sum()), (&whole, 0), "{data_type:?} {at}");
            }
        }
    }
}

#[test]
fn a_long_fade_keeps_its_time_and_another_station_after_it_is_another_call() {
    let [first, second] =
        ["N0CALL", "N1CALL"].map(|source| voice_call(sender(source, DataType::VoiceData2), 40));
    let (calls, gaps) = calls_and_gaps(from(0, &first[..8]).chain(from(2505, &first[25..])));
    assert_eq!(calls, ["N0CALL > ALL, DN: ended"]);
    assert_eq!((gaps[8], gaps.len() + 17), (17, first.len()));
    let (calls, gaps) = calls_and_gaps(from(0, &first[..8]).chain(from(2505, &second[25..])));
    assert_eq!(calls, ["N0CALL > ALL, DN: lost", "N1CALL > ALL, DN: ended"]);
    assert_eq!(gaps, [0; 25]);
}

#[test]
fn a_long_message_has_a_filler_at_the_start_of_each_block() {
    let sender = sender("N0CALL", DataType::DataFullRate);
    for (len, sent_len) in [(260, 260), (261, 262), (519, 520), (520, 522), (1037, 1040)] {
        let data = vec![7; len];
        let traffic = sender
            .data_call(&data)
            .unwrap()
            .filter(|frame| frame.fich().kind == FrameKind::Traffic);
        let mut blocks = vec![Vec::new(); 4];
        for frame in traffic {
            blocks[usize::from(frame.fich().block.get())]
                .extend(frame.data().flatten().flatten().copied());
        }
        let air: Vec<u8> = blocks.iter().flat_map(|block| block.iter().skip(60).copied()).collect();
        let expected =
            (0..air.len()).map(|n| if n < sent_len && (n == 0 || n % 260 > 0) { 7 } else { 0 });
        assert!(air.len() >= sent_len && air.iter().copied().eq(expected), "{len}");
    }
    assert_eq!(sender.data_call(&[0; 1038]).err(), Some(DataLengthError(1038)));
}

#[test]
fn a_position_with_a_bad_checksum_is_dropped() {
    let mut sender = sender("N0CALL", DataType::VoiceData2);
    sender.set_position(Some(Position::new(1.0, 2.0).unwrap()));
    let mut frames = voice_call(sender, 8);
    frames[8] =
        Frame::new(frames[8].fich(), b"0123456789", &[Speech::HALF_RATE_SILENCE; 5]).unwrap();
    assert_eq!(lines(from(0, &frames)), ["N0CALL > ALL, DN", "N0CALL > ALL, DN: ended"]);
}

#[test]
fn the_last_digit_of_a_latitude_may_be_ten() {
    let latitude = |hundredths: [u8; 2]| {
        let mut body = Position::new(49.0, 2.0).unwrap().to_body();
        (body[4], body[5]) = (body[4] | hundredths[0], body[5] | hundredths[1]);
        let message =
            Message { counter: 0, command: Command::POSITION, radio: RadioType(0x34), body: &body };
        assert_eq!(message.radio.to_string(), "FTM-500D");
        message.position().map(|position| position.latitude())
    };
    assert_eq!(
        [latitude([2, 10]), latitude([9, 10]), latitude([2, 11])],
        [Some(49.005), None, None]
    );
}

#[test]
fn noise_is_garbled_speech_and_a_few_wrong_bits_are_not() {
    let noise: Vec<u8> = testkit::noise(9000, 1e4, 1).into_iter().map(|x| x as i32 as u8).collect();
    for data_type in [DataType::VoiceData2, DataType::VoiceFullRate] {
        let clean = voice_call(sender("N0CALL", data_type), 2)[2].to_bytes();
        let garbled = |mask: u8| {
            let spoilt = noise.chunks(90).map(|noise| {
                let mut bytes = clean;
                bytes[30..].iter_mut().zip(noise).for_each(|(byte, &noise)| {
                    *byte ^= if mask == 0xFF {
                        noise
                    } else {
                        u8::from(noise & mask == 0) << (noise >> 5)
                    }
                });
                Frame::from_bytes(&bytes)
                    .unwrap()
                    .voice()
                    .iter()
                    .filter(|voice| voice.garbled)
                    .count()
            });
            spoilt.sum::<usize>()
        };
        assert!(garbled(0xFF) > 350 && garbled(3) < 5, "{} {}", garbled(0xFF), garbled(3));
    }
}

#[test]
fn a_data_call_with_a_lost_frame_is_marked() {
    let sender = sender("N0CALL", DataType::DataFullRate);
    let frames: Vec<Frame> = sender.data_call(&[7; 300]).unwrap().collect();
    let mut heard = Vec::new();
    track(from(0, &frames).filter(|&(_, ms)| ms != 300), |received| {
        if let Event::Data { bytes, complete } = received.event() {
            heard.push((bytes.iter().filter(|&&byte| byte == 7).count(), bytes[299], complete));
        }
    });
    assert_eq!(heard, [(260, 7, false)]);
}

#[test]
fn errors_name_the_cause() {
    assert_eq!(
        "N0CALL-LONGER".parse::<Callsign>().unwrap_err().to_string(),
        "it has 13 characters, but must have from 1 to 10"
    );
    assert_eq!("N0\x1b".parse::<RadioId>(), Err(NameError::Character('\x1b')));
    assert_eq!(
        DgId::new(128).unwrap_err().to_string(),
        "128 is too large for a field that goes up to 127"
    );
    assert_eq!(
        Position::new(91.0, 0.0).unwrap_err().to_string(),
        "the latitude is 91, but must be from -90 to 90"
    );
    let mut sender = sender("N0CALL", DataType::VoiceData2);
    assert_eq!(sender.voice([Speech::FULL_RATE_SILENCE]), Err(FrameError::VoiceRate));
    assert_eq!(sender.data_call(&[0; 1041]).err(), Some(DataLengthError(1041)));
    assert_eq!(Frame::from_bytes(&[0x5A; FRAME_LEN]), Err(FrameError::Fich));
}

proptest! {
    #![proptest_config(testkit::seeded(200))]

    #[test]
    fn any_fich_survives_four_wrong_bits_and_no_payload_makes_the_tracker_panic(
        words in prop::collection::vec(any::<[u8; 4]>(), 1..12),
        data in any::<[u8; 32]>(),
        wrong in prop::collection::vec(40..240usize, 0..=4),
    ) {
        let frames: Vec<Frame> = words.iter().map(|&word| {
            let (fich, data) = (Fich::from_bytes(word), data.repeat(2));
            let shapes = [0, 10, 20, 40].into_iter().flat_map(|len| [0, 2, 5].map(|count| (len, count)));
            shapes.into_iter().find_map(|(len, count)| Frame::new(fich, &data[..len], &vec![silence(fich.data_type); count]).ok()).unwrap()
        }).collect();
        for (frame, word) in frames.iter().zip(words) {
            let mut bytes = frame.to_bytes();
            wrong.iter().for_each(|bit| bytes[bit / 8] ^= 0x80 >> (bit % 8));
            prop_assert_eq!(Frame::from_bytes(&bytes).unwrap().fich().to_bytes(), word);
        }
        prop_assert!(lines(from(0, &frames)).iter().all(|line| !line.contains(char::is_control)));
    }

    #[test]
    fn speech_survives_and_an_error_in_its_first_bits_is_corrected_and_counted(data_type in prop::sample::select(VOICE_TYPES.to_vec()), bits in any::<[u8; 11]>()) {
        let [a, b, c, d, e, f, last, ..] = bits;
        let speech = if data_type == DataType::VoiceFullRate { Speech::FullRate(bits) } else { Speech::HalfRate([a, b, c, d, e, f, last & 0x80]) };
        let mut bytes = sender("N0CALL", data_type).voice([speech; 5]).unwrap().unwrap().to_bytes();
        bytes[FRAME_LEN - [9, 13, 18][VOICE_TYPES.iter().position(|&other| other == data_type).unwrap()]] ^= 0x80;
        let frame = Frame::from_bytes(&bytes).unwrap();
        prop_assert!(frame.voice().iter().all(|voice| voice.speech == speech));
        prop_assert_eq!((frame.voice().last().unwrap().errors, frame.corrected_bits()), (1, 1));
    }

    #[test]
    fn data_of_any_length_survives(data in prop::collection::vec(any::<u8>(), 1..=MAX_DATA_LEN)) {
        let frames: Vec<Frame> = sender("N0CALL", DataType::VoiceData2).data_call(&data).unwrap().collect();
        let mut heard = Vec::new();
        track(from(0, &frames), |received| {
            if let Event::Data { bytes, complete: true } = received.event() {
                heard.push(bytes.to_vec());
            }
        });
        prop_assert!(heard.len() == 1 && heard[0].starts_with(&data) && heard[0].len() < data.len() + 40);
        prop_assert!(heard[0][data.len()..].iter().all(|&byte| byte == 0));
    }

    #[test]
    fn any_position_survives(latitude in -90.0..=90.0, longitude in -180.0..=180.0, knots in 0..800u16, course in 0..=360u16, counter in any::<u8>()) {
        let position = Position::new(latitude, longitude).unwrap().with_motion(knots, course).unwrap();
        let body = position.to_body();
        let message = Message { counter, command: Command::POSITION, radio: RadioType::FT2D, body: &body };
        let bytes: Vec<u8> = message.bytes().chain([0; 7]).collect();
        prop_assert_eq!(Message::parse(&bytes).and_then(|message| message.position()), Some(position));
        prop_assert!((position.latitude() - latitude).abs().max((position.longitude() - longitude).abs()) < 2e-4);
    }

    #[test]
    fn no_body_makes_a_position_off_the_globe(body in prop::collection::vec(prop_oneof![0x30..0x3Au8, 0x50..0x5Au8, any::<u8>()], 0..14)) {
        let message = Message { counter: 0, command: Command::POSITION, radio: RadioType::FT2D, body: &body };
        prop_assert!(message.position().is_none_or(|at| at.latitude().abs() < 90.0 && at.longitude().abs() < 180.0));
    }
}
