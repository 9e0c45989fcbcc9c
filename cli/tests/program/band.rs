//! Wideband IQ.

use std::f64::consts::TAU;

use serde_json::json;

use crate::Folder;

const RATE: u32 = 240_000;

/// Adds a carrier whose frequency in Hz is given for each sample.
fn add(iq: &mut Vec<[f32; 2]>, frequencies: impl Iterator<Item = f64>) {
    let mut phase = 0.0;
    for (n, hz) in frequencies.enumerate() {
        iq.resize(iq.len().max(n + 1), [0.0; 2]);
        phase += TAU * hz / f64::from(RATE);
        iq[n] = [iq[n][0] + 0.15 * phase.cos() as f32, iq[n][1] + 0.15 * phase.sin() as f32];
    }
}

/// RY in Baudot at 45.45 baud, with mark 85 Hz above the centre.
fn ryry(centre_hz: f64) -> impl Iterator<Item = f64> {
    let half_bits =
        ["11".repeat(10), "000011001100111001100110011111".repeat(10)].concat().into_bytes();
    let hz = move |half: u8| centre_hz + if half == b'1' { 85.0 } else { -85.0 };
    half_bits
        .into_iter()
        .flat_map(move |half| std::iter::repeat_n(hz(half), RATE as usize * 11 / 1000))
}

/// A pager, a packet and a Fusion channel, and RTTY.
fn band(folder: &Folder) -> Vec<[f32; 2]> {
    let mut iq = Vec::new();
    for (mode, text, offset, deviation) in [
        ("pocsag", "8:Hello", 87_500.0, 9000.0),
        ("afsk1200", "N0CALL>APRS:Hi", -25_000.0, 6000.0),
        ("ysf --source N0CALL", "", -50_000.0, 5400.0),
    ] {
        let audio = folder.audio(&format!("{mode} --rate {RATE}"), text);
        add(&mut iq, audio.iter().map(|&sample| offset + deviation * f64::from(sample)));
    }
    add(&mut iq, ryry(10_000.0));
    iq
}

fn cu8(iq: &[[f32; 2]]) -> Vec<u8> {
    iq.as_flattened().iter().map(|x| (128.0 + 128.0 * x) as u8).collect()
}

#[test]
fn one_pipe_serves_several_modes_each_tagged_with_its_frequency() {
    let folder = Folder::new();
    folder.write("iq", &cu8(&band(&folder)));
    let decode = "decode pocsag iq --format cu8 --rate 240k --iq-centre 439.9M --tune 439.9875M \
                  --tune -25k:afsk1200 --tune 439.85M:ysf --tune +10k:rtty_--baud_45.45";
    let mut lines: Vec<_> =
        folder.ok(decode, "").lines().map(|line| line.trim().to_owned()).collect();
    lines.sort();
    let expected = [
        "439.85MHz  N0CALL > ALL, DN",
        "439.85MHz  N0CALL ends after 1.2 s, 0.0 % bit errors",
        "439.875MHz  N0CALL>APRS:Hi",
        "439.91MHz  RYRYRYRYRYRYRYRYRYRY",
        "439.9875MHz  1200 baud        8/3  Hello",
    ];
    assert_eq!(lines, expected);
    let events = folder.json(decode);
    let frame = events.iter().find(|event| event["mode"] == "afsk1200").unwrap();
    assert_eq!(
        json!([frame["frequency_hz"], frame["tuned_hz"]]),
        json!([439_875_000.0, -25_000.0])
    );
    assert!((0.44..0.46).contains(&frame["time"].as_f64().unwrap()), "{frame}");
    assert!(
        folder.ok(&format!("{decode} --output multimon"), "").contains("\nPOCSAG1200: Address")
    );
}

#[test]
fn hf_is_tuned_by_its_middle_or_by_a_dial_and_auto_says_which() {
    let folder = Folder::new();
    folder.write("iq", &cu8(&band(&folder)));
    let heard =
        |options: &str| folder.ok(&format!("decode {options} iq --format cu8 --rate 240k"), "");
    let found = &folder.json("decode auto iq --format cu8 --rate 240k --tune 9k")[0]["options"];
    for options in [
        "rtty --tune 10k",
        "rtty --tune 10k --preset low",
        "rtty --tune 12210 --sideband lsb",
        "rtty --tune 8640 --sideband usb --preset low",
        "auto --tune 9k",
        testkit::text(found),
    ] {
        assert_eq!(heard(options), "RY".repeat(10) + "\n", "{options}");
    }
    assert_ne!(heard("rtty --tune 10k --reverse"), "RY".repeat(10) + "\n");
}

