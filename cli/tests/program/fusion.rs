//! Fusion's sound, reflectors and groups.

use std::net::UdpSocket;
use std::time::Duration;

use markspace::ysf::{Call, Sender, Speech};

use crate::running::{Running, free_ports};
use crate::vocoders::{self, KINDS, Kind, sound_of};
use crate::{Folder, eventually};

fn wav(folder: &Folder, name: &str, sample_rate: u32) -> Vec<i16> {
    let reader = hound::WavReader::open(folder.path(name)).unwrap();
    assert_eq!(reader.spec().sample_rate, sample_rate);
    reader.into_samples().map(Result::unwrap).collect()
}

fn bits(n: u8) -> [u8; 7] {
    [n, 0x23, 0x45, 0x67, 0x89, !n, n << 7]
}

/// Two seconds of speech, in which every vocoder frame is different.
fn call(folder: &Folder, options: &str) -> Vec<f32> {
    let records = (0..100).flat_map(|n| [&[0], &bits(n)[..6], &[n & 1]].concat());
    folder.write("in.amb", &Vec::from_iter(b".amb".iter().copied().chain(records)));
    folder.audio(&format!("ysf --source N0CALL --voice in.amb{options}"), "")
}

/// The sound of those frames, with silence for the ones that are `lost`.
fn sound(lost: std::ops::Range<u8>) -> Vec<i16> {
    (0..100)
        .flat_map(|n| if lost.contains(&n) { vec![0; 160] } else { sound_of(&bits(n)) })
        .collect()
}

#[test]
fn each_vocoder_gives_a_wav_in_which_lost_frames_keep_their_time_and_never_gets_full_rate() {
    let folder = Folder::new();
    let mut audio = call(&folder, "");
    // The preamble and the header come first, so these are the 9th to the 11th frame of voice.
    audio[48_000 + 100..48_000 + 3 * 4800].fill(0.0);
    folder.write("in.imb", &[&b".imb"[..], &[1; 120]].concat());
    audio.extend(folder.audio("ysf --source N1CALL --voice in.imb", ""));
    audio.extend(call(&folder, " --vd1"));
    folder.write_wav("a.wav", 48_000, &[&audio]);
    for kind in KINDS {
        let (vocoder, log) = vocoders::start(kind);
        let outcome = folder.run(
            &format!("decode ysf a.wav --voice {kind:?} --vocoder {vocoder} --play all.wav"),
            "",
        );
        assert!(
            outcome.code == Some(0) && outcome.stderr.contains("VW get no sound"),
            "{}",
            outcome.stderr
        );
        let printed = String::from_utf8(outcome.stdout).unwrap();
        assert!(
            printed.contains("N0CALL ends after 2.2 s, 0.0 % bit errors, 3 frames lost"),
            "{printed}"
        );
        assert!(wav(&folder, &format!("{kind:?}/call-0001.wav"), 8000) == sound(40..55));
        assert!(wav(&folder, &format!("{kind:?}/call-0003.wav"), 8000) == sound(0..0));
        assert!(!folder.path(&format!("{kind:?}/call-0002.wav")).exists());
        assert!((4 * 48_000..5 * 48_000).contains(&wav(&folder, "all.wav", 48_000).len()));
        assert_eq!(log.lock().unwrap().faults.first(), None);
    }
}

