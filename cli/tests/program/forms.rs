//! Compressed audio, as ffmpeg writes it.

use std::process::Command;

use crate::Folder;

/// Converts `a.wav`.
pub(crate) fn ffmpeg(folder: &Folder, options: &str) {
    let arguments = format!("-v error -y -i a.wav {options}");
    let status =
        Command::new("ffmpeg").args(arguments.split(' ')).current_dir(folder.path("")).status();
    assert!(status.unwrap().success(), "{options}");
}

fn with_frame() -> Folder {
    let folder = Folder::new();
    folder.ok("encode afsk1200 -o clean.wav A>B:Hi", "");
    folder.ok("simulate clean.wav --snr 30 --pad 0.25 -o a.wav", "");
    folder
}

#[test]
#[ignore = "needs ffmpeg"]
fn joined_files_are_read_on_or_the_rest_is_reported() {
    let folder = with_frame();
    let join = |names: [&str; 2]| {
        folder.write("joined", &names.map(|name| folder.read(name)).concat());
        folder.run("decode afsk1200 joined", "")
    };
    for form in [
        "b.wav",
        "b.flac",
        "b.ogg",
        "b.mp3",
        "b.aac",
        "b.aiff",
        "-c:a adpcm_ms b.wav",
        "-c:a pcm_alaw b.wav",
    ] {
        let name = form.rsplit(' ').next().unwrap();
        ffmpeg(&folder, &format!("-ar 22050 {form}"));
        folder.write("slower", &folder.read(name));
        ffmpeg(&folder, form);
        for second in [name, "a.wav"] {
            let outcome = join([name, second]);
            assert!(
                outcome.code == Some(0) && outcome.stdout == b"A>B:Hi\nA>B:Hi\n",
                "{form}: {}",
                outcome.stderr
            );
        }
        let outcome = join([name, "slower"]);
        let is_told = outcome.stderr.contains(
            "were not read, because it changes from 1 channel at 48000 Hz to 1 channel at 22050 Hz",
        );
        assert!(
            outcome.code == Some(1) && outcome.stdout == b"A>B:Hi\n" && is_told,
            "{form}: {}",
            outcome.stderr
        );
    }
    ffmpeg(&folder, "b.m4a");
    let outcome = join(["b.m4a"; 2]);
    assert!(
        outcome.stdout == b"A>B:Hi\n" && outcome.stderr.contains("another file"),
        "{}",
        outcome.stderr
    );
}

#[test]
#[ignore = "needs ffmpeg"]
fn phones_are_read_and_other_containers_get_a_command() {
    let folder = with_frame();
    for form in [
        "b.m4a",
        "-ac 2 -ar 44100 b.mov",
        "-c:a alac b.m4a",
        "-c:a aac b.3gp",
        "-c:a alac b.caf",
        "-movflags frag_keyframe b.mp4",
    ] {
        ffmpeg(&folder, form);
        assert_eq!(
            folder.ok(&format!("decode afsk1200 {}", form.rsplit(' ').next().unwrap()), ""),
            "A>B:Hi\n",
            "{form}"
        );
    }
    folder.refuses("decode afsk1200", folder.read("b.m4a"), 1, "save it as a file");
    for name in ["b.opus", "b.mka", "b.wma", "b.avi", "b.ts", "b.wv", "b.ac3", "b.mp2"] {
        ffmpeg(&folder, name);
        folder.refuses(
            &format!("decode afsk1200 {name}"),
            "",
            1,
            &format!("ffmpeg -i {name} -vn converted.wav"),
        );
    }
    folder.write("it's $x", &folder.read("b.mka"));
    folder.refuses("decode afsk1200 it's_$x --format s16 --rate 8k", "", 1, "-i \"it's \"'$x' -vn");
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_file_that_is_cut_or_has_a_hole_gives_what_it_holds_and_says_so() {
    let folder = with_frame();
    for (form, is_cut, remark) in [
        ("-movflags faststart b.m4a", true, "less than its header gives"),
        ("b.caf", true, "it is cut off"),
        ("b.ogg", false, "s are damaged"),
        ("-write_xing 0 b.mp3", false, "bytes are no audio"),
    ] {
        ffmpeg(&folder, &format!("-af aloop=9:1e6 {form}"));
        let mut bytes = folder.read(form.rsplit(' ').next().unwrap());
        let len = bytes.len();
        if is_cut {
            bytes.truncate(len / 2)
        } else {
            bytes[len / 2..len * 7 / 10].fill(0)
        }
        folder.write("damaged", &bytes);
        let outcome = folder.run("decode afsk1200 damaged", "");
        assert!(
            outcome.stdout.starts_with(b"A>B:Hi\nA>B:Hi") && outcome.stderr.contains(remark),
            "{form}: {}",
            outcome.stderr
        );
    }
    ffmpeg(&folder, "-map 0 -map 0 b.m4a");
    folder.refuses("decode afsk1200 b.m4a", "", 0, "only one of its 2 audio tracks");
    folder.write("damaged", &folder.read("b.m4a")[..2000]);
    folder.refuses("decode afsk1200 damaged", "", 1, "it has no index");
    ffmpeg(&folder, "b.caf");
    folder.write("damaged", &folder.read("b.caf").repeat(2));
    folder.refuses("decode afsk1200 damaged", "", 1, "1 frame in");
}
