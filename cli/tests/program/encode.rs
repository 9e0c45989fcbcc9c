use crate::Folder;

#[test]
fn more_messages_than_the_queue_holds_all_go_out() {
    let folder = Folder::new();
    let frames: String = (0..60).map(|n| format!("N0CALL>TEST:{n:200}\n")).collect();
    folder.ok("encode g3ruh -o a.wav", &frames);
    assert_eq!(folder.ok("decode g3ruh a.wav", ""), frames);
    let pages: String = (0..100).map(|n| format!("{n}:page number {n}\n")).collect();
    folder.ok("encode pocsag -o p.wav --baud 2400 --rate 9600", &pages);
    let heard = folder.json("decode pocsag p.wav");
    assert_eq!(
        heard
            .iter()
            .map(|page| format!("{}:{}\n", page["address"], testkit::text(&page["text"])))
            .collect::<String>(),
        pages
    );
}

#[test]
fn a_bad_line_is_named_and_nothing_is_written() {
    let folder = Folder::new();
    folder.write("a.wav", b"kept");
    folder.refuses(
        "encode pocsag -o a.wav",
        "8:fine\r\n\r\n2007664:x",
        1,
        "line 3: the address 2007664 is reserved",
    );
    folder.refuses(
        "encode pocsag -o a.wav 8:5€",
        "",
        1,
        "message 1: the character set has no '€', and neither has any other",
    );
    folder.refuses("encode afsk300 -o a.wav --hex 0102", "", 1, "the frame has 2 bytes");
    folder.refuses("encode afsk300 -o a.wav", "\n", 1, "nothing to send");
    folder.refuses("encode g3ruh -o a.wav --rate 8000", "", 2, "must be from 19200");
    assert_eq!(folder.read("a.wav"), b"kept");
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1);
}

#[test]
fn audio_can_be_piped() {
    let folder = Folder::new();
    let wav = folder.run("encode afsk300 -o - n0call>cq:Hi", "").stdout;
    assert_eq!(folder.ok("decode afsk300", wav), "N0CALL>CQ:Hi\n");
    let raw = folder.run("encode g3ruh -o - --raw f32 --no-scrambler n0call>cq:Hi", "").stdout;
    assert_eq!(
        folder.ok("decode g3ruh --format f32 --rate 48000 --no-scrambler", raw),
        "N0CALL>CQ:Hi\n"
    );
}

#[test]
fn teleprinter_text_keeps_its_lines() {
    let folder = Folder::new();
    let text = "ryry de n0call\n\n599 001 ok?\x07\n";
    let shown = "RYRY DE N0CALL\n\n599 001 OK?<BEL>\n";
    folder.ok("encode rtty -o r.wav --preset dwd --reverse --rate 8000", text);
    assert_eq!(
        folder.ok("decode rtty r.wav --baud 50 --mark 2225 --space 1775 --alphabet ita2", ""),
        shown
    );
    folder.ok("encode sitor-b -o s.wav --centre 1700 --selcal N0CALL --rate 8000", text);
    assert_eq!(
        folder.ok("decode sitor-b s.wav --centre 1700", ""),
        format!("[calling NALL]\n\n{shown}")
    );
    folder.refuses(
        "encode rtty -o r.wav",
        "fine\nn0call@home",
        1,
        "line 2: the alphabet has no '@'",
    );
    folder.ok("encode rtty -o r.wav --replace ? n0call@home", "");
    let runs = folder.json("decode rtty r.wav");
    assert_eq!(
        runs.iter().map(|run| testkit::text(&run["text"])).collect::<String>(),
        "N0CALL?HOME\r\n"
    );
}

#[test]
fn a_navtex_message_comes_back_with_its_fields() {
    let folder = Folder::new();
    folder.ok("encode navtex -o n.wav --rate 8000 --id xe07", "gale 8\nlater");
    let message = &folder.json("decode navtex n.wav")[0];
    let fields =
        ["kind", "station", "subject", "serial", "text", "errors"].map(|key| &message[key]);
    assert_eq!(
        serde_json::json!(fields),
        serde_json::json!(["message", "X", "E", 7, "GALE 8\nLATER", 0])
    );
    assert_eq!(folder.ok("decode navtex n.wav --subjects C", ""), "");
    folder.refuses("encode navtex -o n.wav --id XE07 annnnb", "", 1, "would end the message");
}