#[test]
fn a_vocoder_that_stalls_costs_nothing_and_one_that_goes_away_costs_only_sound() {
    let folder = Folder::new();
    folder.write_wav("a.wav", 48_000, &[&call(&folder, "")]);
    for kind in KINDS {
        // An emulator gets one frame more, as a test.
        let first = 31 + usize::from(kind == Kind::Emulator);
        for (deaf, lost, code) in [(first..first + 1, 0..0, 0), (first..9999, 30..100, 1)] {
            let ((vocoder, log), to) = (vocoders::start(kind), format!("{kind:?}{code}"));
            log.lock().unwrap().deaf = deaf;
            let outcome = folder
                .run(&format!("decode ysf a.wav --json --voice {to} --vocoder {vocoder}"), "");
            assert_eq!(outcome.code, Some(code), "{}", outcome.stderr);
            assert_eq!(
                outcome.stderr.contains("no sound for 1.40 s"),
                code == 1,
                "{}",
                outcome.stderr
            );
            assert_eq!(String::from_utf8(outcome.stdout).unwrap().matches("\"frame\"").count(), 22);
            assert_eq!(folder.read(&format!("{to}/call-0001.amb")), folder.read("in.amb"));
            assert!(wav(&folder, &format!("{to}/call-0001.wav"), 8000) == sound(lost));
        }
    }
    let [port] = free_ports();
    folder.refuses(
        &format!("decode ysf a.wav --voice x --vocoder emulator:{port}"),
        "",
        1,
        "the vocoder at 127.0.0.1",
    );
    folder.refuses("decode rtty a.wav --vocoder emulator", "", 2, "is for System Fusion");
}

#[test]
fn sound_is_sent_through_each_vocoder() {
    let folder = Folder::new();
    // Each half second has a level of its own, which the stand-in puts into the first byte.
    let steps = Vec::from_iter((0..44_100).map(|n| if n < 22_050 { 16.5 } else { 48.5 } / 128.0));
    folder.write_wav("speech.wav", 44_100, &[&steps, &steps]);
    for kind in KINDS {
        let (vocoder, log) = vocoders::start(kind);
        folder.ok(
            &format!("encode ysf --source N0CALL -o a.wav --voice speech.wav --vocoder {vocoder}"),
            "",
        );
        let events = folder.json("decode ysf a.wav");
        let voice =
            Vec::from_iter(events.iter().filter_map(|event| event["voice"].as_array()).flatten());
        assert!(voice[1..24].iter().all(|bits| *bits == "10123456789a80"), "{voice:?}");
        assert!(voice[26..49].iter().all(|bits| *bits == "30123456789a80") && voice.len() <= 55);
        assert_eq!(log.lock().unwrap().faults.first(), None);
    }
    folder.refuses(
        "encode ysf --source N0CALL -o a.wav --voice speech.wav",
        "",
        1,
        "give --vocoder",
    );
}

#[test]
#[ignore = "needs the reference data"]
fn the_recording_goes_through_each_vocoder_with_every_frame_in_its_place() {
    let folder = Folder::new();
    folder.write("a.wav", &testkit::reference("recordings/ysf/w8usa_dn_gps.wav"));
    for kind in KINDS {
        let (vocoder, log) = vocoders::start(kind);
        let events = folder.json(&format!("decode ysf a.wav --voice {kind:?} --vocoder {vocoder}"));
        let heard = wav(&folder, &format!("{kind:?}/call-0001.wav"), 8000);
        let frames = Vec::from_iter(events.iter().filter(|event| event["voice"][0].is_string()));
        for frame in &frames {
            let seconds = frame["time"].as_f64().unwrap() - frames[0]["time"].as_f64().unwrap();
            let sounds = testkit::items(&frame["voice"])
                .iter()
                .flat_map(|bits| sound_of(&testkit::hex(testkit::text(bits))));
            assert!(
                heard[800 * (10.0 * seconds).round() as usize..][..800].iter().copied().eq(sounds),
                "{frame}"
            );
        }
        println!(
            "{kind:?}: {} vocoder frames in their places, in {} samples",
            5 * frames.len(),
            heard.len()
        );
        assert!(
            frames.len() >= 57
                && heard.len() == 800 * frames.len()
                && log.lock().unwrap().faults.is_empty()
        );
    }
}

