//! The parts of a Fusion call, as events.

use ax25::Escaped;
use c4fm_ysf::{
    self as ysf, Call, Callsign, Command, DataType, Frame, Position, RadioType, Received, Totals,
};
use serde_json::{Value, json};

use crate::Attachment;
use crate::event::{Described, rounded};
use crate::finding::Finding;

/// A part of a call.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Part {
    /// Any frame.
    #[non_exhaustive]
    Frame {
        /// The frame.
        frame: Box<Frame>,
        /// What is known of its call so far.
        call: Call,
        /// How many frames were lost before it.
        missed_frames: usize,
    },
    /// The call's names have become known.
    Call(Call),
    /// A station's position.
    #[non_exhaustive]
    Position {
        /// Who sent it.
        source: Option<Callsign>,
        /// Where the station is.
        position: Position,
        /// Its kind of radio.
        radio: RadioType,
    },
    /// Any other data.
    #[non_exhaustive]
    Data {
        /// Who sent it.
        source: Option<Callsign>,
        /// The data.
        bytes: Vec<u8>,
        /// Whether all of it arrived.
        is_complete: bool,
        /// Its command and its sender's kind of radio, if it is one of Yaesu's messages.
        message: Option<(Command, RadioType)>,
    },
    /// The call is over.
    #[non_exhaustive]
    End {
        /// The call.
        call: Call,
        /// Whether its terminator was heard.
        is_terminated: bool,
        /// Its length and its errors.
        totals: Totals,
    },
}

impl Described for Part {
    fn kind(&self) -> &'static str {
        match self {
            Self::Frame { .. } => "frame",
            Self::Call(_) => "call",
            Self::Position { .. } => "position",
            Self::Data { .. } => "data",
            Self::End { .. } => "end",
        }
    }

    fn fields(&self) -> Value {
        match self {
            Self::Frame { frame, call, .. } => frame_fields(frame, call),
            Self::Call(call) => call_fields(call),
            Self::Position { source, position, radio } => json!({
                "source": name(*source),
                "latitude": rounded(position.latitude(), 6),
                "longitude": rounded(position.longitude(), 6),
                "speed_kn": position.speed_knots(),
                "course": position.course(),
                "radio": radio.to_string(),
            }),
            Self::Data { source, bytes, is_complete, message } => {
                let parsed = message.and_then(|_| ysf::Message::parse(bytes));
                json!({
                    "source": name(*source),
                    "hex": hex::encode(bytes),
                    "complete": is_complete,
                    "command": message.map(|(command, _)| hex::encode(command.0)),
                    "radio": message.map(|(_, radio)| radio.to_string()),
                    "meaning": message.and_then(|(command, _)| command.name()),
                    "details": parsed.and_then(details),
                    "room": name(parsed.and_then(|message| message.room())),
                    "text": name(parsed.and_then(|message| message.text())),
                })
            }
            Self::End { call, is_terminated, totals } => {
                let mut fields = call_fields(call);
                fields["terminated"] = (*is_terminated).into();
                fields["duration"] = rounded(totals.duration().as_secs_f64(), 1).into();
                fields["frames"] = totals.frames().into();
                fields["missed_frames"] = totals.missed_frames().into();
                fields["bit_error_rate"] = rounded(totals.bit_error_rate(), 5).into();
                fields
            }
        }
    }

    fn attachment(&self) -> Option<Attachment<'_>> {
        match *self {
            Self::Frame { ref frame, missed_frames, .. } => {
                Some(Attachment::Speech { voice: frame.voice(), missed_frames })
            }
            Self::End { .. } => Some(Attachment::EndOfCall),
            _ => None,
        }
    }
}

fn name(name: Option<impl ToString>) -> Option<String> {
    name.map(|name| name.to_string())
}

fn details(message: ysf::Message<'_>) -> Option<String> {
    name(message.details()).filter(|details| !details.is_empty())
}

fn last_line(call: &Call, is_terminated: bool, totals: Totals) -> String {
    let missed = match totals.missed_frames() {
        0 => String::new(),
        1 => ", 1 frame lost".into(),
        count => format!(", {count} frames lost"),
    };
    format!(
        "{} {} after {:.1} s, {:.1} % bit errors{missed}",
        name(call.source).unwrap_or("?".into()),
        if is_terminated { "ends" } else { "is lost" },
        totals.duration().as_secs_f32(),
        100.0 * totals.bit_error_rate()
    )
}