#[test]
fn vocoder_files_come_back_one_for_each_call() {
    let folder = Folder::new();
    let amb =
        [b".amb".to_vec(), testkit::hex("00F801A99F8CE001 00123456789ABC00").repeat(20)].concat();
    let imb = [b".imb".to_vec(), testkit::hex("00040CFD7BFB7DF27B3D9E45").repeat(12)].concat();
    folder.write("in.amb", &amb);
    folder.write("in.imb", &imb);
    folder.ok(
        "encode ysf -o a.wav --source n0call --voice in.amb --position -33.5,151.25 --dg-id 7",
        "",
    );
    folder
        .ok("encode ysf -o b.wav --source N1CALL --voice in.imb --destination N0CALL --narrow", "");
    let shown = "N0CALL > ALL, DN, DG-ID 7\n[writing call-0001.amb]\nN0CALL is at -33.5000, 151.2500 (FT2D)\n\
                 N0CALL ends after 1.0 s, 0.0 % bit errors\n\
                 N1CALL > N0CALL, VW\n[writing call-0002.imb]\nN1CALL ends after 0.5 s, 0.0 % bit errors\n";
    assert_eq!(folder.ok("decode ysf a.wav b.wav --voice calls", ""), shown);
    folder.ok("decode ysf a.wav --voice calls", "");
    assert_eq!(
        ["calls/call-0001.amb", "calls/call-0002.imb", "calls/call-0002.amb"]
            .map(|name| folder.read(name)),
        [amb.clone(), imb, amb]
    );
    folder.refuses(
        "encode ysf -o c.wav --source N0CALL --voice a.wav",
        "",
        1,
        "a.wav: it is not an .amb or .imb file",
    );
}

#[test]
fn fusion_data_stays_text() {
    let folder = Folder::new();
    folder.ok("encode ysf -o d.wav --source N0CALL", "\x1b[2JHello\n");
    assert_eq!(
        folder.ok("decode ysf d.wav", ""),
        "N0CALL > ALL, data\nN0CALL sends data: <0x1b>[2JHello\nN0CALL ends after 0.4 s, 0.0 % bit errors\n"
    );
    let frame = &folder.json("decode ysf d.wav")[0];
    assert_eq!(
        serde_json::json!([frame["kind"], frame["source"], frame["fich"]["dt"]]),
        serde_json::json!(["frame", "N0CALL", 1])
    );
}

#[test]
fn text_from_a_word_processor_is_sent_plainly_and_a_charset_that_helps_is_named() {
    let folder = Folder::new();
    let outcome =
        folder.run("encode pocsag -o a.wav --charset DE", b"8:\x93It\x92s\xA0gr\xFCn\x94");
    assert!(outcome.stderr.contains("taken as plain ones"));
    assert!(folder.ok("decode pocsag a.wav --charset De", "").ends_with("\"It's grün\"\n"));
    folder.ok("encode rtty -o a.wav", "IT’S\u{A0}1–2");
    assert_eq!(folder.ok("decode rtty a.wav", ""), "IT'S 1-2\n");
    folder.ok("encode pocsag -o a.wav --numeric", "8:555–0100");
    folder.refuses("encode pocsag -o a.wav 8:ß", "", 1, "--charset de has it");
    folder.write("notes", b"CQ");
    folder.refuses("encode rtty -o a.wav notes", "", 0, "write < notes");
    let help = folder.ok("encode pocsag --help", "");
    assert!(help.contains("Pages, each as ADDRESS:TEXT") && !help.contains("cu8"));
}

#[test]
fn the_first_read_of_a_pipe_gets_more_than_the_header() {
    let folder = Folder::new();
    folder.ok("encode rtty -o a.wav CQ", "");
    for command in ["simulate a.wav --snr 9 -o -", "encode rtty -o - CQ"] {
        let mut child = folder.command(command).spawn().unwrap();
        let count = std::io::Read::read(child.stdout.as_mut().unwrap(), &mut [0; 256]).unwrap();
        assert_eq!((count, child.wait_with_output().unwrap().status.code()), (256, Some(0)));
    }
}

#[cfg(unix)]
#[test]
fn the_recipe_gives_the_sample() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("samples")).unwrap();
    let recipe = include_str!("../../../samples/README.md").split("```").nth(1).unwrap();
    let script = recipe["sh".len()..]
        .replace("markspace encode", "\"$0\" encode")
        .replace("markspace simulate", "\"$0\" simulate");
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_markspace")]).current_dir(folder.path(""));
    assert!(shell.status().unwrap().success());
    assert!(folder.read("samples/aprs.wav") == include_bytes!("../../../samples/aprs.wav"));
}

#[test]
fn raw_codes_go_out_as_they_are_and_selective_b_takes_nine_digits() {
    let folder = Folder::new();
    // LTRS R Y, FIGS and the same two, and CR LF.
    folder.ok(
        "encode rtty -o a.wav --preset low-85 --codes",
        "1F1f 0A,0x15\r\n\r\n0X1B a 15 8 2\r\n",
    );
    assert_eq!(folder.ok("decode rtty a.wav --preset low-85", ""), "RY46\n");
    assert_eq!(folder.audio("rtty --codes 1F0A150802", ""), folder.audio("rtty RY", ""));
    folder.refuses("encode rtty -o b.wav --codes", "1F\n20\n", 1, "line 2");
    folder.refuses("encode rtty -o b.wav --codes 0x", "", 1, "not a code in hex");
    folder.refuses("encode rtty -o b.wav --codes RY", "", 1, "not a code in hex");

    folder.ok("encode sitor-b -o b.wav --identity 002111240 HELLO", "");
    assert_eq!(folder.ok("decode sitor-b b.wav", ""), "[calling VVEKDQV, 002111240]\n\nHELLO\n");
}
