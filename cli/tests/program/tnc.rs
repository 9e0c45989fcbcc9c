//! The packet stations.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Command;

use testkit::hex;

use crate::running::{Rig, Running, free_ports};
use crate::{Folder, eventually};

/// N0CALL>APRS:x
const FRAME: &str = "82a0a4a64040e09c6086829898e103f078";

pub(crate) fn start(folder: &Folder, options: &str) -> (Running, String) {
    let tnc = Running::start(&mut folder.command(&format!("tnc {options} --listen 0")));
    let address = tnc.says("KISS is on TCP ");
    (tnc, address)
}

pub(crate) fn connect(tnc: &Running, address: &str) -> TcpStream {
    let client = TcpStream::connect(address).unwrap();
    client.set_read_timeout(Some(std::time::Duration::from_secs(60))).unwrap();
    tnc.says(&format!("{} has connected", client.local_addr().unwrap()));
    client
}

#[track_caller]
fn expect(client: &mut impl Read, digits: &str) {
    let mut bytes = vec![0; hex(digits).len()];
    client.read_exact(&mut bytes).unwrap();
    assert_eq!(bytes, hex(digits));
}

pub(crate) fn heard(folder: &Folder, tnc2: &str) -> Vec<u8> {
    [folder.run("encode afsk1200 -o - --raw s16", tnc2).stdout, vec![0; 40_000]].concat()
}

#[test]
fn every_client_hears_and_each_gets_its_own_answers() {
    let folder = Folder::new();
    let (mut tnc, address) = start(
        &folder,
        "afsk1200 --input - --format s16 -o out.raw --pty kiss --digipeat N0DIGI --wide 1",
    );
    let [mut a, mut b, gone] = [(); 3].map(|()| connect(&tnc, &address));
    drop(gone);
    let mut serial =
        std::fs::File::options().read(true).write(true).open(folder.path("kiss")).unwrap();
    // Settings, an unknown command, a frame for another port, one too short, and one with ACKMODE.
    serial
        .write_all(&hex(&format!(
            "c0 0105 c0 02ff c0 0901 c0 10{FRAME} c0 0001 c0 0c0a0d{FRAME} c0"
        )))
        .unwrap();
    expect(&mut serial, "c0 0c0a0d c0");
    a.write_all(b"\xC0\x06TNC:\xC0").unwrap();
    expect(
        &mut a,
        &format!("c006{}c0", hex::encode(concat!("TNC:markspace ", env!("CARGO_PKG_VERSION")))),
    );
    tnc.feed(heard(&folder, "N1CALL>CQ,WIDE1-1:Hi"));
    for client in [&mut a as &mut dyn Read, &mut b, &mut serial] {
        expect(&mut { client }, "c000 86a240404040e0 9c62868298986 0ae92888a624063 03f04869 c0");
    }
    tnc.says("(sent) N1CALL>CQ,N0DIGI*:Hi");
    assert!(tnc.says("audio level ").starts_with("-6 dBFS, twist "));
    assert_eq!(tnc.stop("TERM"), Some(0));
    tnc.says("frames: 1 heard, 2 sent, 0 not sent");
    assert!(
        tnc.log().contains("a frame for port 1 is ignored")
            && tnc.log().contains("the frame has 1 bytes")
    );
    let sent = folder.json("decode afsk1200 out.raw --format s16 --rate 48k");
    assert_eq!([&sent[0]["hex"], &sent[1]["tnc2"]], [FRAME, "N1CALL>CQ,N0DIGI*:Hi"]);
    assert!(
        sent[0]["time"].as_f64().unwrap() < 0.2 && folder.path("kiss").symlink_metadata().is_err()
    );
}

#[test]
fn a_full_queue_is_reported_and_loses_nothing() {
    let folder = Folder::new();
    let (mut tnc, address) = start(
        &folder,
        "bpsk --baud 96000 --rate 192k --format cs8 --input - -o out.raw --persistence 0 --slot-time 60000",
    );
    let [mut flood, mut operator] = [(); 2].map(|()| connect(&tnc, &address));
    flood.write_all(&hex(&format!("c000{FRAME}").repeat(999))).unwrap();
    flood.write_all(&hex(&format!("c00c0102{FRAME}c0"))).unwrap();
    tnc.says("the transmit queue is full");
    operator.write_all(&hex("c0 0501 c0")).unwrap();
    expect(&mut flood, "c0 0c0102 c0");
    assert_eq!(tnc.stop("INT"), Some(0));
    assert_eq!(
        folder.json("decode bpsk --baud 96000 --rate 192k --format cs8 out.raw").len(),
        1000
    );
}

