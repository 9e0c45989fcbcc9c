//! System Fusion.

use ax25::Escaped;
use c4fm_ysf::{
    self as ysf, Call, CallMode, Callsign, Command, Config, DataType, Deviation, DgId, Frame,
    Position, RadioId, RadioType, Received, Sender, Speech,
};
use fsk_dsp::modulate::Pulse;
use fsk_dsp::{Complex32, ConfigError};
use serde_json::{Value, json};

use crate::band::Keying;
use crate::event::{Described, rounded};
use crate::finding::Finding;
use crate::role::{Output, Receives, Sends, Transmission, check_each, transmission};
use crate::settings::{Scalar, parsed, scalar, settings};
use crate::stage::{Made, adapt_with_carrier};
use crate::{Attachment, AttachmentKind, Error, Form, Message, Refusal, Takes};

/// Vocoder frames that it takes to get a position out.
const SPEECH_IN_CYCLE: usize = 40;

settings! {
    /// The settings for receiving, of which there are none yet.
    pub struct Decode {}
}

impl Receives for Decode {
    fn keying(&self) -> Option<Keying> {
        Some(Keying::Direct { baud: 4800.0, pulse: Pulse::RootRaisedCosine(0.2) })
    }

    fn audio(&self, sample_rate: u32) -> Made {
        adapt_with_carrier(
            ysf::Receiver::new(Config::new(sample_rate)),
            finding,
            ysf::Receiver::carrier_detected,
        )
    }

    fn iq(&self, sample_rate: u32) -> Option<Made<Complex32>> {
        Some(adapt_with_carrier(
            ysf::IqReceiver::new(Config::new(sample_rate)),
            finding,
            ysf::IqReceiver::carrier_detected,
        ))
    }