#[test]
fn a_reflector_and_a_hotspot_are_linked_heard_and_unlinked() {
    let (folder, (vocoder, _)) = (Folder::new(), vocoders::start(Kind::Emulator));
    for kind in ["reflector", "hotspot"] {
        let (server, [port]) = (UdpSocket::bind("127.0.0.1:0").unwrap(), free_ports());
        server.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        let next = || {
            let mut buffer = [0; 200];
            let (len, from) = server.recv_from(&mut buffer).unwrap();
            (String::from_utf8_lossy(&buffer[..len]).into_owned(), from)
        };
        let input =
            format!("{kind}:{} --call n9call --local-port {port}", server.local_addr().unwrap());
        let mut program = Running::start(
            &mut folder.command(&format!("decode ysf {input} --voice {kind} --vocoder {vocoder}")),
        );
        let (poll, client) = next();
        assert_eq!((poll.as_str(), client.port()), ("YSFPN9CALL    ", port));
        server.send_to(b"YSFPREFLECTOR ", client).unwrap();
        program.says("linked");

        let (mut sender, mut speech) = (
            Sender::new(Call::new("N0CALL".parse().unwrap())),
            (0..100).map(bits).map(Speech::HalfRate),
        );
        let mut frames = vec![sender.header()];
        frames.extend(std::iter::from_fn(|| sender.voice(&mut speech).unwrap()));
        frames.push(sender.terminator());
        for (n, frame) in (0..).zip(&frames).filter(|&(n, _)| n != 7) {
            let datagram = [
                &b"YSFDN1GATE    N0CALL    ALL       "[..],
                &[2 * n + u8::from(n == 21)],
                &frame.to_bytes(),
            ];
            server.send_to(&datagram.concat(), client).unwrap();
        }
        assert_eq!(program.says("N0CALL ends after "), "2.2 s, 0.0 % bit errors, 1 frame lost");
        let name = format!("{kind}/call-0001.wav");
        eventually(|| folder.path(&name).metadata().is_ok_and(|file| file.len() >= 32_000 + 44));
        assert_eq!(program.stop("INT"), Some(130));
        assert!(wav(&folder, &name, 8000) == sound(30..35));
        let rest = std::iter::repeat_with(|| next().0).find(|datagram| datagram != &poll);
        assert_eq!(rest.unwrap(), "YSFUN9CALL    ");
    }
    folder.refuses("decode ysf reflector: --call N0CALL", "", 2, "name the host");
    folder.refuses("decode ysf reflector:localhost", "", 2, "give --call");
    folder.refuses("decode rtty reflector:localhost", "", 2, "decode ysf");
}

#[test]
fn a_group_is_picked_text_is_shown_and_the_preamble_has_its_length() {
    let folder = Folder::new();
    let body = format!("{:30}21080{:10}{:80}", "", "", "Net at 8");
    let (command, radio) =
        (markspace::ysf::Command([0x47, 0x65, 0x5F]), markspace::ysf::RadioType::FT2D);
    folder.write(
        "text",
        &Vec::from_iter(
            markspace::ysf::Message { counter: 0, command, radio, body: body.as_bytes() }.bytes(),
        ),
    );
    let (short, long) = (call(&folder, ""), call(&folder, " --tx-delay 600"));
    assert_eq!(long.len() - short.len(), 24_000);
    let text = folder.audio("ysf --source N1CALL --dg-id 7 --data text", "");
    folder.write_wav("a.wav", 48_000, &[&[short, text, long].concat()]);
    assert_eq!(
        folder.ok("decode ysf a.wav --dg-id 7", ""),
        "N1CALL > ALL, data, DG-ID 7\nN1CALL sends text message (FT2D): to 21080: \"Net at 8\"\nN1CALL ends after 0.7 s, 0.0 % bit errors\n"
    );
    assert!(
        folder.json("decode ysf a.wav --dg-id 7").iter().any(|event| event["text"] == "Net at 8")
    );
    assert!(!folder.ok("decode ysf a.wav --dg-id 0", "").contains("N1CALL"));
}
