//! The engine's readers of files and of their names, and its lines for multimon-ng.
#![no_main]

use std::io::Cursor;
use std::sync::LazyLock;

use markspace::engine::file::{Description, RawFormat, Reader};
use markspace::engine::multimon::Format;
use markspace::engine::{Content, Decoder, Encoder, Event, Signal};
use markspace_fuzz::{Dice, Result, target};

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());
static EVENT: LazyLock<Event> = LazyLock::new(|| {
    let (signal, mut audio) = (Signal::audio(9600), [0.0; 9600]);
    let mut encoder = Encoder::new("afsk1200".parse().unwrap(), signal).unwrap();
    encoder.send(&["A>B:".into()]).unwrap();
    encoder.fill(&mut audio);
    Decoder::new("afsk1200".parse().unwrap(), signal).unwrap().process(&audio).remove(0)
});
const STARTS: &[&[u8]] = &[
    b"",
    b"RIFF\xFF\0\0\0WAVEfmt \x10\0\0\0\x01\0\x02\0\x40\x1F\0\0\0\0\0\0\0\0\x10\0",
    b"RIFF\xFF\0\0\0WAVEfmt \x10\0\0\0\x01\0\x01\0\x40\x1F\0\0\0\0\0\0\0\0\x08\0data\x03\0\0\0",
    b"RF64\0\0\0\0WAVE",
    b"ID3\x03\0",
];
/// A block of silence in FLAC takes next to no bytes, so reading stops here.
const MOST_VALUES: usize = 1 << 20;

/// The values, as bits, and whether it ended well.
fn read_all(
    reader: std::result::Result<Reader, markspace::engine::Error>,
) -> Option<(Vec<u32>, bool)> {
    let (mut reader, mut all, mut values) = (reader.ok()?, Vec::new(), Vec::new());
    while all.len() < MOST_VALUES {
        match reader.read(&mut values) {
            Ok(()) if !values.is_empty() => all.extend(values.iter().map(|value| value.to_bits())),
            end => return Some((all, end.is_ok())),
        }
        assert!(values.len().is_multiple_of(reader.signal().channels()));
        let _ = (reader.warning(), reader.hint());
    }
    None
}

/// Gives its bytes a few at a time.
struct Trickle(Cursor<Vec<u8>>, u64);

impl std::io::Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.by_ref().take(self.1).read(buffer)
    }
}

fn file(name: &str, bytes: &[u8]) {
    let path = FOLDER.path().join(name);
    if std::fs::write(&path, bytes).is_ok() {
        read_all(Reader::open(&path));
        std::fs::remove_file(path).unwrap();
    }
}

fn check(dice: &mut Dice<'_>) -> Result<()> {
    let [kind, number] = dice.arbitrary::<[u8; 2]>()?;
    let rest = dice.bytes(dice.len())?;
    match kind % 6 {
        0 => file("audio", rest),
        1 => {
            let bytes = [STARTS[usize::from(number) % STARTS.len()], rest].concat();
            let read = |step| {
                read_all(Reader::new(
                    Trickle(Cursor::new(bytes.clone()), step),
                    Description::default(),
                ))
            };
            assert!(read(u64::MAX) == read(1 + u64::from(kind / 6)));
        }
        2 => {
            let (name, note) = rest.split_at(rest.len().min(number.into()));
            let name = String::from_utf8_lossy(name).replace('/', "_");
            std::fs::write(FOLDER.path().join("a.TXT"), note).unwrap();
            [name.as_str(), "a.C16"]
                .iter()
                .filter(|&&name| name != "a.TXT")
                .for_each(|name| file(name, &[1; 8]));
        }
        3 => {
            std::fs::write(FOLDER.path().join("a.sigmf-data"), [number; 40]).unwrap();
            file("a.sigmf-meta", rest);
        }
        4 => {
            let format = RawFormat::ALL[usize::from(number) % RawFormat::ALL.len()];
            read_all(Reader::headerless(
                Cursor::new(rest.repeat(64)),
                Description::headerless(format, 8000),
            ));
        }
        _ => {
            let (mut event, mut format) = (EVENT.clone(), Format::default());
            let Content::Packet(frame) = &mut event.content else { unreachable!() };
            (frame.bytes, format.is_aprs) = (rest.into(), number % 2 == 0);
            for line in format.records(&event).iter().flat_map(|record| &record.lines) {
                assert!(!line.contains(&b'\n') && !line.starts_with(b"POCSAG512:"));
                assert!(format.is_aprs || !line.iter().any(u8::is_ascii_control));
            }
        }
    }
    Ok(())
}

target!(check);
