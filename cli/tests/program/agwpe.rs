//! The AGWPE server, and connections through it.

use std::io::{Read, Write};
use std::net::TcpStream;

use testkit::hex;

use crate::running::{Running, free_ports};
use crate::tnc::{connect, heard, start};
use crate::{Folder, eventually};

const QUICK: &str = "--tx-delay 60 --slot-time 20 --latency 20";

struct Client {
    stream: TcpStream,
    calls: [&'static str; 2],
}

impl Client {
    fn new(tnc: &Running, own: &'static str, remote: &'static str) -> Self {
        Self { stream: connect(tnc, &tnc.says("AGWPE is on TCP ")), calls: [own, remote] }
    }

    fn registered(tnc: &Running, own: &'static str, remote: &'static str) -> Self {
        let mut client = Self::new(tnc, own, remote);
        assert_eq!(client.ask(b'X'), [1]);
        client
    }

    fn message(&self, kind: u8, data: &[u8]) -> Vec<u8> {
        let calls = self.calls.map(|call| format!("{call:\0<10}")).concat();
        [&[0, 0, 0, 0, kind, 0, 0, 0], calls.as_bytes(), &(data.len() as u64).to_le_bytes(), data]
            .concat()
    }

    fn send(&mut self, kind: u8, data: &[u8]) {
        self.stream.write_all(&self.message(kind, data)).unwrap();
    }

    fn read(&mut self) -> ([u8; 36], Vec<u8>) {
        let mut header = [0; 36];
        self.stream.read_exact(&mut header).unwrap();
        let mut data = vec![0; u64::from_le_bytes(header[28..].try_into().unwrap()) as usize];
        self.stream.read_exact(&mut data).unwrap();
        (header, data)
    }

    #[track_caller]
    fn next(&mut self, kind: u8) -> Vec<u8> {
        let (header, data) = self.read();
        assert_eq!(char::from(header[4]), char::from(kind), "{}", data.escape_ascii());
        data
    }

    #[track_caller]
    fn text(&mut self, kind: u8) -> String {
        String::from_utf8(self.next(kind)).unwrap()
    }

    #[track_caller]
    fn ask(&mut self, kind: u8) -> Vec<u8> {
        self.send(kind, b"");
        self.next(kind)
    }