#[test]
fn two_stations_talk_through_the_air() {
    let (folder, [a_out, a_in, b_out, b_in]) = (Folder::new(), free_ports());
    let air =
        Running::start(&mut folder.command(&format!("air {a_out}:{a_in} {b_out}:{b_in} --snr 25")));
    air.says("the channel is open");
    let stations = [(a_out, a_in), (b_out, b_in)]
        .map(|(to, from)| start(&folder, &format!("g3ruh -o udp:{to} --input udp:{from}")));
    let [mut a, mut b] = stations.each_ref().map(|(tnc, address)| connect(tnc, address));
    let message = format!("c000{FRAME}c0");
    a.write_all(&hex(&message)).unwrap();
    expect(&mut b, &message);
    b.write_all(&hex(&message)).unwrap();
    expect(&mut a, &message);
}

#[test]
fn frames_with_error_correction_are_heard_once_repeated_and_sent() {
    let folder = Folder::new();
    let (mut tnc, _) = start(
        &folder,
        "afsk1200 --input - --format s16 -o out.raw --digipeat N0DIGI --framing il2p-crc",
    );
    let mut audio = folder
        .run("encode afsk1200 -o - --raw s16 --framing fx25-32", "N1CALL>CQ,N0DIGI:Hi")
        .stdout;
    // A drop-out of 10 ms within the frame.
    audio[44_000..45_000].fill(0);
    tnc.feed([audio, vec![0; 40_000]].concat());
    tnc.says("(sent) N1CALL>CQ,N0DIGI*:Hi");
    assert!(!tnc.says("fx25-32 with ").starts_with('0'));
    assert_eq!(tnc.stop("TERM"), Some(0));
    tnc.says("frames: 1 heard, 1 sent");
    let sent = folder.json("decode afsk1200 out.raw --format s16 --rate 48k");
    assert!(sent.len() == 1 && sent[0]["framing"] == "il2p-crc" && sent[0]["repaired"] == false);
}

#[test]
fn a_calibration_tone_keys_a_cm108_and_ends() {
    let folder = Folder::new();
    folder.write("hidraw", b"");
    folder
        .ok("tnc afsk1200 --calibrate space --calibrate-time 1 --ptt cm108:hidraw -o out.wav", "");
    assert_eq!(folder.read("hidraw"), hex("0000000400 0000040400 0000000400"));
    folder.refuses("decode rtty out.wav", "", 0, "there is a tone at 2200 Hz");
}

#[test]
#[ignore = "needs rigctld"]
fn the_station_outlives_its_rig_and_takes_one_that_wants_a_vfo() {
    let (folder, rig) = (Folder::new(), Rig::start());
    let port = rig.port;
    let (mut tnc, address) =
        start(&folder, &format!("afsk1200 --input - --format s16 -o out.raw --ptt rigctld:{port}"));
    let mut client = connect(&tnc, &address);
    let send =
        |client: &mut TcpStream| client.write_all(&hex(&format!("c00c0102{FRAME}c0"))).unwrap();
    send(&mut client);
    expect(&mut client, "c0 0c0102 c0");
    drop(rig);
    send(&mut client);
    tnc.says("the transmitter cannot be keyed");
    let _rig = Running::start(
        Command::new("rigctld")
            .args(format!("-m 1 -P RIG -T 127.0.0.1 --vfo -t {port}").split(' ')),
    );
    expect(&mut client, "c0 0c0102 c0");
    assert_eq!(tnc.stop("TERM"), Some(0));
    tnc.says("0 heard, 2 sent, 0 not sent");
    assert_eq!(tnc.log().matches("cannot be keyed").count(), 1);
}

#[test]
fn a_key_that_does_not_work_is_found_at_the_start() {
    let (folder, [nobody]) = (Folder::new(), free_ports());
    let tnc = "tnc afsk1200 --listen 0 --input - -o out.wav --ptt";
    folder.refuses(&format!("{tnc} rigctld:{nobody}"), "", 1, "rigctld at 127.0.0.1:");
    folder.refuses(&format!("{tnc} rts:missing"), "", 1, "missing: No such file");
    folder.refuses("tnc afsk1200 --listen 0 --input missing.wav -o out.wav", "", 1, "missing.wav");
    assert!(!folder.path("out.wav").exists());
}

