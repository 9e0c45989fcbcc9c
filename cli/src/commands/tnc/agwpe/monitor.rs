//! AGWPE's text for a frame. Clients cut it apart by its spaces and brackets.

use std::fmt::Display;

use markspace::ax25::{Control, Frame, Role, Supervisory, Unnumbered};

use super::Message;

fn description(frame: &Frame<'_>) -> String {
    let len = frame.info.len();
    let fields = match frame.control {
        Control::I { ns, nr, pid } => format!("S{ns} R{nr} pid={:02X} Len={len} ", pid.0),
        Control::Ui(pid) => format!("pid={:02X} Len={len} ", pid.0),
        Control::S { nr, .. } => format!("R{nr} "),
        Control::U(_) => String::new(),
    };
    let bit = match frame.role {
        Role::Command => "P",
        Role::Response => "F",
        Role::BothClear | Role::BothSet => "PF",
    };
    let last = match frame.control {
        Control::S { kind: Supervisory::Srej, .. }
        | Control::U(Unnumbered::Xid | Unnumbered::Test) => format!("Len={len} "),
        _ => String::new(),
    };
    format!("<{} {fields}{bit}={} {last}>", frame.control.name(), u8::from(frame.poll_final))
}

/// The message for a frame that was heard.
pub(crate) fn message(frame: &Frame<'_>, time: impl Display) -> Message {
    let mut text = format!(" 1:Fm {} To {}", frame.source, frame.destination);
    let last_used = frame.path().iter().rposition(|hop| hop.repeated);
    for (place, hop) in frame.path().iter().enumerate() {
        let (before, mark) = (
            if place == 0 { " Via " } else { "," },
            if Some(place) == last_used { "*" } else { "" },
        );
        text += &format!("{before}{}{mark}", hop.address);
    }
    text += &format!(" {}[{time}]\r", description(frame));
    let end: &[u8] = if frame.info.is_empty() { b"\0" } else { b"\r\0" };
    let kind = match frame.control {
        Control::Ui(_) => b'U',
        Control::I { .. } => b'I',
        _ => b'S',
    };
    Message::new(
        kind,
        [frame.source.into(), frame.destination.into()],
        [text.as_bytes(), frame.info, end].concat(),
    )
}

#[test]
fn the_text_is_laid_out_as_dire_wolfs() {
    let text = |frame: &Frame<'_>| String::from_utf8(message(frame, "22:04:28").data).unwrap();
    let mut info = [0; 9];
    let mut frame =
        Frame::from_tnc2("N0CALL-1>APRS,N0DIGI,WIDE1*,WIDE2-1:>a<0x00>b", &mut info).unwrap();
    frame.role = Role::BothSet;
    assert_eq!(
        text(&frame),
        " 1:Fm N0CALL-1 To APRS Via N0DIGI,WIDE1*,WIDE2-1 <UI pid=F0 Len=4 PF=0 >[22:04:28]\r>a\0b\r\0"
    );
    let mut frame = Frame::new(frame.source, frame.destination, Control::U(Unnumbered::Sabme));
    frame.poll_final = true;
    assert_eq!(text(&frame), " 1:Fm N0CALL-1 To APRS <SABME P=1 >[22:04:28]\r\0");
    (frame.control, frame.role) = (Control::S { kind: Supervisory::Rr, nr: 1 }, Role::Response);
    assert!(text(&frame).contains(" <RR R1 F=1 >["));
}