#[test]
fn iq_comes_as_wav_and_as_sigmf() {
    let folder = Folder::new();
    let iq = band(&folder);
    let [i, q] = [0, 1].map(|part| iq.iter().map(|sample| sample[part]).collect::<Vec<_>>());
    folder.write_wav("iq.wav", RATE, &[&i, &q]);
    let meta = json!({
        "global": { "core:datatype": "cu8", "core:sample_rate": 240e3, "core:version": "1.0.0" },
        "captures": [{ "core:sample_start": 0, "core:frequency": 144.825e6 }],
    });
    folder.write("a.sigmf-meta", meta.to_string().as_bytes());
    folder.write("a.sigmf-data", &cu8(&iq));
    let mut archive = tar::Builder::new(Vec::new());
    for name in ["a.sigmf-data", "a.sigmf-meta"] {
        archive.append_path_with_name(folder.path(name), format!("a/{name}")).unwrap();
    }
    folder.write("b.sigmf", &archive.into_inner().unwrap());
    for input in ["iq.wav --iq --iq-centre 144.825M", "a.sigmf-meta", "a.sigmf-data", "b.sigmf"] {
        assert_eq!(
            folder.ok(&format!("decode afsk1200 {input} --tune 144.8M"), ""),
            "N0CALL>APRS:Hi\n"
        );
    }
    folder.refuses("decode afsk1200 b.sigmf", "", 0, "the strongest signals are near 144.83");
    folder.refuses(
        "decode afsk1200 b.sigmf --tune +87.5k",
        "",
        0,
        "decode pocsag --tune 144.9125MHz",
    );
    folder.refuses("decode afsk1200 b.sigmf --tune 145M", "", 1, "spans 144.705MHz to 144.945MHz");
    folder.refuses("decode afsk1200 iq.wav --tune 0", "", 2, "give --iq");
    folder.refuses("decode afsk1200 b.sigmf --tune 0:aprs", "", 2, "there is no mode 'aprs'");
    folder.write("a.sigmf-meta", meta.to_string().replace("cu8", "ci12").as_bytes());
    folder.refuses("decode afsk1200 a.sigmf-meta", "", 1, "a.sigmf-meta: its datatype is ci12");
}

#[test]
fn a_recording_says_what_it_is_and_options_overrule_that() {
    let folder = Folder::new();
    let iq = band(&folder);
    let [i, q] = [0, 1].map(|part| iq.iter().map(|sample| sample[part]).collect::<Vec<_>>());
    let cs16: Vec<u8> =
        iq.as_flattened().iter().flat_map(|x| ((3e4 * x) as i16).to_le_bytes()).collect();
    folder.write("g1-144.825M-240k.cu8", &cu8(&iq));
    folder.write("g2-145M-250k.cs8", &cu8(&iq));
    folder.write("BBD.C16", &cs16);
    folder.write("BBD.TXT", b"center_frequency=144825000\r\nsample_rate=240000\r\n");
    folder.write_wav("SDRSharp-144825kHz-IQ.wav", RATE, &[&i, &q]);
    for (input, assumed) in [
        (
            "g1-144.825M-240k.cu8 --tune 144.8M",
            "read with --format cu8 --rate 240000 --iq-centre 144.825MHz",
        ),
        ("g2-145M-250k.cs8 --format CU8 --rate 240k --tune -25k", "read with --iq-centre 145MHz"),
        ("BBD.C16 --tune 144.8M", "read with --format cs16 --rate 240000 --iq-centre 144.825MHz"),
        ("SDRSharp-144825kHz-IQ.wav --iq-centre 145.025M --tune 145M", "read with --iq\n"),
    ] {
        let outcome = folder.run(&format!("decode afsk1200 {input}"), "");
        assert!(
            outcome.stdout == b"N0CALL>APRS:Hi\n" && outcome.stderr.contains(assumed),
            "{}",
            outcome.stderr
        );
    }
    // Without --iq-centre, a bare number counts from the centre, whatever the name says.
    assert!(folder.ok("decode pocsag g1-144.825M-240k.cu8 --tune 87500", "").contains("Hello"));
    folder.refuses(
        "decode pocsag SDRSharp-144825kHz-IQ.wav --channel 1 --tune 0",
        "",
        2,
        "are for IQ",
    );
    folder.refuses("decode pocsag BBD.C16 --iq-centre 144.825", "", 2, "write 144.825M");
    folder.refuses("decode pocsag g2-145M-250k.cs8 --format cs16", "", 0, "try --format cu8");
    folder.write("a.cs8", &cu8(&iq));
    folder.refuses("decode pocsag a.cs8", "", 2, "give --rate");

    folder.refuses("decode pocsag BBD.C16 --tune 144.8", "", 2, "write 144.8M");
    folder.write_wav("SDRuno-7040kHz.wav", RATE, &[&i, &i]);
    folder.refuses("decode ysf SDRuno-7040kHz.wav", "", 0, "--channel 1 reads it so");
    folder.write_wav("a.wav", RATE, &[&i, &q]);
    folder.refuses("decode ysf a.wav", "", 0, "give --iq");
    folder.write_wav(
        "a.wav",
        48_000,
        &[&testkit::noise(99_000, 0.1, 1), &testkit::noise(99_000, 0.1, 2)],
    );
    assert!(!folder.run("decode ysf a.wav", "").stderr.contains("--iq"));
}

