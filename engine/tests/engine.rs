//! The engine as another program uses it.

use markspace_engine::{
    Channel, Content, Decoder, Encoder, Error, Event, Frequency, Hint, Message, Mode, Picture,
    Refusal, SendMode, Settings, Signal,
};
use serde_json::json;

const AUDIO: Signal = Signal::audio(24_000);

fn mode<M: serde::de::DeserializeOwned>(json: serde_json::Value) -> M {
    serde_json::from_value(json).unwrap()
}

fn encode(mode: SendMode, signal: Signal, line: &str, block: usize) -> Vec<f32> {
    let (mut encoder, mut samples) = (Encoder::new(mode, signal).unwrap(), Vec::new());
    encoder.send(&[line.into()]).unwrap();
    let mut buffer = vec![0.0; block];
    while let count @ 1.. = encoder.fill(&mut buffer) {
        samples.extend(&buffer[..count]);
    }
    samples
}

fn decode(mut decoder: Decoder, values: &[f32], block: usize) -> Vec<Event> {
    let mut events: Vec<_> =
        values.chunks(block).flat_map(|block| decoder.process(block)).collect();
    events.extend(decoder.flush());
    events
}

#[test]
fn a_page_is_typed_and_has_the_programs_json() {
    let audio =
        encode(mode(json!({"mode": "pocsag", "baud": 512})), AUDIO, "1234567:Hi\u{7f}", 100);
    let decoder = Decoder::new("pocsag".parse().unwrap(), AUDIO).unwrap();
    let events = std::thread::spawn(move || decode(decoder, &audio, 1000)).join().unwrap();
    let [event @ Event { content: Content::Page(page), .. }] = &events[..] else {
        panic!("{events:?}")
    };
    assert_eq!((page.address.get(), page.text.as_str()), (1_234_567, "Hi\u{7f}"));
    let line = event.to_json();
    assert!(line.starts_with(r#"{"mode":"pocsag","kind":"page","time":"#), "{line}");
    assert!(
        line.contains(r#","address":1234567,"function":3,"baud":512,"text":"Hi\u007f","#),
        "{line}"
    );
    assert_eq!(serde_json::from_str::<serde_json::Value>(&line).unwrap(), json!(event));
}

#[test]
fn iq_may_be_cut_between_i_and_q() {
    let (iq, line) = (Signal::iq(48_000).with_centre(144.8e6), "N0CALL>APRS:>Hello");
    let samples = encode("afsk1200".parse().unwrap(), iq, line, 1024);
    assert_eq!(samples, encode("afsk1200".parse().unwrap(), iq, line, 7));
    let channels = [
        Channel::at(Frequency::offset(12e3), "pocsag".parse().unwrap()),
        Channel::at(Frequency::radio(144.8e6), "afsk1200".parse().unwrap()),
    ];
    let [whole, cut] = [samples.len(), 333]
        .map(|block| decode(Decoder::with_channels(&channels, iq).unwrap(), &samples, block));
    assert_eq!(whole, cut);
    let complex: Vec<_> =
        samples.chunks(2).map(|pair| markspace_engine::Complex32::new(pair[0], pair[1])).collect();
    let mut decoder = Decoder::with_channels(&channels, iq).unwrap();
    assert_eq!([decoder.process_iq(&complex).unwrap(), decoder.flush()].concat(), whole);
    assert!(Decoder::new(Mode::Auto, AUDIO).unwrap().process_iq(&complex).is_err());
    assert_eq!(
        (whole.len(), whole[0].channel_index, whole[0].to_string()),
        (1, 1, format!("{line}\n"))
    );
    assert!(matches!(Decoder::with_channels(&channels, AUDIO), Err(Error::NotIq)));
}

#[test]
fn a_hint_holds_the_mode_that_reads_the_signal() {
    let text = "THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG";
    let audio = encode(mode(json!({"mode": "rtty", "baud": 75, "center": 1000})), AUDIO, text, 512);
    let mut decoder = Decoder::new("pocsag".parse().unwrap(), AUDIO).unwrap().with_hints();
    assert!(decoder.process(&audio).is_empty() && decoder.flush().is_empty());
    let [Hint::OtherMode(found)] = decoder.hints() else { panic!("{:?}", decoder.hints()) };
    let events = decode(Decoder::new(found.mode.clone(), AUDIO).unwrap(), &audio, 4096);
    assert_eq!(events.iter().map(Event::to_string).collect::<String>().trim(), text);
}

#[test]
fn every_choice_of_every_setting_is_read_back() {
    fn check<
        M: Settings + serde::Serialize + serde::de::DeserializeOwned + PartialEq + std::fmt::Debug,
    >() {
        for usual in M::all() {
            for setting in usual.settings() {
                let markspace_engine::Form::Choice(names) = setting.form else { continue };
                for name in names {
                    let mut changed = usual.clone();
                    changed.set(&setting.name, name).unwrap();
                    let now = changed.settings().into_iter().find(|now| now.name == setting.name);
                    assert_eq!(now.unwrap().value.as_deref(), Some(name));
                    if setting.requires.is_none()
                        && !usual.settings().iter().any(|other| other.is_required)
                    {
                        assert_eq!(mode::<M>(json!(changed)), changed);
                    }
                }
            }
        }
    }
    check::<Mode>();
    check::<SendMode>();
}

#[test]
fn bad_settings_are_named() {
    for (json, words) in [
        (json!("morse"), "there is no mode 'morse'; the modes are auto, afsk1200"),
        (json!({"baud": 50}), "mode: it must be a mode's name"),
        (
            json!({"mode": "rtty", "bauds": 50}),
            "bauds: there is no such setting; this mode has preset, baud",
        ),
        (json!({"mode": "rtty", "bits": 6}), "bits: it is '6', but must be one of 5, 7, 8"),
        (json!({"mode": "rtty", "mark": 915}), "mark: it needs space too"),
        (json!({"mode": "rtty", "no_afc": [1]}), "no_afc: it must be text, a number"),
        (
            json!({"mode": "wefax", "mark": 2300, "space": 1500, "centre": 1}),
            "centre: it does not go with mark",
        ),
    ] {
        let error = serde_json::from_value::<Mode>(json).unwrap_err().to_string();
        assert!(error.starts_with(words), "{error}");
    }
    let error = Encoder::new("navtex".parse().unwrap(), AUDIO).unwrap_err();
    assert_eq!(error.to_string(), "id: it must be given");
}

#[test]
fn one_bad_message_keeps_all_from_being_sent() {
    let mut encoder = Encoder::new("pocsag".parse().unwrap(), AUDIO).unwrap();
    let error = encoder.send(&["8:fine", "", "8:Grüße"].map(Message::Text)).unwrap_err();
    assert!(matches!(
        error,
        Error::Message { index: 2, cause: Refusal::NotInCharset { character: 'ü', .. }, .. }
    ));
    assert_eq!(encoder.fill(&mut [0.0; 8]), 0);
    let mut encoder = Encoder::new("wefax".parse().unwrap(), AUDIO).unwrap();
    for (width, len) in [(0, 0), (0, 5), (3, 0), (3, 5), (100_000, 100_000)] {
        assert!(
            encoder.send(&[Message::Picture(&Picture { width, pixels: vec![0; len] })]).is_err()
        );
    }
}

/// The alphabet lacks them, so they would stop the queue for good.
#[test]
fn a_blank_line_of_tabs_does_not_end_the_text() {
    let mut encoder = Encoder::new("rtty".parse().unwrap(), AUDIO).unwrap();
    encoder.send(&["ONE", "\t", "TWO"].map(Message::Text)).unwrap();
    let mut audio = vec![0.0; 200_000];
    let count = encoder.fill(&mut audio);
    let events =
        decode(Decoder::new("rtty".parse().unwrap(), AUDIO).unwrap(), &audio[..count], 4096);
    assert_eq!(events.iter().map(Event::to_string).collect::<String>(), "ONE\n\nTWO\n");
}

#[cfg(feature = "files")]
#[test]
fn a_file_that_is_cut_off_gives_its_events_and_then_an_error() {
    use markspace_engine::file::{Events, Reader};
    let mut bytes = std::fs::read("../samples/aprs.wav").unwrap();
    bytes.truncate(bytes.len() / 2);
    let reader = Reader::new(std::io::Cursor::new(bytes), Default::default()).unwrap();
    let decoder = Decoder::new("afsk1200".parse().unwrap(), reader.signal()).unwrap();
    let events: Vec<_> = Events::new(reader, decoder).collect();
    assert!(events[0].as_ref().unwrap().to_string().starts_with("N0CALL-9>APRS"));
    assert!(events.last().unwrap().as_ref().unwrap_err().to_string().starts_with("it is cut off"));
}

#[test]
fn options_by_name_reach_the_channels_and_a_wrong_one_is_named() {
    use markspace_engine::Options;
    let mut encoder =
        Encoder::from_json(&json!({"mode": "afsk1200", "iq": true, "level": 0.1}), 48_000).unwrap();
    encoder.send(&["A>B:Hi".into()]).unwrap();
    let mut iq = vec![0.0; 96_000];
    encoder.fill(&mut iq);
    for tune in
        [json!(144.8e6), json!(["+9k:ysf", "144.8M"]), json!({"tune": "+0", "mode": "auto"})]
    {
        let options = json!({"mode": "afsk1200", "no_repair": true, "iq": true, "iq_centre": "144.8M", "tune": tune});
        let decoder = Options::from_json(&options).unwrap().decoder(Signal::audio(48_000)).unwrap();
        assert_eq!(decode(decoder, &iq, 999).last().unwrap().to_string(), "A>B:Hi\n");
    }
    for (options, name) in
        [(json!({"baud": 50}), "baud"), (json!({"tune": [[]]}), "tune"), (json!([]), "options")]
    {
        assert!(Options::from_json(&options).unwrap_err().to_string().starts_with(name));
    }
}

fn sent(options: serde_json::Value, message: markspace_engine::Message<'_>) -> Vec<f32> {
    let (mut encoder, mut audio) =
        (Encoder::from_json(&options, 8000).unwrap(), vec![0.0; 1 << 20]);
    encoder.send_adapted(&[message]).unwrap();
    let len = encoder.fill(&mut audio);
    audio[..len].into()
}

#[test]
fn after_a_flush_a_decoder_is_as_new() {
    let audio = sent(json!({"mode": "rtty"}), "RYRY CQ CQ DE N0CALL “TEST”".into());
    let mut decoder = Decoder::new(Mode::Auto, Signal::audio(8000)).unwrap();
    let [first, second] = [(); 2].map(|()| [decoder.process(&audio), decoder.flush()].concat());
    assert!(first.iter().map(ToString::to_string).collect::<String>().contains("N0CALL \"TEST\""));
    assert_eq!((first, decoder.flush()), (second, Vec::new()));
}

#[test]
fn a_picture_is_sent_in_proportion() {
    let picture = markspace_engine::Picture { width: 452, pixels: vec![128; 452 * 5] };
    let audio =
        sent(json!({"mode": "wefax", "ioc": 288.0}), markspace_engine::Message::Picture(&picture));
    let events =
        decode(Decoder::new("wefax".parse().unwrap(), Signal::audio(8000)).unwrap(), &audio, 999);
    let chart = json!(events.last().unwrap());
    assert!(
        chart["width"] == 904 && chart["height"].as_u64().unwrap().abs_diff(10) <= 1,
        "{chart}"
    );
}
