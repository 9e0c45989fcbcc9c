//! KISS, channel access, digipeating and IP.

use std::net::Ipv4Addr;
use std::time::Duration;

use markspace_ax25::csma::{Access, Csma, Settings};
use markspace_ax25::digipeat::Digipeater;
use markspace_ax25::kiss::{self, Command, Message, Port};
use markspace_ax25::{Frame, MAX_FRAME_LEN, Pid, ip};
use proptest::prelude::*;
use testkit::hex;

const fn ms(time: u64) -> Duration {
    Duration::from_millis(time)
}

fn kiss_messages(stream: &[u8], piece: usize) -> Vec<String> {
    let (mut decoder, mut messages) = (kiss::Decoder::<8>::with_capacity(), Vec::new());
    for bytes in stream.chunks(piece) {
        decoder.process(bytes, |message| {
            messages.push(format!("{:?}", message.map(|m| (m.port.get(), m.command))))
        });
    }
    messages
}

#[test]
fn kiss_shares_delimiters_and_recovers_from_every_fault() {
    let stream = hex(
        "4b 0d c0c0 00dbdcdbdd c0 1c 0102 03 c0 ff c0 0e c0 07 c0 01 c0 00db01 c0 00db c0 000102030405060708 c0 0500 c0 00",
    );
    let expected = [
        "Ok((0, Data([192, 219])))",
        "Ok((1, AckMode { id: [1, 2], frame: [3] }))",
        "Ok((0, Return))",
        "Ok((0, Poll))",
        "Err(Unknown(7))",
        "Err(Truncated(1))",
        "Err(Escape(1))",
        "Err(Escape(192))",
        "Err(TooLong(8))",
        "Ok((0, FullDuplex(false)))",
    ];
    for piece in [1, 3, 100] {
        assert_eq!(kiss_messages(&stream, piece), expected);
    }
    assert_eq!(Duration::from(kiss::Ticks(30)), ms(300));
}

#[test]
fn csma_waits_for_the_carrier_the_slot_and_the_hold_off() {
    let (mut csma, mut settings) = (Csma::new(1), Settings::new());
    let mut wins = 0;
    for slot in 0..4000 {
        let now = ms(100 * slot);
        assert_eq!(csma.poll(now, true, &settings), Access::Busy);
        match csma.poll(now, false, &settings) {
            Access::Send => wins += 1,
            lost => assert_eq!(
                [lost, csma.poll(now + ms(99), false, &settings)],
                [Access::WaitUntil(now + ms(100)); 2]
            ),
        }
    }
    assert!((900..1100).contains(&wins), "{wins}");
    (settings.persistence, settings.hold_off) = (255, Duration::from_micros(1500));
    csma.sent(ms(500_000), &settings);
    assert_eq!(
        csma.poll(ms(500_001), false, &settings),
        Access::WaitUntil(Duration::from_micros(500_001_500))
    );
    assert_eq!(csma.poll(ms(500_002), false, &settings), Access::Send);
    settings.full_duplex = true;
    assert_eq!(csma.poll(ms(0), true, &settings), Access::Send);
}

fn bytes_of(tnc2: &str) -> Vec<u8> {
    Frame::from_tnc2(tnc2, &mut [0; 99]).unwrap().emit(&mut [0; MAX_FRAME_LEN]).unwrap().to_vec()
}

fn repeated(digipeater: &mut Digipeater, bytes: &[u8], now: Duration) -> Option<String> {
    Some(Frame::parse(digipeater.repeat(bytes, now, &mut [0; MAX_FRAME_LEN])?).unwrap().to_string())
}

#[test]
fn a_digipeater_serves_its_call_and_the_aliases_that_it_was_given() {
    let digipeater = Digipeater::new("DIGI-1".parse().unwrap());
    for (hops, heard, sent) in [
        (0, "DIGI-1,NEXT", Some("DIGI-1*,NEXT")),
        (0, "FIRST*,DIGI-1", Some("FIRST,DIGI-1*")),
        (0, "FIRST,DIGI-1", None),
        (0, "DIGI-2", None),
        (0, "DIGI-1*", None),
        (0, "WIDE1-1", None),
        (1, "WIDE1-1,WIDE2-1", Some("DIGI-1*,WIDE2-1")),
        (1, "WIDE2-1", None),
        (2, "FIRST*,WIDE2-1", Some("FIRST,DIGI-1*")),
        (2, "WIDE2-2", Some("DIGI-1*,WIDE2-1")),
        (2, "DIGI-1*,WIDE2-1", None),
        (2, "WIDE2-3", None),
        (2, "WIDE2", None),
        (2, "WIDE3-3", None),
        (7, "A,B,C,D,E,F,G*,WIDE7-7", Some("A,B,C,D,E,F,G*,WIDE7-6")),
    ] {
        let got = repeated(
            &mut digipeater.clone().with_wide_hops(hops),
            &bytes_of(&format!("N0CALL>APRS,{heard}:Hi")),
            ms(0),
        );
        assert_eq!(got, sent.map(|path| format!("N0CALL>APRS,{path}:Hi")), "{heard}");
    }
    assert_eq!(
        repeated(&mut digipeater.with_wide_hops(1), &bytes_of("DIGI-1>APRS,WIDE1-1:Own"), ms(0)),
        None
    );
}

