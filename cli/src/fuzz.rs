//! What must hold for the program's own parsers, whatever they are given.

use std::path::Path;

use markspace::aprs::Line;
use markspace::ax25::Frame;
use markspace::engine::{Aprs, Mode, Settings as _, Signal};

use crate::commands::aprs::packet_in;
use crate::commands::connect::text::Screen;
use crate::commands::pager::Store;
use crate::commands::tnc::agwpe::{Message, monitor};
use crate::console::failure::escaped;
use crate::files::lines::Lines;
use crate::files::pcap::Capture;
use crate::modes::Selection;
use crate::settings::Settings;
use crate::signal::{Frequency, Input, InputOptions};
use crate::station::aprs::beacons::Beacon;
use crate::station::geography::{Countries, Locator, callsign};

pub fn text(bytes: &[u8]) {
    let Ok(text) = crate::files::text::decode(bytes) else { return };
    assert!(!text.contains('\u{FEFF}') && escaped(&text).chars().all(|c| !c.is_control()));
    let settings = Settings::from_text("file".into(), &format!("version = 1\n{text}"));
    if let Err(error) = settings.and_then(|settings| Beacon::all(&settings)) {
        assert!(error.to_string().starts_with("file"));
    }
    let band = Signal::iq(2_400_000).with_centre(145e6);
    let tune = |text: &str| band.tuning(Some(text.parse::<Frequency>()?));
    if let Ok(tuning) = tune(&text) {
        assert_eq!(tune(&tuning.to_string()).ok(), Some(tuning));
    }
    if let Ok(Selection { mode, .. }) = Selection::parse(&text) {
        let json = serde_json::to_string(&mode).expect("settings are plain values");
        assert_eq!(serde_json::from_str::<Mode>(&json).ok(), Some(mode));
    }
    if let Ok(mode) = serde_json::from_str::<Mode>(&text) {
        assert!(mode.check().is_err() || mode.to_string().starts_with(mode.name()));
    }
    let (first, rest) = text.split_once('\n').unwrap_or((&text, ""));
    let home = first.parse::<Locator>().ok();
    assert!(home.iter().all(|home| home.to_string() == first.trim().to_ascii_uppercase()));
    if let (Ok(countries), Ok(call)) = (Countries::parse(rest), callsign(first)) {
        let line = countries.describe(&call, "JJ00".parse().ok().as_ref());
        assert!(line.starts_with(&call) && !line.ends_with("NaN km"));
    }
}

/// A WAV, SigMF or vocoder file. Every error must name it, and samples cannot come from nowhere.
pub fn file(path: &Path, len: usize) {
    let names_it = |error: anyhow::Error| {
        assert!(format!("{error:#}").starts_with(&path.display().to_string()))
    };
    crate::files::vocoder_file::read(path)
        .map_or_else(names_it, |speech| assert!(8 * speech.len() < len));
    let mut input = match Input::open(path, &InputOptions::default()) {
        Ok(input) => input,
        Err(error) => return names_it(error),
    };
    let mut samples = 0;
    while let Some(block) = input.read().map_err(names_it).ok().flatten() {
        samples += block.frames();
    }
    // ADPCM has two samples in a byte.
    assert!(samples <= 2 * len && input.seconds().is_finite());
}

/// A pager's queue. Every page that it offers can be marked as done, and is then offered no more.
pub fn queue(path: &Path) {
    let offered = || {
        let (mut store, mut count) = (Store::open(path).expect("the file can be opened"), 0);
        let serial = |_: &_| {
            count += 1;
            Some(count)
        };
        store.load(serial).ok()?;
        store.update(Vec::new()).expect("the file can be written");
        Some(count)
    };
    assert!(offered().is_none() || offered() == Some(0));
}

/// A packet capture. One that can be continued can be continued again.
pub fn capture(path: &Path) {
    if let Ok(mut capture) = Capture::resume(path) {
        capture.write(1.0, &[0; 20]).expect("the file can be written");
        assert!(Capture::resume(path).is_ok());
    }
}

/// What an AGWPE client sends, and what a connected station does.
pub fn link(bytes: &[u8]) {
    let mut rest = bytes;
    while let Ok(message) = Message::read(&mut rest) {
        assert!(Message::read(&message.bytes()[..]).is_ok_and(|again| again == message));
        assert!(message.path().map_or(true, |(_, rest)| message.data.ends_with(rest)));
        if let Err(error) = message.from.address() {
            assert!(!format!("{error:#}").contains(char::is_control));
        }
        if let Ok(frame) = Frame::parse(&message.data) {
            assert!(monitor::message(&frame, "00:00:00").data.ends_with(b"\r\0"));
        }
    }
    let [whole, cut] = [usize::MAX, 3].map(|len| {
        let mut screen = Screen::default();
        bytes.chunks(len).map(|piece| screen.show(piece)).collect::<String>() + &screen.finish()
    });
    assert!(whole == cut && whole.chars().all(|c| !c.is_control() || "\n\t".contains(c)));
}

/// A log of APRS packets.
pub fn aprs(bytes: &[u8]) {
    let mut lines = Lines::new(bytes, 300).expect("bytes can be read");
    while let Some(text) = lines.read().expect("bytes can be read") {
        if let Ok(line) = Line::parse(&packet_in(&text)) {
            assert!(Aprs::of(&line).to_string().chars().all(markspace::dsp::is_printable));
        }
    }
}
