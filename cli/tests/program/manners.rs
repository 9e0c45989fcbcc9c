//! Signals, closed pipes, memory and completions.

use std::io::{BufRead, BufReader, Write};

use crate::{Folder, eventually, signal};

#[test]
fn ctrl_c_on_a_silent_pipe_ends_with_the_summary_and_a_whole_capture() {
    let folder = Folder::new();
    folder.ok("encode afsk1200 -o a.raw --raw s16 A>B:Hi", "");
    let mut child =
        folder.command("decode afsk1200 --format s16 --rate 48k --pcap a.pcap").spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(&[folder.read("a.raw"), vec![0; 9600]].concat()).unwrap();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    signal(&child, "INT");
    let output = child.wait_with_output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("1 frame in"));
    assert_eq!((output.status.code(), folder.read("a.pcap").len()), (Some(130), 24 + 16 + 18));
}

#[test]
fn an_interrupted_encode_leaves_the_old_file_and_nothing_else() {
    let folder = Folder::new();
    folder.write("a.wav", b"kept");
    let mut child = folder.command("encode rtty -o a.wav").spawn().unwrap();
    child.stdin.take().unwrap().write_all("RY ".repeat(70_000).as_bytes()).unwrap();
    let files = || std::fs::read_dir(folder.path("")).unwrap().count();
    eventually(|| files() == 2);
    signal(&child, "TERM");
    assert_eq!((child.wait().unwrap().code(), files()), (Some(130), 1));
    assert_eq!(folder.read("a.wav"), b"kept");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::new();
    folder.ok("encode afsk1200 -o a.wav A>B:Hi", "");
    for command in ["decode afsk1200 a.wav", "encode afsk1200 -o - A>B:Hi", "completions bash"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(command).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]), "{command}");
    }
}

#[test]
fn bash_completes_the_modes() {
    let script = Folder::new().ok("completions bash", "")
        + "COMP_WORDS=(markspace decode po); COMP_CWORD=2; _markspace markspace po decode; echo $COMPREPLY";
    let folder = Folder::new();
    folder.write("script", script.as_bytes());
    assert_eq!(
        std::process::Command::new("bash").arg(folder.path("script")).output().unwrap().stdout,
        b"pocsag\n"
    );
}

#[test]
#[ignore = "takes half a minute"]
fn ten_hours_need_no_more_memory_than_one() {
    let folder = Folder::new();
    let mut minute = [
        folder.audio("pocsag --rate 8000", "8:Hello"),
        folder.audio("rtty --rate 8000", "CQ DE N0CALL THE QUICK BROWN FOX"),
    ]
    .concat();
    minute.extend(testkit::noise(60 * 8000 - minute.len(), 0.1, 1));
    let minute: Vec<u8> = minute.iter().flat_map(|x| ((x * 3e4) as i16).to_le_bytes()).collect();
    // The second hears nothing, and so keeps audio for its hints.
    for mode in ["rtty", "rtty --baud 20 --mark 3400 --space 3600"] {
        let mut command = folder.command(&format!("decode {mode} --format s16 --rate 8000"));
        let mut child = command
            .stdout(std::process::Stdio::null())
            .stderr(std::process::Stdio::null())
            .spawn()
            .unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let [one, ten] = [1, 9].map(|hours| {
            (0..60 * hours).for_each(|_| stdin.write_all(&minute).unwrap());
            let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
            let peak = status.split_whitespace().skip_while(|&word| word != "VmHWM:").nth(1);
            peak.unwrap().parse::<u64>().unwrap()
        });
        drop(stdin);
        println!("{mode}: {one} KiB after one hour, {ten} KiB after ten");
        assert!(child.wait().unwrap().success() && ten <= one + one / 20);
    }
}

#[test]
#[ignore = "needs ffmpeg and GNU time"]
fn no_reader_needs_more_memory_for_ten_times_as_much() {
    let folder = Folder::new();
    let peak = |input: &str| -> u64 {
        let mut command = std::process::Command::new("/usr/bin/time");
        command.args(["-f", "%M", env!("CARGO_BIN_EXE_markspace"), "decode", "rtty", input]);
        let output = command.current_dir(folder.path("")).output().unwrap();
        let remarks = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success() && output.stdout.starts_with(b"RY"), "{remarks}");
        remarks.lines().last().unwrap().parse().unwrap()
    };
    folder.ok("encode rtty --rate 8000 -o a.wav", "RY".repeat(180));
    folder.ok("encode rtty --rate 8000 -o b.sigmf-data --raw s16", "RYRYRY");
    let [once, tenfold] = [1, 10].map(|times: usize| {
        let mut peaks = Vec::new();
        for name in ["b.wav", "b.flac", "b.ogg", "b.mp3", "b.aac", "b.m4a", "b.caf", "b.aiff"] {
            crate::forms::ffmpeg(&folder, &format!("-af aloop={}:1e6 {name}", times - 1));
            peaks.push((name, peak(name)));
        }
        folder.write("joined.wav", &folder.read("a.wav").repeat(times));
        let list = |item: &str| [item].repeat(40_000 * times).join(",");
        let meta = format!(
            r#"{{"annotations":[{}],"captures":[{}],"global":{{"core:datatype":"ri16_le","core:sample_rate":8e3}}}}"#,
            list(r#"{"core:sample_start":1,"core:label":"RTTY"}"#),
            list(r#"{"core:sample_start":1}"#)
        );
        folder.write("b.sigmf-meta", meta.as_bytes());
        peaks.extend(["joined.wav", "b.sigmf-meta"].map(|name| (name, peak(name))));
        peaks
    });
    for ((name, once), (_, tenfold)) in once.into_iter().zip(tenfold) {
        println!("{name}: {once} KiB, and {tenfold} KiB for ten times as much");
        assert!(tenfold < once + 2048, "{name}");
    }
}
