//! `decode auto`.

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