    fn attachments(&self) -> Option<AttachmentKind> {
        Some(AttachmentKind::Speech)
    }
}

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
            Self::Data { source, bytes, is_complete, message } => json!({
                "source": name(*source),
                "hex": hex::encode(bytes),
                "complete": is_complete,
                "command": message.map(|(command, _)| hex::encode(command.0)),
                "radio": message.map(|(_, radio)| radio.to_string()),
            }),
            Self::End { call, is_terminated } => {
                let mut fields = call_fields(call);
                fields["terminated"] = (*is_terminated).into();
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
        Some(message) => finding.with_line(format_args!(
            "{sender} sends {} ({}): {}",
            message.command,
            message.radio,
            Escaped(message.body)
        )),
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

fn finding(received: Received<'_>) -> Option<Finding> {
    let (call, reception) = (*received.call(), received.reception());
    let finding = match received.event() {
        ysf::Event::Frame(frame) => {
            let (frame, missed_frames) = (Box::new(frame.clone()), received.missed_frames());
            Finding::new(Part::Frame { frame, call, missed_frames }, reception)
        }
        ysf::Event::Named => Finding::new(Part::Call(call), reception).with_line(call),
        ysf::Event::Data { bytes, complete } => data_finding(received, bytes, complete),
        ysf::Event::End { terminated } => {
            Finding::new(Part::End { call, is_terminated: terminated }, reception)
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

scalar!(RadioId, Text);

impl Scalar for Callsign {
    fn parse(text: &str) -> Result<Self, String> {
        parsed(&text.to_ascii_uppercase())
    }

    fn text(&self) -> String {
        self.to_string()
    }
}

impl Scalar for Position {
    fn parse(text: &str) -> Result<Self, String> {
        let (latitude, longitude) =
            text.split_once(',').ok_or("give degrees north and east, as 49.058,-72.029")?;
        Self::new(parsed(latitude.trim())?, parsed(longitude.trim())?)
            .map_err(|error| error.to_string())
    }

    fn text(&self) -> String {
        format!("{},{}", rounded(self.latitude(), 6), rounded(self.longitude(), 6))
    }
}

impl Scalar for DgId {
    fn form() -> Form {
        Form::Number
    }

    fn parse(text: &str) -> Result<Self, String> {
        Self::new(parsed(text)?).map_err(|error| error.to_string())
    }

    fn text(&self) -> String {
        self.get().to_string()
    }
}

settings! {
    /// The settings for sending.
    pub struct Encode {
        /// Your callsign
        source: Option<Callsign> => placeholder("CALL").required(),
        /// The station to call, if not everyone
        destination: Option<Callsign> => placeholder("CALL"),
        /// The repeater that takes the call in
        uplink: Option<Callsign> => placeholder("CALL"),
        /// The repeater that sends it on
        downlink: Option<Callsign> => placeholder("CALL"),
        /// The five characters that identify your radio
        radio_id: Option<RadioId> => placeholder("ID"),
        /// The digital group
        dg_id: DgId => placeholder("N"),
        /// Use half the deviation
        narrow: bool,
        /// Send this position with the voice
        position: Option<Position> => placeholder("LAT,LON").for_speech(),
        /// Send half-rate speech in V/D mode 1 instead of DN
        vd1: bool => for_speech(),
    }
}

impl Encode {
    fn sender(&self, data_type: DataType) -> Sender {
        let mut call = Call::new(self.source.expect("the encoder has checked that it is given"));
        if self.destination.is_some() {
            (call.destination, call.call_mode) = (self.destination, CallMode::Individual);
        }
        (call.uplink, call.downlink, call.radio_id) = (self.uplink, self.downlink, self.radio_id);
        (call.dg_id, call.data_type) = (self.dg_id, data_type);
        call.deviation = if self.narrow { Deviation::Narrow } else { Deviation::Wide };
        Sender::new(call)
    }

    fn data_call(&self, data: &[u8]) -> Result<Vec<Frame>, Refusal> {
        Ok(self.sender(DataType::DataFullRate).data_call(data).map_err(Refusal::invalid)?.collect())
    }

    fn voice_call(&self, speech: &[Speech]) -> Result<Vec<Frame>, Refusal> {
        let mut sender = self.sender(match speech.first() {
            Some(Speech::FullRate(_)) if self.vd1 || self.position.is_some() => {
                return Err(Refusal::FullRateSpeech);
            }
            Some(Speech::FullRate(_)) => DataType::VoiceFullRate,
            _ if self.vd1 => DataType::VoiceData1,
            _ => DataType::VoiceData2,
        });
        let mut speech = speech.to_vec();
        sender.set_position(self.position);
        if self.position.is_some() && speech.len() < SPEECH_IN_CYCLE {
            speech.resize(SPEECH_IN_CYCLE, Speech::HALF_RATE_SILENCE);
        }
        let (mut frames, mut speech) = (vec![sender.header()], speech.into_iter());
        while let Some(frame) = sender.voice(&mut speech).map_err(Refusal::invalid)? {
            frames.push(frame);
        }
        frames.push(sender.terminator());
        Ok(frames)
    }
}

fn transmitter(output: Output) -> Result<ysf::Transmitter, ConfigError> {
    ysf::Transmitter::new(Config::new(output.sample_rate).with_level(output.level))
}

impl Sends for Encode {
    fn message_help(&self) -> &'static str {
        "Text, each as a call of data"
    }

    fn check(&self, output: Output) -> Result<(), ConfigError> {
        transmitter(output).map(drop)
    }

    fn takes(&self) -> Takes {
        Takes::Calls
    }

    fn prepare(
        &self,
        output: Output,
        messages: &[Message<'_>],
    ) -> Result<Vec<Transmission>, Error> {
        let calls = check_each(messages, |message| match message {
            Message::Text(line) => self.data_call(line.as_bytes()),
            Message::Bytes(bytes) => self.data_call(bytes),
            Message::Speech(speech) => self.voice_call(speech),
            Message::Picture(_) => Err(Refusal::WrongKind),
        })?;
        Ok(vec![transmission(transmitter(output)?, calls.concat(), ysf::Transmitter::send)])
    }
}
