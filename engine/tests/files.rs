//! No sample of a file is lost, however it is laid out and however its bytes arrive.

use std::io::{Cursor, Read};
use std::time::{Duration, SystemTime};

use markspace_engine::Error;
use markspace_engine::file::{Description, Reader};

/// Gives its bytes a few at a time, as a pipe may.
struct Trickle(Cursor<Vec<u8>>, usize);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.by_ref().take(self.1 as u64).read(buffer)
    }
}

fn read_all(mut reader: Reader) -> (Vec<f32>, Option<Error>) {
    let (mut all, mut values) = (Vec::new(), Vec::new());
    loop {
        match reader.read(&mut values) {
            Ok(()) if !values.is_empty() => all.extend(&values),
            end => return (all, end.err()),
        }
    }
}

fn chunk(id: &[u8; 4], len: usize, body: &[u8]) -> Vec<u8> {
    [id, &(len as u32).to_le_bytes(), body].concat()
}

/// Eight bits, and one channel unless it is 12 kHz.
fn wav(rate: u32, chunks: &[&[u8]]) -> Vec<u8> {
    let channels = 1 + u8::from(rate == 12_000);
    let format = [&[1, 0, channels, 0][..], &rate.to_le_bytes(), &[0; 6], &[8, 0]].concat();
    let body = [b"WAVE", &chunk(b"fmt ", 16, &format)[..], &chunks.concat()].concat();
    chunk(b"RIFF", body.len(), &body)
}

#[test]
fn every_sample_of_a_wav_file_is_read_and_no_tag() {
    // They look like text, and start like another file.
    let samples = b"~~~~~~~~RIFF~~~~~R~RI~RIF".repeat(9);
    let (len, (first, second)) = (samples.len(), samples.split_at(101));
    let data = |bytes: &[u8]| chunk(b"data", bytes.len(), bytes);
    let (tag, old_tag) = (chunk(b"LIST", 4, b"INFO"), [&b"TAG"[..], &[b' '; 125]].concat());
    for (name, file) in [
        ("tags", wav(8000, &[&data(&samples), &[0], &tag, &chunk(b"mine", 2, b"ab")])),
        ("no padding", wav(8000, &[&data(&samples), &tag])),
        (
            "tags beyond the end",
            [wav(8000, &[&data(&samples), &[0]]), tag.clone(), old_tag].concat(),
        ),
        (
            "chunks",
            wav(8000, &[&data(first), &[0], &chunk(b"kiwi", 2, b"ab"), &data(&[]), &data(second)]),
        ),
        ("stale", wav(8000, &[&chunk(b"data", 50, &samples)])),
        ("no length", wav(8000, &[&chunk(b"data", 0, &samples)])),
        ("joined", [wav(8000, &[&data(first), &[0], &tag]), wav(8000, &[&data(second)])].concat()),
        (
            "cut and joined",
            [wav(8000, &[&chunk(b"data", len, first)]), wav(8000, &[&data(second)])].concat(),
        ),
        (
            "piped and joined",
            [first, second]
                .map(|part| wav(8000, &[&chunk(b"data", u32::MAX as usize, part)]))
                .concat(),
        ),
    ] {
        for step in [1, 2, 3, 7, 64, 9999] {
            let reader =
                Reader::new(Trickle(Cursor::new(file.clone()), step), Description::default());
            let (values, error) = read_all(reader.unwrap());
            let bytes: Vec<u8> = values.iter().map(|value| (128.0 + 128.0 * value) as u8).collect();
            assert!(
                bytes == samples && error.is_none(),
                "{name} by {step}: {} {error:?}",
                bytes.escape_ascii()
            );
        }
    }
}

#[test]
fn what_cannot_be_read_is_counted() {
    let folder = tempfile::tempdir().unwrap();
    let (path, data) = (folder.path().join("a.wav"), chunk(b"data", 100, &[0; 100]));
    std::fs::write(&path, [wav(8000, &[&data]), wav(9600, &[&data])].concat()).unwrap();
    let (values, error) = read_all(Reader::open(&path).unwrap());
    assert!(
        values.len() == 100
            && error
                .unwrap()
                .to_string()
                .starts_with("the 144 bytes after the first 144 were not read")
    );
}

#[test]
fn headers_of_sdr_programs_give_the_centre_and_the_start() {
    let start = SystemTime::UNIX_EPOCH + Duration::from_secs(1_704_164_645);
    let time = [2024u16, 1, 2, 2, 3, 4, 5, 0].map(u16::to_le_bytes).concat();
    let xml = r#"<SDR-XML-Root><Definition RadioCenterFreq="518000" UTCSeconds="1704164645"/>"#;
    let with_auxi = |body: Vec<u8>| {
        wav(12_000, &[&chunk(b"auxi", body.len(), &body), &chunk(b"data", 2, b"ab")])
    };
    let mut sdriq = [
        &12_000u32.to_le_bytes()[..],
        &518_000u64.to_le_bytes(),
        &1_704_164_645_000u64.to_le_bytes(),
        &[24, 0, 0, 0, 0, 0, 0, 0],
    ]
    .concat();
    sdriq.extend(crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&sdriq).to_le_bytes());
    for file in [
        with_auxi([&time[..], &time, &518_000u32.to_le_bytes()].concat()),
        with_auxi(xml.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        sdriq,
    ] {
        let signal = Reader::new(Cursor::new(file), Description::default()).unwrap().signal();
        assert!(signal.is_iq() && signal.sample_rate() == 12_000);
        assert_eq!((signal.centre_hz(), signal.start()), (Some(518e3), Some(start)));
    }
}

#[test]
fn sigmf_is_read_as_its_specification_says_and_absurd_metadata_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("b.dat"), [9, 9, 0x40, 0, 0xC0, 0, 9]).unwrap();
    let open = |global: &str, captures: &str| {
        let meta = format!(
            r#"{{"global":{{"core:datatype":"ci16_be","core:sample_rate":8e3,{global}}},"captures":[{captures}]}}"#
        );
        std::fs::write(folder.path().join("a.sigmf-meta"), meta).unwrap();
        Reader::open(folder.path().join("a"))
    };
    let global = r#""core:dataset":"b.dat","core:num_channels":1.0,"core:trailing_bytes":1"#;
    let first = r#"{"core:header_bytes":2.0,"core:datetime":"2024-01-02T03:04:05Z"}"#;
    let reader = open(
        global,
        &format!(r#"{first},{{"core:frequency":518000}},{{}},{{"core:frequency":518e3}}"#),
    )
    .unwrap();
    assert!(reader.signal().centre_hz() == Some(518e3) && reader.signal().start().is_some());
    assert_eq!(read_all(reader).0, [0.5, -0.5]);
    for (sample, has_start) in [(8, false), (480_000, true)] {
        let later = format!(
            r#"{first},{{"core:sample_start":{sample},"core:datetime":"2024-01-02T03:05:05Z"}}"#
        );
        assert_eq!(open(global, &later).unwrap().signal().start().is_some(), has_start);
    }
    assert!(matches!(
        open(global, r#"{"core:frequency":1},{"core:frequency":2}"#),
        Err(Error::Retuned)
    ));
    for (global, reason) in [
        (r#""core:dataset":"../b.dat""#.into(), "in the same folder"),
        (format!(r#""{}":1"#, r#"\""#.repeat(1 << 20)), "over 1 MiB long"),
        (format!(r#""a":{}"#, "[".repeat(1 << 20)), "nested"),
    ] {
        assert!(open(&global, "").unwrap_err().to_string().contains(reason));
    }
}