fn frame_fields(frame: &Frame, call: &Call) -> Value {
    let fich = frame.fich();
    let [_, _, flags, _] = fich.to_bytes();
    json!({
        "fich": {
            "fi": fich.kind as u8, "cs": fich.callsign_form.get(), "cm": fich.call_mode as u8,
            "bn": fich.block.get(), "bt": fich.last_block.get(), "fn": fich.frame.get(), "ft": fich.last_frame.get(),
            "dev": fich.deviation as u8, "mr": flags >> 3 & 7, "voip": u8::from(fich.voip), "dt": fich.data_type as u8,
            "sql": u8::from(fich.squelch_flag), "dg_id": fich.dg_id.get(),
        },
        "source": name(call.source),
        "destination": name(call.destination),
        "data": frame.data().map(|unit| unit.map(hex::encode)).collect::<Vec<_>>(),
        "voice": frame.voice().iter().map(|voice| hex::encode(voice.speech.bytes())).collect::<Vec<_>>(),
        "voice_errors": frame.voice().iter().map(|voice| voice.errors).collect::<Vec<_>>(),
    })
}

fn call_fields(call: &Call) -> Value {
    json!({
        "source": name(call.source), "destination": name(call.destination),
        "downlink": name(call.downlink), "uplink": name(call.uplink),
        "downlink_id": name(call.downlink_id), "uplink_id": name(call.uplink_id),
        "room_id": name(call.room_id), "radio_id": name(call.radio_id),
        "dg_id": call.dg_id.get(),
    })
}

fn data_finding(received: Received<'_>, bytes: &[u8], complete: bool) -> Finding {
    let (source, reception, message) =
        (received.call().source, received.reception(), received.message());
    let sender = name(source).unwrap_or("?".into());
    if let Some(message @ ysf::Message { radio, .. }) = message
        && let Some(position) = message.position()
    {
        return Finding::new(Part::Position { source, position, radio }, reception)
            .with_line(format_args!("{sender} is at {position} ({radio})"));
    }
    let part = Part::Data {
        source,
        bytes: bytes.into(),
        is_complete: complete,
        message: message.map(|message| (message.command, message.radio)),
    };
    let finding = Finding::new(part, reception);
    match message {
        // Radios and gateways without a position say so in every cycle.
        Some(message) if message.command.is_about_position() => finding,
        // Beside voice there are only messages, so this is a damaged one.
        None if received.call().data_type != DataType::DataFullRate => finding,
        Some(message @ ysf::Message { command, radio, body, .. }) => {
            let rest = if command.name().is_some() {
                details(message)
            } else {
                Some(Escaped(body).to_string())
            };
            let rest = rest.map(|rest| format!(": {rest}")).unwrap_or_default();
            finding.with_line(format_args!("{sender} sends {command} ({radio}){rest}"))
        }
        None => {
            let used = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
            let damaged = if complete { "" } else { " (damaged)" };
            finding.with_line(format_args!(
                "{sender} sends data{damaged}: {}",
                Escaped(&bytes[..used])
            ))
        }
    }
}

pub(super) fn finding(received: Received<'_>) -> Option<Finding> {
    let (call, reception) = (*received.call(), received.reception());
    let finding = match received.event() {
        ysf::Event::Frame(frame) => {
            let (frame, missed_frames) = (Box::new(frame.clone()), received.missed_frames());
            Finding::new(Part::Frame { frame, call, missed_frames }, reception)
        }
        ysf::Event::Named => Finding::new(Part::Call(call), reception).with_line(call),
        ysf::Event::Data { bytes, complete } => data_finding(received, bytes, complete),
        ysf::Event::End { terminated } => {
            let totals = received.totals();
            Finding::new(Part::End { call, is_terminated: terminated, totals }, reception)
                .with_line(last_line(&call, terminated, totals))
        }
        _ => return None,
    };
    // A pause adds only to a call that has ended, or to the frames of one whose source is known.
    let is_settled = match received.event() {
        ysf::Event::Frame(_) => call.source.is_some(),
        ysf::Event::Data { complete, .. } => complete,
        event => event == ysf::Event::End { terminated: true },
    };
    Some(finding.provisional_if(!is_settled))
}