#[test]
#[ignore = "needs Dire Wolf"]
fn kissutil_sends_and_receives_and_atest_reads_what_went_out() {
    let folder = Folder::new();
    let (mut tnc, address) = start(&folder, "afsk1200 --input - -o out.wav");
    let port = address.split_once(':').unwrap().1;
    let mut kissutil = Running::start(Command::new("stdbuf").args([
        "-oL",
        "kissutil",
        "-h",
        "127.0.0.1",
        "-p",
        port,
    ]));
    tnc.says("has connected");
    tnc.feed(
        [folder.run("encode afsk1200 -o -", "N1CALL>APRS:>From the air").stdout, vec![0; 40_000]]
            .concat(),
    );
    kissutil.says("[0] N1CALL>APRS:>From the air");
    kissutil.feed("d 20\np 255\nN0CALL-7>APRS,WIDE1-1:>From kissutil<0xc0><0xdb>\n");
    tnc.says("(sent) ");
    assert_eq!(tnc.stop("INT"), Some(0));
    let atest = Command::new("atest").arg(folder.path("out.wav")).output().unwrap().stdout;
    let line = b"N0CALL-7>APRS,WIDE1-1:>From kissutil";
    assert!(
        atest.windows(line.len()).any(|window| window == line),
        "{}",
        String::from_utf8_lossy(&atest)
    );
}

#[test]
#[ignore = "needs rigctld"]
fn the_key_follows_the_signal_and_comes_up_on_every_way_out() {
    let (folder, rig) = (Folder::new(), Rig::start());
    let keyed = |options: &str, info_len: usize| {
        let (tnc, address) = start(
            &folder,
            &format!("afsk300 --input - --full-duplex --ptt rigctld:{} {options}", rig.port),
        );
        let mut client = connect(&tnc, &address);
        client.write_all(&hex(&format!("c00c0102{FRAME}{}c0", "00".repeat(info_len)))).unwrap();
        eventually(|| rig.is_keyed());
        (tnc, client)
    };
    let (mut tnc, mut client) = keyed("-o out.wav", 20);
    expect(&mut client, "c0 0c0102 c0");
    assert!(!rig.is_keyed() && tnc.stop("INT") == Some(0));
    assert_eq!(folder.json("decode afsk300 out.wav").len(), 1);
    for name in ["INT", "TERM", "HUP", "QUIT", "USR1"] {
        keyed("-o out.wav", 1500).0.stop(name);
        assert!(!rig.is_keyed(), "{name}");
    }

    // A pipe that nobody reads stalls the signal, and closing it is an error.
    assert!(Command::new("mkfifo").arg(folder.path("pipe")).status().unwrap().success());
    let open =
        || std::fs::File::options().read(true).write(true).open(folder.path("pipe")).unwrap();
    let pipe = open();
    let (mut tnc, _client) = keyed("-o pipe --longest 3", 40);
    eventually(|| !rig.is_keyed());
    assert!(tnc.child.try_wait().unwrap().is_none());
    drop((tnc, pipe));
    let pipe = open();
    let (mut tnc, _client) = keyed("-o pipe", 1500);
    drop(pipe);
    assert!(tnc.wait() == Some(1) && !rig.is_keyed());
}

#[test]
#[ignore = "needs root, iperf3 and tshark"]
fn ip_crosses_the_link_and_tshark_reads_it() {
    let folder = Folder::new();
    let mut demo = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../demos/link.sh"));
    let output = demo
        .args(["14", "1"])
        .arg(folder.path("a.pcap"))
        .env("MARKSPACE", env!("CARGO_BIN_EXE_markspace"))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let tshark = Command::new("tshark")
        .args(["-o", "ip.check_checksum:TRUE", "-P", "-O", "arp", "-r"])
        .arg(folder.path("a.pcap"))
        .output()
        .unwrap();
    let summary = String::from_utf8(tshark.stdout).unwrap();
    for line in [
        "Who has 10.73.0.2? Tell 10.73.0.1",
        "Sender AX.25 address: N0CALL-2",
        "Echo (ping) reply",
        "5201 [SYN]",
    ] {
        assert!(summary.contains(line), "{line}");
    }
    assert!(!summary.contains("Malformed"));
}