#[test]
fn a_packet_is_repeated_once_in_30_seconds_but_a_connection_always() {
    let mut digipeater = Digipeater::new("DIGI".parse().unwrap()).with_wide_hops(2);
    let mut repeats = |bytes: &[u8], time| repeated(&mut digipeater, bytes, ms(time)).is_some();
    let [direct, relayed, other] =
        ["A>B,WIDE2-2:x", "A>B,C*,WIDE2-1:x", "A>B,WIDE2-2:y"].map(bytes_of);
    assert!(
        repeats(&direct, 0)
            && !repeats(&relayed, 29_999)
            && repeats(&other, 29_999)
            && repeats(&relayed, 30_000)
    );
    let ends =
        ["<0x0d>", "", " ", "<0x0d><0x0a>"].map(|end| bytes_of(&format!("A>B,WIDE2-1:z{end}")));
    assert_eq!(ends.map(|copy| repeats(&copy, 40_000)), [true, false, false, false]);
    let mut sabm = bytes_of("A>B,DIGI:");
    sabm.splice(21.., [0x3F]);
    assert!(repeats(&sabm, 0) && repeats(&sabm, 1));
}

fn datagram(to: [u8; 4]) -> Vec<u8> {
    [&hex("45000014 00000000 40010000 0a000001")[..], &to].concat()
}

fn interface(host: u8) -> ip::Interface {
    ip::Interface::new(
        format!("N0CALL-{host}").parse().unwrap(),
        [10, 0, 0, host].into(),
        [255, 255, 255, 0].into(),
    )
}

/// What an interface does: the frames that it sends, and a word for each event.
fn events(action: impl FnOnce(&mut dyn FnMut(ip::Event<'_>))) -> (Vec<Vec<u8>>, String) {
    let (mut frames, mut words) = (Vec::new(), Vec::new());
    action(&mut |event| {
        words.push(match event {
            ip::Event::Transmit(frame) => {
                frames.push(frame.emit(&mut [0; MAX_FRAME_LEN]).unwrap().to_vec());
                format!(
                    "{}>{}",
                    if frame.control.pid() == Some(Pid::ARP) { "arp" } else { "ip" },
                    frame.destination
                )
            }
            ip::Event::Deliver(datagram) => format!("{} bytes", datagram.len()),
            other => format!("{other:?}"),
        });
    });
    (frames, words.join(" "))
}

fn send(interface: &mut ip::Interface, to: [u8; 4], time: u64) -> (Vec<Vec<u8>>, String) {
    events(|sink| interface.send(&datagram(to), ms(time), sink).unwrap())
}

fn hear(interface: &mut ip::Interface, bytes: &[u8]) -> (Vec<Vec<u8>>, String) {
    events(|sink| interface.receive(&Frame::parse(bytes).unwrap(), ms(0), sink))
}

#[test]
fn datagrams_wait_for_arp_and_then_go_straight() {
    let (mut a, mut b, mut bystander) =
        (interface(1).with_gateway([10, 0, 0, 2].into()), interface(2), interface(3));
    let request = send(&mut a, [10, 0, 0, 2], 0);
    assert_eq!([&request.1, &send(&mut a, [192, 0, 2, 1], 1).1], ["arp>QST", ""]);
    assert_eq!(hear(&mut bystander, &request.0[0]).1, "");
    let reply = hear(&mut b, &request.0[0]);
    let datagrams = hear(&mut a, &reply.0[0]);
    assert_eq!([reply.1, datagrams.1], ["arp>N0CALL-1", "ip>N0CALL-2 ip>N0CALL-2"]);
    assert_eq!(
        [hear(&mut b, &datagrams.0[0]).1, hear(&mut bystander, &datagrams.0[0]).1],
        ["20 bytes", ""]
    );
    assert_eq!(
        [send(&mut b, [10, 0, 0, 1], 5).1, send(&mut b, [10, 0, 0, 255], 5).1],
        ["ip>N0CALL-1", "ip>QST"]
    );
    assert_eq!(send(&mut b, [10, 0, 0, 1], 900_000).1, "arp>QST");
}

#[test]
fn a_station_that_does_not_answer_is_given_up() {
    let mut a = interface(1);
    (0..4).for_each(|_| drop(send(&mut a, [10, 0, 0, 9], 0)));
    let mut refusal = |datagram: &[u8]| a.send(datagram, ms(0), |_| {}).unwrap_err();
    assert_eq!(refusal(&datagram([10, 0, 0, 9])), ip::SendError::Full);
    assert_eq!(
        refusal(&datagram([192, 0, 2, 1])),
        ip::SendError::NoRoute(Ipv4Addr::new(192, 0, 2, 1))
    );
    assert_eq!(
        [refusal(&[0x60; 40]), refusal(&[0x45; 1501])],
        [ip::SendError::NotIpv4, ip::SendError::TooLong(1501)]
    );
    for second in 1..5 {
        assert_eq!(
            events(|sink| assert_eq!(
                a.poll(ms(1000 * second), sink),
                Some(ms(1000 * second + 1000))
            ))
            .1,
            "arp>QST"
        );
    }
    assert_eq!(
        events(|sink| assert_eq!(a.poll(ms(5000), sink), None)).1,
        ["Unreachable(10.0.0.9)"; 4].join(" ")
    );
}

proptest! {
    #![proptest_config(testkit::seeded(256))]

    #[test]
    fn any_kiss_message_comes_back_after_any_noise(noise in any::<Vec<u8>>(), frame in any::<Vec<u8>>(), id: [u8; 2], port in 0..16u8) {
        let sent = Message::new(Port::new(port).unwrap(), Command::AckMode { id, frame: &frame });
        let mut is_last = false;
        kiss::Decoder::new().process(&[noise, sent.encode().collect()].concat(), |message| is_last = message == Ok(sent));
        prop_assert!(is_last);
    }
}
