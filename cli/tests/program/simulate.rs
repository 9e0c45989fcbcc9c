use crate::Folder;

#[test]
fn the_channel_is_seeded_and_as_bad_as_asked() {
    let folder = Folder::new();
    folder.ok("encode pocsag -o clean.wav 8:Hello", "");
    let heard = |options: &str| {
        folder.ok(
            &format!(
                "simulate clean.wav -o out.wav --fm 4500 --bandwidth 1200 --pad 0.2 {options}"
            ),
            "",
        );
        (folder.json("decode pocsag out.wav").len(), folder.read("out.wav"))
    };
    let good = heard("--snr 15 --offset -800");
    assert!(good.0 == 1 && heard("--snr 15 --offset -800") == good);
    assert!(heard("--snr 15 --offset -800 --seed 2").1 != good.1);
    assert_eq!(heard("--snr 0").0, 0);
    for trouble in ["--drift 100", "--dips 10", "--static 0", "--agc", "--spike -30"] {
        assert!(heard(&format!("--snr 15 --offset -800 {trouble}")).1 != good.1, "{trouble}");
    }
    folder.refuses("simulate clean.wav -o clean.wav", "", 2, "is an input");
    folder.refuses(
        "simulate clean.wav -o out.wav --clock-error 1e6",
        "",
        2,
        "the clock error in ppm",
    );
}
