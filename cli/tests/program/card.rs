//! Sound cards, on ALSA's file device.

use std::io::{BufRead, BufReader, Read};
use std::process::Command;

use crate::{Folder, signal};

/// A program that knows the card `bench`, which records from `in.raw` and plays into `out.raw`.
fn with_card(folder: &Folder, arguments: &str) -> Command {
    let config = r#"pcm.bench { type file; slave.pcm null; file "out.raw"; infile "in.raw"; hint.description "Bench" }"#;
    folder.write(".asoundrc", config.as_bytes());
    let mut command = folder.command(arguments);
    command.env("HOME", folder.path(""));
    command
}

#[test]
fn cards_are_listed_and_a_wrong_name_is_refused() {
    let folder = Folder::new();
    folder.write("in.raw", b"");
    let list = String::from_utf8(with_card(&folder, "devices").output().unwrap().stdout).unwrap();
    assert!(
        list.lines().any(|line| line.starts_with("card:bench ") && line.ends_with("Bench")),
        "{list}"
    );
    folder.refuses(
        "decode pocsag card:nothing",
        "",
        1,
        "card:nothing: there is no such sound card",
    );
}

#[test]
fn a_card_is_heard_and_its_overruns_are_reported() {
    let folder = Folder::new();
    let audio = [folder.audio("pocsag", "8:Hello"), vec![0.0; 48_000]].concat();
    let right_only = |sample: &f32| [[0, 0], ((sample * 3e4) as i16).to_le_bytes()].concat();
    folder.write("in.raw", &audio.iter().flat_map(right_only).collect::<Vec<_>>());
    std::os::unix::fs::symlink("/dev/null", folder.path("out.raw")).unwrap();
    let mut child = with_card(&folder, "decode pocsag card:bench").spawn().unwrap();
    let mut page = String::new();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut page).unwrap();
    // This card has no clock, so it delivers faster than any receiver can take.
    let mut remarks = BufReader::new(child.stderr.as_mut().unwrap()).lines().map(Result::unwrap);
    assert!(remarks.any(|line| line.contains("overrun")));
    signal(&child, "INT");
    assert_eq!(
        (child.wait().unwrap().code(), &*page),
        (Some(130), "1200 baud        8/3  Hello\n")
    );
}

#[test]
fn a_card_plays_the_whole_signal() {
    let folder = Folder::new();
    folder.write("in.raw", b"");
    assert!(Command::new("mkfifo").arg(folder.path("out.raw")).status().unwrap().success());
    // Opened for writing too, so that it outlasts the opening and closing with which cards are probed.
    let pipe =
        std::fs::File::options().read(true).write(true).open(folder.path("out.raw")).unwrap();
    let mut child = with_card(&folder, "encode afsk1200 -o card:bench A>B:Hi").spawn().unwrap();
    let mut reader = std::fs::File::open(folder.path("out.raw")).unwrap();
    let listener = std::thread::spawn(move || {
        let mut played = Vec::new();
        // The pauses give the card its clock.
        while reader.by_ref().take(1920).read_to_end(&mut played).unwrap() > 0 {
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        played
    });
    assert!(child.wait().unwrap().success());
    drop(pipe);
    let played = listener.join().unwrap();
    let left: Vec<[u8; 2]> = played.chunks(4).map(|frame| [frame[0], frame[1]]).collect();
    // On a busy machine this card runs ahead of the program, and the underruns are gaps of silence.
    let is_gap = |run: &[[u8; 2]]| run.len() > 1 && run[0] == [0; 2];
    let left: Vec<u8> = left
        .chunk_by(|a, b| a == b)
        .filter(|run| !is_gap(run))
        .flatten()
        .flatten()
        .copied()
        .collect();
    assert_eq!(folder.ok("decode afsk1200 --format s16 --rate 48k", left), "A>B:Hi\n");
}
