//! `decode auto`.

use std::f64::consts::TAU;

use markspace::dsp::channel::Config;

use crate::Folder;

const TEXT: &str = "CQ CQ DE N0CALL, THE QUICK BROWN FOX 599 001 K";

#[test]
fn it_names_each_signal_and_loses_none_of_its_text() {
    let folder = Folder::new();
    for (sent, named) in [
        ("rtty", "rtty --baud 45.45 --mark 212"),
        ("rtty --baud 75 --mark 1650 --space 800 --stop-bits 1", "rtty --baud 75 --mark 16"),
        ("rtty --preset dwd", "--alphabet ita2 --no-usos"),
        ("rtty --baud 110 --bits 7 --parity even --centre 1170", "--bits 7 --parity even"),
        ("rtty --baud 300 --bits 8 --mark 1830 --space 930", "--bits 8"),
        ("sitor-b --centre 1700 --reverse", "sitor-b --mark 17"),
    ] {
        let audio =
            [vec![0.0; 80_000], folder.audio(&format!("{sent} --rate 8000"), TEXT)].concat();
        folder.write_wav(
            "a.wav",
            8000,
            &[&testkit::through(Config::new(8000).with_snr(10.0, 3000.0), &audio)],
        );
        let events = folder.json("decode auto a.wav");
        let found: Vec<_> = events.iter().filter_map(|event| event["options"].as_str()).collect();
        assert!(matches!(found[..], [options] if options.contains(named)), "{sent}: {found:?}");
        for options in ["auto", found[0]] {
            assert_eq!(folder.ok(&format!("decode {options} a.wav"), "").trim(), TEXT, "{sent}");
        }
    }
}

#[test]
fn it_follows_one_station_after_another() {
    let folder = Folder::new();
    let stations = [
        ("rtty", TEXT),
        ("pocsag", "8:Hello"),
        ("rtty --baud 50 --centre 1200", "N0CALL DE N1CALL, GOOD MORNING AND THANKS FOR THE CALL"),
        ("g3ruh", "N0CALL>CQ:Hi"),
        ("sitor-b", "GALE WARNING FOR ALL AREAS"),
    ];
    let audio =
        stations.map(|(mode, text)| [folder.audio(mode, text), vec![0.0; 200_000]].concat());
    folder.write_wav(
        "a.wav",
        48_000,
        &[&testkit::through(Config::new(48_000).with_snr(25.0, 3000.0), &audio.concat())],
    );
    let events = folder.json("decode auto a.wav");
    let of = |mode: &str, field: &str| -> String {
        events
            .iter()
            .filter(|event| event["mode"] == mode)
            .filter_map(|event| event[field].as_str())
            .collect()
    };
    assert_eq!(of("rtty", "text"), format!("{TEXT}\r\n{}\r\n", stations[2].1));
    assert_eq!(of("sitor-b", "text").trim(), stations[4].1);
    assert_eq!([of("pocsag", "text"), of("g3ruh", "tnc2")], ["Hello", stations[3].1]);
}

/// Half a minute of a tone whose frequency in Hz is given for each moment in seconds.
fn swept(hz_at: impl Fn(f64) -> f64) -> Vec<f32> {
    let phases = (0..240_000).scan(0.0, |turns: &mut f64, n| {
        *turns += hz_at(f64::from(n) / 8000.0) / 8000.0;
        Some(*turns)
    });
    phases.map(|turns| 0.5 * (TAU * turns).sin() as f32).collect()
}

/// What `auto` names, and how many characters it prints.
fn findings(folder: &Folder, audio: &[f32]) -> (Vec<String>, usize) {
    let audio = testkit::through(Config::new(8000).with_snr(20.0, 3000.0), audio);
    folder.write_wav("a.wav", 8000, &[&audio]);
    let events = folder.json("decode auto a.wav");
    let modes = events.iter().filter_map(|event| event["options"].as_str()?.split(' ').next());
    (
        modes.map(String::from).collect(),
        events.iter().filter(|event| event["kind"] == "text").count(),
    )
}

#[test]
fn it_invents_nothing_from_modes_that_we_lack() {
    let (folder, random) = (Folder::new(), testkit::noise(4000, 1e4, 1));
    let symbol = |seconds: f64, baud: f64, count: u32| {
        f64::from(random[(seconds * baud) as usize].abs() as u32 % count)
    };
    let foreign = [
        (
            "an idle pattern",
            swept(|t| {
                1500.0 + 400.0 * f64::from(0b10_0101_0110_0011 >> ((48.0 * t) as u32 % 14) & 1)
            }),
        ),
        ("four tones", swept(|t| 750.0 + 400.0 * symbol(t, 100.0, 4))),
        ("eight tones", swept(|t| 750.0 + 250.0 * symbol(t, 125.0, 8))),
        ("synchronous data", swept(|t| 1400.0 + 400.0 * symbol(t, 48.0, 2))),
        ("slow-scan television", swept(|t| 1500.0 + 800.0 * symbol(t % 0.508, 80.0, 2))),
        ("a siren", swept(|t| if t % 0.5 < 0.25 { 1500.0 } else { 2300.0 })),
    ];
    for (name, audio) in foreign {
        assert_eq!(findings(&folder, &audio), (vec![], 0), "{name}");
    }
}

#[test]
fn phasing_fax_and_plain_bpsk_are_not_taken_for_teleprinters() {
    let folder = Folder::new();
    let navtex = folder.audio("navtex --id XA01 --rate 8000", "GALE WARNING FOR ALL AREAS");
    assert_eq!(findings(&folder, &navtex).0, ["sitor-b"]);
    let blocks = testkit::noise(4000, 1.0, 1);
    let is_white = |t: f64| blocks[40 * (t / 2.0) as usize + (t % 0.5 * 80.0) as usize] > 0.0;
    let chart = swept(|t| if is_white(t) { 2300.0 } else { 1500.0 });
    assert_eq!(findings(&folder, &chart), (vec!["wefax".into()], 0));
    let bpsk = folder.audio("bpsk --baud 1200 --no-scrambler --rate 8000", "N0CALL>CQ:Hello");
    assert_eq!(findings(&folder, &bpsk), (vec!["bpsk".into()], 0));
}
