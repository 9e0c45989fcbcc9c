use std::io::{BufRead, BufReader, Write};
use std::process::Command;

use serde_json::json;

use crate::Folder;

const FRAME: &str = "N0CALL-7>APRS,N0DIGI*,WIDE2-1:>Hello<0x0d>\n";

fn with_frame() -> Folder {
    let folder = Folder::new();
    folder.ok("encode afsk1200 -o a.wav", FRAME);
    folder
}

#[test]
fn the_readme_shows_what_its_sample_holds() {
    let folder = Folder::new();
    let heard = folder.ok("decode afsk1200", include_bytes!("../../../samples/aprs.wav"));
    assert_eq!(heard.lines().count(), 3);
    assert!(include_str!("../../../README.md").contains(&heard));
}

#[test]
fn json_has_the_documented_fields() {
    let folder = with_frame();
    let frame = &folder.json("decode afsk1200 a.wav")[0];
    assert_eq!(
        [&frame["mode"], &frame["kind"], &frame["source"]],
        ["afsk1200", "frame", "N0CALL-7"]
    );
    assert_eq!(frame["path"], json!(["N0DIGI*", "WIDE2-1"]));
    assert!(testkit::text(&frame["hex"]).starts_with("82a0a4a64040e09c60868298986e"));
    assert!((0.5..0.6).contains(&frame["time"].as_f64().unwrap()));

    folder.ok("encode pocsag -o p.wav --baud 512 --charset de --function 2", "9:Grüße\x7f!\n10:");
    assert_eq!(
        folder.ok("decode pocsag p.wav --charset de", ""),
        " 512 baud        9/2  Grüße<DEL>!\n 512 baud       10/2  (tone only)\n"
    );
    let page = &folder.json("decode pocsag p.wav")[0];
    let fields = ["address", "function", "baud", "text", "complete"].map(|key| &page[key]);
    assert_eq!(json!(fields), json!([9, 2, 512, "Gr}~e\x7f!", true]));
    assert!(!folder.ok("decode pocsag p.wav --json", "").contains('\x7f'));
}

