//! The program in place of multimon-ng.

use std::collections::BTreeSet;
use std::process::Command;

use crate::Folder;

const HEADER: &str = "82a0a4a64040e0 9c608682989861";

fn raw(folder: &Folder, mode: &str, messages: &str) -> Vec<u8> {
    let outcome = folder.run(&format!("encode {mode} --raw s16 --rate 22050 -o -"), messages);
    assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    [outcome.stdout, vec![0; 4000]].concat()
}

#[test]
fn through_a_link_it_serves_boswatch_and_remarks_once_on_what_it_lacks() {
    let folder = Folder::new();
    let pages =
        ["512", "1200", "2400"].map(|baud| raw(&folder, &format!("pocsag --baud {baud}"), "8:Hi"));
    folder.write("a.raw", &pages.concat());
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_markspace"), folder.path("multimon-ng"))
        .unwrap();
    let output = Command::new(folder.path("multimon-ng"))
        .args(
            "-a FMSFSK -a FLEX -a pocsag512 -a POCSAG2400 -b1 -f alpha -t raw /dev/stdin -"
                .split(' '),
        )
        .stdin(std::fs::File::open(folder.path("a.raw")).unwrap())
        .output()
        .unwrap();
    let lines = "Enabled demodulators: POCSAG512 POCSAG2400\n\
                 POCSAG512: Address:       8  Function: 3  Alpha:   Hi\n\
                 POCSAG2400: Address:       8  Function: 3  Alpha:   Hi\n";
    assert_eq!(
        (output.status.code(), String::from_utf8(output.stdout).unwrap()),
        (Some(0), lines.into())
    );
    assert_eq!(
        output.stderr,
        b"markspace: this program lacks FLEX, FMSFSK, but decodes the others\n"
    );
}

#[test]
fn json_labels_and_times_have_the_forms_of_multimon_ng() {
    let folder = Folder::new();
    let audio = raw(&folder, "pocsag", "1234567:Hello\n9:");
    let printed = |options: &str| folder.ok(&format!("multimon-ng -q -t raw {options} -"), &audio);
    let shape = |options| printed(options).replace(|c: char| c.is_ascii_digit(), "0");
    assert_eq!(
        printed("--json --label A"),
        "{\"demod_name\":\"POCSAG1200\",\"address\":1234567,\"function\":3,\"alpha\":\"Hello\"}\n\
         {\"demod_name\":\"POCSAG1200\",\"address\":9,\"function\":3}\n"
    );
    assert!(
        shape("-e --json --timestamp --iso8601")
            .ends_with(",\"timestamp\":\"0000-00-00T00:00:00.000000\"}\n")
    );
    assert!(
        shape("--label A --timestamp").starts_with("A: 0000-00-00 00:00:00: POCSAG0000: Address")
    );
    assert_eq!(printed("-s POCSAG1200") + &printed("-a POCSAG1200 -c -a AFSK1200"), "");
}

#[test]
fn a_frame_cannot_pass_for_a_page() {
    let folder = Folder::new();
    let audio = raw(&folder, "afsk1200", "A>B:x<0x0d>POCSAG512: Address:       8<0x0a><0x1b>");
    let printed = |options: &str| folder.ok(&format!("multimon-ng -q {options} -"), &audio);
    assert!(printed("-t raw").ends_with("pid=F0\nx\nPOCSAG512. Address:       8..\n"));
    assert_eq!(printed("-A"), "APRS: A>B:x<0x0d>POCSAG512: Address:       8<0x0a>\x1b\n");
}

fn distinct(output: &[u8]) -> BTreeSet<&[u8]> {
    output.split(|&byte| byte == b'\n').collect()
}

#[test]
#[ignore = "needs multimon-ng"]
fn its_lines_equal_those_of_multimon_ng() {
    let folder = Folder::new();
    let controls = [
        "3f",
        "6f",
        "73",
        "53",
        "0f",
        "41",
        "55",
        "29",
        "2d",
        "af82",
        "46cf4142",
        "03",
        "03cc41",
        "03f03e410d",
        "13f0418042",
    ];
    let others = [
        "82a0a4a6404060 9c6086829898e1 13f041",
        "82a0a4a6404060 9c608682989861 03f041",
        "82a0a4a64040e2 9c608682989860 ae92888a6240e0 ae92888a644065 03f03e78",
    ];
    let frames =
        controls.map(|rest| format!("{HEADER} {rest}")).join("\n") + "\n" + &others.join("\n");
    let apart =
        |mode| frames.lines().flat_map(|frame| raw(&folder, mode, frame)).collect::<Vec<_>>();
    let pages = [
        raw(&folder, "pocsag", "8:Ifmmp!~{\n9:\n11:a\n12:Engine 4 respond to Main St\n13:Fire! (2) at 12:30, Main St, north\n14:Uif!xfbuifs!jt!gjof!boe!xbsn!upebz"),
        raw(&folder, "pocsag --numeric", "8:12345 (6)\n9:1234\n10:U1234567\n11:(1) (2) 3-4-567890123"),
    ]
    .concat();
    for (audio, lines) in [
        (apart("afsk1200 --hex"), &["-a AFSK1200 --label L", "-A"][..]),
        (raw(&folder, "g3ruh", "N0CALL-1>CQ:Hello"), &["-a FSK9600"]),
        (
            pages,
            &[
                "-a POCSAG1200 -f skyper -C DE",
                "-a POCSAG1200 -f numeric -e",
                "-a POCSAG1200 -f auto",
                "-a POCSAG1200 -u",
                "-c -a POCSAG1200 -a POCSAG512",
            ],
        ),
    ] {
        // multimon-ng misses a frame now and then, depending on its timing, so each comes thrice.
        folder.write(
            "a.raw",
            &[4000, 4006, 4014].map(|pause| [&vec![0; pause], &audio[..]].concat()).concat(),
        );
        for options in lines.iter().map(|options| format!("{options} -t raw a.raw")) {
            let theirs = Command::new("multimon-ng")
                .args(options.split(' '))
                .current_dir(folder.path(""))
                .output();
            let (ours, theirs) =
                (folder.run(&format!("multimon-ng {options}"), "").stdout, theirs.unwrap().stdout);
            assert!(
                ours.len() > 60 && distinct(&ours) == distinct(&theirs),
                "{}\n{}",
                ours.escape_ascii(),
                theirs.escape_ascii()
            );
        }
    }
}