    #[track_caller]
    fn expect_data(&mut self, expected: &[u8]) {
        let mut data = Vec::new();
        while data.len() < expected.len() {
            data.extend(self.next(b'D'));
        }
        assert!(data == expected);
    }
}

/// A channel, a TNC on it, and the options for a second station.
fn on_the_air(folder: &Folder) -> (Running, Running, String) {
    let [a_out, a_in, b_out, b_in] = free_ports();
    let air =
        Running::start(&mut folder.command(&format!("air {a_out}:{a_in} {b_out}:{b_in} --snr 25")));
    air.says("the channel is open");
    let (tnc, _) =
        start(folder, &format!("g3ruh -o udp:{a_out} --input udp:{a_in} --agwpe 0 {QUICK}"));
    (air, tnc, format!("-o udp:{b_out} --input udp:{b_in} {QUICK}"))
}

#[test]
fn questions_are_answered_and_frames_are_sent_and_shown() {
    let folder = Folder::new();
    let (mut tnc, _) =
        start(&folder, "afsk1200 --input - --format s16 -o out.raw --agwpe 0 --persistence 255");
    let [mut client, mut rival] = [(); 2].map(|()| Client::new(&tnc, "N0CALL-1", "APRS"));
    assert_eq!(client.ask(b'R'), hex("d5070000 7f000000"));
    assert_eq!(client.ask(b'G'), b"1;Port1 markspace;\0");
    assert_eq!(client.ask(b'g'), hex("00 ff 1e 03 ff 0a 08 00 00000000"));
    assert_eq!([client.ask(b'X'), client.ask(b'X'), rival.ask(b'X')], [[1], [1], [0]]);
    for (kind, data) in [
        (b'x', &b""[..]),
        (b'?', b"skipped"),
        (b'D', b"no link"),
        (b'V', b"\x02WIDE"),
        (b'm', b""),
        (b'k', b""),
    ] {
        client.send(kind, data);
    }
    assert_eq!([client.ask(b'y'), client.ask(b'Y')], [[0; 4]; 2]);
    assert_eq!(client.ask(b'd'), b"*** DISCONNECTED From Station APRS\r\0");
    assert_eq!(rival.ask(b'X'), [1]);
    tnc.says("`V` is refused: its path is cut short");

    client.send(b'V', b"\x01WIDE1-1\0\0\0a\0<0x41>");
    let text = client.text(b'T');
    assert!(
        text.starts_with(" 1:Fm N0CALL-1 To APRS Via WIDE1-1 <UI pid=F0 Len=8 P=0 >[")
            && text.ends_with("]\ra\0<0x41>\r\0")
    );
    tnc.feed(heard(&folder, "N1CALL>CQ:Hi"));
    let raw = client.next(b'K');
    assert_eq!(raw, hex("00 86a240404040e0 9c628682989861 03f04869"));
    assert!(client.text(b'U').starts_with(" 1:Fm N1CALL To CQ <UI "));
    client.send(b'K', &raw);
    client.next(b'T');

    rival.stream.write_all(&[0xC0; 36]).unwrap();
    tnc.says("does this client speak KISS?");
    assert_eq!(rival.stream.read(&mut [0]).unwrap(), 0);
}

#[test]
fn a_call_can_be_cancelled_and_one_that_nobody_answers_ends() {
    let folder = Folder::new();
    let (tnc, _) = start(
        &folder,
        &format!("g3ruh --input - --format s16 -o out.raw --agwpe 0 --retry 2 --frack 1 {QUICK}"),
    );
    let mut client = Client::new(&tnc, "n0call-0", "N1CALL");
    client.send(b'C', b"");
    client.send(b'd', b"");
    let (header, text) = client.read();
    assert_eq!(
        (&header[8..28], &text[..]),
        (&b"N1CALL\0\0\0\0n0call-0\0\0"[..], &b"*** DISCONNECTED From Station N1CALL\r\0"[..])
    );
    client.send(b'C', b"");
    client.send(b'D', &[7; 600]);
    assert_eq!(client.ask(b'Y'), [3, 0, 0, 0]);
    assert_eq!(client.text(b'd'), "*** DISCONNECTED RETRYOUT With N1CALL\r\0");
    assert_eq!(client.ask(b'Y'), [0; 4]);
    tnc.says("600 bytes may not have arrived");
}

#[test]
fn data_is_sent_before_a_disconnect_and_when_its_client_has_gone() {
    let folder = Folder::new();
    let (_air, near, radio) = on_the_air(&folder);
    let (far, _) = start(&folder, &format!("g3ruh --agwpe 0 {radio}"));
    let (mut called, data) =
        (Client::registered(&far, "N1CALL", "N0CALL"), Vec::from_iter((0..1500).map(|n| n as u8)));
    for says_goodbye in [true, false] {
        let mut caller = Client::new(&near, "N0CALL", "N1CALL");
        assert_eq!(caller.ask(b'C'), b"*** CONNECTED With Station N1CALL\r\0");
        assert_eq!(called.text(b'C'), "*** CONNECTED To Station N0CALL\r\0");
        data.chunks(15).for_each(|piece| caller.send(b'D', piece));
        if says_goodbye {
            caller.ask(b'd');
        }
        drop(caller);
        called.expect_data(&data);
        assert_eq!(called.text(b'd'), "*** DISCONNECTED From Station N0CALL\r\0");
    }
}

#[test]
fn data_for_a_client_that_has_gone_is_reported_as_lost() {
    let folder = Folder::new();
    let (mut tnc, _) =
        start(&folder, "afsk1200 --input - --format s16 -o out.raw --agwpe 0 --persistence 255");
    let mut client = Client::registered(&tnc, "N1CALL", "N0CALL");
    let hear = |tnc: &mut Running, rest: &str| {
        let command =
            format!("encode afsk1200 -o - --raw s16 --hex 9c6286829898e09c608682989861{rest}");
        tnc.feed([folder.run(&command, "").stdout, vec![0; 40_000]].concat());
    };
    hear(&mut tnc, "3f");
    client.next(b'C');
    client.send(b'D', b"Unacknowledged");
    drop(client);
    tnc.says("Unacknowledged");
    tnc.says("has gone");
    hear(&mut tnc, "20f04869");
    hear(&mut tnc, "53");
    tnc.says("2 bytes from N0CALL are lost, because their client had gone");
}

#[test]
fn a_client_that_does_not_read_holds_up_nobody_and_loses_no_data() {
    let folder = Folder::new();
    let (_air, near, radio) = on_the_air(&folder);
    let (far, _) = start(&folder, &format!("g3ruh --agwpe 0 {radio}"));
    let (mut caller, mut stuck) =
        (Client::new(&near, "N0CALL", "N1CALL"), Client::registered(&far, "N1CALL", "N0CALL"));
    caller.ask(b'C');
    stuck.next(b'C');
    // The answers to these fill every buffer.
    let (mut writer, questions) =
        (stuck.stream.try_clone().unwrap(), stuck.message(b'G', b"").repeat(1000));
    let flood = std::thread::spawn(move || while writer.write_all(&questions).is_ok() {});
    let mut sent = 0;
    while !far.log().contains("(RNR") {
        caller.send(b'D', b"x");
        sent += 1;
        assert!(sent < 500, "the link is never told to wait");
        eventually(|| caller.ask(b'Y') == [0; 4] || far.log().contains("(RNR"));
    }
    caller.send(b'D', &[b'x'; 1000]);
    assert_eq!(Client::new(&far, "", "").ask(b'R').len(), 8);
    let mut arrived = 0;
    while arrived < sent + 1000 {
        let (header, data) = stuck.read();
        arrived += if header[4] == b'D' { data.len() } else { 0 };
    }
    assert_eq!(arrived, sent + 1000);
    // The monitor knows that this link counts modulo 128.
    far.says("p=0, pid=0xf0)x\n");
    drop(far);
    flood.join().unwrap();
}

#[test]
fn the_terminal_talks_to_a_bbs() {
    let folder = Folder::new();
    let (_air, tnc, radio) = on_the_air(&folder);
    let mut bbs = Client::registered(&tnc, "N0BBS-1", "N0CALL");
    folder.write("settings.toml", b"version = 1\n[station]\ncall = 'n0call'\n");
    for version in ["--v20 --wait 0", "--wait 600"] {
        let mut terminal = Running::start(&mut folder.command(&format!(
            "connect n0bbs-1 --mode g3ruh --settings settings.toml {radio} {version}"
        )));
        bbs.next(b'C');
        bbs.send(b'D', b"Welcome\x1b[2J\r");
        terminal.says("Welcome<0x1b>[2J\n");
        terminal.feed("\u{FEFF}Grüße\r\nB");
        drop(terminal.child.stdin.take());
        bbs.expect_data("Grüße\rB\r".as_bytes());
        if version.ends_with("600") {
            bbs.send(b'D', b"73\r");
            bbs.send(b'd', b"");
            terminal.says("73\n");
        }
        bbs.next(b'd');
        assert_eq!(terminal.wait(), Some(0));
    }
    folder.refuses(
        &format!("connect N1CALL --call N0CALL --retry 1 --frack 1 {radio}"),
        "",
        1,
        "does not answer",
    );
    folder.refuses(
        "connect N1CALL --call N0CALL --mode rtty",
        "",
        2,
        "the packet modes are afsk1200",
    );
    folder.refuses("connect N1CALL --call N0CALL --input -", "", 2, "cannot be -");
}