#[test]
fn a_page_is_printed_while_the_pipe_is_still_open() {
    let folder = Folder::new();
    folder.ok("encode pocsag -o p.raw --raw s16 --rate 22050 8:Hello", "");
    let mut child = folder.command("decode pocsag --format s16 --rate 22050").spawn().unwrap();
    let (mut stdin, mut line) = (child.stdin.take().unwrap(), String::new());
    // Odd pieces cut samples in two.
    folder.read("p.raw").chunks(333).for_each(|piece| stdin.write_all(piece).unwrap());
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
    assert_eq!(line, "1200 baud        8/3  Hello\n");
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_pause_in_a_pipe_gives_what_is_held_and_nothing_twice() {
    let folder = Folder::new();
    let page = folder.audio("pocsag --rate 22050", "8:Hello");
    let frame = folder.audio("afsk1200 --rate 22050", "N0CALL>CQ:Hello");
    let text = folder.audio("rtty --rate 22050", "HELLO THERE\nAND AGAIN");
    // The page is cut just after its first idle word.
    let page_end = (8 + 576 + 32 * 5 + 4) * 22_050 / 1200;
    for (mode, audio, cut) in [
        ("pocsag", &page, page_end),
        ("afsk1200", &frame, frame.len()),
        ("rtty", &text, text.len() * 13 / 20),
    ] {
        let bytes: Vec<u8> = audio.iter().flat_map(|sample| sample.to_le_bytes()).collect();
        let arguments = format!("decode {mode} --format f32 --rate 22050");
        let mut child = folder.command(&arguments).spawn().unwrap();
        let (mut stdin, mut stdout) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
        let mut printed = String::new();
        stdin.write_all(&bytes[..4 * cut]).unwrap();
        stdout.read_line(&mut printed).unwrap();
        stdin.write_all(&bytes[4 * cut..]).unwrap();
        drop(stdin);
        std::io::Read::read_to_string(&mut stdout, &mut printed).unwrap();
        assert!(child.wait().unwrap().success());
        assert_eq!(printed, folder.ok(&arguments, &bytes), "{mode}");
    }
}

#[test]
fn a_page_carries_its_bits_and_a_doubtful_one_its_other_reading() {
    let folder = Folder::new();
    folder.ok("encode pocsag -o p.wav --numeric 8:14120", "");
    let page = &folder.json("decode pocsag p.wav")[0];
    assert!(page["other_coding"] == "alpha" && page["other_text"] == "AB", "{page}");
    // Each digit is sent from its lowest bit.
    assert_eq!(page["payload"], "82840");
}

#[test]
fn lost_fusion_frames_keep_their_time_and_only_they_are_to_be_discarded() {
    let folder = Folder::new();
    folder.write(
        "in.amb",
        &[b".amb".to_vec(), testkit::hex("00F801A99F8CE001").repeat(100)].concat(),
    );
    let mut audio = folder.audio("ysf --source n0call --voice in.amb", "");
    audio[48_000..62_400].fill(0.0);
    folder.write_wav("a.wav", 48_000, &[&audio]);
    folder.ok("decode ysf a.wav --voice calls", "");
    let orders: Vec<u8> =
        folder.read("calls/call-0001.amb")[4..].iter().copied().step_by(8).collect();
    let discarded = orders.iter().filter(|&&order| order > 5).count();
    assert!(orders.len() == 100 && (10..=20).contains(&discarded), "{orders:?}");
}

#[test]
fn ascii_that_is_read_as_baudot_gets_advice() {
    let folder = Folder::new();
    let text = "The quick brown fox jumps over the lazy dog, and does it again and again.";
    folder.write_wav("a.wav", 8000, &[&folder.audio("rtty --bits 8 --rate 8000", text)]);
    folder.refuses("decode rtty a.wav", "", 0, "--bits 8");
    let advice =
        |options| folder.json(options).iter().filter(|event| event["kind"] == "advice").count();
    assert_eq!([advice("decode rtty a.wav"), advice("decode rtty a.wav --bits 8")], [1, 0]);
}

#[test]
fn a_bad_input_is_named_and_the_others_are_still_read() {
    let folder = with_frame();
    folder.write("empty", b"");
    folder.write("text", b"this is not audio at all");
    folder.write("stub.wav", &folder.read("a.wav")[..30]);
    let outcome = folder.run("decode afsk1200 missing empty text stub.wav a.wav", "");
    assert_eq!((outcome.code, outcome.stdout), (Some(1), FRAME.into()));
    for message in [
        "missing: No such file",
        "empty: it is empty",
        "text: it is not WAV",
        "stub.wav: it ends inside",
    ] {
        assert!(outcome.stderr.contains(message), "{}", outcome.stderr);
    }
}

#[test]
fn a_wav_file_with_a_wrong_length_gives_what_it_holds() {
    let folder = with_frame();
    for (len, warned) in [(0, false), (u32::MAX, false), (10_000_000, true)] {
        let mut wav = folder.read("a.wav");
        wav[40..44].copy_from_slice(&len.to_le_bytes());
        let outcome = folder.run("decode afsk1200", wav);
        assert_eq!((outcome.stdout, outcome.stderr.contains("cut off")), (FRAME.into(), warned));
    }
}

#[test]
fn wrong_usage_exits_with_2_and_a_wrong_input_with_1() {
    let folder = with_frame();
    folder.refuses("decode g3ruh a.wav --baud 5", "", 2, "the baud is 5, but must be from 300");
    folder.refuses(
        "decode g3ruh a.wav --baud 38400",
        "",
        1,
        "a.wav: the sample rate in Hz is 48000",
    );
    folder.refuses("decode pocsag --format s16", "", 2, "--rate");
    folder.refuses("decode pocsag --rate 8000", "", 2, "--format");
    folder.refuses("decode aprs", "", 2, "the modes are auto, afsk1200,");
    folder.refuses("decode afsk1200 a.wav --pcap ./a.wav", "", 2, "is an input");
    assert_eq!(folder.ok("decode afsk1200 a.wav", ""), FRAME);
}

#[test]
fn a_capture_costs_no_recording_and_no_earlier_capture() {
    let folder = with_frame();
    folder.write("b.wav", &folder.read("a.wav"));
    folder.refuses("decode afsk1200 --pcap a.wav b.wav", "", 2, "a.wav is not a packet capture");
    folder.ok("decode afsk1200 a.wav --pcap a.pcap", "");
    let capture = folder.read("a.pcap");
    folder.refuses("decode afsk1200 typo.wav --pcap a.pcap", "", 1, "typo.wav");
    assert!(folder.read("a.wav") == folder.read("b.wav") && folder.read("a.pcap") == capture);
}

#[test]
fn dc_does_not_make_a_channel_the_loudest() {
    let folder = with_frame();
    let mut wav = folder.read("a.wav");
    let samples = wav.split_off(44);
    wav[22] = 2;
    wav[40..44].fill(0);
    wav.extend(samples.chunks(2).flat_map(|sample| [0, 0x70, sample[0], sample[1]]));
    let outcome = folder.run("decode afsk1200", wav);
    assert_eq!(outcome.stdout, FRAME.as_bytes());
    assert!(
        outcome.stderr.contains("1 frame in 0.6 s of signal on channel 2"),
        "{}",
        outcome.stderr
    );
}

#[test]
fn multimon_lines_keep_their_columns_and_their_padding() {
    let folder = Folder::new();
    folder.ok("encode pocsag -o a.wav 8:A 9:", "");
    folder.ok("encode pocsag -o b.wav --baud 512 --numeric 15:(12)", "");
    let lines = "POCSAG1200: Address:       8  Function: 3  Alpha:   A<NUL>\n\
                 POCSAG1200: Address:       9  Function: 3 \n\
                 POCSAG512: Address:      15  Function: 0  Numeric: [12] \n";
    assert_eq!(folder.ok("decode pocsag a.wav b.wav --output multimon", ""), lines);
}

#[test]
#[ignore = "needs multimon-ng"]
fn multimon_lines_equal_those_of_multimon_ng() {
    let folder = Folder::new();
    let codes: String = (1..128u8).map(char::from).filter(|code| !"\r\n".contains(*code)).collect();
    let lengths: String =
        (0..25).map(|len| format!("{}:{}\n", len * 83_883, "x".repeat(len))).collect();
    let trials = [
        ("--baud 512 --numeric", "15:112\n4711:0123456789.U -)(\n16:12345".into(), "us"),
        ("--function 1", lengths, "us"),
        ("--function 0", "77:text on function 0".into(), "us"),
        ("--baud 2400", format!("2097151:{codes}"), "us"),
        ("", format!("8:{codes}"), "de"),
        ("", format!("8:{codes}"), "se"),
        ("", format!("8:{codes}"), "fr"),
    ];
    for (options, pages, charset) in trials {
        folder.ok(format!("encode pocsag -o p.raw --raw s16 --rate 22050 {options}").trim(), pages);
        folder.write("p.raw", &[folder.read("p.raw"), vec![0; 4000]].concat());
        let flags = format!(
            "-q -a POCSAG512 -a POCSAG1200 -a POCSAG2400 -C {} -t raw",
            charset.to_uppercase()
        );
        let theirs = Command::new("multimon-ng")
            .args(flags.split(' '))
            .arg(folder.path("p.raw"))
            .output()
            .unwrap();
        let ours = folder.ok(&format!("decode pocsag p.raw --format s16 --rate 22050 --output multimon --charset {charset}"), "");
        assert!(!ours.is_empty());
        assert_eq!(ours, String::from_utf8(theirs.stdout).unwrap(), "{options} {charset}");
    }
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_our_capture() {
    let folder = with_frame();
    folder.ok("decode afsk1200 a.wav --pcap a.pcap", "");
    let fields =
        "-T fields -e _ws.col.Source -e _ws.col.Destination -e ax25.pid -e frame.len -r".split(' ');
    let output = Command::new("tshark").args(fields).arg(folder.path("a.pcap")).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), "N0CALL-7\tAPRS\t0xf0\t37\n");
}

