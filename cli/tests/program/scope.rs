use crate::Folder;

/// The brightness of each pixel, by rows.
fn picture(folder: &Folder) -> Vec<Vec<u8>> {
    let mut reader =
        png::Decoder::new(std::io::Cursor::new(folder.read("a.png"))).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let line = reader.next_frame(&mut bytes).unwrap().line_size;
    bytes.chunks(line).map(|row| row.iter().step_by(3).copied().collect()).collect()
}

#[test]
fn the_waterfall_shows_the_tones_and_the_eye_is_open_on_a_clean_signal_only() {
    let folder = Folder::new();
    folder.ok("encode rtty -o r.wav --mark 1000 --space 2000", "RYRYRYRYRYRYRY");
    folder.ok("scope r.wav -o a.png --top 4k", "");
    let rows = picture(&folder);
    let at = |hz: usize| {
        rows[591 - hz * 256 / 4000][80..1100].iter().map(|&red| usize::from(red)).sum::<usize>()
    };
    assert!(rows.len() == 620 && at(1000).min(at(2000)) > 2 * at(3000));

    folder.ok("encode g3ruh -o clean.wav", format!("A>B:{}", "x".repeat(900)));
    folder.ok("simulate clean.wav -o noisy.wav --snr 3 --bandwidth 9600", "");
    let middle_of_eye = |name: &str| {
        folder.ok(&format!("scope {name} -o a.png --mode g3ruh"), "");
        picture(&folder)[780][585]
    };
    assert!(middle_of_eye("clean.wav") < 30 && middle_of_eye("noisy.wav") > 50);
    folder.refuses("scope clean.wav -o noisy.wav", "", 2, "must end in .png");
}
