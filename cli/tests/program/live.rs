//! Inputs from the network, and the time of day.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream, UdpSocket};
use std::time::SystemTime;

use chrono::DateTime;
use testkit::hex;

use crate::running::{Running, accept, free_ports};
use crate::{Folder, eventually};

/// Greets a client as rtl_tcp does, and returns the commands that it sends.
fn serve(server: &TcpListener, commands: usize) -> (TcpStream, Vec<u8>) {
    let (mut client, mut sent) = (accept(server), vec![0; 5 * commands]);
    client.write_all(&hex("52544c30 00000005 0000001d")).unwrap();
    client.read_exact(&mut sent).unwrap();
    (client, sent)
}

#[test]
fn a_dongle_is_set_and_set_again_when_its_server_comes_back() {
    let (folder, server) = (Folder::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let mut command =
        folder.command("decode afsk1200 --iq-centre 144.8M --rate 250k --gain 28 --ppm -12");
    let mut decode =
        Running::start(command.arg(format!("rtl_tcp:{}", server.local_addr().unwrap())));
    let iq = |text: &str| {
        folder.run("encode afsk1200 --raw cu8 --rate 250k --tx-delay 100 -o -", text).stdout
    };
    for text in ["A>B:First", "A>B:Second"] {
        let (mut client, commands) = serve(&server, 6);
        assert_eq!(
            commands,
            hex("020003d090 0300000001 0400000118 05fffffff4 0700000000 0108a17900")
        );
        let mut stale = iq("A>B:Stale");
        stale.resize(256 << 10, 128);
        // It hangs up between I and Q.
        client.write_all(&[stale, iq(text), vec![128; 99_999]].concat()).unwrap();
        decode.says(text);
    }
    decode.says("the server has hung up; trying again");
    decode.says("is back");
    drop(server);
    assert_eq!(decode.stop("INT"), Some(130));
    assert!(!decode.log().contains("Stale"));
}

#[test]
fn a_dongle_that_cannot_work_is_refused_at_once() {
    let (folder, server) = (Folder::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let input = format!("rtl_tcp:{}", server.local_addr().unwrap());
    std::thread::spawn(move || server.accept().unwrap().0.write_all(b"SSH-2.0-OpenSSH\r\n"));
    for (options, code, message) in [
        ("", 2, "give --iq-centre, or --tune"),
        (" --tune 144.8M --rate 500k", 2, "a dongle takes 225001"),
        (" --tune 144.8M", 1, "it is not an rtl_tcp server"),
    ] {
        let output =
            folder.command(&format!("decode pocsag{options}")).arg(&input).output().unwrap();
        let remarks = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(code) && remarks.contains(message), "{remarks}");
    }
}

#[test]
fn udp_needs_no_options_for_mono_or_for_the_stereo_of_gqrx() {
    let folder = Folder::new();
    let mono =
        [folder.run("encode afsk1200 --raw s16 -o -", "A>B:Hi").stdout, vec![0; 8000]].concat();
    let stereo = |left: fn(&[u8]) -> &[u8]| {
        mono.chunks(2).flat_map(|sample| [left(sample), sample].concat()).collect()
    };
    for (options, bytes) in
        [("", mono.clone()), ("", stereo(|same| same)), (" --channels 2", stereo(|_| &[0, 0]))]
    {
        let ([port], socket) = (free_ports(), UdpSocket::bind("127.0.0.1:0").unwrap());
        let decode =
            Running::start(&mut folder.command(&format!("decode afsk1200 udp:{port}{options}")));
        // Datagrams are lost until it listens, and whenever it is held up.
        eventually(|| {
            for datagram in bytes.chunks(1448) {
                socket.send_to(datagram, ("127.0.0.1", port)).unwrap();
            }
            decode.log().contains("A>B:Hi")
        });
    }
}

#[test]
fn a_pipe_has_the_clock_and_a_recording_its_own_start() {
    let folder = Folder::new();
    folder.ok("encode afsk1200 -o a.wav A>B:Hi", "");
    let before = SystemTime::now();
    let line = folder.ok("decode afsk1200 --json", folder.read("a.wav"));
    let event: serde_json::Value = serde_json::from_str(&line).unwrap();
    let time =
        SystemTime::from(DateTime::parse_from_rfc3339(testkit::text(&event["utc"])).unwrap());
    assert!((before - std::time::Duration::from_secs(1)..=SystemTime::now()).contains(&time));

    assert!(folder.json("decode afsk1200 a.wav")[0].get("utc").is_none());
    assert_eq!(folder.ok("decode afsk1200 a.wav --timestamp", ""), "+00:00:00  A>B:Hi\n");
    folder.ok("encode rtty -o 20240102T030405Z.wav", "FIRST LINE\nSECOND");
    assert_eq!(
        folder.ok("decode rtty 20240102T030405Z.wav --timestamp", ""),
        "2024-01-02T03:04:05Z  FIRST LINE\n2024-01-02T03:04:07Z  SECOND\n"
    );
}
