//! A reflector's client, and the totals of a call.

use std::time::Duration;

use markspace_c4fm_ysf::reflector::Client;
use markspace_c4fm_ysf::{Call, DataType, Event, Received, Sender, Speech};

/// A call's datagrams: header, so many frames of voice, and terminator.
fn datagrams(source: &str, data_type: DataType, count: usize) -> Vec<Vec<u8>> {
    let mut call = Call::new(source.parse().unwrap());
    call.data_type = data_type;
    let speech = if data_type == DataType::VoiceFullRate {
        Speech::FULL_RATE_SILENCE
    } else {
        Speech::HALF_RATE_SILENCE
    };
    let mut sender = Sender::new(call);
    let mut frames = vec![sender.header()];
    frames.extend((0..count).map(|_| sender.voice([speech; 5]).unwrap().unwrap()));
    frames.push(sender.terminator());
    let head = format!("YSFD{source:10}{source:10}ALL       ").into_bytes();
    let numbered = frames.iter().enumerate();
    numbered
        .map(|(n, frame)| {
            [&head[..], &[(2 * n) as u8 | u8::from(n > count)], &frame.to_bytes()].concat()
        })
        .collect()
}

fn dn(source: &str, count: usize) -> Vec<Vec<u8>> {
    datagrams(source, DataType::VoiceData2, count)
}

/// How each call ended, if datagrams come every `spacing` ms. An empty one stands for none.
fn ends(datagrams: &[Vec<u8>], spacing: u64) -> Vec<(String, f32)> {
    let (mut client, mut ends) = (Client::new("N9CALL".parse().unwrap()), Vec::new());
    let mut note = |received: Received<'_>| {
        if let Event::End { .. } = received.event() {
            let totals = received.totals();
            let line = format!("{received} {:?} {}", totals.duration(), totals.missed_frames());
            ends.push((line, totals.bit_error_rate()));
        }
    };
    for (n, datagram) in datagrams.iter().chain(&vec![Vec::new(); 2000]).enumerate() {
        let now = Duration::from_millis(spacing * n as u64);
        client.poll(now, &mut note);
        client.receive(now, datagram, &mut note);
    }
    ends
}

fn lines(datagrams: &[Vec<u8>], spacing: u64) -> Vec<String> {
    ends(datagrams, spacing).into_iter().map(|(line, _)| line).collect()
}

#[test]
fn it_polls_every_five_seconds_never_answers_a_poll_and_notices_silence() {
    let (mut client, at) = (Client::new("N0CALL".parse().unwrap()), Duration::from_secs);
    let polls = (0..30).filter(|&second| {
        if second < 8 {
            client.receive(at(second), b"YSFPREFLECTOR ", |_| panic!());
        }
        assert_eq!(client.is_linked(at(second)), second < 24);
        client.poll(at(second), |_| panic!()).is_some()
    });
    assert!(polls.eq([0, 5, 10, 15, 20, 25]));
    assert_eq!(&client.unlink(|_| panic!()), b"YSFUN0CALL    ");
}

#[test]
fn lost_repeated_and_overtaken_datagrams_keep_a_calls_time() {
    let mut sent = dn("N0CALL", 300);
    sent.swap(200, 201);
    sent.drain(126..131);
    sent.insert(20, sent[19].clone());
    for spacing in [1, 100] {
        assert_eq!(lines(&sent, spacing), ["N0CALL > ALL, DN: ended 30.2s 6"]);
    }
}

#[test]
fn a_second_talker_waits_until_the_first_has_ended_or_stopped() {
    let (first, second) = (dn("N0CALL", 10), dn("N1CALL", 50));
    let both = |len: usize| {
        let pairs = second
            .iter()
            .enumerate()
            .map(|(n, other)| [first[..len].get(n).cloned().unwrap_or_default(), other.clone()]);
        lines(&Vec::from_iter(pairs.flatten()), 50)
    };
    assert_eq!(both(12), ["N0CALL > ALL, DN: ended 1.2s 0", "N1CALL > ALL, DN: ended 4.1s 0"]);
    assert_eq!(both(11), ["N0CALL > ALL, DN: lost 1.1s 0", "N1CALL > ALL, DN: ended 2.7s 0"]);
}

#[test]
fn the_error_rate_is_that_of_the_channel() {
    for data_type in [DataType::VoiceData1, DataType::VoiceData2, DataType::VoiceFullRate] {
        let mut sent = datagrams("N0CALL", data_type, 200);
        // A normal variable passes 2.326 once in a hundred times.
        let mut dice = testkit::noise(960 * sent.len(), 1.0, 1).into_iter();
        for byte in sent.iter_mut().flat_map(|datagram| &mut datagram[35..]) {
            (0..8).for_each(|bit| *byte ^= u8::from(dice.next().unwrap() > 2.326) << bit);
        }
        let [(_, rate)] = ends(&sent, 100)[..] else { panic!("it is not one call") };
        assert!((0.009..0.011).contains(&rate), "{data_type:?} {rate}");
    }
}