#[test]
fn iq_is_read_in_every_form() {
    let folder = Folder::new();
    folder.ok("encode pocsag -o p.raw --raw f32 8:Hello", "");
    let mut phase = 0f32;
    let modulate = |sample: &[u8; 4]| {
        phase += std::f32::consts::TAU * (1000.0 + 9000.0 * f32::from_le_bytes(*sample)) / 48_000.0;
        phase %= std::f32::consts::TAU;
        [phase.cos(), phase.sin()]
    };
    let iq: Vec<f32> = folder.read("p.raw").as_chunks().0.iter().flat_map(modulate).collect();
    let forms: [(&str, Vec<u8>); 4] = [
        ("cu8", iq.iter().map(|x| (127.5 + 100.0 * x) as u8).collect()),
        ("cs8", iq.iter().map(|x| (100.0 * x) as i8 as u8).collect()),
        ("cs16", iq.iter().flat_map(|x| ((9000.0 * x) as i16).to_le_bytes()).collect()),
        ("cf32", iq.iter().flat_map(|x| x.to_le_bytes()).collect()),
    ];
    for (format, bytes) in forms {
        folder.write("iq", &bytes);
        let page = &folder.json(&format!("decode pocsag iq --format {format} --rate 48000"))[0];
        assert_eq!(json!([page["text"], page["inverted"]]), json!(["Hello", false]));
        assert!((page["offset_hz"].as_f64().unwrap() - 1000.0).abs() <= 300.0, "{page}");
    }
}

