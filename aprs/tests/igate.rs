//! The IGate's rules and timers.

use std::time::Duration;

use markspace_aprs::Line;
use markspace_aprs::igate::*;

fn at(seconds: u64) -> Duration {
    Duration::from_secs(seconds)
}

fn new() -> Gate {
    Gate::new("n0call-10", "13023".parse().unwrap()).unwrap()
}

fn log_in(gate: &mut Gate, now: Duration, verdict: &str) -> Vec<Login> {
    gate.connected(now, &mut [0; LONGEST_LINE]);
    let text =
        format!("# {}\r\n# logresp N0CALL-10 {verdict}, server T1\r\n# hello\r\n", "x".repeat(999));
    text.as_bytes().chunks(7).filter_map(|piece| gate.receive(piece, now)).collect()
}

fn pass(gate: &Gate, line: &[u8]) -> Result<Vec<u8>, Withheld> {
    gate.pass(&Line::parse(line).unwrap(), Integrity::Whole, &mut [0; LONGEST_LINE])
        .map(<[u8]>::to_vec)
}

#[test]
fn the_information_passes_byte_for_byte_up_to_its_first_line_end() {
    let mut gate = new();
    log_in(&mut gate, at(0), "verified");
    for (heard, sent) in [
        (
            &b"N1CALL>APRS,N0DIGI*,WIDE2-1:>a\0\x1c\xb0  "[..],
            &b"N1CALL>APRS,N0DIGI*,WIDE2-1,qAO,N0CALL-10:>a\0\x1c\xb0  \r\n"[..],
        ),
        (b"N1CALL>APRS:x\nN2CALL>APRS,TCPIP*:>forged", b"N1CALL>APRS,qAO,N0CALL-10:x\r\n"),
        (
            b"N1CALL>APRS,WIDE1-1:}N2CALL-AB>CQ,,N1CALL*:>b\r",
            b"N2CALL-AB>CQ,N1CALL*,qAO,N0CALL-10:>b\r\n",
        ),
    ] {
        assert_eq!(pass(&gate, heard).unwrap(), sent);
    }
    assert_eq!(
        gate.own("APRS", b">Up\n#filter", &mut [0; LONGEST_LINE]).unwrap(),
        b"N0CALL-10>APRS,TCPIP*:>Up\r\n"
    );
    for (heard, why) in [
        ("N1CALL>APRS,NOGATE:x", Withheld::Path),
        ("N1CALL>APRS,RFONLY*:}N2CALL>APRS:x", Withheld::Path),
        ("N1CALL>APRS:}N2CALL>APRS,TCPIP,N1CALL*:x", Withheld::Path),
        ("N1CALL>APRS:}N2CALL>APRS,qAR,N3CALL:x", Withheld::Path),
        ("N1CALL>APRS:}N2CALL>APRS:?APRS?", Withheld::Query),
        ("N1CALL>APRS:\rx", Withheld::Empty),
        ("N1CALL>APRS:}#filter>APRS:x", Withheld::Address),
        ("N1CALL>APRS:}N2CALL>APRS,A>B:x", Withheld::Address),
        ("N1CALL>APRS:}N2CALL\r>APRS:x", Withheld::Address),
        (&format!("N1CALL>APRS:{:485}", ""), Withheld::TooLong),
    ] {
        assert_eq!(pass(&gate, heard.as_bytes()), Err(why), "{heard}");
    }
    let line = Line::parse(b"N1CALL>APRS:x").unwrap();
    assert_eq!(
        gate.pass(&line, Integrity::Repaired, &mut [0; LONGEST_LINE]),
        Err(Withheld::Repaired)
    );
    assert_eq!(
        gate.pass(&Line { path: "A\r\nB", ..line }, Integrity::Whole, &mut [0; LONGEST_LINE]),
        Err(Withheld::Address)
    );
}

#[test]
fn nothing_passes_without_a_verified_login() {
    let (mut gate, is_open) =
        (new(), |gate: &Gate| pass(gate, b"N1CALL>APRS:x") != Err(Withheld::Offline));
    assert!(
        !is_open(&gate)
            && log_in(&mut gate, at(0), "unverified") == [Login::Unverified]
            && !is_open(&gate)
    );
    assert!(log_in(&mut gate, at(1), "verified") == [Login::Verified] && is_open(&gate));
    gate.disconnected(at(2));
    assert!(
        !is_open(&gate) && !format!("{gate:?} {:?}", "13023".parse::<Passcode>()).contains("13023")
    );
}

#[test]
fn it_backs_off_and_notices_a_silent_server() {
    let (mut gate, mut tries) = (new(), Vec::new());
    for second in 0..400 {
        if gate.poll(at(second)) == Next::Connect {
            tries.push(second);
            // A server that takes the login and hangs up is a failure too.
            log_in(&mut gate, at(second), "verified");
            gate.disconnected(at(second));
        }
    }
    assert_eq!(tries, [0, 2, 6, 14, 30, 62, 126, 246, 366]);
    gate.connected(at(500), &mut [0; LONGEST_LINE]);
    gate.receive(b"# only a greeting\r\n", at(520));
    assert_eq!(
        [529, 530].map(|second| gate.poll(at(second))),
        [Next::WaitUntil(at(530)), Next::HangUp]
    );
    log_in(&mut gate, at(700), "verified");
    gate.receive(b"# alive\r\n", at(760));
    assert_eq!(
        [829, 830, 831].map(|second| gate.poll(at(second))),
        [Next::WaitUntil(at(830)), Next::HangUp, Next::WaitUntil(at(832))]
    );
}
