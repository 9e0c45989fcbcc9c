//! Frames from the air, from networks and from other programs.

use markspace_c4fm_ysf::*;
use serde_json::{Value, json};
use testkit::{hex, items, number, reference_json, text};

fn cases(group: &str) -> Vec<Value> {
    items(&reference_json("vectors/ysf.json")[group]).to_vec()
}

fn named(name: &Value) -> Value {
    cases("frames").into_iter().find(|case| case["name"] == *name).unwrap()
}

fn read(case: &Value) -> Frame {
    Frame::from_bytes(&hex(text(&case["frame"])).try_into().unwrap()).unwrap()
}

fn speech(digits: &Value) -> Speech {
    let bytes = hex(text(digits));
    bytes[..]
        .try_into()
        .map_or_else(|_| Speech::FullRate(bytes[..].try_into().unwrap()), Speech::HalfRate)
}

#[test]
#[ignore = "needs the reference data"]
fn every_fich() {
    for case in cases("fich") {
        let word = hex(text(&case["word"])).try_into().unwrap();
        let fich = Fich::from_bytes(word);
        let route = [Route::Direct, Route::RepeaterFree, Route::RepeaterBusy]
            .iter()
            .position(|&route| route == fich.route);
        let fields = json!({
            "fi": fich.kind as u8, "cs": fich.callsign_form.get(), "cm": fich.call_mode as u8, "bn": fich.block.get(),
            "bt": fich.last_block.get(), "fn": fich.frame.get(), "ft": fich.last_frame.get(), "rsv": u8::from(fich.reserved),
            "dev": fich.deviation as u8, "mr": route.unwrap_or(usize::from(word[2] >> 3 & 7)), "voip": u8::from(fich.voip),
            "dt": fich.data_type as u8, "sql": u8::from(fich.squelch_flag), "sc": fich.dg_id.get(),
        });
        assert_eq!((&fields, fich.to_bytes()), (&case["fields"], word));
        let (mut air, coded) = ([0; FRAME_LEN], hex(text(&case["coded"])));
        air[5..30].copy_from_slice(&coded);
        let frame = Frame::from_bytes(&air).unwrap();
        assert_eq!((frame.fich(), &frame.to_bytes()[5..30]), (fich, &coded[..]));
    }
}

#[test]
#[ignore = "needs the reference data"]
fn every_frame_both_ways() {
    for case in cases("frames") {
        let (frame, name) = (read(&case), &case["name"]);
        let list = |key: &str| case[key].as_array().cloned().unwrap_or_default();
        let units: Vec<_> = list("dch").iter().map(|unit| unit.as_str().map(hex)).collect();
        let voice: Vec<_> = list("voice").iter().map(speech).collect();
        assert_eq!(frame.fich().to_bytes()[..], hex(text(&case["fich_word"])), "{name}");
        assert_eq!(
            frame.data().map(|unit| unit.map(<[u8]>::to_vec)).collect::<Vec<_>>(),
            units,
            "{name}"
        );
        assert_eq!(
            frame.voice().iter().map(|voice| voice.speech).collect::<Vec<_>>(),
            voice,
            "{name}"
        );
        if case["reencodes"] == true {
            let data: Vec<u8> = units.into_iter().flatten().flatten().collect();
            assert_eq!(
                Frame::new(frame.fich(), &data, &voice).unwrap().to_bytes()[..],
                hex(text(&case["frame"])),
                "{name}"
            );
        }
    }
    for case in cases("damaged_frames") {
        let (damaged, clean) = (read(&case), read(&named(&case["frame_name"])));
        assert!(
            damaged.fich() == clean.fich()
                && damaged.data().eq(clean.data())
                && damaged.corrected_bits() > 0
        );
    }
}

#[test]
#[ignore = "needs the reference data"]
fn our_calls_have_the_frames_of_other_programs() {
    for (prefix, count) in [("gen_data_", 12), ("gen_vfr_", 5)] {
        let theirs: Vec<Frame> =
            (0..count).map(|n| read(&named(&json!(format!("{prefix}{n}"))))).collect();
        let (mut tracker, mut call, mut data) = (Tracker::new(10), Call::default(), Vec::new());
        for (frame, position) in theirs.iter().zip(0..) {
            let mut reception = Reception::default();
            reception.position = position;
            tracker.push(frame, reception, |received| {
                call = *received.call();
                if let Event::Data { bytes, complete: true } = received.event() {
                    data = bytes.to_vec();
                }
            });
        }
        let mut sender = Sender::new(call);
        let mut speech = theirs.iter().flat_map(Frame::voice).map(|voice| voice.speech);
        let ours: Vec<Frame> = match sender.clone().data_call(&data) {
            Ok(frames) => frames.collect(),
            Err(_) => {
                let mut frames = vec![sender.header()];
                frames.extend(std::iter::from_fn(|| sender.voice(&mut speech).unwrap()));
                frames.into_iter().chain([sender.terminator()]).collect()
            }
        };
        // Their data has no filler after its first block, which is nine frames with the header.
        // A terminator's frame and block numbers mean nothing.
        let (same, fillers) = if data.is_empty() { (count - 1, 0) } else { (9, 1) };
        assert_eq!((ours.len(), &ours[..same]), (count + fillers, &theirs[..same]));
        assert!(ours[ours.len() - 1].data().eq(theirs[count - 1].data()));
    }
}

#[test]
#[ignore = "needs the reference data"]
fn every_position_and_message() {
    for case in cases("gps") {
        let bytes = hex(text(&case["message"]));
        let message = Message::parse(&bytes).unwrap();
        assert_eq!(
            (message.counter, &message.command.0[..]),
            (number(&case["counter"]), &hex(text(&case["command"]))[..])
        );
        assert_eq!(
            message.radio.name().unwrap().replace('-', ""),
            text(&case["radio"]).replace('-', "")
        );
        assert!(message.bytes().eq(bytes.iter().copied()));
        let position = message.position().unwrap();
        let [latitude, longitude] = ["lat", "lon"].map(|key| case[key].as_f64().unwrap());
        let motion = ["speed_kn", "course_deg"].map(|key| case[key].as_u64().unwrap_or(0) as u16);
        assert_eq!(
            position,
            Position::new(latitude, longitude).unwrap().with_motion(motion[0], motion[1]).unwrap()
        );
        // Radios differ in what they put in the first three high nibbles, and in the bias of the course.
        let ours = position.to_body();
        assert_eq!(
            (ours.map(|byte| byte & 15)[..3].to_vec(), &ours[3..10]),
            (message.body[..3].iter().map(|byte| byte & 15).collect(), &message.body[3..10])
        );
    }
    for case in cases("messages_without_position") {
        let bytes = hex(text(&case["message"]));
        let message = Message::parse(&bytes);
        assert_eq!(
            (message.is_some(), message.and_then(|message| message.position())),
            (case["checksum_ok"] == true, None)
        );
    }
}
