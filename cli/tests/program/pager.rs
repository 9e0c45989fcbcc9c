//! The paging transmitter, on the real clock.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};

use crate::Folder;
use crate::running::{Running, accept};

const ALL_SLOTS: &str = "0123456789ABCDEF";

fn start(folder: &Folder, table: &str) -> Running {
    folder.write("s.toml", format!("version = 1\n[station]\ncall = 'N0CALL'\n[radio]\noutput = 'out.wav'\nlevel = -0.3\n[pager]\n{table}").as_bytes());
    Running::start(&mut folder.command("pager --settings s.toml"))
}

#[test]
fn pages_are_sent_or_listed_and_the_key_is_in_no_log() {
    let (folder, core) = (Folder::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let mut pager =
        start(&folder, &format!("server = '{}'\nkey = 'Secret1'", core.local_addr().unwrap()));
    let (mut master, mut login) = (BufReader::new(accept(&core)), String::new());
    master.read_line(&mut login).unwrap();
    assert_eq!(login, concat!("[markspace v", env!("CARGO_PKG_VERSION"), " N0CALL Secret1]\r\n"));
    write!(master.get_mut(), "{login}4:{ALL_SLOTS}\n#00 6:2:8:3:\x1b[2J\n").unwrap();
    pager.says("sent: 2400 baud 8/3: <ESC>[2J");
    drop(master);
    let mut master = BufReader::new(accept(&core));
    master.read_line(&mut login).unwrap();
    write!(master.get_mut(), "4:\n#00 6:1:9:3:Late\n").unwrap();
    master.read_exact(&mut [0; 10]).unwrap();
    drop(master);
    let mut master = BufReader::new(accept(&core));
    master.read_line(&mut login).unwrap();
    write!(master.get_mut(), "7 Transmitter disabled").unwrap();
    drop(master);
    pager.says("the login is refused: Transmitter disabled; trying again in 120 s");
    assert_eq!(pager.stop("TERM"), Some(0));
    pager.says("pages: 1 sent, 1 not sent");
    assert!(
        pager.log().contains("not sent: 1200 baud 9/3: Late") && !pager.log().contains("Secret")
    );
    let pages = folder.json("decode pocsag out.wav");
    assert!(
        pages.len() == 1 && pages[0]["baud"] == 2400 && pages[0]["inverted"] == true,
        "{pages:?}"
    );

    // What was not sent outlives a restart, and kill -9 too.
    let table = "listen = 0\nmasters = ['127.0.0.1']";
    let mut pager = start(&folder, table);
    pager.says("pages that still wait from the last run: 1");
    pager.stop("KILL");
    let pager = start(&folder, table);
    let mut master = TcpStream::connect(pager.says("waiting for a master on ")).unwrap();
    writeln!(master, "4:{ALL_SLOTS}").unwrap();
    pager.says("sent: 1200 baud 9/3: Late");
}

#[test]
fn a_stranger_is_turned_away() {
    let folder = Folder::new();
    let (pager, mut answer) =
        (start(&folder, "listen = 0\nmasters = ['127.0.0.2']"), String::new());
    TcpStream::connect(pager.says("waiting for a master on "))
        .unwrap()
        .read_to_string(&mut answer)
        .unwrap();
    assert_eq!(answer, "Kein eingetragener Master!\r\n");
}

#[test]
fn each_page_of_a_level_search_gives_its_level() {
    let folder = Folder::new();
    folder.ok(
        &format!(
            "pager --level-search 8 --baud 2400 --levels 0.1,-0.4 --slots {ALL_SLOTS} -o out.wav"
        ),
        "",
    );
    let samples: Vec<i16> = hound::WavReader::open(folder.path("out.wav"))
        .unwrap()
        .samples()
        .map(Result::unwrap)
        .collect();
    let pages = folder.json("decode pocsag out.wav");
    assert_eq!(pages.len(), 2);
    for ((page, half), level) in
        pages.iter().zip(samples.chunks(samples.len() / 2)).zip([0.1, -0.4f32])
    {
        let peak = f32::from(*half.iter().max().unwrap()) / 32_768.0;
        assert!(
            page["text"] == format!("Level {level}")
                && page["inverted"] == (level < 0.0)
                && (peak / level.abs() - 1.0).abs() < 0.02
        );
    }
}

#[test]
fn errors_in_the_settings_give_the_line_and_never_the_key() {
    let folder = Folder::new();
    let dial = "version = 1\nstation.call = 'N0CALL'\n[pager]\nserver = '127.0.0.1:1'\n";
    for (text, message) in [
        ("[radio]\n".into(), "line 1: the file must start with `version = 1`"),
        ("\nversion = 2\n[new]\n".into(), "line 2: this markspace reads version 1, not 2"),
        ("version = 1\n[radio]\nlevle = 1\n".into(), "line 3: unknown field `levle`"),
        (
            "version = 1\n[radio]\n\nlevel = 2\n".into(),
            "line 4: the value is 2, but must be from -1 to 1",
        ),
        ("version = 1\n[radio]\nptt = 'gpio'\n".into(), "line 3: give none, rigctld"),
        ("version = 1\n[pager]\nlisten = 1337\n".into(), "line 3: listening needs `masters`"),
        ("version = 1\nradio.rate = 0\n".into(), "line 2: the rate must be from 4000"),
        ("version = 1\nradio.rate = '48k'\n".into(), "s.toml: it needs a [pager] table"),
        (dial.into(), "line 4: a server needs a `key`"),
        (format!("{dial}key = 4711"), "line 5: the key must be in quotes"),
        (format!("{dial}key = x4711"), "line 5: "),
        (format!("{dial}key = 'x4711"), "line 5: "),
        (format!("{dial}key = 99999999999999999999994711"), "line 5: "),
        (format!("{dial}key = '4711!'"), "line 5: the key must be 1 to 64"),
        (dial.replace("N0CALL", "N0CALL-1") + "key = '4711'", "line 2: the callsign must be"),
    ] {
        folder.write("s.toml", text.as_bytes());
        let outcome = folder.run("pager --settings s.toml -o out.wav", "");
        assert!(
            outcome.code == Some(1)
                && outcome.stderr.contains(message)
                && !outcome.stderr.contains("4711"),
            "{text}: {}",
            outcome.stderr
        );
    }
}