#[test]
fn a_tuner_that_is_off_is_told_in_ppm_from_the_middle_of_the_signal() {
    let (folder, mut iq) = (Folder::new(), Vec::new());
    let audio = folder.audio(&format!("pocsag --rate {RATE}"), "8:Hello");
    // A crystal that is 60 ppm fast, and a DC spike above the signal.
    add(&mut iq, audio.iter().map(|&sample| 87_500.0 - 26_394.0 + 9000.0 * f64::from(sample)));
    let noise = testkit::noise(2 * iq.len(), 0.02, 1);
    iq.as_flattened_mut().iter_mut().zip(noise).for_each(|(value, noise)| *value += 0.3 + noise);
    folder.write("a-439.9M-240k.cu8", &cu8(&iq));
    let decode = "decode pocsag a-439.9M-240k.cu8 --tune 439.9875M";
    let hints = folder.run(decode, "").stderr;
    let after = |words: &str| hints.split_once(words).unwrap().1.lines().next().unwrap();
    let ppm: f32 = after("give --ppm ").parse().unwrap();
    let place: f64 = after("are near ").split_once("MHz;").unwrap().0.parse().unwrap();
    assert!((ppm - 60.0).abs() <= 2.0 && (place - 439.9611).abs() < 0.001, "{hints}");
    assert_eq!(folder.json(&format!("{decode} --ppm {ppm}"))[0]["frequency_hz"], 439.9875e6);
}

#[test]
fn tune_all_tags_each_line_and_keeps_calls_at_once_in_their_own_files() {
    let (folder, mut iq) = (Folder::new(), Vec::new());
    folder.write("speech.amb", &[&b".amb"[..], &[0x55; 8 * 70]].concat());
    for (hz, source) in [(-60_000.0, "N0CALL"), (35_000.0, "N1CALL")] {
        let audio =
            folder.audio(&format!("ysf --rate {RATE} --source {source} --voice speech.amb"), "");
        add(&mut iq, audio.iter().map(|&sample| hz + 5400.0 * f64::from(sample)));
    }
    let noise = testkit::noise(2 * iq.len(), 0.02, 1);
    iq.as_flattened_mut().iter_mut().zip(noise).for_each(|(value, noise)| *value += noise);
    folder.write("a-439.9M-240k.cu8", &cu8(&iq));
    let lines = folder.ok("decode ysf a-439.9M-240k.cu8 --tune all --voice calls", "");
    let has = |place: &str, source: &str| {
        lines.lines().any(|line| line.contains(place) && line.contains(source))
    };
    assert!(has("439.84", "N0CALL") || has("439.839", "N0CALL"), "{lines}");
    assert!(has("439.935", "N1CALL") || has("439.934", "N1CALL"), "{lines}");
    let sizes = [1, 2].map(|n| folder.read(&format!("calls/call-000{n}.amb")).len());
    assert_eq!(sizes, [4 + 8 * 70; 2]);
}
