use crate::Folder;

#[test]
fn the_simulator_and_files_give_the_error_rate_of_the_theory() {
    let folder = Folder::new();
    let simulated = folder.json("ber --snr 5 --bits 200k --offset -55900");
    folder.ok("ber send -o sent --raw cs16 --bits 200k", "");
    folder.ok("simulate sent --format cs16 --rate 2457600 -o heard --raw cf32 --snr 5 --bandwidth 1228800 --pad 0.01", "");
    let iq = folder.json("ber check heard --format cf32 --rate 2457600 --snr 5");
    folder.ok("ber send -o sent.wav --baud 9600 --rate 48k --bits 200k", "");
    folder.ok("simulate sent.wav -o heard.wav --snr 5 --bandwidth 9600 --offset 700 --pad 1", "");
    let audio = folder.json("ber check heard.wav --baud 9600");
    for result in [simulated, iq, audio].concat() {
        let number = |key: &str| result[key].as_f64().unwrap();
        assert!(
            (0.0055..0.008).contains(&number("rate")) && (4.7..5.3).contains(&number("eb_n0_db")),
            "{result}"
        );
        assert!(number("bits") > 199_000.0 && number("slips") == 0.0, "{result}");
    }
    folder.refuses(
        "ber check heard.wav --baud 1200",
        "",
        1,
        "heard.wav: the pattern was not found",
    );
}