#[test]
fn each_side_of_stereo_is_read_and_nothing_twice() {
    let folder = Folder::new();
    let [one, two] = ["A>B:one", "A>B:two"].map(|frame| folder.audio("afsk1200", frame));
    let text = folder.audio("rtty", "CQ DE N0CALL");
    let hiss = testkit::noise(text.len(), 0.6, 1);
    let crosstalk: Vec<f32> =
        text.iter().zip(&hiss).map(|(text, hiss)| 0.1 * (text + hiss)).collect();
    for (mode, sides, heard) in [
        ("afsk1200", [&hiss, &one], "A>B:one\n"),
        ("afsk1200", [&one, &one], "A>B:one\n"),
        ("afsk1200", [&one, &two], "A>B:one\nA>B:two\n"),
        ("rtty", [&hiss, &text], "CQ DE N0CALL\n"),
        ("rtty", [&crosstalk, &text], "CQ DE N0CALL\n"),
    ] {
        folder.write_wav("a.wav", 48_000, &sides.map(Vec::as_slice));
        assert_eq!(folder.ok(&format!("decode {mode} a.wav"), ""), heard);
    }
    assert_eq!(folder.json("decode rtty a.wav")[0]["channel"], 2);
}

#[test]
fn when_nothing_decodes_it_says_what_it_saw() {
    let folder = Folder::new();
    let sitor = folder.audio("sitor-b", "CQ CQ DE N0CALL");
    let clipped: Vec<f32> =
        testkit::noise(48_000, 3.0, 1).iter().map(|x| x.clamp(-1.0, 1.0)).collect();
    let treble: Vec<f32> = testkit::noise(48_000, 0.1, 1).windows(2).map(|x| x[1] - x[0]).collect();
    let whistle: Vec<f32> =
        (0..48_000).map(|n| 0.3 * (n as f32 * std::f32::consts::TAU / 48.0).sin()).collect();
    for (mode, audio, hint) in [
        ("afsk1200", &vec![0.0; 9000], "it is silent"),
        ("afsk1200", &clipped, "it is clipped"),
        ("afsk1200", &sitor, "this reads: markspace decode sitor-b --mark 108"),
        ("g3ruh", &treble, "it has no bass"),
        ("g3ruh --baud 22000", &clipped, "48000 Hz is barely enough for 22000 baud"),
        ("rtty", &whistle, "there is a tone at 1000 Hz"),
    ] {
        folder.write_wav("a.wav", 48_000, &[audio]);
        folder.refuses(&format!("decode {mode} a.wav"), "", 0, hint);
    }
    folder.write_wav("a.wav", 48_000, &[&sitor]);
    assert_eq!(folder.run("decode sitor-b a.wav", "").stderr.lines().count(), 1);
}

#[test]
#[ignore = "needs sox"]
fn a_cut_off_ogg_file_gives_what_it_holds_and_a_warning() {
    let folder = Folder::new();
    folder.ok("encode afsk1200 -o a.wav", FRAME.repeat(40));
    assert!(
        Command::new("sox")
            .args([folder.path("a.wav"), folder.path("a.ogg")])
            .status()
            .unwrap()
            .success()
    );
    let whole = folder.read("a.ogg");
    for (bytes, is_cut) in [(&whole[..], false), (&whole[..whole.len() / 2], true)] {
        let outcome = folder.run("decode afsk1200", bytes);
        assert!(outcome.stdout.starts_with(FRAME.as_bytes()));
        assert_eq!(outcome.stderr.contains("cut off"), is_cut);
    }
}
